//! The key events of a violation, round by round.

use std::collections::BTreeSet;

use anstyle::Style;
use itertools::Itertools;
use twins_notation::{InstanceSet, Round};
use twins_runtime::Run;
use twins_runtime::trace::{DropCause, Event, EventKind, printable};

use super::{Line, WARNING};
use crate::analysis::TurningPoint;
use crate::words::{names, predicate, sentence};

pub(super) fn heading(run: &Run) -> &'static str {
    if run.conflict().is_some() { "How the fork came about" } else { "Why no decision came" }
}

/// A line for each event, or for several nodes that do the same. `◆` marks the turning point.
pub(super) fn story(
    run: &Run,
    key_events: &BTreeSet<usize>,
    chapters: &[Round],
    turning_point: Option<&TurningPoint>,
) -> Vec<Line> {
    let events = run.trace().events();
    let is_turn = |index| turning_point.is_some_and(|point| point.ours.contains(&index));
    let in_order = key_events.iter().sorted_by_key(|&&index| chapters[index]);
    let alike = in_order.chunk_by(|&&index| {
        let missed = missed(run, index, key_events);
        // Nearly every new block is proposed for the same reason, which is not worth its room.
        let mut event = events[index].clone();
        event.reason.take_if(|_| is_new_block(run, &events[index]) && !is_turn(index));
        (is_turn(index), chapters[index], predicate(run, &event), missed)
    });
    let line = |((is_turn, round, (verb, rest), missed), indices)| {
        let who: InstanceSet =
            Iterator::map(indices, |&index: &usize| events[index].instance).collect();
        let (style, mark) = if is_turn { (WARNING, '◆') } else { (Style::new(), ' ') };
        let (rest, missed): (String, String) = (rest, missed);
        (style, format!("{mark} round {round}: {}{missed}", sentence(run, who, verb, &rest)))
    };
    alike.into_iter().map(line).collect()
}

fn is_new_block(run: &Run, event: &Event) -> bool {
    matches!(event.kind, EventKind::Proposed { block, .. } if run.trace().block(block).round == event.round)
}

/// Who misses the news of a proposal or a certificate: the messages about its block that follow in
/// the same step, before the next key event.
fn missed(run: &Run, index: usize, key_events: &BTreeSet<usize>) -> String {
    let (trace, events) = (run.trace(), run.trace().events());
    let block = match events[index].kind {
        EventKind::Proposed { block, .. } | EventKind::Certified { block: Some(block), .. } => {
            block
        }
        _ => return String::new(),
    };
    let end = key_events.range(index + 1..).next().copied().unwrap_or(events.len());
    let lost = events[index..end].iter().find_map(|event| {
        let EventKind::Dropped { message, to, cause: DropCause::Link, .. } = event.kind else {
            return None;
        };
        let message = trace.message(message);
        let is_news = events[message.sent].cause == events[index].cause
            && message.block.is_some_and(|about| trace.extends(about, block));
        is_news.then_some((message, to))
    });
    let Some((message, to)) = lost else { return String::new() };
    let stage = run.scenario().stage(message.round);
    let blamed = to.iter().filter_map(|to| stage?.blame(&message.kind, message.from, to)?.line.0);
    let line = blamed.min().map(|line| format!(" (line {line})")).unwrap_or_default();
    let carrier = match events[index].kind {
        EventKind::Proposed { .. } => "it".to_owned(),
        _ => format!("the `{}` that carries it", printable(&message.kind)),
    };
    format!("; {carrier} misses {}{line}", names(run, to))
}
