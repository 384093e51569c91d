//! The one way from an input to its scenarios, and to the protocol that each is to run on.

use super::collection::Content;
use super::console::Console;
use super::failure::{Failure, Result};
use super::input::Input;
use crate::notation::peers::Imported;
use crate::notation::{self, Diagnostic, Diagnostics, Mention, Parsed, Source};
use crate::registry::{Registry, likely_fix};
use crate::{Engine, Scenario};

/// More unknown kinds or rules than this in one file are all the same mistake.
const MOST_UNKNOWN_NAMES: usize = 20;

/// A scenario as it was read, before any protocol has been looked up.
pub(super) enum Read {
    Notation(Source, Box<Parsed>),
    Json(Box<Imported>),
}

/// A scenario whose protocol, message kinds and rules have been checked.
pub(super) struct Loaded {
    pub(super) name: String,
    pub(super) scenario: Scenario,
    pub(super) engine: Engine,
    pub(super) warnings: Diagnostics,
    /// What was lost in reading another tool's format.
    notes: Vec<String>,
}

type Stream<'a, T> = Box<dyn Iterator<Item = Result<T>> + Send + 'a>;

impl Input {
    /// Each scenario with its name, as it is read.
    pub(super) fn scenarios(&self) -> Stream<'static, (String, Read)> {
        let name = self.name();
        let only = match self.content() {
            Ok(Content::Collection(stream)) => {
                return Box::new(stream.zip(1_u64..).map(move |(imported, number)| {
                    Ok((
                        format!("{name}#{number}"),
                        Read::Json(Box::new(imported.map_err(Failure::Input)?)),
                    ))
                }));
            }
            Ok(Content::Notation(text)) => {
                let source = Source::new(&name, text);
                let parsed = notation::parse(&source).map_err(Failure::from);
                parsed.map(|parsed| (name, Read::Notation(source, Box::new(parsed))))
            }
            Err(failure) => Err(failure),
        };
        Box::new(std::iter::once(only))
    }
}

impl Loaded {
    /// Prints its warnings and notes.
    pub(super) fn announce(self, console: &mut Console) -> Self {
        console.diagnostics(&self.warnings);
        self.notes.iter().for_each(|note| console.note(note));
        self
    }
}

/// Pairs scenarios with the `chosen` protocol, or else with their own.
pub(super) struct Loader<'a> {
    pub(super) registry: &'a Registry,
    pub(super) chosen: Option<Engine>,
}

