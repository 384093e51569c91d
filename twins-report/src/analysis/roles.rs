//! Who leads each round, and who is on which side of its partitions.

use std::collections::BTreeMap;

use twins_notation::{InstanceSet, NodeSet, Round, Rule, Shape, Stage};
use twins_runtime::Run;
use twins_runtime::trace::{Event, EventKind};

/// The parts that instances play in a run, gathered in one pass over its trace.
pub(crate) struct Roles<'a> {
    run: &'a Run,
    /// Whom any instance took for the leader, if the protocol elects its own.
    elected: BTreeMap<Round, NodeSet>,
}

impl<'a> Roles<'a> {
    pub(crate) fn of(run: &'a Run) -> Self {
        let mut roles = Self { run, elected: BTreeMap::new() };
        for event in run.trace().events() {
            if let EventKind::Elected { leader, .. } = event.kind
                && run.spec().elects_leaders
            {
                *roles.elected.entry(event.round).or_default() |= leader.into();
            }
        }
        roles
    }

    /// The identities that the protocol elected in `round`, if it reported any.
    pub(crate) fn elected(&self, round: Round) -> Option<NodeSet> {
        self.elected.get(&round).copied()
    }

    /// If `event` is a leader's receipt of what a node reports to it on a timeout: the round that it leads.
    pub(crate) fn report_round(&self, event: &Event) -> Option<Round> {
        let (trace, cast) = (self.run.trace(), self.run.scenario().cast());
        let EventKind::Received { message, .. } = event.kind else { return None };
        let message = trace.message(message);
        let cause = &trace.events()[trace.events()[message.sent].cause?];
        let is_for_leaders = cast.instances_of(self.leaders(message.round)?) == message.to;
        (matches!(cause.kind, EventKind::TimerFired { .. }) && is_for_leaders)
            .then_some(message.round)
    }

    /// The elected leaders of `round`, or else the scripted ones. A healed round has no script.
    pub(crate) fn leaders(&self, round: Round) -> Option<NodeSet> {
        self.elected(round).or(scripted_stage(self.run, round).map(|stage| stage.leaders))
    }
}

/// The stage of `round`, unless healing took it over.
pub(crate) fn scripted_stage(run: &Run, round: Round) -> Option<&Stage> {
    let healed = run.trace().healing().is_some_and(|it| round > it.last_scripted);
    run.scenario().stage(round).filter(|_| !healed)
}

/// The partitions among `rules`.
pub(crate) fn partitions<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Vec<InstanceSet> {
    let members = |rule: &Rule| match rule.shape {
        Shape::Partition(members) if !members.is_empty() => Some(members),
        _ => None,
    };
    rules.into_iter().filter_map(members).collect()
}
