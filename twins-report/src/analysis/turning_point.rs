//! The decision at which a run leaves the course of the correct one, on its way to a violation.

use std::collections::HashMap;

use itertools::Itertools;
use twins_notation::{Cast, InstanceId, InstanceSet};
use twins_runtime::Run;
use twins_runtime::trace::{Event, EventKind};

use super::decision::{Act, Decision, What, decisions_in_cast};
use super::relevance::leading_to_violation;

/// The most decisions to tell of either run.
const MOST_TOLD: usize = 2;

/// What one honest node does in each of two runs. Events are positions in their own run's trace.
pub(crate) struct TurningPoint {
    pub(crate) instance: InstanceId,
    /// Where the run stands at that moment.
    pub(crate) at: usize,
    /// What the node does in the run. Empty if the difference is that it does nothing.
    pub(crate) ours: Vec<usize>,
    /// What it does instead in the other run, which may be nothing.
    pub(crate) theirs: Vec<usize>,
    /// If it has no such choice to make in the other run: the earlier act of a twin that this is due to.
    pub(crate) origin: Option<usize>,
}

/// One run's decisions, with the first time that each is made.
struct Side<'a> {
    run: &'a Run,
    decisions: Vec<Decision<'a>>,
    first: HashMap<What<'a>, Decision<'a>>,
    /// What each node does to each block, by its name.
    acts: HashMap<(InstanceId, &'a str), Vec<Act>>,
}

impl TurningPoint {
    /// The first decision of an honest node that differs in `other` and leads to the violation. Failing
    /// that, it is the first difference of any sort.
    pub(crate) fn find(run: &Run, other: &Run) -> Option<Self> {
        let cast = run.scenario().cast();
        let (ours, theirs) = (Side::of(run, cast), Side::of(other, cast));
        let honest = cast.instances_of(cast.honest());
        let is_honest = |it: &&Decision<'_>| honest.contains(it.what.instance);
        let differing =
            ours.decisions.iter().filter(is_honest).filter(|it| ours.differs(it, &theirs));
        let mut leading = leading_to_violation(run, &ours.decisions);
        leading.retain(|it| ours.differs(it, &theirs));

        // Once the runs have parted, much differs merely because it has no counterpart. So a decision
        // goes first if it skips a rule, or if the other run makes the opposite one.
        let is_telling = |it: &&Decision<'_>| skips_rule(run, it) || theirs.opposes(it);
        let mut candidates = leading.iter().filter(is_honest);
        if let Some(decision) = candidates.clone().find(is_telling).or_else(|| candidates.next()) {
            let mut point = Self::at(decision, &ours, &theirs);
            let is_root = |it: &&Decision<'_>| {
                let is_near = (it.what.instance, it.round) == (point.instance, decision.round);
                it.event < point.at && skips_rule(run, it) && (is_near || point.theirs.is_empty())
            };
            if let Some(root) =
                differing.clone().find(is_root).filter(|_| !skips_rule(run, decision))
            {
                return Some(Self::at(root, &ours, &theirs));
            }
            let origin =
                leading.first().filter(|it| it.event < point.at && point.theirs.is_empty());
            point.origin = origin.map(|it| it.event);
            return Some(point);
        }
        let mut omitted =
            theirs.decisions.iter().filter(is_honest).filter(|it| theirs.differs(it, &ours));
        Self::at_first_skip(run, other, honest)
            .or_else(|| Some(Self::at(differing.clone().next()?, &ours, &theirs)))
            .or_else(|| Some(Self::at_omission(omitted.next()?, run, other)))
    }

    fn at(decision: &Decision<'_>, ours: &Side<'_>, theirs: &Side<'_>) -> Self {
        let is_like = |it: &&Decision<'_>| {
            it.event >= decision.event
                && ours.event(it).cause == ours.event(decision).cause
                && it.what.act == decision.what.act
                && (it.event == decision.event || it.what.act == Act::Refuse)
        };
        Self {
            instance: decision.what.instance,
            at: decision.event,
            ours: ours
                .decisions
                .iter()
                .filter(is_like)
                .take(MOST_TOLD)
                .map(|it| it.event)
                .collect(),
            theirs: theirs.instead_of(decision, ours),
            origin: None,
        }
    }

    /// A rule about sending or waiting may be skipped with no decision to show for it.
    fn at_first_skip(run: &Run, other: &Run, honest: InstanceSet) -> Option<Self> {
        let (at, event) = run.trace().events().iter().find_position(|event| {
            matches!(&event.kind, EventKind::Skipped { rule, .. }
                if honest.contains(event.instance)
                    && other.trace().consulted(rule).contains(event.instance))
        })?;
        Some(Self {
            instance: event.instance,
            at,
            ours: vec![at],
            theirs: Vec::new(),
            origin: None,
        })
    }

    fn at_omission(omitted: &Decision<'_>, run: &Run, other: &Run) -> Self {
        let time = other.trace().events()[omitted.event].time;
        Self {
            instance: omitted.what.instance,
            at: run.trace().events().partition_point(|it| it.time <= time).saturating_sub(1),
            ours: Vec::new(),
            theirs: vec![omitted.event],
            origin: None,
        }
    }

    /// The rules that the node has skipped in that step or, if none, before it.
    pub(crate) fn skipped_rules<'a>(&self, run: &'a Run) -> Vec<&'a str> {
        let events = run.trace().events().get(..=self.at).unwrap_or_default();
        let rules = |only_this_step: bool| {
            let skips = events.iter().filter_map(move |event| match &event.kind {
                EventKind::Skipped { rule, .. } if event.instance == self.instance => {
                    (!only_this_step || event.cause == events[self.at].cause).then_some(&**rule)
                }
                _ => None,
            });
            skips.unique().collect_vec()
        };
        Some(rules(true)).filter(|rules| !rules.is_empty()).unwrap_or_else(|| rules(false))
    }
}

