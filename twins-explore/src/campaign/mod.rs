//! Runs many scenarios, on all cores, in shards, and across interruptions.

mod batch;
mod coordinator;
mod counts;
mod folder;
mod job;
mod prefix_cache;
mod report;
mod stored;
mod strict;

use std::num::NonZero;
use std::path::PathBuf;

use twins_notation::Scenario;
use twins_runtime::{Engine, Verdict, driver};

use self::batch::{Exhaustive, GIVEN_BATCH, Given, OneByOne};
pub(crate) use self::coordinator::CHECKPOINT_INTERVAL;
use self::coordinator::Coordinator;
pub use self::counts::Counts;
pub(crate) use self::counts::decimal;
pub(crate) use self::folder::{Folder, file_prefix};
pub(crate) use self::job::difference;
use self::job::{Job, Scenarios};
pub use self::job::{Selection, Shard};
pub(crate) use self::report::finding;
pub use self::report::{Counterexample, Report};
pub(crate) use self::stored::{Header, Stored, check_shards, load};
use crate::error::require;
use crate::fingerprint::Tested;
use crate::search::Memo;
use crate::{Error, Generator, Leaders, Space, shrink};

/// The verdicts of which a campaign keeps examples.
const FINDINGS: [Verdict; 4] = [
    Verdict::SafetyViolation,
    Verdict::LivenessViolation,
    Verdict::Inconclusive,
    Verdict::InvariantViolation,
];

/// Weeks of one core. A space beyond this is refused unless search can merge its states.
const MOST_ONE_BY_ONE: u64 = 1_000_000_000_000;

pub(crate) const MOST_THREADS: usize = 1024;

type Observer = Box<dyn Fn(&Progress) + Send + Sync>;

type Listener = Box<dyn Fn(&str) + Send + Sync>;

/// How far a campaign has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The counts so far.
    pub counts: Counts,
    /// The batches that they cover.
    pub batches_done: u64,
    /// The number of batches in this shard, if it is known.
    pub batches: Option<u64>,
}

/// Runs many scenarios on one protocol. The result does not depend on threads, shards or memory.
pub struct Campaign {
    engine: Engine,
    threads: usize,
    shard: Shard,
    keep: usize,
    stop_at_first: bool,
    memory: usize,
    folder: Option<PathBuf>,
    observer: Option<Observer>,
    listener: Option<Listener>,
}

impl Campaign {
    /// A campaign on all cores that keeps three counterexamples of each verdict.
    pub fn new(engine: Engine) -> Self {
        let threads = std::thread::available_parallelism().map_or(1, NonZero::get);
        let (keep, memory) = (3, 768 << 20);
        Self {
            engine,
            threads,
            shard: Shard::WHOLE,
            keep,
            stop_at_first: false,
            memory,
            folder: None,
            observer: None,
            listener: None,
        }
    }

