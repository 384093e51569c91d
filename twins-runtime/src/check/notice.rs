//! What a reader should know before trusting a verdict.

use std::fmt;

use twins_notation::{Round, Scenario};

use crate::trace::Trace;

/// Something that qualifies a run's verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// No instance reached the script's last round, so its later rounds tested nothing.
    #[non_exhaustive]
    Stalled {
        /// The highest round entered under the script's rules.
        reached: Round,
        /// The script's last round.
        last: Round,
    },
}

impl Notice {
    pub(crate) fn find(scenario: &Scenario, trace: &Trace, reached: Round) -> Vec<Self> {
        let reached = trace.healing().map_or(reached, |healing| healing.reached);
        let last = *scenario.rounds().end();
        Vec::from_iter((reached < last).then_some(Self::Stalled { reached, last }))
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stalled { reached, last } => write!(
                f,
                "the script stalled in round {reached} of {last}, so its later rounds tested nothing"
            ),
        }
    }
}
