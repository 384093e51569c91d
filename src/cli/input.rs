//! From a FILE argument to a scenario and the protocol to run it on.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use walkdir::WalkDir;

use super::collection::{self, Content};
use super::console::Console;
use super::failure::{Failure, Result};
use super::files;
use super::registry::{Registry, likely_fix};
use crate::notation::peers::Imported;
use crate::notation::{self, Diagnostics, Mention, Source, did_you_mean};
use crate::process::Process;
use crate::protocols::{self, Attack};
use crate::{Engine, Scenario};

#[derive(Args)]
pub(super) struct Files {
    /// A .twins or JSON file, a folder of them, the name of a built-in scenario, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct ProtocolChoice {
    /// The protocol to use in place of the scenario's own (see `twins protocols`)
    #[arg(short, long, value_name = "NAME")]
    protocol: Option<String>,
    /// Use the protocol of another program, which this shell command starts once for each instance
    #[arg(long, value_name = "CMD", conflicts_with = "protocol")]
    exec: Option<String>,
    /// Talk to that program over TCP on loopback, not its standard input and output
    #[arg(long, requires = "exec", conflicts_with = "protocol")]
    tcp: bool,
    /// Real time that the program has to start, and to handle each event
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    #[arg(requires = "exec", conflicts_with = "protocol")]
    exec_timeout: Duration,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

pub(super) enum Input {
    File(PathBuf),
    BuiltIn(Attack),
    Stdin,
}

/// A scenario whose protocol and message kinds have been checked.
pub(super) struct Loaded {
    pub(super) name: String,
    pub(super) scenario: Scenario,
    pub(super) engine: Engine,
}

impl ProtocolChoice {
    pub(super) fn engine(&self, registry: &Registry) -> Result<Option<Engine>> {
        let Some(command) = &self.exec else {
            return self.protocol.as_deref().map(|name| registry.named(name).cloned()).transpose();
        };
        if command.trim().is_empty() {
            return Err(Failure::input("--exec needs a command"));
        }
        let process = Process::new(command).timeout(self.exec_timeout);
        Ok(Some(if self.tcp { process.tcp() } else { process }.engine()?))
    }
}

impl Files {
    /// Every input, or the first failure to find one.
    pub(super) fn expand(&self) -> Result<Vec<Input>> {
        let inputs = self.files.iter().map(|argument| Input::expand(argument));
        Ok(inputs.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Visits each input. A bad one is reported, and the rest go on.
    pub(super) fn for_each(
        &self,
        console: &mut Console,
        visit: impl FnMut(&mut Console, &Input) -> Result,
    ) -> Result {
        self.visit(Input::expand, console, visit)
    }

    /// As [`Files::for_each`], but passes over the JSON in folders.
    pub(super) fn for_each_notation(
        &self,
        console: &mut Console,
        visit: impl FnMut(&mut Console, &Input) -> Result,
    ) -> Result {
        self.visit(|argument| Input::search(argument, ".twins files", is_notation), console, visit)
    }

    fn visit(
        &self,
        expand: impl Fn(&Path) -> Result<Vec<Input>>,
        console: &mut Console,
        mut visit: impl FnMut(&mut Console, &Input) -> Result,
    ) -> Result {
        for argument in &self.files {
            let result = expand(argument).and_then(|inputs| {
                inputs.iter().try_for_each(|input| {
                    let result = visit(console, input);
                    console.recover(result)
                })
            });
            console.recover(result)?;
        }
        Ok(())
    }
}

impl Input {
    pub(super) fn expand(argument: &Path) -> Result<Vec<Self>> {
        let wanted = |path: &Path| is_notation(path) || collection::has_json_scenarios(path);
        Self::search(argument, ".twins files and no scenario JSON", wanted)
    }

    /// The `wanted` files of a folder, or else the one input that `argument` names.
    fn search(argument: &Path, what: &str, wanted: fn(&Path) -> bool) -> Result<Vec<Self>> {
        if !argument.is_dir() {
            return Ok(vec![Self::one(argument)?]);
        }
        let mut inputs = Vec::new();
        for entry in WalkDir::new(argument).sort_by_file_name() {
            let path = entry.map_err(|cause| Failure::file("read", argument, cause))?.into_path();
            if wanted(&path) {
                inputs.push(Self::File(path));
            }
        }
        if inputs.is_empty() {
            return Err(Failure::Input(format!("the folder {} has no {what}", argument.display())));
        }
        Ok(inputs)
    }

    /// A file that exists wins over a built-in scenario of the same name.
    pub(super) fn one(argument: &Path) -> Result<Self> {
        let name = argument.to_string_lossy();
        if name == "-" {
            Ok(Self::Stdin)
        } else if argument.try_exists().unwrap_or(true) {
            Ok(Self::File(argument.to_owned()))
        } else if let Some(attack) = protocols::attack(&name) {
            Ok(Self::BuiltIn(attack))
        } else {
            let help = match did_you_mean(&name, protocols::attacks().iter().map(Attack::name)) {
                Some(closest) => format!("did you mean `{closest}`?"),
                None => "`twins attacks` lists those".to_owned(),
            };
            Err(Failure::Input(format!(
                "`{name}` is neither a file nor a built-in scenario; {help}"
            )))
        }
    }

    pub(super) fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::BuiltIn(attack) => attack.name().to_owned(),
            Self::Stdin => "<stdin>".to_owned(),
        }
    }

