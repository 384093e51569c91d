//! The protocols that the command line knows by name.

use super::failure::{Failure, Result};
use crate::notation::did_you_mean;
use crate::{Engine, protocols};

#[derive(Debug)]
pub(super) struct Registry {
    /// The registered protocols, then the built-in ones.
    engines: Vec<Engine>,
    registered: usize,
}

impl Default for Registry {
    fn default() -> Self {
        Self { engines: protocols::engines(), registered: 0 }
    }
}

impl Registry {
    pub(super) fn add(&mut self, engine: Engine) {
        self.engines.insert(self.registered, engine);
        self.registered += 1;
    }

    pub(super) fn all(&self) -> &[Engine] {
        &self.engines
    }

    /// The protocol for when none is named.
    pub(super) fn fallback(&self) -> &Engine {
        &self.engines[0]
    }

    pub(super) fn find(&self, name: &str) -> Option<&Engine> {
        self.engines.iter().find(|engine| engine.spec().is_named(name))
    }

    /// The protocol that a flag names.
    pub(super) fn named(&self, name: &str) -> Result<&Engine> {
        self.find(name).ok_or_else(|| {
            Failure::Input(format!("unknown protocol `{name}`; {}", self.help(name)))
        })
    }

    /// The likely fix for an unknown protocol.
    pub(super) fn help(&self, name: &str) -> String {
        let names: Vec<_> = self.engines.iter().map(|engine| engine.spec().name).collect();
        likely_fix(name, "the protocols", &names)
    }
}

/// Suggests the closest of `known`, or else lists them as `what`.
pub(super) fn likely_fix(word: &str, what: &str, known: &[&str]) -> String {
    match did_you_mean(word, known.iter().copied()) {
        Some(closest) => format!("did you mean `{closest}`?"),
        None => format!("{what} are {}", known.join(", ")),
    }
}
