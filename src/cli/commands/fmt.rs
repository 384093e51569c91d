//! `twins fmt`.

use clap::Args;
use serde::Serialize;

use crate::cli::collection::Content;
use crate::cli::console::{Console, for_terminal};
use crate::cli::failure::{Failure, Result};
use crate::cli::files;
use crate::cli::input::{Files, Input};
use crate::notation::{self, Source, Spelling, limits};

#[derive(Args)]
pub(in crate::cli) struct Fmt {
    #[command(flatten)]
    files: Files,
    /// Spell with ASCII alone: _A'_, ->, 1.5 delta
    #[arg(long, conflicts_with = "latex")]
    ascii: bool,
    /// Spell in LaTeX, for pasting into a paper
    #[arg(long)]
    latex: bool,
    /// Rewrite the files in place
    #[arg(short, long)]
    write: bool,
}

/// What `--json` prints for each file.
#[derive(Serialize)]
struct Json {
    scenario: String,
    changed: bool,
    text: String,
}

impl Fmt {
    pub(super) fn execute(self, console: &mut Console) -> Result {
        let spelling = match (self.ascii, self.latex) {
            (true, _) => Spelling::Ascii,
            (_, true) => Spelling::Latex,
            _ => Spelling::Paper,
        };
        self.files.for_each_notation(console, |console, input| {
            let name = input.name();
            let Content::Notation(old) = input.content()? else {
                return Err(Failure::Input(format!("{name} is JSON, and `fmt` takes notation")));
            };
            let mut new = notation::format(&Source::new(&name, &old), spelling)?;
            if self.write && ends_lines_with_crlf(&old) {
                new = new.replace('\n', "\r\n");
            }
            match input {
                _ if !self.write => {}
                Input::File(_) if new == old => {}
                Input::File(_) if new.len() > limits::SOURCE_BYTES => {
                    return Err(Failure::Input(format!(
                        "{name} is left as it is: formatted, it would be over the limit of {} MiB",
                        limits::SOURCE_BYTES >> 20
                    )));
                }
                Input::File(path) => files::rewrite_text(path, &new)?,
                _ => {
                    return Err(Failure::Input(format!(
                        "--write needs a file, and {name} is not one"
                    )));
                }
            }
            if console.json {
                console.print_json(&Json { scenario: name, changed: new != old, text: new })
            } else if self.write {
                Ok(())
            } else if console.is_terminal() {
                console.print(for_terminal(new.trim_end_matches('\n')))
            } else {
                console.print(new.trim_end_matches('\n'))
            }
        })
    }
}

/// The ending of the first line stands for all of them.
fn ends_lines_with_crlf(text: &str) -> bool {
    text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'))
}
