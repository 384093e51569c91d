use twins::twins_scenario;

fn main() {
    let _ = twins_scenario!(r"
        nodes (A, B, C, D)
        rounds 1..=2: leader A
        repeat rounds 1..=2, 5000 times
    ");
}
