//! What a hunt found, or how hard it looked.

use std::fmt;
use std::path::PathBuf;

use twins_notation::Scenario;
use twins_runtime::{Engine, Spec, Verdict};

use super::folder::Checkpoint;
use super::{Evidence, Quarry};
use crate::campaign::check_shards;
use crate::fingerprint::Tested;
use crate::{Error, Shard, shrink};

/// The result of a hunt, or of one shard of it. It displays as the command line prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HuntReport {
    pub(super) quarry: Quarry,
    /// Stands for the protocol's code. Only a hunt with a folder takes it.
    pub(super) fingerprint: Option<Tested>,
    pub(super) shard: Shard,
    /// Whether the hunt ended by itself, and was not killed.
    pub(super) complete: bool,
    pub(super) evidence: Evidence,
    pub(super) find: Option<Find>,
    /// Where to resume. Only a hunt with a folder has one.
    pub(super) checkpoint: Option<Checkpoint>,
}

/// The run that ended a hunt.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Find {
    /// Its number among the runs of its shard, from 1.
    pub run: u64,
    /// What it shows.
    pub verdict: Verdict,
    /// The scenario, shrunk. If it is a violation, it is a strict test as it stands.
    pub scenario: Scenario,
    /// Its verdict in words.
    pub summary: String,
    /// The `.twins` file that holds it, if the hunt has a folder.
    pub file: Option<PathBuf>,
}

impl Find {
    pub(super) fn new(
        engine: &Engine,
        verdict: Verdict,
        found: Scenario,
        run: u64,
    ) -> Result<Self, Error> {
        let scenario = shrink::counterexample(engine, &found, verdict)?;
        Ok(Self { run, verdict, summary: engine.run(&scenario)?.summary(), scenario, file: None })
    }
}

impl HuntReport {
    pub(super) fn new(quarry: Quarry, shard: Shard, spec: &Spec) -> Self {
        Self {
            evidence: Evidence::new(spec, quarry.without.as_deref()),
            quarry,
            shard,
            find: None,
            fingerprint: None,
            complete: false,
            checkpoint: None,
        }
    }

    /// Joins all the shards of a hunt. Each comes with a name for errors, such as its file's.
    ///
    /// The evidence adds up. Of the finds, the violation that took the fewest runs is kept.
    ///
    /// # Errors
    ///
    /// If a shard is missing, repeated, unfinished, or from another hunt.
    pub fn merge(shards: impl IntoIterator<Item = (String, Self)>) -> Result<Self, Error> {
        let mut shards: Vec<_> = shards.into_iter().collect();
        shards.sort_by_key(|(_, report)| report.shard.index());
        let first = check_shards(&shards)?;
        if shards.len() == 1 {
            return Ok(first.clone());
        }
        let mut evidence = Evidence::default();
        shards.iter().for_each(|(_, report)| evidence.add(&report.evidence));
        let finds = shards.iter().filter_map(|(_, report)| report.find());
        let find = finds.min_by_key(|find| (find.verdict == Verdict::Inconclusive, find.run));
        Ok(Self {
            quarry: first.quarry.clone(),
            fingerprint: first.fingerprint.clone(),
            shard: Shard::WHOLE,
            complete: true,
            evidence,
            find: find.map(|find| Find { file: None, ..find.clone() }),
            checkpoint: None,
        })
    }

    /// The name of the protocol.
    pub fn protocol(&self) -> &str {
        &self.quarry.protocol
    }

    /// What was hunted, such as `diembft` or `diembft without lock, shard 0/4`.
    pub fn subject(&self) -> String {
        let mut subject = self.quarry.protocol.clone();
        subject.extend(self.quarry.without.iter().map(|rule| format!(" without {rule}")));
        subject.extend((self.shard != Shard::WHOLE).then(|| format!(", shard {}", self.shard)));
        subject
    }

    /// The part of the hunt that this covers.
    pub fn shard(&self) -> Shard {
        self.shard
    }

    /// The verdict of what was found, or `Safe` if nothing was.
    pub fn verdict(&self) -> Verdict {
        self.find.as_ref().map_or(Verdict::Safe, |find| find.verdict)
    }

    /// What was found.
    pub fn find(&self) -> Option<&Find> {
        self.find.as_ref()
    }

    /// What the runs reached, up to and including the find.
    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    /// Why a strict test of this hunt fails. It passes if there is no reason.
    pub fn objections(&self) -> Vec<String> {
        let Evidence { runs, committed, inconclusive, .. } = self.evidence;
        match &self.find {
            Some(find) => vec![format!("run {} has the verdict {}", find.run, find.verdict)],
            None => {
                let idle = (committed == 0)
                    .then(|| "nothing was found, but no run ever committed".to_owned());
                let failed = (inconclusive > 0)
                    .then(|| format!("{inconclusive} of {runs} runs were inconclusive"));
                let unfinished = (!self.complete).then(|| "the hunt is unfinished".to_owned());
                [idle, failed, unfinished].into_iter().flatten().collect()
            }
        }
    }
}

impl fmt::Display for HuntReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (evidence, subject) = (&self.evidence, self.subject());
        if let Some(Find { run, scenario, summary, .. }) = &self.find {
            return write!(f, "{subject}: found in run {run}\n\n{scenario}\n{summary}");
        }
        write!(f, "{subject}: nothing found in {} runs", evidence.runs)?;
        for (what, count) in [
            ("reached the last round", evidence.reached_last_round),
            ("committed", evidence.committed),
            ("saw an equivocation", evidence.equivocations),
            ("saw rival certificates", evidence.rival_certificates),
            ("saw a lock against a proposal", evidence.locks_against_proposals),
        ] {
            let share = 100.0 * count as f64 / evidence.runs.max(1) as f64;
            write!(f, "\n  {what:<30} {count} ({share:.1}%)")?;
        }
        match evidence.idle_rules().collect::<Vec<_>>().join(", ") {
            _ if evidence.rules.is_empty() => Ok(()),
            idle if idle.is_empty() => write!(f, "\n  every named rule decided something"),
            idle => write!(f, "\n  rules that never decided anything: {idle}"),
        }
    }
}
