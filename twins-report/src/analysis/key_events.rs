//! The few events that a violation came from.

use std::collections::BTreeSet;

use anstyle::Style;
use twins_runtime::trace::{BlockRef, EventKind};
use twins_runtime::{Conflict, NoDecision, Run};

use super::Line;
use crate::words::{describe, round_of};

const MOST_REFUSALS: usize = 4;

/// A title, and the events in order. A safe run has none.
pub(super) fn of(run: &Run) -> (&'static str, Vec<Line>) {
    let (title, events) = match (run.conflict(), run.no_decision()) {
        (Some(conflict), _) => ("How the fork came about", fork(run, conflict)),
        (_, Some(found)) => ("Why no decision came", deadlock(run, found)),
        _ => ("", BTreeSet::new()),
    };
    let line = |index: usize| {
        let event = &run.trace().events()[index];
        (Style::new(), format!("round {}: {}", round_of(run, event), describe(run, event)))
    };
    (title, events.into_iter().map(line).collect())
}

/// For each of the two commits: the proposals and refusals of its block, and the certificates and notes that
/// directly led to it, with the proposals of their blocks.
fn fork(run: &Run, conflict: &Conflict) -> BTreeSet<usize> {
    let (trace, mut chosen) = (run.trace(), BTreeSet::from(conflict.events));
    let events = trace.events();
    for (commit, block) in conflict.events.into_iter().zip(conflict.blocks) {
        let before = || events[..commit].iter().enumerate();
        let block = trace.block(block).entry.unwrap_or(block);
        let mut blocks = vec![block];
        // The last certificate on the block's branch, and those of the blocks in between.
        let last_certified = before()
            .rev()
            .find_map(|(_, event)| certified(&event.kind).filter(|&tip| trace.extends(tip, block)));
        let branch = std::iter::successors(last_certified, |&tip| trace.block(tip).parent);
        blocks.extend(branch.take_while(|&tip| tip != block).take(3));
        for block in blocks {
            let proposals = before().filter(|(_, event)| matches!(event.kind, EventKind::Proposed { block: proposed, .. } if proposed == block));
            let mut rounds = BTreeSet::new();
            let certificates = before().filter(|(_, event)| {
                certified(&event.kind) == Some(block) && rounds.insert(round_of(run, event))
            });
            chosen.extend(proposals.chain(certificates).map(|(index, _)| index));
        }
        let refusals = events[..conflict.events[1]].iter().enumerate().filter(|(_, event)| {
            matches!(event.kind, EventKind::Refused { block: refused, .. } if refused == block)
        });
        chosen.extend(refusals.take(MOST_REFUSALS).map(|(index, _)| index));
        let same_step = before().rev().take_while(|(_, event)| event.cause == events[commit].cause);
        chosen.extend(
            same_step
                .filter(|(_, event)| matches!(event.kind, EventKind::Noted { .. }))
                .map(|(index, _)| index),
        );
    }
    chosen
}

fn certified(kind: &EventKind) -> Option<BlockRef> {
    match kind {
        EventKind::Certified { block, .. } => *block,
        _ => None,
    }
}

/// The locks that the quorum held, and the proposals and refusals of the first wasted rounds.
fn deadlock(run: &Run, found: &NoDecision) -> BTreeSet<usize> {
    let first = *found.rounds.start();
    let wasted = first..=(*found.rounds.end()).min(first + 2);
    let events = || run.trace().events().iter().enumerate();
    let last_lock = |instance| {
        let mut own =
            events().rev().filter(|(_, event)| event.instance == instance && event.round < first);
        own.find(|(_, event)| matches!(event.kind, EventKind::Locked { .. }))
    };
    let attempts = events().filter(|(_, event)| {
        matches!(event.kind, EventKind::Proposed { .. } | EventKind::Refused { .. })
            && wasted.contains(&round_of(run, event))
    });
    found.quorum.iter().filter_map(last_lock).chain(attempts).map(|(index, _)| index).collect()
}
