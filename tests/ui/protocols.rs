use twins::{protocols::DiemBft, twins_scenario};

fn main() {
    let _ = twins_scenario!(r"
        protocol fast-hotstuf
        nodes (A, B, C, D)
        round 1: leader A; drop B -vote-> A
    ");
    let _ = twins_scenario!(DiemBft, r"
        protocol deimbft
        nodes (A, B, C, D)
        round 1: leader A
    ");
}
