//! The subcommands, and the modules that carry them out.

mod check;
mod completions;
mod convert;
mod explain;
mod explore;
mod fmt;
mod generate;
mod hunt;
mod list;
mod merge;
mod report;
mod run;
mod shrink;

use clap::Subcommand;

use super::console::Console;
use super::failure::Result;
use crate::registry::Registry;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run scenarios, and print their commit histories and verdicts
    Run(run::Run),
    /// Tell a run round by round
    Explain(explain::Explain),
    /// Draw a run as a web page or as SVG pictures
    Report(report::Report),
    /// Look for mistakes in scenarios without running them
    Check(check::Check),
    /// Print scenarios in canonical notation, keeping comments
    Fmt(fmt::Fmt),
    /// Translate scenarios between the notation, JSON and other tools' formats
    Convert(convert::Convert),
    /// List the protocols
    Protocols,
    /// List the built-in scenarios, or print one
    Attacks(list::Attacks),
    /// Search for a violation, with no flag but the protocol
    Hunt(hunt::Hunt),
    /// Count the scenarios of a space
    Count(generate::Count),
    /// Write out the scenarios of a space, as JSON lines
    Generate(generate::Generate),
    /// Run a space or a collection of scenarios, and keep shrunk counterexamples
    Explore(explore::Explore),
    /// Make an attack as small as it can be
    Shrink(shrink::Shrink),
    /// Join the shards of a campaign or a hunt
    Merge(merge::Merge),
    /// Print a completion script for a shell
    Completions(completions::Completions),
}

impl Command {
    pub(super) fn execute(self, registry: &Registry, console: &mut Console) -> Result {
        match self {
            Self::Run(run) => run.execute(registry, console),
            Self::Explain(explain) => explain.execute(registry, console),
            Self::Report(report) => report.execute(registry, console),
            Self::Check(check) => check.execute(registry, console),
            Self::Fmt(fmt) => fmt.execute(console),
            Self::Convert(convert) => convert.execute(registry, console),
            Self::Protocols => list::protocols(registry, console),
            Self::Attacks(attacks) => attacks.execute(console),
            Self::Hunt(hunt) => hunt.execute(registry, console),
            Self::Count(count) => count.execute(console),
            Self::Generate(generate) => generate.execute(console),
            Self::Explore(explore) => explore.execute(registry, console),
            Self::Shrink(shrink) => shrink.execute(registry, console),
            Self::Merge(merge) => merge.execute(registry, console),
            Self::Completions(completions) => completions.execute(console),
        }
    }
}