/// Whether a rule is skipped on the way to `decision`: in its step, and since any earlier vote there.
fn skips_rule(run: &Run, decision: &Decision<'_>) -> bool {
    let (events, event) = (run.trace().events(), decision.event);
    let step = events[..event].iter().rev().take_while(|it| it.cause == events[event].cause);
    let mut since_last_vote = step.take_while(|it| !matches!(it.kind, EventKind::Voted { .. }));
    since_last_vote.any(|it| matches!(it.kind, EventKind::Skipped { .. }))
}

impl<'a> Side<'a> {
    fn of(run: &'a Run, cast: &Cast) -> Self {
        let decisions = decisions_in_cast(run, cast);
        let first = decisions.iter().rev().map(|it| (it.what, *it)).collect();
        let acts = decisions.iter().map(|it| ((it.what.instance, it.what.name), it.what.act));
        Self { run, first, acts: acts.into_group_map(), decisions }
    }

    /// Whether the node does the opposite of `decision` in this run. A lock may still come later.
    fn opposes(&self, decision: &Decision<'a>) -> bool {
        let What { instance, act, name, .. } = decision.what;
        let acts = self.acts.get(&(instance, name)).map_or(&[][..], Vec::as_slice);
        acts.iter().any(|&other| act.is_opposed_by(other))
            && (act == Act::Lock || !acts.contains(&act))
    }

    fn event(&self, decision: &Decision<'_>) -> &'a Event {
        &self.run.trace().events()[decision.event]
    }

    /// Whether `other` lacks this decision. A lock matters only once it is put to use, so `other` may
    /// take it later, up to the round of the node's next vote or refusal.
    fn differs(&self, decision: &Decision<'a>, other: &Self) -> bool {
        let is_use = |it: &&Decision<'_>| {
            it.what.instance == decision.what.instance
                && matches!(it.what.act, Act::Vote | Act::Refuse)
        };
        match (decision.what.act, other.first.get(&decision.what)) {
            (Act::NoLock | Act::NoCommit, _) => false,
            (_, None) => true,
            (Act::Lock, Some(same)) if same.round > decision.round => {
                let later = self.decisions.partition_point(|it| it.event <= decision.event);
                self.decisions[later..].iter().find(is_use).is_some_and(|it| it.round < same.round)
            }
            (_, Some(_)) => false,
        }
    }

    /// What the node does in this run, where in `ours` it makes `decision`: the opposite, or else
    /// whatever it does on the same cue, or else in the same round, or else the same thing later.
    fn instead_of(&self, decision: &Decision<'_>, ours: &Side<'_>) -> Vec<usize> {
        let What { instance, act, name, .. } = decision.what;
        let own = || self.decisions.iter().filter(move |it| it.what.instance == instance);
        let is_new = |it: &&Decision<'_>| !ours.first.contains_key(&it.what);
        let is_alike = |it: &&Decision<'_>| act == it.what.act || act.is_opposed_by(it.what.act);
        let cue_there = cue(ours.run, ours.event(decision));

        let opposite = own().filter(|it| it.what.name == name && act.is_opposed_by(it.what.act));
        let opposite = opposite
            .filter(|it| !act.is_of_one_round() || is_new(it))
            .min_by_key(|it| it.round.abs_diff(decision.round));
        let on_cue = || {
            let mut new = own().filter(is_new).filter(is_alike);
            new.find(|it| cue_there.is_some() && cue(self.run, self.event(it)) == cue_there)
        };
        let in_round = || {
            let mut new = own().filter(is_new).filter(|it| it.round == decision.round);
            new.find(|it| act.is_of_one_round() && is_alike(it))
        };
        let later = || self.first.get(&decision.what);
        opposite
            .or_else(on_cue)
            .or_else(in_round)
            .or_else(later)
            .iter()
            .map(|it| it.event)
            .collect()
    }
}

/// The message that `event` answers, as both runs would know it.
fn cue<'a>(run: &'a Run, event: &Event) -> Option<impl PartialEq + use<'a>> {
    let EventKind::Received { message, .. } = run.trace().events()[event.cause?].kind else {
        return None;
    };
    let message = run.trace().message(message);
    Some((run.scenario().cast().name(message.from), message.round, &message.kind))
}
