//! An attack written by hand, and its control: `cargo run --example attack`.

use twins::protocols::{DiemBft, DiemBftQuorum2f};
use twins::twins_scenario;

fn main() -> Result<(), twins::Error> {
    // A and its twin each lead one side. Only two identities are on the right.
    let scenario = twins_scenario!(
        DiemBft,
        r"
        nodes (A, A′, B, C, D)
        rounds 1..=5: {A̲, B, C} {A̲′, D}
        "
    );

    println!("With quorums of 2f:\n\n{}\n", twins::run::<DiemBftQuorum2f>(&scenario)?);
    println!("With quorums of 2f + 1:\n\n{}", twins::run::<DiemBft>(&scenario)?);
    Ok(())
}
