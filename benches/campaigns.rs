//! The speed of campaigns on the paper's space: `cargo bench --bench campaigns`.
//!
//! Each figure is the best of three, and each ratio compares figures of this one run.

use std::time::Instant;

use twins::Engine;
use twins::explore::{Campaign, Error, Leaders, Selection, Space};
use twins::protocols::DiemBft;

const SAMPLE: u64 = 1_000_000;

/// How long a campaign takes, and how many scenarios it covers.
fn seconds(
    engine: &Engine,
    threads: usize,
    space: &Space,
    selection: Selection,
) -> Result<(f64, u128), Error> {
    let campaign = Campaign::new(engine.clone()).threads(threads);
    let mut best = (f64::INFINITY, 0);
    for _ in 0..3 {
        let start = Instant::now();
        let report = campaign.explore(space, selection)?;
        best = (best.0.min(start.elapsed().as_secs_f64()), report.counts().scenarios);
    }
    Ok(best)
}

fn main() -> Result<(), Error> {
    let sample = Selection::Sample { count: SAMPLE, seed: 0 };
    let (engine, paper) = (Engine::searchable::<DiemBft>(), Space::new(4, 1, 2, 7));
    let (plain, _) = seconds(&Engine::of::<DiemBft>(), 1, &paper, sample)?;
    let (one, _) = seconds(&engine, 1, &paper, sample)?;
    let (two, _) = seconds(&engine, 2, &paper, sample)?;
    let (search, scenarios) = seconds(&engine, 1, &paper, Selection::All)?;
    let [plain_each, each] = [plain, one].map(|seconds| seconds / SAMPLE as f64);
    println!("a sampled scenario, every one run: {:.1} µs", plain_each * 1e6);
    println!("a sampled scenario, stalls remembered: {:.1} µs", each * 1e6);
    println!("two threads against one: {:.2} times as fast", one / two);
    println!("all {scenarios} by search, one thread: {search:.1} s");
    println!(
        "search against running each: {:.0} times as fast",
        plain_each * scenarios as f64 / search
    );

    let mut unpartitioned = Space::new(4, 1, 1, 7);
    unpartitioned.leaders = Leaders::All;
    let sample = Selection::Sample { count: SAMPLE / 10, seed: 0 };
    let (whole, runs) = seconds(&Engine::of::<DiemBft>(), 1, &unpartitioned, sample)?;
    let whole = whole / runs as f64;
    println!("a run that reaches its last round: {:.1} µs", whole * 1e6);
    println!("that against a sampled scenario: {:.1} times as long", whole / plain_each);

    let (seven, covered) = seconds(&engine, 2, &Space::new(7, 2, 2, 2), Selection::All)?;
    let (sampled, runs) = seconds(&engine, 2, &Space::new(7, 2, 2, 2), sample)?;
    let gain = sampled / runs as f64 * covered as f64 / seven;
    println!("seven nodes, all {covered} of two rounds: {gain:.1} times as fast as running each");
    Ok(())
}
