//! What a campaign covers, and which part of it one process takes.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::fingerprint::Tested;
use crate::{Error, Space};

/// Which scenarios of a space a campaign runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Selection {
    /// All: by exhaustive search if the engine is [searchable](twins_runtime::Engine::searchable),
    /// and otherwise one by one.
    All,
    /// The first so many, one by one.
    First(u64),
    /// So many draws of [`Generator::sample`](crate::Generator::sample).
    Sample {
        /// How many.
        count: u64,
        /// What picks them.
        seed: u64,
    },
}

/// One of several parts into which a campaign is divided. It reads and displays as `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub(super) index: u64,
    pub(super) count: u64,
}

impl Shard {
    /// The whole campaign.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Part `index`, from 0, of `count`.
    ///
    /// # Errors
    ///
    /// Unless `index` is below `count`.
    pub fn new(index: u64, count: u64) -> Result<Self, Error> {
        let problem = || {
            Error::Space(format!(
                "there is no shard {index}/{count}: shards count from 0 to one below their number"
            ))
        };
        (index < count).then_some(Self { index, count }).ok_or_else(problem)
    }

    /// Whether item `number` of a sequence falls to this shard. Shards take items in turn.
    pub fn contains(self, number: u64) -> bool {
        number % self.count == self.index
    }

    pub(crate) fn index(self) -> u64 {
        self.index
    }

    /// How many of `total` items fall to this shard.
    pub(crate) fn share(self, total: u64) -> u64 {
        total.saturating_sub(self.index).div_ceil(self.count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let (index, count) =
            numbers.ok_or_else(|| Error::Space(format!("`{text}` is not a shard such as 0/4")))?;
        Self::new(index, count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

/// All that a campaign's result depends on. Results can be resumed or merged only if this is equal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) protocol: String,
    pub(super) scenarios: Scenarios,
    pub(super) keep: usize,
    pub(super) stop_at_first: bool,
    /// Only a campaign with a folder takes this. The first release did not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) tested: Option<Tested>,
}

impl Job {
    /// How this job, which is a stored one, differs from `other`. Code that is not on record passes.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        let [own, others] = [self, other].map(|job| Self { tested: None, ..job.clone() });
        difference("campaign", &own, &others)
            .or_else(|| self.tested.as_ref()?.difference(other.tested.as_ref()?))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Scenarios {
    /// `Selection::All` here always means exhaustive search.
    Generated {
        space: Box<Space>,
        selection: Selection,
    },
    Given {
        fingerprint: String,
    },
}

/// Names the first setting in which `other` differs. `name` stands for the settings as a whole.
pub(crate) fn difference<T: Serialize>(name: &str, own: &T, other: &T) -> Option<String> {
    let [own, other] = [own, other].map(|job| serde_json::to_value(job).unwrap_or_default());
    differing(name, &own, &other)
}

fn differing(name: &str, own: &serde_json::Value, other: &serde_json::Value) -> Option<String> {
    match (own.as_object(), other.as_object()) {
        _ if own == other => None,
        (Some(own), Some(other)) if own.keys().eq(other.keys()) && name != "partitions" => {
            own.iter().find_map(|(name, value)| differing(name, value, &other[name]))
        }
        // A space leaves some of its settings out while they have their defaults.
        (Some(these), Some(those)) if name == "space" => these
            .keys()
            .chain(those.keys())
            .find_map(|name| differing(name, &own[name], &other[name])),
        _ => Some(format!("its `{name}` is {own}, not {other}")),
    }
}
