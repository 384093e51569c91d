//! The speed of campaigns on the paper's space: `cargo bench --bench campaigns`.
//!
//! Each figure is the best of three, and each ratio compares figures of this one run.

use std::time::Instant;

use twins::Engine;
use twins::explore::{Campaign, Error, Selection, Space};
use twins::protocols::DiemBft;

const SAMPLE: u64 = 1_000_000;

fn seconds(engine: &Engine, threads: usize, selection: Selection) -> Result<(f64, u128), Error> {
    let campaign = Campaign::new(engine.clone()).threads(threads);
    let mut best = (f64::INFINITY, 0);
    for _ in 0..3 {
        let start = Instant::now();
        let report = campaign.explore(&Space::new(4, 1, 2, 7), selection)?;
        best = (best.0.min(start.elapsed().as_secs_f64()), report.counts().scenarios);
    }
    Ok(best)
}

fn main() -> Result<(), Error> {
    let sample = Selection::Sample { count: SAMPLE, seed: 0 };
    let engine = Engine::searchable::<DiemBft>();
    let (plain, _) = seconds(&Engine::of::<DiemBft>(), 1, sample)?;
    let ((one, _), (two, _)) = (seconds(&engine, 1, sample)?, seconds(&engine, 2, sample)?);
    let (search, scenarios) = seconds(&engine, 1, Selection::All)?;
    let [plain_each, each] = [plain, one].map(|seconds| seconds / SAMPLE as f64);
    println!("a sampled scenario, every one run: {:.1} µs", plain_each * 1e6);
    println!("a sampled scenario, stalls remembered: {:.1} µs", each * 1e6);
    println!("two threads against one: {:.2} times as fast", one / two);
    println!("all {scenarios} by search, one thread: {search:.1} s");
    println!(
        "search against running each: {:.0} times as fast",
        plain_each * scenarios as f64 / search
    );
    Ok(())
}