    /// Uses this many threads, from 1 to 1024.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, MOST_THREADS), ..self }
    }

    /// Runs one shard only. [`Report::merge`] joins the results.
    #[must_use]
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// Keeps up to this many counterexamples of each verdict.
    #[must_use]
    pub fn keep(self, keep: usize) -> Self {
        Self { keep, ..self }
    }

    /// Whether to stop after the first batch that has a violation.
    #[must_use]
    pub fn stop_at_first(self, stop_at_first: bool) -> Self {
        Self { stop_at_first, ..self }
    }

    /// Bounds what exhaustive search remembers, by default to 768 MiB. Less may cost time.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Keeps the result and the counterexamples in `folder`, and resumes from what is there, unless
    /// that was obtained on other code.
    #[must_use]
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Calls `observer` after each batch.
    #[must_use]
    pub fn observe(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Tells `listener`, in a sentence, if the folder holds earlier work: that the campaign is resuming,
    /// or was complete already.
    #[must_use]
    pub fn on_resume(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// Runs the `selection` of `space`, [suited](Space::suited_to) to the protocol.
    ///
    /// # Errors
    ///
    /// If the space is refused, names a kind that the protocol lacks, or is too large to cover; if the
    /// folder cannot be used; or if a counterexample does not repeat.
    pub fn explore(&self, space: &Space, selection: Selection) -> Result<Report, Error> {
        let space = space.suited_to(self.engine.spec());
        let generator = Generator::new(&space)?;
        let selection = self.feasible(&generator, selection)?;
        let scenarios = Scenarios::Generated { space: Box::new(space), selection };
        let remaining = |done: u64, total: u64| {
            (done..self.shard.share(total)).map(|place| place * self.shard.count + self.shard.index)
        };
        if let Selection::First(count) | Selection::Sample { count, .. } = selection {
            let (total, range) = batch::ranges(count);
            return self.conduct(scenarios, Some((&generator, total)), |coordinator, done| {
                let worker = || OneByOne::new(&self.engine, &generator, selection);
                coordinator.run(self.threads, remaining(done, total).map(range), worker)
            });
        }
        let (_, total) = batch::prefixes(&generator);
        self.conduct(scenarios, Some((&generator, total)), |coordinator, done| {
            let memo = Memo::new(self.memory);
            coordinator.run(self.threads, remaining(done, total), || {
                Exhaustive::new(&self.engine, &generator, &memo)
            })
        })
    }

    /// Runs a stream of scenarios, without holding more than a few at a time.
    ///
    /// `fingerprint` stands for the stream, such as a hash of its file. Results are resumed and merged
    /// only if theirs are equal.
    ///
    /// # Errors
    ///
    /// At the stream's first error, and otherwise as [`Campaign::explore`].
    pub fn run<E: ToString>(
        &self,
        fingerprint: &str,
        scenarios: impl Iterator<Item = Result<Scenario, E>> + Send,
    ) -> Result<Report, Error> {
        let mut scenarios = scenarios.map(|scenario| scenario.map_err(|cause| cause.to_string()));
        let batches = std::iter::from_fn(|| {
            Some(Vec::from_iter(scenarios.by_ref().take(GIVEN_BATCH)))
                .filter(|batch| !batch.is_empty())
        });
        self.conduct(
            Scenarios::Given { fingerprint: fingerprint.to_owned() },
            None,
            |coordinator, done| {
                // A stream that breaks off may do so in another shard's batch, and must fail this one too.
                let is_due =
                    |number: u64| self.shard.contains(number) && number / self.shard.count >= done;
                let due = (0..)
                    .zip(batches)
                    .filter(|(number, batch)| is_due(*number) || batch.iter().any(Result::is_err));
                coordinator
                    .run(self.threads, due.map(|(_, batch)| batch), || Given::new(&self.engine))
            },
        )
    }

    /// Checks that `selection` can be run, and leaves `All` standing only for exhaustive search.
    fn feasible(&self, generator: &Generator, selection: Selection) -> Result<Selection, Error> {
        let (spec, size) = (self.engine.spec(), &generator.size().scenarios);
        if let Some(kind) =
            generator.space().kinds().find(|kind| !spec.kinds.contains(&kind.as_str()))
        {
            let kinds = spec.kinds.join(", ");
            return Err(Error::Space(format!(
                "{} has no message kind `{kind}`; its kinds are {kinds}",
                spec.name
            )));
        }
        require(
            spec.elects_leaders || generator.space().leaders != Leaders::Elected,
            format_args!(
                "{} does not elect its own leaders, so the space must name them",
                spec.name
            ),
        )?;
        let count = u64::try_from(size).unwrap_or(u64::MAX);
        let one_by_one = match selection {
            Selection::Sample { .. } => return Ok(selection),
            Selection::All if driver::forkable(&self.engine).is_some() => {
                let bits = size.bits();
                require(
                    bits <= 127,
                    format_args!(
                        "the space has about 2^{bits} scenarios, and search stops at 2^127; sample it"
                    ),
                )?;
                return Ok(selection);
            }
            Selection::All => count,
            Selection::First(first) => first.min(count),
        };
        require(
            one_by_one <= MOST_ONE_BY_ONE,
            "more than 10^12 scenarios are too many to run one by one; sample them",
        )?;
        Ok(Selection::First(one_by_one))
    }

    /// Resumes the job if it can, lets `run` do the remaining batches, and shrinks what was found.
    /// Generated scenarios come with their generator and their number of batches.
    fn conduct(
        &self,
        scenarios: Scenarios,
        generated: Option<(&Generator, u64)>,
        run: impl FnOnce(Coordinator<'_>, u64) -> Result<(), Error>,
    ) -> Result<Report, Error> {
        let protocol = self.engine.spec().name.to_owned();
        let (generator, total) = generated.unzip();
        let tested = self.folder.as_ref().map(|_| Tested::new(&self.engine, generator));
        let (keep, stop_at_first, tested) = (self.keep, self.stop_at_first, tested.transpose()?);
        let job = Job { protocol, scenarios, keep, stop_at_first, tested };
        let fresh = Report::new(job, self.shard);
        let (folder, earlier) =
            self.folder.as_deref().map(|path| Folder::open(path, &fresh)).transpose()?.unzip();
        let earlier = earlier.flatten();
        if let Some((listener, earlier)) = self.listener.as_ref().zip(earlier.as_ref()) {
            listener(&earlier.news());
        }
        let mut report = earlier.unwrap_or(fresh);
        if !report.complete {
            let (done, total) = (report.batches_done, total.map(|total| self.shard.share(total)));
            run(
                Coordinator::new(&mut report, folder.as_ref(), self.observer.as_ref(), total),
                done,
            )?;
            folder.iter().try_for_each(|folder| folder.checkpoint(&report))?;
            for example in &mut report.counterexamples {
                example.shrunk =
                    shrink::counterexample(&self.engine, &example.found, example.verdict)?;
            }
            report.complete = true;
        }
        folder.iter().try_for_each(|folder| folder.finish(&report))?;
        Ok(report)
    }
}
