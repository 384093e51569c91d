//! A campaign's result, which is also its checkpoint.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use twins_notation::Scenario;
use twins_runtime::Verdict;

use super::job::Job;
use super::{Counts, Shard};
use crate::Error;

/// The result of a campaign, or of one shard of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub(super) twins_campaign: u32,
    pub(super) job: Job,
    pub(super) shard: Shard,
    /// How many of the shard's batches are counted. They are counted in order.
    pub(super) batches_done: u64,
    pub(super) complete: bool,
    #[serde(flatten)]
    pub(super) counts: Counts,
    pub(super) counterexamples: Vec<Counterexample>,
}

/// A scenario that is not safe.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// What it shows.
    #[serde(with = "finding")]
    pub verdict: Verdict,
    /// The batch that it is the first of. The earliest batches' counterexamples are kept.
    pub(super) batch: u64,
    /// The scenario as it was found.
    pub found: Scenario,
    /// The scenario to keep: shrunk if it is a violation, and replayed with Ed25519.
    pub shrunk: Scenario,
}

impl Report {
    pub(super) const VERSION: u32 = 1;

    pub(super) fn new(job: Job, shard: Shard) -> Self {
        let (counts, counterexamples) = (Counts::default(), Vec::new());
        Self {
            twins_campaign: Self::VERSION,
            job,
            shard,
            batches_done: 0,
            complete: false,
            counts,
            counterexamples,
        }
    }

    /// The name of the protocol.
    pub fn protocol(&self) -> &str {
        &self.job.protocol
    }

    /// The part of the campaign that this covers.
    pub fn shard(&self) -> Shard {
        self.shard
    }

    /// The counts.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The earliest counterexamples of each verdict, less those that shrank to the same scenario.
    pub fn counterexamples(&self) -> Vec<&Counterexample> {
        let sorted =
            self.counterexamples.iter().sorted_by_key(|example| (example.verdict, example.batch));
        sorted.unique_by(|example| example.shrunk.to_string()).collect()
    }

    /// Whether another counterexample with `verdict` would be kept.
    pub(super) fn wants(&self, verdict: Verdict) -> bool {
        self.counterexamples.iter().filter(|example| example.verdict == verdict).count()
            < self.job.keep
    }

    pub(super) fn offer(&mut self, example: Counterexample) {
        if self.wants(example.verdict) {
            self.counterexamples.push(example);
        }
    }

    /// Joins all the shards of a campaign into the result that one process would have got. Each comes
    /// with a name for errors, such as its file's.
    ///
    /// Shards that stop at their first violation each stop at their own, so their counts add up to more.
    ///
    /// # Errors
    ///
    /// If a shard is missing, repeated, unfinished, or from another campaign.
    pub fn merge(shards: impl IntoIterator<Item = (String, Self)>) -> Result<Self, Error> {
        let shards: Vec<_> = shards.into_iter().collect();
        let (first_name, first) =
            shards.first().ok_or_else(|| Error::Merge("there are no results".to_owned()))?;
        let count = first.shard.count;
        let (mut seen, mut problems) = (BTreeMap::new(), Vec::new());
        for (name, report) in &shards {
            let shard = report.shard;
            if let Some(difference) = report.job.difference(&first.job) {
                problems
                    .push(format!("{name} is not from the campaign of {first_name}: {difference}"));
            } else if shard.count != count {
                problems
                    .push(format!("{name} is shard {shard}, but {first_name} is one of {count}"));
            } else if let Some(earlier) = seen.insert(shard.index, name) {
                problems.push(format!("shard {shard} is repeated: {earlier} and {name}"));
            } else if !report.complete {
                problems.push(format!(
                    "shard {shard} in {name} is unfinished; run it again to resume it"
                ));
            }
        }
        let missing = (0..count).filter(|index| !seen.contains_key(index));
        problems.extend(missing.take(20).map(|index| format!("shard {index}/{count} is missing")));
        if !problems.is_empty() {
            return Err(Error::Merge(problems.join("; ")));
        }

        let mut whole = Self { complete: true, ..Self::new(first.job.clone(), Shard::WHOLE) };
        for (_, report) in &shards {
            whole.counts.add(&report.counts);
            whole.batches_done = whole.batches_done.saturating_add(report.batches_done);
        }
        let examples = shards.into_iter().flat_map(|(_, report)| report.counterexamples);
        examples
            .sorted_by_key(|example| (example.batch, example.verdict))
            .for_each(|example| whole.offer(example));
        Ok(whole)
    }
}

mod finding {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};
    use twins_runtime::Verdict;

    pub(super) fn serialize<S: Serializer>(
        verdict: &Verdict,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_str(verdict)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Verdict, D::Error> {
        let name = String::deserialize(deserializer)?;
        let known = super::super::FINDINGS.into_iter().find(|verdict| verdict.to_string() == name);
        known.ok_or_else(|| D::Error::custom(format_args!("unknown verdict `{name}`")))
    }
}
