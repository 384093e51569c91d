//! What a sampled scenario costs through each way in: `cargo bench -p own-protocol`. It needs `python3`.
//!
//! Each figure is the best of three, on one thread, and the ratios compare figures of this one run.

use std::error::Error;
use std::time::Instant;

use own_protocol::duet::Duet;
use own_protocol::tasks::DuetTask;
use twins::Engine;
use twins::explore::{Campaign, Selection, Space};
use twins::process::Process;

fn microseconds(engine: Engine, count: u64) -> Result<f64, Box<dyn Error>> {
    let (campaign, mut best) = (Campaign::new(engine).threads(1), f64::INFINITY);
    for _ in 0..3 {
        let start = Instant::now();
        let report =
            campaign.explore(&Space::new(4, 1, 2, 7), Selection::Sample { count, seed: 0 })?;
        best = best.min(start.elapsed().as_secs_f64());
        assert_eq!(report.counts().inconclusive, 0, "a run that fails is no measure");
    }
    Ok(best * 1e6 / count as f64)
}

fn main() -> Result<(), Box<dyn Error>> {
    let python = Process::new("python3 ../python/duet.py --fixed").engine()?;
    let ways = [
        ("tokio", twins::tokio::engine::<DuetTask<true>>(), 3_000),
        ("Python over stdio", python, 50),
    ];
    let native = microseconds(Engine::of::<Duet<true>>(), 30_000)?;
    println!("the trait: {native:.0} µs");
    for (name, engine, count) in ways {
        let cost = microseconds(engine, count)?;
        println!("{name}: {cost:.0} µs, {:.1} times the trait's", cost / native);
    }
    Ok(())
}
