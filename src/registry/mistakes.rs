//! Names in a scenario's text that no protocol has: protocols, message kinds and rules.

use super::{Registry, likely_fix};
use crate::Engine;
use crate::explore::Control;
use crate::notation::{self, Diagnostic, Diagnostics, Mention, Parsed, Source};

/// More unknown kinds or rules than this in one file are all the same mistake.
const MOST_UNKNOWN_NAMES: usize = 20;

impl Registry {
    /// Parses `source`, and checks its names against the `chosen` protocol or else its own.
    ///
    /// # Errors
    ///
    /// Mistakes of syntax and of names, together.
    pub fn parse(&self, source: &Source, chosen: Option<&Engine>) -> Result<Parsed, Diagnostics> {
        match notation::parse(source) {
            Ok(parsed) => {
                let mistakes = self.mistakes_in(&parsed, chosen);
                if mistakes.is_empty() { Ok(parsed) } else { Err(mistakes) }
            }
            Err(mut mistakes) => {
                let (protocol, kinds) = mistakes.mentions();
                let own = protocol.map_or(Some(self.fallback()), |own| self.find(own.name()));
                let mut more = self.unknown_protocols(protocol.filter(|_| chosen.is_none()));
                more.extend(chosen.or(own).into_iter().flat_map(|it| unknown_kinds(it, kinds)));
                more.extend(unknown_rules(chosen.or(own), mistakes.mentioned_rules()));
                mistakes.extend(more.iter().cloned());
                Err(mistakes)
            }
        }
    }

    /// With a chosen protocol, the ones that the scenario names do not run, and need not be known.
    fn mistakes_in(&self, parsed: &Parsed, chosen: Option<&Engine>) -> Diagnostics {
        let controls = parsed.expected_on.iter().filter(|it| Control::named(it.name()).is_none());
        let named = parsed.protocol.iter().chain(controls).filter(|_| chosen.is_none());
        let mut mistakes = self.unknown_protocols(named.clone());
        let subject = chosen.or_else(|| self.subject_of(&parsed.scenario).ok());
        mistakes.extend(subject.into_iter().flat_map(|it| unknown_kinds(it, &parsed.kinds)));
        let engines = subject.into_iter().chain(named.filter_map(|it| self.find(it.name())));
        mistakes.extend(unknown_rules(engines, &parsed.rules));
        if subject.is_some_and(|engine| !engine.spec().elects_leaders) {
            mistakes.extend(parsed.leaderless.iter().cloned());
        }
        mistakes
    }

    fn unknown_protocols<'m>(&self, names: impl IntoIterator<Item = &'m Mention>) -> Diagnostics {
        let error = |it: &Mention| {
            it.error(&format!("unknown protocol `{}`", it.name()), &self.help(it.name()))
        };
        names.into_iter().filter(|it| self.find(it.name()).is_none()).map(error).collect()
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
