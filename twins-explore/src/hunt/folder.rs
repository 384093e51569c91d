//! Keeps a hunt in a folder as it goes, and takes it up again.

use std::cmp::Reverse;
use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;
use twins_runtime::Engine;

use super::corpus::Corpus;
use super::{Evidence, Find, HuntReport};
use crate::Error;
use crate::campaign::{CHECKPOINT_INTERVAL, Folder, Header, file_prefix, load};
use crate::fingerprint::{self, Tested};

/// The hunt goes on for at least this many times as long as the last save took.
const WORK_PER_SAVE: u32 = 30;

/// How many scenarios of a corpus are replayed.
const REPLAYS: usize = 32;

/// The search as it stood between two whole generations.
///
/// A budget may cut the last generation short. Resuming runs that one again, in full, and so gives
/// the answer of a hunt that never stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Checkpoint {
    pub evidence: Evidence,
    pub corpus: Corpus,
    /// What the protocol did with the corpus when this was saved.
    pub fingerprint: String,
}

/// The folder of a hunt that is running.
pub(super) struct Keeper<'a> {
    folder: Folder,
    engine: &'a Engine,
    saved: Instant,
    pause: Duration,
}

impl<'a> Keeper<'a> {
    /// Locks the folder, and replaces the fresh `report` with the one that is there, if any.
    pub fn open(path: &Path, engine: &'a Engine, report: &mut HuntReport) -> Result<Self, Error> {
        report.fingerprint = Some(Tested::new(engine, None)?);
        let (folder, earlier) = Folder::open(path, report)?;
        if let Some(earlier) = earlier {
            let refuse =
                |cause: &str| Error::file(&folder.result(), format!("{cause}; use another folder"));
            let Some(checkpoint) = &earlier.checkpoint else {
                return Err(refuse("this result was merged, and has no corpus to resume from"));
            };
            if checkpoint.fingerprint != replay(engine, &checkpoint.corpus, earlier.find()) {
                let protocol = earlier.protocol();
                return Err(refuse(&format!(
                    "it ran on other code for {protocol}, or {protocol} is not deterministic"
                )));
            }
            *report = earlier;
        } else {
            let (evidence, corpus) = (report.evidence.clone(), Corpus::default());
            report.checkpoint = Some(Checkpoint { evidence, corpus, fingerprint: String::new() });
        }
        Ok(Self { folder, engine, saved: Instant::now(), pause: Duration::ZERO })
    }

    /// Notes where the search stands before a generation, and saves that if it is time to.
    pub fn checkpoint(
        &mut self,
        report: &mut HuntReport,
        evidence: &Evidence,
        corpus: &Corpus,
    ) -> Result<(), Error> {
        if let Some(checkpoint) = &mut report.checkpoint {
            (checkpoint.evidence, checkpoint.corpus) = (evidence.clone(), corpus.clone());
        }
        if self.saved.elapsed() >= self.pause { self.save(report) } else { Ok(()) }
    }

    pub fn save(&mut self, report: &mut HuntReport) -> Result<(), Error> {
        let began = Instant::now();
        if let Some(checkpoint) = &mut report.checkpoint {
            checkpoint.fingerprint = replay(self.engine, &checkpoint.corpus, report.find.as_ref());
        }
        report.write(&self.folder)?;
        self.pause = CHECKPOINT_INTERVAL.max(began.elapsed() * WORK_PER_SAVE);
        self.saved = Instant::now();
        Ok(())
    }
}

/// A hash of what the protocol does in the find and in a spread of the corpus. These reach code that
/// the fixed probes do not.
fn replay(engine: &Engine, corpus: &Corpus, find: Option<&Find>) -> String {
    let niches = corpus.niches.values().sorted_by_key(|niche| Reverse(niche.promise));
    let specimens =
        niches.map(|niche| &niche.specimen).unique_by(|it| Arc::as_ptr(it)).collect_vec();
    let spread = specimens.iter().step_by(specimens.len().div_ceil(REPLAYS).max(1));
    let scenarios = spread.map(|specimen| &specimen.scenario).chain(find.map(|it| &it.scenario));
    fingerprint::of_runs(engine, scenarios)
}

impl HuntReport {
    /// Whether `path` is the result file of a hunt, and not of a campaign or anything else.
    pub fn is_in(path: &Path) -> bool {
        let header = fs::read(path).ok().and_then(|json| serde_json::from_slice(&json).ok());
        header.is_some_and(|header: Header| header.twins_hunt.is_some())
    }

    /// Reads a result file. [`Report::files_in`](crate::Report::files_in) lists those of a folder.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, is not a hunt's result, or is from a later release.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let mut report: Self = load(path)?;
        if let Some(find) = &mut report.find {
            find.file = find.file.take().map(|name| path.with_file_name(name));
        }
        Ok(report)
    }

    /// Writes the result and its find into `folder`.
    ///
    /// # Errors
    ///
    /// If writing fails, or would replace another hunt's result or a corpus.
    pub fn save(&mut self, folder: &Path) -> Result<(), Error> {
        let (folder, earlier) = Folder::open(folder, self)?;
        if earlier.is_some_and(|it| it.checkpoint.is_some() && it.checkpoint != self.checkpoint) {
            let cause = "this would replace the corpus of a hunt; use another folder";
            return Err(Error::file(&folder.result(), cause));
        }
        self.find.iter_mut().for_each(|find| find.file = None);
        self.write(&folder)
    }

    /// Never replaces a `.twins` file, since it may have been edited. A new find gets a free name.
    fn write(&mut self, folder: &Folder) -> Result<(), Error> {
        if let Some(find) = &mut self.find {
            let (prefix, text) = (file_prefix(self.shard), find.scenario.to_string());
            let numbered =
                |number: u32| folder.file(format!("{prefix}{}-{number}.twins", find.verdict));
            let is_taken = |path: &Path| {
                path.exists()
                    && !fs::read_to_string(path).is_ok_and(|it| it.trim_end() == text.trim_end())
            };
            let known =
                find.file.as_deref().and_then(Path::file_name).map(|name| folder.file(name));
            find.file = known.or_else(|| (1..).map(numbered).find(|path| !is_taken(path)));
            find.file.iter().try_for_each(|path| Folder::keep(path, &find.scenario))?;
        }
        folder.checkpoint(self)
    }
}
