//! Why a scenario could not be run, or did not do as it said.

use std::fmt;

use twins_notation::{Claim, Expectation, Round};

use crate::{Run, Spec};

/// Why [`run`](crate::run()) failed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario names a message kind that the protocol does not have.
    #[error(
        "round {round}{}: {} has no message kind `{kind}`; its kinds are {}",
        line.map(|line| format!(" (line {line})")).unwrap_or_default(),
        protocol.name,
        protocol.kinds.join(", ")
    )]
    #[non_exhaustive]
    UnknownKind {
        /// The kind.
        kind: String,
        /// The first round that names it.
        round: Round,
        /// The line, if the scenario was parsed.
        line: Option<u32>,
        /// The protocol.
        protocol: Box<Spec>,
    },
    /// The run did not have the outcome that an `expect` line gives.
    #[error("the scenario says `expect {expected}`, but {} gives:\n\n{run}", run.spec().name)]
    #[non_exhaustive]
    Expectation {
        /// The first expectation that was missed.
        expected: Expectation,
        /// What happened instead.
        run: Box<Run>,
    },
    /// The run did not bear out an `expect` line about blocks or rounds.
    #[error("on {}, {}:\n\n{run}", run.spec().name, run.describe_miss(claim))]
    #[non_exhaustive]
    Claim {
        /// The first line that was missed.
        claim: Box<Claim>,
        /// What happened instead.
        run: Box<Run>,
    },
    /// Two runs of one scenario differ: see [`Engine::check_determinism`](crate::Engine::check_determinism).
    #[error(
        "{} is not deterministic: two runs first differ at event {event}\n  first:  {}\n  second: {}\n\
         likely cause: {cause}",
        runs[0].spec().name,
        descriptions[0],
        descriptions[1]
    )]
    #[non_exhaustive]
    Nondeterministic {
        /// Where they part, as a position in the first run's [`Trace::events`](crate::trace::Trace::events).
        event: usize,
        /// What each run has there, in words.
        descriptions: [String; 2],
        /// What kind of difference it is, and what to look for in the code.
        cause: &'static str,
        /// The runs.
        runs: Box<[Run; 2]>,
    },
    /// No round of the scenario names a leader, and the protocol does not elect its own.
    #[error(
        "the scenario names no leaders, and {protocol} does not elect its own; \
         give each round `leader A` or an underline"
    )]
    #[non_exhaustive]
    NoLeaders {
        /// The protocol.
        protocol: &'static str,
    },
    /// The scenario skips a rule that the protocol has not named.
    #[error("{} has no rule `{rule}`; it names {}", protocol.name,
        if protocol.rules.is_empty() { "none".to_owned() } else { protocol.rules.join(", ") })]
    #[non_exhaustive]
    UnknownRule {
        /// The rule.
        rule: String,
        /// The protocol.
        protocol: Box<Spec>,
    },
    /// The run's trace outgrew [`Engine::with_event_limit`](crate::Engine::with_event_limit).
    #[error("the run is too long to keep in memory: by round {round} it has over {limit} events")]
    #[non_exhaustive]
    TooLong {
        /// The most events allowed.
        limit: usize,
        /// How far the run had got.
        round: Round,
    },
}

/// The same as `Display`, so that `?` and `unwrap` in a test print something readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
