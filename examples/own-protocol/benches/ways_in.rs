//! What a sampled scenario costs through each way in: `cargo bench -p own-protocol`. It needs `python3`.
//!
//! The ways take turns on one thread, so that a busy moment hits them alike. Each figure is the best
//! of nine, and the ratios compare figures of this one run.

use std::error::Error;
use std::time::Instant;

use own_protocol::duet::Duet;
use own_protocol::tasks::DuetTask;
use twins::Engine;
use twins::explore::{Campaign, Selection, Space};
use twins::process::Process;

fn microseconds(engine: &Engine, count: u64) -> Result<f64, Box<dyn Error>> {
    let (campaign, start) = (Campaign::new(engine.clone()).threads(1), Instant::now());
    let report = campaign.explore(&Space::new(4, 1, 2, 7), Selection::Sample { count, seed: 0 })?;
    assert_eq!(report.counts().inconclusive, 0, "a run that fails is no measure");
    Ok(start.elapsed().as_secs_f64() * 1e6 / count as f64)
}

fn main() -> Result<(), Box<dyn Error>> {
    let ways = [
        ("the trait", Engine::of::<Duet<true>>(), 15_000),
        ("tokio", twins::tokio::engine::<DuetTask<true>>(), 600),
        ("Python over stdio", Process::new("python3 ../python/duet.py --fixed").engine()?, 8),
    ];
    let mut best = [f64::INFINITY; 3];
    for _ in 0..9 {
        for ((_, engine, count), best) in ways.iter().zip(&mut best) {
            *best = best.min(microseconds(engine, *count)?);
        }
    }
    for ((name, ..), cost) in ways.iter().zip(best) {
        println!("{name}: {cost:.0} µs, {:.1} times the trait's", cost / best[0]);
    }
    Ok(())
}
