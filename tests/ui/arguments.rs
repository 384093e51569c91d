use twins::{protocols::DiemBft, twins_scenario};

fn main() {
    let _ = twins_scenario!();
    let _ = twins_scenario!(nodes (A, B, C, D));
    let _ = twins_scenario!(path = "attack.twins");
    let _ = twins_scenario!(DiemBft, file = attack);
    let _ = twins_scenario!("nodes (A); round 1: leader A", DiemBft);
    let _ = twins_scenario!(DiemBft, "nodes (A)\nround 1: leader B");
}
