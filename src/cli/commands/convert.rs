//! `twins convert`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::cli::console::{Console, for_terminal};
use crate::cli::failure::{Failure, Result};
use crate::cli::input::{Files, Input};
use crate::cli::load::Read;
use crate::notation::peers::{Format, Origin, WriteError, Writer};
use crate::notation::{self, Diagnostic, Spelling, printable};
use crate::registry::Registry;
use crate::{Engine, Scenario};

#[derive(Args)]
pub(in crate::cli) struct Convert {
    #[command(flatten)]
    files: Files,
    /// The format to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Target,
    /// Write to this file in place of standard output; for several scenarios in notation, a folder
    #[arg(short, long, value_name = "OUT")]
    out: Option<PathBuf>,
    /// Write out how another tool treats votes and timeouts, as rules for this protocol's messages
    #[arg(short, long, value_name = "NAME")]
    protocol: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The notation
    #[value(alias = "notation")]
    Twins,
    /// Our scenario JSON, one on a line
    #[value(alias = "jsonl")]
    Json,
    /// The JSON of the paper's authors
    #[value(aliases = ["asonnino", "twins-simulator", "twins-generator", "simulator"])]
    Authors,
    /// The same, for their twins_executor.py, which counts twins among the nodes
    AuthorsExecutor,
    /// relab/hotstuff's JSON after v0.5
    #[value(aliases = ["relab-new", "hotstuff"])]
    Relab,
    /// relab/hotstuff's JSON through v0.5
    #[value(aliases = ["relab-v0.5", "relab-v0.4"])]
    RelabOld,
}

/// A scenario on its way from one format to another.
struct Item {
    name: String,
    scenario: Scenario,
    /// Its canonical text, comments included, if it came as notation.
    text: Option<String>,
    notes: Vec<String>,
}

impl Item {
    fn notation(&self) -> String {
        let text = self.text.clone().unwrap_or_else(|| self.scenario.to_string());
        format!("{}\n", text.trim_end())
    }
}

/// Why writing stopped.
enum Stop {
    Input(Failure),
    Output(io::Error),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Input(failure)
    }
}

impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Self {
        Self::Output(cause)
    }
}

type Written = std::result::Result<(), Stop>;

impl Convert {
    pub(super) fn execute(self, registry: &Registry, console: &mut Console) -> Result {
        let engine = self.protocol.as_deref().map(|name| registry.named(name));
        let engine = engine.transpose().map_err(Failure::Input)?;
        let inputs = self.files.expand()?;
        let (mut read_notes, mut write_notes) = (Vec::new(), Vec::new());
        let mut items =
            inputs.iter().flat_map(|input| self.items(input, registry, engine)).inspect(|item| {
                read_notes.extend(item.iter().flat_map(|item| item.notes.clone()));
            });
        let first = items.next().ok_or_else(|| Failure::input("there are no scenarios"))??;
        let second = items.next().transpose()?;
        let several = second.is_some();
        let items = [first].into_iter().chain(second).map(Ok).chain(items);
        let is_shown = self.out.is_none() && console.is_terminal();
        let result = match (self.to, self.out.as_deref()) {
            (Target::Twins, Some(out)) if several || is_folder(out) => to_folder(items, out),
            (target, out) => write_or_keep(console, out, |out| match target {
                Target::Twins => to_notation(items, several, is_shown, out),
                Target::Json => to_json(items, out),
                Target::Authors => to_peer(items, Format::Authors, out, &mut write_notes),
                Target::AuthorsExecutor => {
                    to_peer(items, Format::AuthorsExecutor, out, &mut write_notes)
                }
                Target::Relab => to_peer(items, Format::Relab, out, &mut write_notes),
                Target::RelabOld => to_peer(items, Format::RelabOld, out, &mut write_notes),
            }),
        };
        read_notes.into_iter().chain(write_notes).for_each(|note| console.note(note));
        result
    }

