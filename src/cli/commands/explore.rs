//! `twins explore`.

use std::io;
use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use xxhash_rust::xxh3::Xxh3;

use super::generate::numbered;
use super::run::judge;
use crate::cli::campaign::{Strictness, present};
use crate::cli::console::Console;
use crate::cli::failure::{Failure, Result};
use crate::cli::files;
use crate::cli::input::Input;
use crate::cli::limit::TOLD;
use crate::cli::load::{Loaded, Read};
use crate::cli::outcome::Outcome;
use crate::cli::protocol::ProtocolChoice;
use crate::cli::space::{DIMENSIONS, SpaceFlags};
use crate::explore::{Campaign, Generator, Progress, Shard, Space};
use crate::notation::peers::Origin;
use crate::registry::Registry;
use crate::{Engine, Scenario};

#[derive(Args)]
pub(in crate::cli) struct Explore {
    #[command(flatten)]
    protocol: ProtocolChoice,
    /// Run the scenarios of these files or folders in place of a space
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "SpaceFlags")]
    input: Vec<PathBuf>,
    /// Keep the result and the counterexamples in this folder, and resume from it
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Stop at the first violation
    #[arg(long)]
    first: bool,
    #[command(flatten)]
    strictness: Strictness,
    /// Counterexamples to keep of each verdict
    #[arg(long, value_name = "N", default_value_t = 3)]
    keep: usize,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Run part I of N only, counted from 0; `twins merge` joins the parts
    #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
    shard: Shard,
    /// Memory for the states that exhaustive search remembers
    #[arg(long, value_name = "MIB", default_value_t = 768)]
    memory: usize,
    #[command(flatten)]
    space: SpaceFlags,
    /// Give each of the protocol's message kinds partitions of its own
    #[arg(long, conflicts_with_all = ["split", "input"], help_heading = DIMENSIONS)]
    split_kinds: bool,
    /// Run scenario number K alone, counted from 0, and print it with its history
    #[arg(long, value_name = "K", conflicts_with_all = ["input", "out", "shard"])]
    index: Option<u64>,
}

impl Explore {
    pub(super) fn execute(self, registry: &Registry, console: &mut Console) -> Result {
        let mut loader = self.protocol.loader(registry)?;
        let inputs = self.input.iter().map(|argument| Input::expand(argument));
        let inputs: Vec<_> = inputs.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        // A campaign has one protocol, so monad-bft's files get theirs only among themselves.
        loader.keeps_fallback = inputs.len() > 1 && !inputs.iter().all(is_monads);
        let fingerprint = if self.out.is_some() { fingerprint(&inputs)? } else { String::new() };
        let mut scenarios = inputs.iter().flat_map(|input| loader.all(input));
        let first = scenarios.next().transpose()?;
        let engine = loader.chosen.as_ref().or(first.as_ref().map(|first| &first.engine));
        let engine = engine.unwrap_or(registry.fallback()).clone();
        if let Some(index) = self.index {
            return self.replay(&engine, index, console);
        }
        let bar = progress_bar();
        let mut campaign = Campaign::new(engine.clone())
            .shard(self.shard)
            .keep(self.keep)
            .stop_at_first(self.first)
            .memory(self.memory.saturating_mul(1 << 20));
        if !bar.is_hidden() {
            campaign = campaign.observe(move |progress| show(&bar, progress));
        }
        if let Some(threads) = self.threads {
            campaign = campaign.threads(threads.get());
        }
        if let Some(folder) = &self.out {
            campaign = campaign.folder(folder).on_resume(|news| Console::new(false).note(news));
        }
        let report = if self.input.is_empty() {
            campaign.explore(&self.space(&engine), self.space.selection())?
        } else {
            let scenarios = first.map(Ok).into_iter().chain(scenarios);
            campaign.run(
                &fingerprint,
                scenarios.map(|loaded| for_protocol(&engine, loaded?.announce(console))),
            )?
        };
        // The campaign owns the progress bar, so this removes the bar before the result is printed.
        drop(campaign);
        present(console, &report, Some(&engine), self.out.as_deref())?;
        self.strictness.judge(console, report.objections());
        Ok(())
    }

    fn space(&self, engine: &Engine) -> Space {
        let mut space = self.space.space();
        if self.split_kinds {
            let kinds = engine.spec().kinds.iter().map(ToString::to_string);
            let kinds = kinds.filter(|kind| !space.cross.contains(kind));
            // The round's own partitions serve the first kind.
            space.split = kinds.skip(1).map(|kind| vec![kind]).collect();
        }
        space
    }

    /// Runs the one scenario that the campaign has under this number.
    fn replay(&self, engine: &Engine, index: u64, console: &mut Console) -> Result {
        let generator = Generator::new(&self.space(engine).suited_to(engine.spec()))?;
        let scenario = numbered(&generator, self.space.selection(), index.into())?;
        let name = format!("scenario {index}");
        let run = engine.clone().with_event_limit(TOLD).run(&scenario).map_err(Failure::input)?;
        if console.json {
            console.print_json(&Outcome::new(&name, &run))?;
        } else {
            console.print(format_args!("{}\n\n{run}", scenario.to_string().trim_end()))?;
        }
        judge(console, &name, &run);
        Ok(())
    }
}

/// Whether `input` is a file in monad-bft's format. Anything else cannot be read twice to find out.
fn is_monads(input: &Input) -> bool {
    matches!(input, Input::File(path) if path.is_file())
        && matches!(input.scenarios().next(), Some(Ok((_, Read::Json(it)))) if it.origin() == Origin::Monad)
}

/// A campaign has one protocol, which is that of its first scenario unless a flag chooses it.
fn for_protocol(engine: &Engine, loaded: Loaded) -> Result<Scenario> {
    let (own, wanted) = (loaded.engine.spec().name, engine.spec().name);
    if own == wanted {
        return Ok(loaded.scenario);
    }
    Err(Failure::Input(format!(
        "{} is for {own}, and the scenarios before it are for {wanted}; choose one with --protocol, \
         or use `twins run`",
        loaded.name
    )))
}

/// A hash of the inputs' content, so that a campaign is never resumed on other scenarios.
fn fingerprint(inputs: &[Input]) -> Result<String> {
    let mut hasher = Xxh3::new();
    for input in inputs {
        match input {
            Input::BuiltIn(attack) => hasher.update(attack.text().as_bytes()),
            Input::File(path) if path.is_file() => {
                io::copy(&mut files::open(path)?, &mut hasher)
                    .map_err(|cause| Failure::file("read", path, cause))?;
                if let Some(Ok((_, Read::Notation(source)))) = input.scenarios().next()
                    && let Ok(parsed) = crate::notation::parse(&source)
                {
                    parsed
                        .included
                        .iter()
                        .for_each(|file| hasher.update(file.written().as_bytes()));
                }
            }
            _ => {
                return Err(Failure::Input(format!(
                    "--out needs input that can be read again, and {} cannot",
                    input.name()
                )));
            }
        }
    }
    Ok(format!("{:032x}", hasher.digest128()))
}

fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed} {bar:30} {percent}% {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}

fn show(bar: &ProgressBar, progress: &Progress) {
    bar.update(|state| {
        state.set_pos(progress.batches_done);
        progress.batches.into_iter().for_each(|batches| state.set_len(batches));
    });
    bar.set_message(format!(
        "{} scenarios, {} violations",
        progress.counts.scenarios,
        progress.counts.violations()
    ));
}
