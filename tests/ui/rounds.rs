use twins::twins_scenario;

fn main() {
    let _ = twins_scenario!(r"
        nodes (A, B, C, D)
        round 1: {A, B} {C, D}
        round 2: P₁ = {A̲, B}, P₂
        round 4: {A̲, B} {C, D
    ");
}
