//! `twins check`.

use clap::Args;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::failure::{Failure, Result};
use crate::cli::input::{Files, ProtocolChoice};
use crate::cli::registry::Registry;
use crate::trace::printable;

#[derive(Args)]
pub(in crate::cli) struct Check {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    protocol: ProtocolChoice,
}

impl Check {
    pub(super) fn execute(self, registry: &Registry, console: &mut Console) -> Result {
        let chosen = self.protocol.engine(registry)?;
        self.files.for_each(console, |console, input| {
            let result = input.for_each(registry, chosen.as_ref(), console, |_, _| Ok(()));
            if console.json {
                let errors = match &result {
                    Ok(()) | Err(Failure::Output(_)) => json!([]),
                    Err(Failure::Notation(mistakes)) => json!(mistakes.iter().collect::<Vec<_>>()),
                    Err(Failure::Input(title) | Failure::Inconclusive(title)) => {
                        json!([{"title": title}])
                    }
                };
                console.print(
                    json!({"scenario": input.name(), "valid": result.is_ok(), "errors": errors}),
                )?;
            } else if result.is_ok() {
                console.print(format_args!("{}: ok", printable(&input.name())))?;
            }
            result
        })
    }
}
