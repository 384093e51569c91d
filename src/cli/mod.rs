//! The `twins` command line, which a program of yours can offer for its own protocol.

mod against;
mod campaign;
mod collection;
mod commands;
mod console;
mod failure;
mod files;
mod hunt;
mod input;
mod limit;
mod load;
mod outcome;
mod protocol;
mod space;

use std::process::ExitCode;

use clap::Parser;
use twins_runtime::driver::Program;

use self::commands::Command;
use self::console::Console;
use crate::Engine;
use crate::registry::Registry;

/// The command line, with the built-in protocols and any that you register.
#[derive(Debug, Default)]
pub struct Cli {
    registry: Registry,
}

/// Attack BFT consensus protocols with twins, partitions and chosen leaders.
#[derive(Parser)]
#[command(name = "twins", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Arguments {
    /// Print one JSON object a line
    #[arg(long, global = true, display_order = 900)]
    json: bool,

    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Start with `twins run fast-hotstuff`.

Exit status: 0 safe, or all expectations met; 1 a violation that was not expected, or an expectation \
missed, or any failure of --strict; 2 bad input; 3 inconclusive.";

impl Cli {
    /// The command line with the built-in protocols alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a protocol. The first one added is used when neither a flag nor a scenario names one.
    #[must_use]
    pub fn register(mut self, engine: Engine) -> Self {
        let is_process = engine.program().command.is_some();
        self.registry.add(if is_process { engine } else { engine.with_program(Program::this()) });
        self
    }

    /// Carries out the process's arguments, and returns the exit status for `main`.
    pub fn main(self) -> ExitCode {
        let Arguments { json, command } = Arguments::parse();
        let mut console = Console::new(json);
        let result = command.execute(&self.registry, &mut console);
        console.finish(result)
    }
}
