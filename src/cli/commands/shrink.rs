//! `twins shrink`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::failure::{Failure, Result, Status};
use crate::cli::input::{Input, Loaded, ProtocolChoice};
use crate::cli::registry::Registry;
use crate::explore::shrink;

#[derive(Args)]
pub(in crate::cli) struct Shrink {
    /// A scenario that is not safe: a file, the name of a built-in one, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    protocol: ProtocolChoice,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Shrink {
    pub(super) fn execute(self, registry: &Registry, console: &mut Console) -> Result {
        let chosen = self.protocol.engine(registry)?;
        let Loaded { name, scenario, engine } =
            Input::one(&self.file)?.load(registry, chosen.as_ref(), console)?;
        let small = shrink(&engine, &scenario)?;
        // No `expect` line can say that the result shows a failure and no attack, so the status does.
        if small.script().expectations.is_empty() {
            console.note(engine.run(&small).map_err(Failure::input)?.summary());
            console.raise(Status::Inconclusive);
        }
        let text = small.to_string();
        if self.out.is_some() || !console.json {
            console.write(self.out.as_deref(), |out| writeln!(out, "{}", text.trim_end()))?;
        }
        if console.json { console.print(json!({"scenario": name, "text": text})) } else { Ok(()) }
    }
}
