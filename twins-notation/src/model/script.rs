//! A scenario as plain data, before validation.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use super::{Cast, InstanceId, Round, Stage, Time};

/// The parts of a [`Scenario`](super::Scenario), open for programs that generate or edit them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Script {
    /// The `///` lines of the header, without the slashes.
    pub narration: Vec<String>,
    /// The protocol that the scenario was written for.
    pub protocol: Option<String>,
    /// The instances.
    pub cast: Cast,
    /// The values that instances propose first.
    pub inputs: BTreeMap<InstanceId, String>,
    /// A message's usual delay, if it is not 0.5Δ.
    pub delay: Option<Time>,
    /// Shuffles simultaneous deliveries.
    pub seed: Option<u64>,
    /// The rounds, in order and without gaps.
    pub stages: Vec<Stage>,
    /// Copies of rounds, appended in this order.
    pub repeats: Vec<Repeat>,
    /// Whether the network heals at the end.
    pub heal: Option<Heal>,
    /// What a run should show. All must hold.
    pub expectations: Vec<Expectation>,
}

/// `repeat rounds 2..=3, 10 times`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repeat {
    /// The rounds to copy, all of them written out in stages.
    pub rounds: RangeInclusive<Round>,
    /// The number of further copies.
    pub times: u64,
}

impl Repeat {
    /// `times` further copies of `rounds`.
    pub const fn new(rounds: RangeInclusive<Round>, times: u64) -> Self {
        Self { rounds, times }
    }
}

/// `heal`, or `heal for 8 rounds`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Heal {
    /// How many healed rounds run, if the scenario says.
    pub rounds: Option<u64>,
}

impl Heal {
    /// The length of a plain `heal`.
    pub const DEFAULT_ROUNDS: u64 = 8;

    /// `heal for ROUNDS rounds`.
    pub const fn lasting(rounds: u64) -> Self {
        Self { rounds: Some(rounds) }
    }

    /// How many healed rounds run.
    pub fn length(self) -> u64 {
        self.rounds.unwrap_or(Self::DEFAULT_ROUNDS)
    }
}

/// An `expect` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expectation {
    /// `expect safe`
    Safe,
    /// `expect safety violation`
    SafetyViolation,
    /// `expect liveness violation`
    LivenessViolation,
    /// `expect no commits`
    NoCommits,
}

/// The words after `expect`.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Safe => "safe",
            Self::SafetyViolation => "safety violation",
            Self::LivenessViolation => "liveness violation",
            Self::NoCommits => "no commits",
        })
    }
}
