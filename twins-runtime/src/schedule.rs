//! The questions that the executor asks of a scenario.

use std::collections::BTreeMap;

use twins_notation::{
    Cast, Fault, FaultKind, Heal, InstanceId, InstanceSet, NodeSet, Round, Scenario, Time, Timing,
};

/// Answers for each scripted round. A kind is its position in [`Spec::kinds`](crate::Spec::kinds).
///
/// The executor asks only when it needs the answer, and only about rounds of the [`Frame`].
pub trait Schedule {
    /// What holds for the whole run.
    fn frame(&self) -> &Frame;

    /// The seed that shuffles simultaneous deliveries.
    fn seed(&self) -> Option<u64>;

    /// The identities that lead `round`.
    fn leaders(&self, round: Round) -> NodeSet;

    /// The instances that a message reaches, its sender among them.
    fn reach(&self, round: Round, kind: usize, from: InstanceId) -> InstanceSet;

    /// The timing of an open link. Asked only if [`Frame::timed`] is set.
    fn timing(&self, round: Round, kind: usize, from: InstanceId, to: InstanceId) -> Timing;

    /// The faults of `round`. Those with a time are taken from [`Frame::timed_faults`] instead.
    fn faults(&self, round: Round) -> &[Fault];
}

/// The parts of a scenario that do not vary by round.
#[derive(Clone, Debug)]
pub struct Frame {
    /// The instances.
    pub cast: Cast,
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
    /// The number of rounds after healing, if the network heals.
    pub heal: Option<u64>,
    /// The instances of the identities that have no twin.
    pub honest: InstanceSet,
    /// The identities that lead in turn after healing.
    pub healers: NodeSet,
    /// For each instance with an input, the first instance that has the same one.
    pub inputs: BTreeMap<InstanceId, InstanceId>,
}

impl Frame {
    /// The frame of `scenario`.
    pub fn of(scenario: &Scenario) -> Self {
        let (script, cast) = (scenario.script(), scenario.cast());
        let timings =
            || script.stages.iter().flat_map(|stage| &stage.rules).map(|rule| rule.timing);
        let faults = || script.stages.iter().flat_map(|stage| &stage.faults);

        let mut timed_faults: Vec<_> =
            faults().filter_map(|fault| Some((fault.at?, *fault))).collect();
        timed_faults.sort_by_key(|&(at, _)| at);
        let moments = timings().flat_map(|timing| [timing.leave, timing.arrive]).flatten();
        let horizon = moments.chain(timed_faults.last().map(|&(at, _)| at)).max();

        let crashed = faults().filter(|fault| fault.kind == FaultKind::Crash);
        let crashed: NodeSet = crashed.map(|fault| cast.node_of(fault.instance)).collect();
        let candidates = [cast.honest() - crashed, cast.honest()];

        let first_with = |value: &String| script.inputs.iter().find(|(_, other)| *other == value);
        let inputs =
            script.inputs.iter().filter_map(|(&id, value)| Some((id, *first_with(value)?.0)));

        Self {
            cast: cast.clone(),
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
            heal: script.heal.map(Heal::length),
            honest: cast.instances_of(cast.honest()),
            healers: candidates.into_iter().find(|nodes| !nodes.is_empty()).unwrap_or(cast.nodes()),
            inputs: inputs.collect(),
        }
    }
}

/// The one of `healers` that leads the round `offset` after the first, or nobody if there are none.
pub(crate) fn in_turn(healers: NodeSet, offset: u64) -> NodeSet {
    let turn = offset.checked_rem(healers.len() as u64).unwrap_or(0);
    healers.iter().skip(turn as usize).take(1).collect()
}
