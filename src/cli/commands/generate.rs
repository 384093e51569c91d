//! `twins count` and `twins generate`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use crate::Scenario;
use crate::cli::console::Console;
use crate::cli::failure::{Failure, Result};
use crate::cli::space::SpaceFlags;
use crate::explore::{BigUint, Generator, Selection, Shard, Size};

/// The most scenarios that `generate` writes. That many make about a terabyte of JSON.
const MOST_LISTED: u64 = 1_000_000_000;

#[derive(Args)]
pub(in crate::cli) struct Count {
    #[command(flatten)]
    space: SpaceFlags,
}

/// What `count --json` prints. The numbers are strings, since they can be of any size.
#[derive(Serialize)]
struct CountJson {
    partitions: String,
    pairs: String,
    scenarios: String,
}

impl Count {
    pub(super) fn execute(self, console: &mut Console) -> Result {
        let size = self.space.space().size()?;
        let [partitions, pairs, scenarios] =
            [&size.partitions, &size.pairs, &selected(&size, self.space.selection())]
                .map(ToString::to_string);
        if console.json {
            console.print_json(&CountJson { partitions, pairs, scenarios })
        } else {
            console.print(format_args!(
                "partitions  {partitions}\npairs       {pairs}\nscenarios   {scenarios}"
            ))
        }
    }
}

fn selected(size: &Size, selection: Selection) -> BigUint {
    match selection {
        Selection::First(count) => size.scenarios.clone().min(count.into()),
        Selection::Sample { count, .. } => count.into(),
        _ => size.scenarios.clone(),
    }
}

/// Scenario number `index` of the selection.
pub(super) fn numbered(
    generator: &Generator,
    selection: Selection,
    index: BigUint,
) -> Result<Scenario> {
    let total = selected(generator.size(), selection);
    let (found, whole) = match selection {
        Selection::Sample { seed, .. } => {
            (u64::try_from(&index).ok().map(|index| generator.sample(seed, index)), "sample")
        }
        _ => (generator.get(index.clone()), "space"),
    };
    found.filter(|_| index < total).ok_or_else(|| {
        Failure::Input(format!(
            "there is no scenario {index}: the {whole} has {total}, counted from 0"
        ))
    })
}

#[derive(Args)]
pub(in crate::cli) struct Generate {
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write every Nth scenario only, starting with number I
    #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
    shard: Shard,
    /// Write scenario number K alone, counted from 0: in the notation, unless --json is given
    #[arg(long, value_name = "K", conflicts_with_all = ["shard", "limit"])]
    index: Option<BigUint>,
    #[command(flatten)]
    space: SpaceFlags,
}

impl Generate {
    pub(super) fn execute(self, console: &mut Console) -> Result {
        let (generator, selection) = (Generator::new(&self.space.space())?, self.space.selection());
        let total = selected(generator.size(), selection);
        if let Some(index) = self.index {
            let scenario = numbered(&generator, selection, index)?;
            let json = console.json;
            return console.write(self.out.as_deref(), |out| {
                let text =
                    if json { serde_json::to_string(&scenario)? } else { scenario.to_string() };
                writeln!(out, "{}", text.trim_end())
            });
        }
        let count = u64::try_from(&total).ok().filter(|&count| count <= MOST_LISTED).ok_or_else(|| {
            Failure::Input(format!("{total} scenarios are over the limit of {MOST_LISTED} to write out; use --sample or --limit"))
        })?;
        let scenario = |index| match selection {
            Selection::Sample { seed, .. } => Some(generator.sample(seed, index)),
            _ => generator.get(index),
        };
        console.write(self.out.as_deref(), |out| {
            (0..count).filter(|&index| self.shard.contains(index)).map_while(scenario).try_for_each(
                |scenario| {
                    serde_json::to_writer(&mut *out, &scenario)?;
                    writeln!(out)
                },
            )
        })
    }
}
