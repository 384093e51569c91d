//! A turning point in words, for the explanation and the page alike.

use itertools::Itertools;
use twins_runtime::trace::{EventKind, printable};
use twins_runtime::{Run, Verdict};

use crate::analysis::{TurningPoint, chapters};
use crate::words::{describe, list};

pub(crate) struct Comparison {
    pub(crate) heading: String,
    /// Each has a label, such as `in zyzzyva`, and a sentence.
    pub(crate) rows: Vec<(String, String)>,
}

/// What to call the two runs.
pub(crate) fn labels(run: &Run, other: &Run) -> [String; 2] {
    let [ours, theirs] = [run, other].map(|run| run.spec().name.to_owned());
    let is_control = ours == theirs && run.scenario() != other.scenario();
    [ours, if is_control { "the control".to_owned() } else { theirs }]
}

impl Comparison {
    pub(crate) fn new(run: &Run, other: &Run, point: Option<&TurningPoint>) -> Self {
        let Some(point) = point else {
            let heading = "The two runs behave alike from start to end.".to_owned();
            return Self { heading, rows: Vec::new() };
        };
        let [here, there] = labels(run, other).map(|label| format!("in {label}"));
        let (who, events) = (run.scenario().cast().name(point.instance), run.trace().events());
        let is_skip = |&event: &usize| matches!(events[event].kind, EventKind::Skipped { .. });
        let nothing = if point.ours.iter().any(is_skip) { "obeys it" } else { "does not" };
        let side = |label: &String, run: &Run, told: &[usize], otherwise: &str| {
            let told = told.iter().map(|&event| describe(run, &run.trace().events()[event]));
            let mut told = told.collect_vec();
            told.extend(told.is_empty().then(|| format!("{who} {otherwise}")));
            told.into_iter().map(|text| (label.clone(), text)).collect_vec()
        };
        let mut rows = side(&here, run, &point.ours, "decides nothing at that moment");
        rows.extend(side(&there, other, &point.theirs, nothing));
        rows.extend(point.origin.map(|event| {
            (
                "because".to_owned(),
                format!("{}, and {there} does not", describe(run, &events[event])),
            )
        }));

        let skipped = point.skipped_rules(run);
        if !skipped.is_empty() && !point.ours.iter().any(is_skip) {
            let noun = if skipped.len() == 1 { "rule" } else { "rules" };
            let rules = list(skipped.iter().map(|rule| format!("`{}`", printable(rule))));
            rows.push(("the flaw".to_owned(), format!("{who} does without the {noun} {rules}")));
        } else if point.theirs.is_empty() && run.spec().repair == Some(other.spec().name) {
            rows.push(("the flaw".to_owned(), printable(run.spec().summary)));
        }
        let what = match run.verdict() {
            Verdict::Safe | Verdict::Inconclusive => "The first difference",
            _ => "The turning point",
        };
        let round = chapters(run).get(point.at).copied().unwrap_or_default();
        Self { heading: format!("{what}: what {who} decides in round {round}"), rows }
    }

    /// With no other run to compare with, the two commits of a fork take the lead.
    pub(crate) fn of_commits(run: &Run) -> Self {
        let (chapters, events) = (chapters(run), run.trace().events());
        let commits = run.conflict().into_iter().flat_map(|conflict| conflict.events);
        let row = |it: usize| (format!("in round {}", chapters[it]), describe(run, &events[it]));
        Self {
            heading: "The two commits that conflict".to_owned(),
            rows: commits.map(row).collect(),
        }
    }
}
