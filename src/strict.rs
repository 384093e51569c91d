//! The strict way to test: a scenario passes only if it tested what it says.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::explore::Hunt;
use crate::notation::{Source, parse, scenario_files};
use crate::registry::Registry;
use crate::report::Explanation;
use crate::{Engine, Protocol, Run, Scenario};

/// Runs `scenario` on `P` as a strict test, and returns that run. It also runs the controls: the other
/// protocols that `expect` lines are for.
///
/// # Panics
///
/// With the story of the run, if a run has [objections](Run::objections): it is inconclusive, misses an
/// `expect` line, has a violation or a stall that no line foresees, has no honest node, or has only
/// lines for other protocols. Also if a control is not built in; a [`Checker`] can register it.
#[track_caller]
pub fn check<P: Protocol>(scenario: &Scenario) -> Run {
    Checker::of(Engine::of::<P>()).check(scenario)
}

/// A search for violations in `P`, to be given a budget and run as a strict test.
///
/// ```
/// twins::hunt::<twins::protocols::DiemBft>().runs(200).assert_clean();
/// ```
///
/// For a tokio task or a process, pass its engine to [`Hunt::new`].
pub fn hunt<P: Protocol>() -> Hunt {
    Hunt::new(Engine::of::<P>())
}

/// Runs strict tests as [`check`] does, on any [`Engine`], and with controls of your own.
#[derive(Clone, Debug, Default)]
pub struct Checker {
    registry: Registry,
    subject: Option<Engine>,
}

impl Checker {
    /// Runs each scenario on the protocols that it names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs each scenario on `engine`, and then on its controls.
    pub fn of(engine: Engine) -> Self {
        Self { subject: Some(engine), ..Self::default() }
    }

    /// Lets scenarios name this protocol. For one that names none, [`Checker::new`] takes the first
    /// that was registered, or else `diembft`.
    #[must_use]
    pub fn register(mut self, engine: Engine) -> Self {
        self.registry.add(engine);
        self
    }

    /// Tests `scenario`, and returns the run on its own protocol.
    ///
    /// # Panics
    ///
    /// As [`check`].
    #[track_caller]
    pub fn check(&self, scenario: &Scenario) -> Run {
        self.check_all(scenario).swap_remove(0)
    }

    /// As [`Checker::check`], with the controls' runs after the first.
    #[track_caller]
    pub fn check_all(&self, scenario: &Scenario) -> Vec<Run> {
        match self.runs(scenario) {
            Ok(runs) => runs,
            Err(failure) => panic!("{failure}"),
        }
    }

    fn runs(&self, scenario: &Scenario) -> Result<Vec<Run>, String> {
        let unknown = |cause| {
            format!("{cause}\nTo test with your own, add it with `twins::Checker::register`.")
        };
        let subject = match &self.subject {
            Some(subject) => subject,
            None => self.registry.subject_of(scenario).map_err(unknown)?,
        };
        let mut runs = vec![self.strictly(subject, scenario, subject.spec().name)?];
        for control in self.registry.controls(subject, scenario).map_err(unknown)? {
            runs.push(self.strictly(control.engine, &control.scenario, &control.label)?);
        }
        Ok(runs)
    }

    /// The objections come last too, since a story can be longer than the screen.
    fn strictly(&self, engine: &Engine, scenario: &Scenario, label: &str) -> Result<Run, String> {
        let run = engine.run(scenario).map_err(|error| error.to_string())?;
        let objections: String = run.objections().iter().map(|it| format!("\n  - {it}")).collect();
        if objections.is_empty() {
            return Ok(run);
        }
        let failure = format!("the strict test fails on {label}:{objections}");
        let notes: String = run.notices().iter().map(|it| format!("note: {it}\n")).collect();
        let correct = self.registry.correct_run(engine, &run);
        let story = correct.iter().fold(Explanation::new(&run), Explanation::against);
        Err(format!("{failure}\n\n{story}{notes}\n{failure}\n"))
    }
}

/// Tests one file for `twins_tests!`, and gives the name and the content of each snapshot.
#[track_caller]
pub fn check_file(checker: &Checker, folder: &str, file: &Path) -> Vec<(String, String)> {
    let path = Path::new(folder).join(file);
    let source = Source::read(&path).map_err(|cause| cause.to_string());
    let parsed = source.and_then(|source| parse(&source).map_err(|errors| errors.to_string()));
    let runs = match parsed.and_then(|parsed| checker.runs(&parsed.scenario)) {
        Ok(runs) => runs,
        Err(failure) => panic!("{}: {failure}", path.display()),
    };
    let stem = file.with_extension("").to_string_lossy().replace(std::path::is_separator, "__");
    let mut taken = BTreeSet::new();
    let snapshot = |(index, run): (usize, &Run)| {
        let mut name =
            if index == 0 { stem.clone() } else { format!("{stem}_on_{}", run.spec().name) };
        // Two controls may keep the protocol.
        if !taken.insert(name.clone()) {
            name += &format!("_{index}");
        }
        (name, run.history().to_string())
    };
    runs.iter().enumerate().map(snapshot).collect()
}

/// The scenarios in `folder` that are not `known`, relative to it.
#[track_caller]
pub fn files_besides(folder: &str, known: &[&str]) -> Vec<PathBuf> {
    let files = match scenario_files(Path::new(folder)) {
        Ok(files) => files,
        Err(cause) => panic!("cannot read {folder}: {cause}"),
    };
    let relative = files.iter().filter_map(|path| path.strip_prefix(folder).ok());
    relative
        .filter(|path| known.iter().all(|it| Path::new(it) != *path))
        .map(Path::to_owned)
        .collect()
}