    pub(super) fn content(&self) -> Result<Content> {
        match self {
            Self::File(path) => collection::read(path, files::open(path)?),
            Self::BuiltIn(attack) => Ok(Content::Notation(attack.text().to_owned())),
            Self::Stdin => collection::read(Path::new("standard input"), io::stdin()),
        }
    }

    /// Visits each scenario, with the `chosen` protocol, its own, or the fallback.
    pub(super) fn for_each(
        &self,
        registry: &Registry,
        chosen: Option<&Engine>,
        console: &mut Console,
        mut visit: impl FnMut(&mut Console, Loaded) -> Result,
    ) -> Result {
        let scenarios = match self.content()? {
            Content::Collection(scenarios) => scenarios,
            Content::Notation(text) => {
                let loaded = load(self.name(), text, registry, chosen, console)?;
                return visit(console, loaded);
            }
        };
        let mut count = 0_u64;
        for imported in scenarios {
            count += 1;
            let imported = match imported {
                Ok(imported) => imported,
                Err(message) => {
                    console.recover(Err(Failure::Input(message)))?;
                    continue;
                }
            };
            let name = format!("{}#{count}", self.name());
            let engine = match (chosen, imported.scenario.protocol()) {
                (None, Some(own)) => registry.named(own)?,
                _ => chosen.unwrap_or(registry.fallback()),
            };
            let Imported { scenario, notes, .. } = imported.adapted_to(engine.spec().kinds);
            for note in notes {
                console.note(format_args!("{}: {note}", self.name()));
            }
            engine.start(&scenario).map_err(|cause| Failure::Input(format!("{name}: {cause}")))?;
            visit(console, Loaded { name, scenario, engine: engine.clone() })?;
        }
        if count == 0 {
            return Err(Failure::Input(format!("{} has no scenarios", self.name())));
        }
        Ok(())
    }

    /// The input's only scenario.
    pub(super) fn load(
        &self,
        registry: &Registry,
        chosen: Option<&Engine>,
        console: &mut Console,
    ) -> Result<Loaded> {
        let mut only = None;
        self.for_each(registry, chosen, console, |_, loaded| match only.replace(loaded) {
            None => Ok(()),
            Some(_) => Err(Failure::Input(format!(
                "{} has several scenarios, and this command takes one",
                self.name()
            ))),
        })?;
        only.ok_or_else(|| Failure::Input(format!("{} has no valid scenario", self.name())))
    }
}

fn is_notation(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "twins") && !path.is_dir()
}

/// Reports mistakes of syntax and of names together.
fn load(
    name: String,
    text: String,
    registry: &Registry,
    chosen: Option<&Engine>,
    console: &mut Console,
) -> Result<Loaded> {
    let parsed = notation::parse(&Source::new(&name, text));
    let (protocol, kinds) = match &parsed {
        Ok(parsed) => (parsed.protocol.as_ref(), parsed.kinds.as_slice()),
        Err(mistakes) => mistakes.mentions(),
    };
    match (settle(registry, chosen, protocol, kinds), parsed) {
        (Ok(engine), Ok(parsed)) => {
            console.diagnostics(&parsed.warnings);
            Ok(Loaded { name, scenario: parsed.scenario, engine: engine.clone() })
        }
        (names, parsed) => {
            let mistakes = [parsed.err(), names.err()];
            Err(Failure::Notation(mistakes.iter().flatten().flatten().cloned().collect()))
        }
    }
}

/// More unknown kinds than this in one file are all the same mistake.
const MOST_UNKNOWN_KINDS: usize = 20;

fn settle<'a>(
    registry: &'a Registry,
    chosen: Option<&'a Engine>,
    protocol: Option<&Mention>,
    kinds: &[Mention],
) -> std::result::Result<&'a Engine, Diagnostics> {
    let engine = match (chosen, protocol) {
        (Some(chosen), _) => chosen,
        (None, None) => registry.fallback(),
        (None, Some(own)) => registry.find(own.name()).ok_or_else(|| {
            let title = format!("unknown protocol `{}`", own.name());
            Diagnostics::from_iter([own.error(&title, &registry.help(own.name()))])
        })?,
    };
    let spec = engine.spec();
    let unknown = kinds.iter().filter(|kind| !spec.kinds.contains(&kind.name()));
    let errors: Diagnostics = unknown
        .take(MOST_UNKNOWN_KINDS)
        .map(|kind| {
            let title = format!("{} has no message kind `{}`", spec.name, kind.name());
            kind.error(&title, &likely_fix(kind.name(), "its kinds", spec.kinds))
        })
        .collect();
    if errors.is_empty() { Ok(engine) } else { Err(errors) }
}
