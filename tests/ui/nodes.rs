use twins::twins_scenario;

fn main() {
    let _ = twins_scenario!(r"
        nodes (Alice, Bob, Carol, Dave′)
        round 1: {Alice̲, Bob} {Carl}
        round 2: {Bob̲, Bob′}
    ");
}
