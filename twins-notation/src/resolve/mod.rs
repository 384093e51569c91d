//! Gives [`syntax`](crate::syntax) its meaning, and points at whatever has none.
//!
//! A check stays silent when its failure could follow from a mistake that is already reported.

mod cast;
mod numbering;
mod round;

use std::collections::{BTreeMap, BTreeSet};

use numbering::Numbering;
use round::OpenRound;

use crate::source::{Source, Span};
use crate::syntax::{Entry, Remark, Statement};
use crate::{Diagnostics, Expectation, InstanceSet, Scenario, Script};

struct Resolver<'a> {
    source: &'a Source,
    errors: Diagnostics,
    warnings: Diagnostics,
    script: Script,
    /// The line of each statement that may appear only once.
    seen: BTreeMap<&'static str, u32>,
    partitions: BTreeMap<&'a str, InstanceSet>,
    /// Unknown names that have been reported.
    strangers: BTreeSet<(&'a str, u8)>,
    /// Nodes that are reported to have only twins.
    orphans: Vec<String>,
    /// Whether text that could not be read may have defined a partition.
    lost_definitions: bool,
    section: Section,
    numbering: Numbering,
    round: Option<OpenRound>,
    /// The bytes that faults and the kinds of `on` lines have expanded to.
    expanded: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Header,
    Rounds,
    Ending,
}

/// The scenario and its warnings, or else `errors` with those that resolving adds.
pub(crate) fn resolve(
    source: &Source,
    entries: &[Entry],
    errors: Diagnostics,
    warnings: Diagnostics,
) -> Result<(Scenario, Diagnostics), Diagnostics> {
    let mut resolver = Resolver {
        source,
        errors,
        warnings,
        script: Script::default(),
        seen: BTreeMap::new(),
        partitions: BTreeMap::new(),
        strangers: BTreeSet::new(),
        orphans: Vec::new(),
        lost_definitions: false,
        section: Section::Header,
        numbering: Numbering::default(),
        round: None,
        expanded: 0,
    };
    resolver.document(entries);
    if resolver.errors.is_empty() {
        Ok((Scenario::from_valid(resolver.script), resolver.warnings))
    } else {
        Err(resolver.errors)
    }
}

impl<'a> Resolver<'a> {
    fn document(&mut self, entries: &'a [Entry]) {
        self.require_parts(entries);
        let nodes = entries.iter().find_map(|entry| match &entry.statement {
            Some(Statement::Nodes(names)) => Some(names),
            _ => None,
        });
        self.declare(nodes.map_or(&[], Vec::as_slice));
        let mut narration = Vec::new();
        for entry in entries {
            if self.errors.overflowed() {
                return;
            }
            if let Some(Remark::Narration(line)) = &entry.remark {
                narration.push(line.clone());
            }
            let Some(statement) = &entry.statement else { continue };
            self.statement(statement, entry.span);
            match (statement, &mut self.round) {
                (Statement::Round(..) | Statement::Items(_), Some(round)) => {
                    round.stage.narration.append(&mut narration);
                }
                _ => self.script.narration.append(&mut narration),
            }
        }
        self.script.narration.append(&mut narration);
        self.close_round();
    }

    /// Reports a text without nodes or without rounds.
    fn require_parts(&mut self, entries: &[Entry]) {
        use Statement::{Broken, Items, Nodes, Round};
        let statements = || entries.iter().filter_map(|entry| entry.statement.as_ref());
        let mut spans = entries.iter().filter(|entry| entry.statement.is_some()).map(|e| e.span);
        let first = spans.next().unwrap_or_default();
        if !statements().any(|it| matches!(it, Nodes(_) | Broken(None | Some("nodes")))) {
            let help = "list every instance before the first round: `nodes (A, A′, B, C, D)`";
            self.error(first, "the scenario has no `nodes` line", help);
        }
        let has_rounds = statements().any(|it| matches!(it, Round(..) | Broken(None)));
        let has_stray_items = statements()
            .any(|it| matches!(it, Items(items) if !items.iter().all(round::is_definition)));
        if !has_rounds && !has_stray_items {
            let help = "add one after the header: `round 1: leader A`";
            self.error(spans.next_back().unwrap_or(first), "the scenario has no rounds", help);
        }
    }

    fn statement(&mut self, statement: &'a Statement, span: Span) {
        match statement {
            Statement::Protocol(name) => {
                self.header_line("protocol", span);
                self.script.protocol = Some(name.clone());
            }
            Statement::Nodes(_) => self.header_line("nodes", span),
            Statement::Inputs(inputs) => {
                self.in_header("inputs", span);
                inputs.iter().for_each(|(name, value)| self.input(name, value));
            }
            Statement::Delay(delay) => {
                self.header_line("delay", span);
                self.script.delay = Some(*delay);
            }
            Statement::Seed(seed) => {
                self.header_line("seed", span);
                self.script.seed = Some(*seed);
            }
            Statement::Round(rounds, items) => {
                self.open_round(rounds.as_ref(), span);
                self.items(items);
            }
            Statement::Items(items) => self.items(items),
            Statement::Repeat(rounds, times) => {
                self.begin_ending();
                self.repeat(rounds, *times, span);
            }
            Statement::Heal(heal) => {
                self.begin_ending();
                self.once("heal", span);
                self.heal(*heal, span);
            }
            Statement::Expect(expectation) => self.expect(*expectation, span),
            Statement::Broken(Some(_)) => {}
            Statement::Broken(None) => {
                self.lost_definitions = true;
                self.numbering.lose_track();
                self.round.get_or_insert_with(|| OpenRound::unreadable(span)).damaged = true;
            }
        }
    }

    fn header_line(&mut self, keyword: &'static str, span: Span) {
        if self.once(keyword, span) {
            self.in_header(keyword, span);
        }
    }

    fn in_header(&mut self, keyword: &str, span: Span) {
        if self.section != Section::Header {
            let title = format!("`{keyword}` holds for the whole scenario");
            self.error(span, title, "move this line above the first round");
        }
    }

    /// Says whether this is the first line with `keyword`, and reports it if not.
    fn once(&mut self, keyword: &'static str, span: Span) -> bool {
        let earlier = self.seen.insert(keyword, self.source.line_number(span.start));
        if let Some(line) = earlier {
            let help = format!("keep either this one or the one on line {line}");
            self.error(span, format!("`{keyword}` is given twice"), help);
        }
        earlier.is_none()
    }

    fn begin_ending(&mut self) {
        self.close_round();
        self.section = Section::Ending;
    }

    fn expect(&mut self, expectation: Expectation, span: Span) {
        let opposite = match expectation {
            Expectation::Safe => Some(Expectation::SafetyViolation),
            Expectation::SafetyViolation => Some(Expectation::Safe),
            _ => None,
        };
        if let Some(opposite) = opposite {
            let key = |it| if it == Expectation::Safe { "safe" } else { "safety violation" };
            self.seen.insert(key(expectation), self.source.line_number(span.start));
            if let Some(line) = self.seen.get(key(opposite)) {
                let help = format!("line {line} has `expect {opposite}`; keep one of the two");
                self.error(span, "no run can meet both expectations", help);
            }
        }
        self.script.expectations.push(expectation);
    }

    fn error(&mut self, span: Span, title: impl Into<String>, help: impl Into<String>) {
        self.errors.push(self.source.error(span, title, help));
    }

    fn warn(&mut self, span: Span, title: impl Into<String>, help: impl Into<String>) {
        self.warnings.push(self.source.error(span, title, help).into_warning());
    }
}
