//! Which decisions lead to a run's violation.

use std::collections::HashSet;

use twins_runtime::trace::{BlockRef, EventKind};
use twins_runtime::{Conflict, NoDecision, Run};

use super::decision::{Act, Decision};

/// Those of `decisions` that the violation rests on. If the run has none, that is all of them.
pub(super) fn leading_to_violation<'a>(run: &Run, decisions: &[Decision<'a>]) -> Vec<Decision<'a>> {
    match (run.conflict(), run.no_decision()) {
        (Some(conflict), _) => to_fork(run, conflict, decisions),
        (_, Some(found)) => to_deadlock(found, decisions),
        _ => decisions.to_vec(),
    }
}

/// The decisions about the two branches that either commit could have heard of.
fn to_fork<'a>(run: &Run, conflict: &Conflict, decisions: &[Decision<'a>]) -> Vec<Decision<'a>> {
    let trace = run.trace();
    let mut branches = HashSet::from(conflict.blocks);
    for (index, block) in trace.blocks().iter().enumerate() {
        if block.parent.is_some_and(|parent| branches.contains(&parent)) {
            branches.insert(BlockRef(index));
        }
    }
    branches.extend(conflict.blocks.map(|block| trace.delivered(block)));
    let past = causal_past(run, conflict.events);
    let leads = |it: &&Decision<'_>| {
        branches.contains(&it.block) && it.event < past[it.what.instance.index()]
    };
    decisions.iter().filter(leads).copied().collect()
}

/// For each instance, where its events end that happened before one of `events`, in Lamport's sense.
fn causal_past(run: &Run, events: [usize; 2]) -> Vec<usize> {
    let (trace, mut ends) = (run.trace(), vec![0; run.scenario().cast().instances().len()]);
    for event in events {
        ends[trace.events()[event].instance.index()] = event + 1;
    }
    for (index, event) in trace.events().iter().enumerate().rev() {
        if let EventKind::Received { message, .. } = event.kind
            && index < ends[event.instance.index()]
        {
            let message = trace.message(message);
            ends[message.from.index()] = ends[message.from.index()].max(message.sent + 1);
        }
    }
    ends
}

/// The proposals and refusals of the wasted rounds, and the lock that each refusing node held.
fn to_deadlock<'a>(found: &NoDecision, decisions: &[Decision<'a>]) -> Vec<Decision<'a>> {
    let attempts = decisions.iter().filter(|it| {
        matches!(it.what.act, Act::Propose | Act::Refuse) && found.rounds.contains(&it.round)
    });
    let mut refusers = HashSet::new();
    let first_refusals = attempts
        .clone()
        .filter(|it| it.what.act == Act::Refuse && refusers.insert(it.what.instance));
    let locks = first_refusals.filter_map(|refusal| {
        let mut earlier = decisions.iter().rev().filter(|it| it.event < refusal.event);
        earlier.find(|it| it.what.act == Act::Lock && it.what.instance == refusal.what.instance)
    });
    let mut chosen: Vec<_> = locks.chain(attempts).copied().collect();
    chosen.sort_by_key(|it| it.event);
    chosen
}
