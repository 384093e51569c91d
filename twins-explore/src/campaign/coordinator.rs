//! Hands batches to threads, and counts what they find in the order of the batches.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;
use twins_runtime::Verdict;

use super::batch::{Findings, Worker};
use super::folder::Folder;
use super::{Counterexample, FINDINGS, Observer, Progress, Report};
use crate::Error;

/// How often the result is saved, and so how much work is lost if the process is killed.
/// The final result does not depend on it.
pub(crate) const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(500);

/// Adds batches to the report in order, so that the report is the same with any number of threads.
pub(super) struct Coordinator<'a> {
    report: &'a mut Report,
    folder: Option<&'a Folder>,
    observer: Option<&'a Observer>,
    total: Option<u64>,
    /// Batches that finished before an earlier one, by their place in the shard.
    waiting: BTreeMap<u64, Result<Findings, Error>>,
    failure: Option<Error>,
    saved: Instant,
}

impl<'a> Coordinator<'a> {
    pub(super) fn new(
        report: &'a mut Report,
        folder: Option<&'a Folder>,
        observer: Option<&'a Observer>,
        total: Option<u64>,
    ) -> Self {
        Self {
            report,
            folder,
            observer,
            total,
            waiting: BTreeMap::new(),
            failure: None,
            saved: Instant::now(),
        }
    }

    /// Runs `batches`, the batches of this shard that are not in the report yet.
    pub(super) fn run<B, W: Worker<B>>(
        self,
        threads: usize,
        batches: impl Iterator<Item = B> + Send,
        worker: impl Fn() -> W + Sync,
    ) -> Result<(), Error> {
        let queue = Mutex::new((self.report.batches_done..).zip(batches));
        let coordinator = Mutex::new(self);
        let work = || {
            let mut worker = worker();
            loop {
                let Some(wanted) = lock(&coordinator).wanted() else { return };
                let Some((place, batch)) = lock(&queue).next() else { return };
                let findings = worker.run(batch, &wanted);
                lock(&coordinator).collect(place, findings);
            }
        };
        std::thread::scope(|scope| {
            // The result is the same with fewer threads, so one that cannot start is no error.
            let helpers = (1..threads)
                .map_while(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok());
            helpers.for_each(drop);
            work();
        });
        coordinator.into_inner().unwrap_or_else(PoisonError::into_inner).failure.map_or(Ok(()), Err)
    }

    fn is_over(&self) -> bool {
        self.failure.is_some()
            || self.report.job.stop_at_first && self.report.counts.violations() > 0
    }

    /// The verdicts that need more examples, or `None` if the campaign is over.
    fn wanted(&self) -> Option<Vec<Verdict>> {
        (!self.is_over())
            .then(|| FINDINGS.into_iter().filter(|&verdict| self.report.wants(verdict)).collect())
    }

    /// Takes a finished batch, and counts every batch whose predecessors have all been counted.
    fn collect(&mut self, place: u64, findings: Result<Findings, Error>) {
        self.waiting.insert(place, findings);
        while !self.is_over()
            && let Some(findings) = self.waiting.remove(&self.report.batches_done)
        {
            self.failure = findings.and_then(|findings| self.count(findings)).err();
        }
    }

    fn count(&mut self, Findings { counts, firsts }: Findings) -> Result<(), Error> {
        let report = &mut *self.report;
        let batch = report.batches_done * report.shard.count + report.shard.index;
        for (verdict, found, index) in firsts.into_iter().sorted_by_key(|&(verdict, ..)| verdict) {
            report.offer(Counterexample { verdict, batch, index, shrunk: found.clone(), found });
        }
        report.counts.add(&counts);
        report.batches_done += 1;
        if let Some(observer) = self.observer {
            observer(&Progress {
                counts: report.counts,
                batches_done: report.batches_done,
                batches: self.total,
            });
        }
        if let Some(folder) = self.folder.filter(|_| self.saved.elapsed() >= CHECKPOINT_INTERVAL) {
            folder.checkpoint(report)?;
            self.saved = Instant::now();
        }
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
