//! The questions that the executor asks of a scenario.

use std::collections::BTreeMap;
use std::sync::Arc;

use twins_notation::{
    Cast, CrashAfter, Fault, FaultKind, Heal, InstanceId, InstanceSet, NodeSet, Round, Scenario,
    Time, Timing,
};

use crate::deviations::Deviations;
use crate::{Committee, Spec};

/// Answers for each scripted round. A kind is its position in [`Spec::kinds`](crate::Spec::kinds).
///
/// The executor asks only when it needs the answer, and only about rounds of the [`Setup`].
pub trait Schedule {
    /// What holds for the whole run.
    fn setup(&self) -> &Arc<Setup>;

    /// The seed that shuffles simultaneous deliveries.
    fn seed(&self) -> Option<u64>;

    /// The identities that lead `round`.
    fn leaders(&self, round: Round) -> NodeSet;

    /// The instances that a message reaches, its sender among them.
    fn reach(&self, round: Round, kind: usize, from: InstanceId) -> InstanceSet;

    /// The timing of an open link. Asked only if [`Setup::timed`] is set.
    fn timing(&self, round: Round, kind: usize, from: InstanceId, to: InstanceId) -> Timing;

    /// The faults of `round`. Those with a time are taken from [`Setup::timed_faults`] instead.
    fn faults(&self, round: Round) -> &[Fault];

    /// The crashes of `round` that wait for a message. Asked only if [`Setup::crashes_after`] is set.
    fn crashes_after(&self, _round: Round) -> &[CrashAfter] {
        &[]
    }
}

/// The parts of a scenario that do not vary by round.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The instances.
    pub cast: Cast,
    /// The identities with their stake, and the protocol's thresholds among them.
    pub committee: Committee,
    /// The false beliefs and the skipped rules.
    pub deviations: Deviations,
    /// The first scripted round.
    pub first: Round,
    /// The last scripted round.
    pub last: Round,
    /// A message's usual delay.
    pub delay: Time,
    /// Whether any link has a timing of its own.
    pub timed: bool,
    /// No message takes less than this.
    pub shortest_delay: Time,
    /// The longest delay of any link.
    pub longest_delay: Time,
    /// The latest moment that the scenario names.
    pub horizon: Time,
    /// The crashes and restarts that have a time, in the order in which they strike.
    pub timed_faults: Vec<(Time, Fault)>,
    /// Whether any crash waits for a message.
    pub crashes_after: bool,
    /// The instances that recover at some point.
    pub recoverers: InstanceSet,
    /// The number of rounds after healing, if the network heals.
    pub heal: Option<u64>,
    /// The instances of the identities that have no twin.
    pub honest: InstanceSet,
    /// The identities that lead in turn after healing.
    pub healers: NodeSet,
    /// For each instance with an input, the first instance that has the same one.
    pub inputs: BTreeMap<InstanceId, InstanceId>,
}

impl Setup {
    /// The setup of `scenario` for the protocol of `spec`.
    pub fn of(scenario: &Scenario, spec: &Spec) -> Self {
        let (script, cast) = (scenario.script(), scenario.cast());
        let timings =
            || script.stages.iter().flat_map(|stage| &stage.rules).map(|rule| rule.timing);
        let faults = || script.stages.iter().flat_map(|stage| &stage.faults);

        let mut timed_faults: Vec<_> =
            faults().filter_map(|fault| Some((fault.at?, *fault))).collect();
        timed_faults.sort_by_key(|&(at, _)| at);
        let moments = timings().flat_map(|timing| [timing.leave, timing.arrive]).flatten();
        let horizon = moments.chain(timed_faults.last().map(|&(at, _)| at)).max();

        let crashes_after = || script.stages.iter().flat_map(|stage| &stage.crashes_after);
        let struck = || {
            let after = crashes_after().map(|crash| (crash.then, crash.instance));
            faults().map(|fault| (fault.kind, fault.instance)).chain(after)
        };
        let crashed = struck().filter(|&(kind, _)| kind == FaultKind::Crash);
        let crashed: NodeSet = crashed.map(|(_, instance)| cast.node_of(instance)).collect();
        let candidates = [cast.honest() - crashed, cast.honest()];

        let first_with = |value: &String| script.inputs.iter().find(|(_, other)| *other == value);
        let inputs =
            script.inputs.iter().filter_map(|(&id, value)| Some((id, *first_with(value)?.0)));

        let committee = spec.committee_in(scenario);
        Self {
            cast: cast.clone(),
            deviations: Deviations::of(scenario, spec, &committee),
            committee,
            first: *scenario.rounds().start(),
            last: *scenario.rounds().end(),
            delay: scenario.delay(),
            timed: timings().any(|timing| timing.is_set()),
            shortest_delay: timings()
                .filter_map(|timing| timing.arrive.map(|_| Time::ZERO).or(timing.after))
                .fold(scenario.delay(), Time::min),
            longest_delay: timings()
                .filter_map(|timing| timing.after)
                .fold(scenario.delay(), Time::max),
            horizon: horizon.unwrap_or_default(),
            timed_faults,
            crashes_after: crashes_after().next().is_some(),
            recoverers: struck()
                .filter_map(|(kind, instance)| (kind == FaultKind::Recover).then_some(instance))
                .collect(),
            heal: script.heal.map(Heal::length),
            honest: cast.instances_of(cast.honest()),
            healers: candidates.into_iter().find(|nodes| !nodes.is_empty()).unwrap_or(cast.nodes()),
            inputs: inputs.collect(),
        }
    }

    /// The committee as `instance` is told of it.
    #[inline]
    pub(crate) fn committee_for(&self, instance: InstanceId) -> &Committee {
        self.deviations.committee_of(instance).unwrap_or(&self.committee)
    }

    /// The stake of the identities behind `instances`.
    pub fn stake_of(&self, instances: InstanceSet) -> usize {
        self.committee.stake_of(self.cast.nodes_of(instances))
    }

    /// Who leads `round` if it comes after the script: the healers in turn, if the network heals.
    pub(crate) fn healer(&self, round: Round) -> NodeSet {
        let healers = self.heal.map_or(NodeSet::EMPTY, |_| self.healers);
        let turn = (round - self.first).checked_rem(healers.len() as u64).unwrap_or(0);
        healers.iter().skip(turn as usize).take(1).collect()
    }
}
