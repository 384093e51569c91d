//! Why a script is no scenario.

use std::fmt;
use std::ops::RangeInclusive;

use crate::Round;

/// Every independent mistake in a script, a builder or a JSON document. It prints one on a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidScenario {
    mistakes: Vec<Mistake>,
}

/// One reason for an [`InvalidScenario`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// Where it is: `nodes`, or `round 3, rule 2`. Rules and faults are counted from 1.
    pub place: String,
    /// What is wrong there.
    pub cause: String,
}

impl InvalidScenario {
    /// The mistakes. There is at least one.
    pub fn mistakes(&self) -> &[Mistake] {
        &self.mistakes
    }
}

impl fmt::Display for InvalidScenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.mistakes.iter().map(Mistake::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for InvalidScenario {}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.cause)
    }
}

/// A part of a script, put into words only if it has a mistake.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    Keyword(&'static str),
    Stage(&'a RangeInclusive<Round>),
    Rule(&'a RangeInclusive<Round>, usize),
    Fault(&'a RangeInclusive<Round>, usize),
    Repeat(&'a RangeInclusive<Round>),
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Keyword(keyword) => f.write_str(keyword),
            Self::Stage(rounds) if rounds.start() == rounds.end() => {
                write!(f, "round {}", rounds.start())
            }
            Self::Stage(rounds) => write!(f, "rounds {}..={}", rounds.start(), rounds.end()),
            Self::Rule(rounds, index) => write!(f, "{}, rule {}", Self::Stage(rounds), index + 1),
            Self::Fault(rounds, index) => write!(f, "{}, fault {}", Self::Stage(rounds), index + 1),
            Self::Repeat(rounds) => write!(f, "repeat {}", Self::Stage(rounds)),
        }
    }
}

/// The mistakes found so far.
#[derive(Default)]
pub(crate) struct Mistakes(Vec<Mistake>);

impl Mistakes {
    pub(crate) fn add(&mut self, place: Place<'_>, cause: impl Into<String>) {
        self.0.push(Mistake { place: place.to_string(), cause: cause.into() });
    }

    pub(crate) fn into_result(self) -> Result<(), InvalidScenario> {
        if self.0.is_empty() { Ok(()) } else { Err(InvalidScenario { mistakes: self.0 }) }
    }
}
