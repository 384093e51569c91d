//! What ten times the rounds cost: `cargo bench --bench scaling`.
//!
//! For each protocol it runs 1,000 against 10,000 rounds of a scenario with a twin and a straggler, and
//! explains and draws 20 against 200. Memory is the trace, so its events stand for it.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use twins::report::{Explanation, Page};
use twins::{Engine, Run, Scheme};

const LINKS: [&str; 5] = [
    "{A, A′, B̲, C, D}",
    "{A̲, B, C} {A̲′, D}",
    "{A, B, C̲} {A′, D}",
    "{A, B̲, C, D} {A′}",
    "{A, A′, B, C̲} {D}",
];

/// The run, and the seconds from text to history.
fn run(engine: &Engine, rounds: usize) -> Result<(Run, f64), Box<dyn Error>> {
    let line = |(round, links)| format!("round {round}: {links}\n");
    let lines: String = (1..=rounds).zip(LINKS.iter().cycle()).map(line).collect();
    let start = Instant::now();
    let run = engine.run(&format!("nodes (A, A′, B, C, D)\n{lines}").parse()?)?;
    black_box(run.to_string());
    Ok((run, start.elapsed().as_secs_f64()))
}

fn report(engine: &Engine, rounds: usize) -> Result<f64, Box<dyn Error>> {
    let (run, start) = (run(engine, rounds)?.0, Instant::now());
    black_box((Explanation::new(&run).to_string(), Page::new(&run).to_string()));
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("{:20}  {:>6}  {:>6}  {:>6}", "ten times the rounds", "run", "events", "report");
    for engine in
        twins::protocols::engines().into_iter().filter(|engine| engine.spec().repair.is_none())
    {
        let engine = engine.with_scheme(Scheme::Symbolic);
        let (short, long) = (run(&engine, 1_000)?, run(&engine, 10_000)?);
        let events = long.0.trace().events().len() as f64 / short.0.trace().events().len() as f64;
        let (time, report) = (long.1 / short.1, report(&engine, 200)? / report(&engine, 20)?);
        println!("{:20}  {time:5.1}×  {events:5.1}×  {report:5.1}×", engine.spec().name);
    }
    Ok(())
}