impl Loader<'_> {
    /// Each scenario of `input`. An input with none is an error.
    pub(super) fn all<'s>(&'s self, input: &'s Input) -> Stream<'s, Loaded> {
        let mut scenarios = input.scenarios().peekable();
        if scenarios.peek().is_none() {
            return Box::new(
                [Err(Failure::Input(format!("{} has no scenarios", input.name())))].into_iter(),
            );
        }
        Box::new(scenarios.map(|read| self.load(input, read)))
    }

    /// The only scenario of `input`, announced.
    pub(super) fn one(&self, input: &Input, console: &mut Console) -> Result<Loaded> {
        let mut first_two = self.all(input).take(2).collect::<Result<Vec<_>>>()?;
        match first_two.pop() {
            Some(only) if first_two.is_empty() => Ok(only.announce(console)),
            _ => Err(Failure::Input(format!(
                "{} has several scenarios, and this command takes one",
                input.name()
            ))),
        }
    }

    fn load(&self, input: &Input, read: Result<(String, Read)>) -> Result<Loaded> {
        match read {
            Ok((name, Read::Notation(_, parsed))) => {
                let Parsed {
                    scenario,
                    warnings,
                    protocol,
                    expected_on,
                    kinds,
                    rules,
                    leaderless,
                    ..
                } = *parsed;
                let unknown_controls =
                    expected_on.iter().filter(|it| !self.registry.has_control(it.name()));
                let mut mistakes = self.unknown_protocols(protocol.iter().chain(unknown_controls));
                let engine = self.engine(&scenario);
                mistakes.extend(engine.iter().flat_map(|engine| unknown_kinds(engine, &kinds)));
                let subjects = engine.iter().copied().chain(self.controls(&expected_on));
                mistakes.extend(unknown_rules(subjects, &rules));
                if engine.as_ref().is_ok_and(|engine| !engine.spec().elects_leaders) {
                    mistakes.extend(leaderless.iter().cloned());
                }
                if !mistakes.is_empty() {
                    return Err(mistakes.into());
                }
                Ok(Loaded { name, engine: engine?.clone(), scenario, warnings, notes: Vec::new() })
            }
            Ok((name, Read::Json(imported))) => {
                let placed =
                    |cause: &dyn ToString| Failure::Input(format!("{name}: {}", cause.to_string()));
                let engine =
                    self.engine(&imported.scenario).map_err(|cause| placed(&cause))?.clone();
                let Imported { scenario, notes, .. } = imported.adapted_to(engine.spec().kinds);
                twins_runtime::driver::schedule(&engine, &scenario)
                    .map_err(|cause| placed(&cause))?;
                let notes = notes.iter().map(|note| format!("{}: {note}", input.name())).collect();
                Ok(Loaded { name, scenario, engine, warnings: Diagnostics::default(), notes })
            }
            // Mistakes of syntax and of names are reported together.
            Err(Failure::Notation(mut mistakes)) => {
                let (protocol, kinds) = mistakes.mentions();
                let own = protocol
                    .map_or(Some(self.registry.fallback()), |own| self.registry.find(own.name()));
                let mut more = self.unknown_protocols(protocol);
                more.extend(
                    self.chosen
                        .as_ref()
                        .or(own)
                        .into_iter()
                        .flat_map(|engine| unknown_kinds(engine, kinds)),
                );
                more.extend(unknown_rules(
                    self.chosen.as_ref().or(own),
                    mistakes.mentioned_rules(),
                ));
                mistakes.extend(more.iter().cloned());
                Err(mistakes.into())
            }
            Err(failure) => Err(failure),
        }
    }

    fn engine(&self, scenario: &Scenario) -> Result<&Engine> {
        self.chosen
            .as_ref()
            .map_or_else(|| self.registry.subject_of(scenario).map_err(Failure::Input), Ok)
    }

    /// The protocols after `expect … on`, which run unless one is chosen.
    fn controls(&self, names: &[Mention]) -> impl Iterator<Item = &Engine> {
        names
            .iter()
            .filter(|_| self.chosen.is_none())
            .filter_map(|it| self.registry.find(it.name()))
    }

    /// With a chosen protocol, the ones that a scenario names are not needed.
    fn unknown_protocols<'m>(&self, names: impl IntoIterator<Item = &'m Mention>) -> Diagnostics {
        let is_unknown =
            |it: &&Mention| self.chosen.is_none() && self.registry.find(it.name()).is_none();
        let error = |it: &Mention| {
            it.error(&format!("unknown protocol `{}`", it.name()), &self.registry.help(it.name()))
        };
        names.into_iter().filter(is_unknown).map(error).collect()
    }
}

fn unknown_kinds<'a>(engine: &'a Engine, kinds: &'a [Mention]) -> impl Iterator<Item = Diagnostic> {
    let spec = engine.spec();
    let unknown = kinds.iter().filter(|kind| !spec.kinds.contains(&kind.name()));
    unknown.take(MOST_UNKNOWN_NAMES).map(|kind| {
        let title = format!("{} has no message kind `{}`", spec.name, kind.name());
        kind.error(&title, &likely_fix(kind.name(), "its kinds", spec.kinds))
    })
}

/// An error for each of `rules` that one of the `engines` does not name.
fn unknown_rules<'a>(
    engines: impl IntoIterator<Item = &'a Engine>,
    rules: &[Mention],
) -> Vec<Diagnostic> {
    let specs = Vec::from_iter(engines.into_iter().map(Engine::spec));
    let error = |rule: &Mention| {
        let spec = specs.iter().find(|spec| !spec.rules.contains(&rule.name()))?;
        let help = match spec.rules {
            [] => "it names no rules in its `Spec`".to_owned(),
            known => likely_fix(rule.name(), "its rules", known),
        };
        Some(rule.error(&format!("{} has no rule `{}`", spec.name, rule.name()), &help))
    };
    rules.iter().filter_map(error).take(MOST_UNKNOWN_NAMES).collect()
}
