//! The few events that a violation came from.

use std::collections::BTreeSet;

use twins_runtime::trace::{BlockRef, Event, EventKind};
use twins_runtime::{Conflict, NoDecision, Run};

use super::decision::{Act, Decision, decisions};
use super::relevance::leading_to_violation;
use super::{Roles, TurningPoint};

/// The most refusals of one block, and the most crashes and restarts, to pick.
const MOST_ALIKE: usize = 6;

/// Their positions in the trace. A run without a fork or a deadlock has none.
pub(crate) fn of(run: &Run, turning_point: Option<&TurningPoint>) -> BTreeSet<usize> {
    let decisions = decisions(run);
    let mut chosen = match (run.conflict(), run.no_decision()) {
        (Some(conflict), _) => fork(run, conflict, &decisions),
        (_, Some(found)) => deadlock(run, found, &decisions),
        _ => return BTreeSet::new(),
    };
    if let Some(point) = turning_point {
        chosen.extend(point.ours.iter().chain(&point.origin));
        chosen.extend(grounds(run, point, &decisions));
    }
    let before = &run.trace().events()[..chosen.last().copied().unwrap_or(0)];
    let faults = before.iter().enumerate().filter(|(_, event)| is_fault(event));
    chosen.extend(faults.take(MOST_ALIKE).map(|(index, _)| index));
    chosen
}

pub(crate) fn is_fault(event: &Event) -> bool {
    matches!(
        event.kind,
        EventKind::Crashed
            | EventKind::Started { restarted: true, .. }
            | EventKind::Started { recovered: true, .. }
    )
}

/// For each of the two commits: the proposals, refusals and certificates of its block, and those of
/// the blocks on top that made it final.
fn fork(run: &Run, conflict: &Conflict, decisions: &[Decision<'_>]) -> BTreeSet<usize> {
    let (trace, mut chosen) = (run.trace(), BTreeSet::from(conflict.events));
    for (commit, block) in conflict.events.into_iter().zip(conflict.blocks) {
        let before = &decisions[..decisions.partition_point(|it| it.event < commit)];
        let block = trace.delivered(block);
        let last_certified =
            before.iter().rfind(|it| it.what.act == Act::Certify && trace.extends(it.block, block));
        let branch =
            std::iter::successors(last_certified.map(|it| it.block), |&it| trace.block(it).parent);
        for block in branch.take_while(|&tip| tip != block).take(3).chain([block]) {
            chosen.extend(proposals_and_certificates(before, block));
        }
        let refusals = decisions.iter().filter(|it| {
            it.what.act == Act::Refuse && it.block == block && it.event < conflict.events[1]
        });
        chosen.extend(refusals.take(MOST_ALIKE).map(|it| it.event));
        // A protocol that gives no reason for a commit may still have noted one.
        let events = trace.events();
        let step = (0..commit).rev().take_while(|&it| events[it].cause == events[commit].cause);
        chosen.extend(step.filter(|&it| matches!(events[it].kind, EventKind::Noted { .. })));
    }
    chosen
}

/// Each proposal of `block`, and the first certificate that follows it.
fn proposals_and_certificates(decisions: &[Decision<'_>], block: BlockRef) -> Vec<usize> {
    let mut is_certified = false;
    let is_news = |it: &&Decision<'_>| match it.what.act {
        Act::Propose => {
            is_certified = false;
            true
        }
        Act::Certify => !std::mem::replace(&mut is_certified, true),
        _ => false,
    };
    decisions.iter().filter(|it| it.block == block).filter(is_news).map(|it| it.event).collect()
}

/// The first attempts of the wasted rounds, and where the locks came from that stood in their way.
fn deadlock(run: &Run, found: &NoDecision, decisions: &[Decision<'_>]) -> BTreeSet<usize> {
    let mut chosen = BTreeSet::new();
    let leading = leading_to_violation(run, decisions);
    for decision in leading.iter().filter(|it| it.round <= found.rounds.start() + 1) {
        chosen.insert(decision.event);
        if decision.what.act == Act::Lock {
            let before = &decisions[..decisions.partition_point(|it| it.event < decision.event)];
            chosen.extend(proposals_and_certificates(before, decision.block));
        }
    }
    chosen
}

/// What the node went by at the turning point: the reports that it heard as the leader of that round,
/// or else its last vote and lock.
fn grounds(run: &Run, point: &TurningPoint, decisions: &[Decision<'_>]) -> Vec<usize> {
    let (events, roles) = (run.trace().events(), Roles::of(run));
    let Some(turn) = decisions.iter().find(|it| point.ours.contains(&it.event)) else {
        return Vec::new();
    };
    let reports = (0..point.at).filter(|&index| {
        let event = &events[index];
        event.instance == point.instance && roles.report_round(event) == Some(turn.round)
    });
    let reports: Vec<_> = reports.take(MOST_ALIKE).collect();
    let last = |act| {
        let mut own = decisions.iter().filter(|it| it.what.instance == point.instance);
        own.rfind(|it| it.what.act == act && it.event < point.at).map(|it| it.event)
    };
    match turn.what.act {
        Act::Propose | Act::Refuse if !reports.is_empty() => reports,
        Act::Vote | Act::Refuse => [Act::Lock, Act::Vote].into_iter().filter_map(last).collect(),
        _ => Vec::new(),
    }
}
