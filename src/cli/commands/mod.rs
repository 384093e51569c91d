//! One module a subcommand.

mod check;
mod fmt;
mod list;
mod run;

use clap::Subcommand;

use super::console::Console;
use super::failure::Result;
use super::registry::Registry;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run scenarios, and print their commit histories and verdicts
    Run(run::Run),
    /// Look for mistakes in scenarios without running them
    Check(check::Check),
    /// Print scenarios in canonical notation, keeping comments
    Fmt(fmt::Fmt),
    /// List the protocols
    Protocols,
    /// List the built-in scenarios, or print one
    Attacks(list::Attacks),
}

impl Command {
    pub(super) fn execute(self, registry: &Registry, console: &mut Console) -> Result {
        match self {
            Self::Run(run) => run.execute(registry, console),
            Self::Check(check) => check.execute(registry, console),
            Self::Fmt(fmt) => fmt.execute(console),
            Self::Protocols => list::protocols(registry, console),
            Self::Attacks(attacks) => attacks.execute(console),
        }
    }
}
