//! How many scenarios gave which verdict.

use serde::{Deserialize, Serialize};
use twins_runtime::Verdict;

/// Exact counts of scenarios. In JSON they are decimal strings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// All that were covered.
    #[serde(with = "decimal")]
    pub scenarios: u128,
    /// Those that violate safety.
    #[serde(with = "decimal")]
    pub safety_violations: u128,
    /// Those that violate liveness and not safety.
    #[serde(with = "decimal")]
    pub liveness_violations: u128,
    /// Those that were cut off before any violation.
    #[serde(with = "decimal")]
    pub inconclusive: u128,
    /// Those in which an instance entered the last round. The rest stalled, and tested less.
    #[serde(with = "decimal")]
    pub reached_last_round: u128,
}

impl Counts {
    pub(crate) fn one((verdict, finished_script): (Verdict, bool)) -> Self {
        Self {
            scenarios: 1,
            safety_violations: (verdict == Verdict::SafetyViolation).into(),
            liveness_violations: (verdict == Verdict::LivenessViolation).into(),
            inconclusive: (verdict == Verdict::Inconclusive).into(),
            reached_last_round: finished_script.into(),
        }
    }

    /// The number of safety and liveness violations together.
    pub fn violations(&self) -> u128 {
        self.safety_violations.saturating_add(self.liveness_violations)
    }

    /// How many scenarios have `verdict`, which is one of [`FINDINGS`](super::FINDINGS).
    pub(crate) fn of(&self, verdict: Verdict) -> u128 {
        match verdict {
            Verdict::SafetyViolation => self.safety_violations,
            Verdict::LivenessViolation => self.liveness_violations,
            _ => self.inconclusive,
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        *self = self.zip(other, u128::saturating_add);
    }

    pub(crate) fn times(self, factor: u128) -> Self {
        self.zip(&self, |count, _| count * factor)
    }

    pub(crate) fn divided_by(self, divisor: u128) -> Self {
        self.zip(&self, |count, _| count / divisor)
    }

    fn zip(&self, other: &Self, combine: impl Fn(u128, u128) -> u128) -> Self {
        Self {
            scenarios: combine(self.scenarios, other.scenarios),
            safety_violations: combine(self.safety_violations, other.safety_violations),
            liveness_violations: combine(self.liveness_violations, other.liveness_violations),
            inconclusive: combine(self.inconclusive, other.inconclusive),
            reached_last_round: combine(self.reached_last_round, other.reached_last_round),
        }
    }
}

mod decimal {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub(super) fn serialize<S: Serializer>(count: &u128, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(count)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<u128, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}
