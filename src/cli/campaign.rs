//! Prints what a campaign found.

use std::path::Path;

use clap::Args;
use serde::Serialize;

use super::console::Console;
use super::failure::{Result, Status};
use crate::Engine;
use crate::explore::{Counterexample, Counts, Report, Shard};

#[derive(Args)]
pub(super) struct Strictness {
    /// Also exit with 1 on inconclusive runs, and if the runs tested nothing
    #[arg(long)]
    strict: bool,
}

impl Strictness {
    pub(super) fn judge(&self, console: &mut Console, objections: Vec<String>) {
        for objection in objections.into_iter().filter(|_| self.strict) {
            console.error(objection);
            console.raise(Status::Violation);
        }
    }
}

/// What `--json` prints.
#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    counts: &'a Counts,
    protocol: &'a str,
    shard: Shard,
    counterexamples: Vec<CounterexampleJson>,
    objections: Vec<String>,
}

#[derive(Serialize)]
struct CounterexampleJson {
    verdict: String,
    file: Option<String>,
    text: String,
    index: Option<String>,
}

/// Prints a campaign's result, and sets the exit status. With an `engine`, it says what each attack does.
pub(super) fn present(
    console: &mut Console,
    report: &Report,
    engine: Option<&Engine>,
    folder: Option<&Path>,
) -> Result {
    let counts = report.counts();
    if counts.violations() > 0 {
        console.raise(Status::Violation);
    } else if counts.inconclusive > 0 {
        console.raise(Status::Inconclusive);
    }
    let files = report
        .file_names()
        .into_iter()
        .map(|name| folder.map(|folder| folder.join(name).display().to_string()));
    let examples: Vec<(&Counterexample, _)> =
        report.counterexamples().into_iter().zip(files).collect();
    if console.json {
        let counterexamples = examples.into_iter().map(|(example, file)| CounterexampleJson {
            verdict: example.verdict.to_string(),
            file,
            text: example.shrunk.to_string(),
            index: example.index.map(|index| index.to_string()),
        });
        caveats(counts, report.protocol()).for_each(|caveat| console.eprint(caveat));
        return console.print_json(&Json {
            counts,
            protocol: report.protocol(),
            shard: report.shard(),
            counterexamples: counterexamples.collect(),
            objections: report.objections(),
        });
    }

    let shard = if report.shard() == Shard::WHOLE {
        String::new()
    } else {
        format!(", shard {}", report.shard())
    };
    let share = 100.0 * counts.reached_last_round as f64 / counts.scenarios.max(1) as f64;
    caveats(counts, report.protocol()).try_for_each(|caveat| console.print(caveat))?;
    console.print(format_args!(
        "{} scenarios on {}{shard}",
        counts.scenarios,
        report.protocol()
    ))?;
    console.print(format_args!("  safety violations       {}", counts.safety_violations))?;
    if counts.invariant_violations > 0 {
        console.print(format_args!("  invariant violations    {}", counts.invariant_violations))?;
    }
    console.print(format_args!("  liveness violations     {}", counts.liveness_violations))?;
    console.print(format_args!("  inconclusive            {}", counts.inconclusive))?;
    console.print(format_args!(
        "  reached the last round  {} ({share:.1}%)",
        counts.reached_last_round
    ))?;
    for same in examples.chunk_by(|one, other| one.0.verdict == other.0.verdict) {
        let shortest = same
            .iter()
            .map(|&(example, _)| example)
            .min_by_key(|example| example.shrunk.to_string().len());
        let Some(Counterexample { shrunk: shortest, index, .. }) = shortest else { continue };
        console.print(format_args!("\n{}", shortest.to_string().trim_end()))?;
        if let Some(run) = engine.and_then(|engine| engine.run(shortest).ok()) {
            console.print(format_args!("\n{}", run.summary()))?;
            run.notices().iter().for_each(|notice| console.note(notice));
        }
        if let Some(index) = index {
            console
                .note(format_args!("shrunk from scenario {index}; `--index {index}` replays that"));
        }
    }
    examples
        .iter()
        .filter_map(|(_, file)| file.as_ref())
        .for_each(|file| console.note(format_args!("kept {file}")));
    Ok(())
}

/// What a reader must know before the counts.
fn caveats(counts: &Counts, protocol: &str) -> impl Iterator<Item = String> {
    let Counts { scenarios, outside_fault_model: outside, no_honest_node: unchecked, .. } = *counts;
    let blameless = match counts.violations_outside_fault_model {
        0 => String::new(),
        count => format!(
            "; {count} of the {} violations are among them, and are no flaw of it",
            counts.violations()
        ),
    };
    let caveats = [
        (unchecked > 0).then(|| format!("in {unchecked} of {scenarios} scenarios every node has a twin, so no honest node is left to check")),
        (outside > 0).then(|| format!("{outside} of {scenarios} scenarios are outside the fault model of {protocol}{blameless}")),
    ];
    caveats.into_iter().flatten().map(|caveat| format!("warning: {caveat}"))
}
