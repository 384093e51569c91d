use twins::{protocols::DiemBft, twins_scenario};

fn main() {
    let _ = twins_scenario!(DiemBft, r"
        nodes (A, B, C, D)
        round 1: {A̲, B, C, E}
            on vtoe: {A, B}
            drop A -blame→ ⋆
    ");
    let _ = twins_scenario!(r"
        protocol fast-hotstuff
        nodes (A, B, C, D)
        round 1: leader A; drop B -NEW-VEIW-> A
    ");
}
