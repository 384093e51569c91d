//! A run in words.

mod brief;
mod deviations;
mod round;

use std::collections::BTreeMap;
use std::fmt;

use anstyle::{AnsiColor, Style};
use twins_notation::Round;
use twins_runtime::trace::printable;
use twins_runtime::{Committee, Run, Verdict};

use crate::analysis::{Roles, TurningPoint, chapters, key_events, misbehaviour};
use crate::comparison::Comparison;
use crate::words::list;

/// How much an [`Explanation`] tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Detail {
    /// Only the events that a fork or a deadlock came from. Any other run is told as by `Short`.
    Brief = -1,
    /// Each round's proposals, votes, refusals, certificates, locks and commits, and what it blocked.
    #[default]
    Short,
    /// Also every message, with its sender and its fate.
    Messages,
    /// Every event of the trace, with its time.
    Events,
}

/// A run in words: what led to its violation, if it has one, and then each round. It displays as text.
#[derive(Clone, Copy, Debug)]
pub struct Explanation<'a> {
    run: &'a Run,
    against: Option<&'a Run>,
    detail: Detail,
    colour: bool,
}

const HEADING: Style = Style::new().bold();
const NARRATION: Style = Style::new().italic();
const QUIET: Style = Style::new().dimmed();
const WARNING: Style = AnsiColor::Yellow.on_default();
const GOOD: Style = AnsiColor::Green.on_default();
const BAD: Style = AnsiColor::Red.on_default().bold();

/// A line of the explanation, without its indentation.
type Line = (Style, String);

impl<'a> Explanation<'a> {
    /// The short explanation of `run`, without colour.
    pub fn new(run: &'a Run) -> Self {
        Self { run, against: None, detail: Detail::Short, colour: false }
    }

    /// Tells this much.
    #[must_use]
    pub fn detail(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    /// Compares with a correct run of the scenario, and leads with the decision at which they part.
    #[must_use]
    pub fn against(self, other: &'a Run) -> Self {
        Self { against: Some(other), ..self }
    }

    /// Whether to style the text for a terminal. Nothing is told by colour alone.
    #[must_use]
    pub fn colour(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, indent: usize, (style, text): Line) -> fmt::Result {
        let style = if self.colour { style } else { Style::new() };
        writeln!(f, "{:indent$}{style}{text}{style:#}", "")
    }

    fn section(
        &self,
        f: &mut fmt::Formatter<'_>,
        heading: String,
        indent: usize,
        lines: impl IntoIterator<Item = Line>,
    ) -> fmt::Result {
        writeln!(f)?;
        self.write(f, 0, (HEADING, heading))?;
        lines.into_iter().try_for_each(|line| self.write(f, indent, line))
    }

    fn comparison(&self, f: &mut fmt::Formatter<'_>, comparison: Comparison) -> fmt::Result {
        let Comparison { heading, rows } = comparison;
        let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0) + 1;
        let row = |(label, text): (String, String)| {
            (Style::new(), format!("{:width$} {text}", label + ":"))
        };
        self.section(f, heading, 2, rows.into_iter().map(row))
    }

    fn rounds(&self, f: &mut fmt::Formatter<'_>, chapters: &[Round]) -> fmt::Result {
        let (run, first) = (self.run, *self.run.scenario().rounds().start());
        let mut rounds: BTreeMap<_, _> =
            (first..=run.last_round_reached()).map(|round| (round, Vec::new())).collect();
        for (index, &round) in chapters.iter().enumerate() {
            rounds.entry(round).or_default().push(index);
        }
        let (misbehaviours, roles) = (misbehaviour::find(run), Roles::of(run));
        for (number, events) in rounds {
            let story = round::story(run, &roles, number, &events, &misbehaviours, self.detail);
            let lines = round::setting(run, number).into_iter().chain(story);
            self.section(f, round::heading(run, &roles, number), 2, lines)?;
        }
        writeln!(f, "\n{}", run.history())
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (run, chapters) = (self.run, chapters(self.run));
        self.write(f, 0, (HEADING, title(run)))?;
        for line in &run.scenario().script().narration {
            self.write(f, 0, (NARRATION, printable(line)))?;
        }
        let point = self.against.and_then(|other| TurningPoint::find(run, other));
        if let Some(other) = self.against {
            self.comparison(f, Comparison::new(run, other, point.as_ref()))?;
        }
        let deviations = deviations::of_header(run);
        if self.against.is_some() && !deviations.is_empty() {
            writeln!(f)?;
        }
        deviations.into_iter().try_for_each(|line| self.write(f, 0, line))?;

        let key_events = key_events::of(run, point.as_ref());
        if !key_events.is_empty() {
            let story = brief::story(run, &key_events, &chapters, point.as_ref());
            self.section(f, brief::heading(run).to_owned(), 0, story)?;
        }
        if key_events.is_empty() || self.detail > Detail::Brief {
            self.rounds(f, &chapters)?;
        }
        writeln!(f)?;
        self.write(f, 0, (if run.verdict() == Verdict::Safe { GOOD } else { BAD }, run.summary()))
    }
}

/// The protocol, its thresholds, and who has a twin.
fn title(run: &Run) -> String {
    let (cast, spec) = (run.scenario().cast(), run.spec());
    let Committee { n, f, quorum, total, .. } = spec.committee_in(run.scenario());
    let stake = if total == n { String::new() } else { format!(", total stake = {total}") };
    let twinned = cast.nodes() - cast.honest();
    let twinned = if twinned.is_empty() {
        "none".to_owned()
    } else {
        list(twinned.iter().map(|node| cast.node_name(node).to_owned()))
    };
    format!("{}: n = {n}{stake}, f = {f}, quorum = {quorum}; twinned: {twinned}", spec.name)
}