    fn items(
        &self,
        input: &Input,
        registry: &Registry,
        engine: Option<&Engine>,
    ) -> impl Iterator<Item = Result<Item>> {
        input.scenarios().map(move |read| match read? {
            (name, Read::Json(mut imported)) => {
                let stays_relab = imported.origin() == Origin::Relab
                    && matches!(self.to, Target::Relab | Target::RelabOld);
                let is_ours = matches!(self.to, Target::Twins | Target::Json);
                let suited = registry.suited_to(imported.origin()).filter(|_| is_ours);
                let engine = engine.or(suited);
                let kinds =
                    engine.map(|it| it.spec().kinds).or(stays_relab.then_some(&["timeout"]));
                if let Some(kinds) = kinds {
                    *imported = imported.adapted_to(kinds);
                }
                let mut script = imported.scenario.script().clone();
                script.protocol = script.protocol.or(engine.map(|it| it.spec().name.to_owned()));
                let scenario = Scenario::new(script).map_err(Failure::input)?;
                let notes = imported.notes.iter().map(|note| format!("{}: {note}", input.name()));
                Ok(Item { name, notes: notes.collect(), scenario, text: None })
            }
            (name, Read::Notation(source)) => {
                let parsed = notation::parse(&source)?;
                // The path in an `include` line would be wrong in the output, so a scenario that has one
                // is printed in full and loses its comments.
                let text =
                    parsed.included.is_empty().then(|| notation::format(&source, Spelling::Paper));
                let warning =
                    |it: &Diagnostic| format!("{}:{}: {}", it.file(), it.line(), it.title());
                let notes = parsed.warnings.iter().map(warning).collect();
                Ok(Item { name, scenario: parsed.scenario, text: text.transpose()?, notes })
            }
        })
    }
}

/// As [`Console::write`], but `write` may also fail on bad input. An existing file then stays as it was.
fn write_or_keep(
    console: &mut Console,
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> Written,
) -> Result {
    let mut bad_input = None;
    let result = console.write(path, |out| {
        write(out).map_err(|stop| match stop {
            Stop::Output(cause) => cause,
            Stop::Input(failure) => {
                bad_input = Some(failure);
                io::ErrorKind::InvalidInput.into()
            }
        })
    });
    bad_input.map_or(result, Err)
}

fn to_notation(
    items: impl Iterator<Item = Result<Item>>,
    several: bool,
    is_shown: bool,
    out: &mut dyn Write,
) -> Written {
    for (index, item) in items.enumerate() {
        let item = item?;
        if several {
            let gap = if index == 0 { "" } else { "\n" };
            writeln!(out, "{gap}// ==== {} ====", printable(&item.name))?;
        }
        let text = if is_shown { for_terminal(&item.notation()) } else { item.notation() };
        out.write_all(text.as_bytes())?;
    }
    Ok(())
}

fn to_json(items: impl Iterator<Item = Result<Item>>, out: &mut dyn Write) -> Written {
    for item in items {
        serde_json::to_writer(&mut *out, &item?.scenario).map_err(io::Error::from)?;
        writeln!(out)?;
    }
    Ok(())
}

fn to_peer(
    items: impl Iterator<Item = Result<Item>>,
    format: Format,
    out: &mut dyn Write,
    notes: &mut Vec<String>,
) -> Written {
    let mut writer = Writer::new(out, format);
    for item in items {
        let Item { name, scenario, .. } = item?;
        match writer.write(&scenario) {
            Ok(new) => notes.extend(new.iter().map(|note| format!("{name}: {note}"))),
            Err(WriteError::Io(cause)) => return Err(cause.into()),
            Err(refusal) => return Err(Failure::Input(format!("{name}: {refusal}")).into()),
        }
    }
    writer.finish()?;
    Ok(())
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Writes all the files to a scratch folder before moving them in, so that bad input adds none.
fn to_folder(items: impl Iterator<Item = Result<Item>>, folder: &Path) -> Result {
    let failed = |cause: io::Error| Failure::file("write", folder, cause);
    if !folder.is_dir() && (folder.exists() || folder.extension() == Some("twins".as_ref())) {
        let cause = "a file of notation holds one scenario, and there are several; name a folder";
        return Err(Failure::file("write", folder, cause));
    }
    fs::create_dir_all(folder).map_err(failed)?;
    let aside = tempfile::Builder::new().prefix(".twins").tempdir_in(folder).map_err(failed)?;
    let mut count = 0;
    let name = |number: u64| format!("{number:06}.twins");
    for item in items {
        count += 1;
        fs::write(aside.path().join(name(count)), item?.notation()).map_err(failed)?;
    }
    if let Some(taken) = (1..=count).map(|n| folder.join(name(n))).find(|path| path.exists()) {
        return Err(Failure::file("write", &taken, "it exists; name an empty folder"));
    }
    (1..=count)
        .map(name)
        .try_for_each(|name| fs::rename(aside.path().join(&name), folder.join(&name)))
        .map_err(failed)
}
