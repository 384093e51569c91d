//! `twins run`.

use anstyle::{AnsiColor, Style};
use clap::Args;
use serde_json::{Map, Value, json};

use crate::cli::console::Console;
use crate::cli::failure::{Failure, Result, Status};
use crate::cli::input::{Files, Loaded, ProtocolChoice};
use crate::cli::registry::Registry;
use crate::notation::Expectation;
use crate::trace::{BlockInfo, printable};
use crate::{Error, Notice, Verdict};

#[derive(Args)]
pub(in crate::cli) struct Run {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    protocol: ProtocolChoice,
    /// Run each scenario twice, and name the first event that differs
    #[arg(long)]
    twice: bool,
}

impl Run {
    pub(super) fn execute(self, registry: &Registry, console: &mut Console) -> Result {
        let chosen = self.protocol.engine(registry)?;
        let mut first = true;
        self.files.for_each(console, |console, input| {
            input.for_each(
                registry,
                chosen.as_ref(),
                console,
                |console, Loaded { name, scenario, engine }| {
                    let run = if self.twice {
                        engine.check_determinism(&scenario)
                    } else {
                        engine.run(&scenario)
                    };
                    if let Err(error @ Error::Nondeterministic { .. }) = &run {
                        console.error(format_args!("{name}: {error}"));
                        console.raise(Status::Inconclusive);
                        return Ok(());
                    }
                    let run = run.map_err(Failure::input)?;
                    if console.json {
                        console.print(to_json(&name, &run))?;
                    } else {
                        if !std::mem::take(&mut first) {
                            console.print("")?;
                        }
                        print(console, &name, &run)?;
                    }
                    judge(console, &name, &run);
                    Ok(())
                },
            )
        })
    }
}

fn print(console: &mut Console, name: &str, run: &crate::Run) -> Result {
    let (first, last) = run.scenario().rounds().into_inner();
    let title = console
        .styled(Style::new().bold(), format_args!("{} on {}", printable(name), run.spec().name));
    let healed = if run.trace().healing().is_some() { ", then healed" } else { "" };
    let reached = run.last_round_reached();
    console.print(format_args!(
        "{title}: rounds {first} to {last}{healed}; reached round {reached}\n"
    ))?;
    console.print(format_args!("{}\n", run.history()))?;
    let colour = match run.verdict() {
        Verdict::Safe => AnsiColor::Green,
        Verdict::Inconclusive => AnsiColor::Yellow,
        _ => AnsiColor::Red,
    };
    console.print(console.styled(colour.on_default(), run.summary()))
}

/// Reports the run's notices and missed expectations, and raises the exit status to match.
pub(super) fn judge(console: &mut Console, name: &str, run: &crate::Run) {
    for notice in run.notices() {
        console.note(notice);
    }
    if let Some(own) = run.scenario().protocol()
        && run.expectations().len() < run.scenario().script().expectations.len()
    {
        console.note(format_args!("the `expect` lines are for {own}, and were skipped"));
    }
    if run.verdict() == Verdict::Inconclusive {
        return console.raise(Status::Inconclusive);
    }
    for missed in run.expectations().iter().filter(|&&expected| !run.meets(expected)) {
        console.error(format_args!(
            "{name} says `expect {missed}`, and the run does not bear that out"
        ));
        console.raise(Status::Violation);
    }
    let foresees = |expected: &Expectation| *expected != Expectation::NoCommits;
    if run.verdict() != Verdict::Safe && !run.expectations().iter().any(foresees) {
        console.raise(Status::Violation);
    }
}

pub(super) fn to_json(name: &str, run: &crate::Run) -> Value {
    let (cast, history) = (run.scenario().cast(), run.history());
    let block = |block: &BlockInfo| {
        let proposer = block.proposer.map(|proposer| cast.ascii_name(proposer));
        let mut object =
            json!({"height": block.height, "round": block.round, "proposer": proposer});
        if let Some(value) = &block.value {
            object["value"] = json!(value);
        }
        object
    };
    let commits = cast
        .instances()
        .iter()
        .map(|id| (cast.ascii_name(id), history.commits(id).map(block).collect()));
    let conflict = run.conflict().map(|conflict| {
        json!({
            "height": conflict.height,
            "nodes": conflict.instances.map(|id| cast.ascii_name(id)),
            "blocks": conflict.blocks.map(|id| block(run.trace().block(id))),
        })
    });
    let no_decision = run.no_decision().map(|found| {
        json!({
            "first_round": found.rounds.start(),
            "last_round": found.rounds.end(),
            "quorum": found.quorum.iter().map(|id| cast.ascii_name(id)).collect::<Value>(),
            "after_heal": found.after_heal,
        })
    });
    let outside = |notice: &Notice| matches!(notice, Notice::OutsideFaultModel { .. });
    let expectation = |&expected: &Expectation| json!({"expect": expected.to_string(), "met": run.meets(expected)});
    json!({
        "scenario": name,
        "protocol": run.spec().name,
        "verdict": run.verdict().to_string(),
        "summary": run.summary(),
        "last_round_reached": run.last_round_reached(),
        "commits": commits.collect::<Map<_, _>>(),
        "conflict": conflict,
        "no_decision": no_decision,
        "outside_fault_model": run.notices().iter().any(outside),
        "expectations": run.expectations().iter().map(expectation).collect::<Value>(),
        "notices": run.notices().iter().map(ToString::to_string).collect::<Value>(),
    })
}
