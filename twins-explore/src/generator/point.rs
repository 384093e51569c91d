//! A row of digits as a [`Schedule`], so that campaigns run without building scenarios.

use std::cell::Cell;
use std::sync::Arc;

use itertools::Itertools;
use twins_notation::{Fault, InstanceId, InstanceSet, NodeSet, Round, Time, Timing};
use twins_runtime::Spec;
use twins_runtime::driver::{Schedule, Setup};

use super::layout::{self, Resolved};
use super::{Generator, Layout};

/// Up to this many partitionings are worked out in advance.
const MOST_TABULATED: u64 = 1 << 14;

/// One scenario of a space. For exhaustive search, it can tell which digits a run has consulted.
pub(crate) struct Point<'a> {
    generator: &'a Generator,
    setup: Arc<Setup>,
    /// For each of the protocol's kinds, its group, unless it crosses partitions.
    groups: Vec<Option<usize>>,
    faults: Vec<Option<Fault>>,
    /// By partitioning, then by instance: the instance's partition. Empty if there are too many.
    table: Vec<InstanceSet>,
    digits: Vec<u64>,
    resolved: Resolved,
    /// The same as `table`, for the partitionings of this scenario, if `table` is empty.
    own: Vec<InstanceSet>,
    watched: Watched,
    consulted: Cell<u128>,
}

/// The bits that each question sets in `consulted`. All are empty if nobody is watching.
#[derive(Default)]
struct Watched {
    digits: Vec<u128>,
    /// By round.
    leaders: Vec<u128>,
    /// By round, then by group.
    partitionings: Vec<u128>,
}

impl<'a> Point<'a> {
    pub(crate) fn new(generator: &'a Generator, spec: &Spec) -> Self {
        let (space, steps) = (&generator.space, &generator.steps);
        let digits = vec![0; generator.layout.radices.len()];
        let mut setup = Setup::of(&generator.scenario(&digits), spec);
        setup.timed = space.max_delay.is_some() || space.timely_honest;
        setup.shortest_delay = setup.delay.min(Time::HALF_DELTA);
        setup.longest_delay =
            space.max_delay.unwrap_or(if setup.timed { Time::DELTA } else { setup.delay });
        let group = |kind: &&str| {
            let named = |kinds: &Vec<String>| kinds.iter().any(|named| named == kind);
            (!named(&space.cross))
                .then(|| space.split.iter().position(named).map_or(0, |index| index + 1))
        };
        let tabulated =
            u64::try_from(&steps.partitionings.count).ok().filter(|&count| count <= MOST_TABULATED);
        let mut point = Self {
            generator,
            setup: Arc::new(setup),
            groups: spec.kinds.iter().map(group).collect(),
            faults: (0..space.fault_choices()).map(layout::fault).collect(),
            table: (0..tabulated.unwrap_or(0)).flat_map(|index| sides(generator, index)).collect(),
            digits,
            resolved: Resolved::default(),
            own: Vec::new(),
            watched: Watched::default(),
            consulted: Cell::new(0),
        };
        point.edit(|_| {});
        point
    }

    pub(crate) fn digits(&self) -> &[u64] {
        &self.digits
    }

    /// Moves to another scenario.
    pub(crate) fn edit(&mut self, change: impl FnOnce(&mut [u64])) {
        change(&mut self.digits);
        self.generator.layout.resolve(&self.generator.steps, &self.digits, &mut self.resolved);
        if self.table.is_empty() {
            self.own.clear();
            self.own.extend(
                self.resolved.partitionings.iter().flat_map(|&index| sides(self.generator, index)),
            );
        }
    }

    /// From now on, consulting a digit sets the bit that `bit` gives for its position, if any.
    pub(crate) fn watch(&mut self, bit: impl Fn(usize) -> Option<usize>) {
        let layout = &self.generator.layout;
        let mask = |position| bit(position).map_or(0, |bit| 1 << bit);
        let union = |digits: &mut dyn Iterator<Item = usize>| {
            digits.fold(0, |all, digit| all | mask(digit))
        };
        let slots = (0..layout.rounds).cartesian_product(0..layout.groups);
        self.watched = Watched {
            digits: (0..self.digits.len()).map(mask).collect(),
            leaders: (0..layout.rounds)
                .map(|round| union(&mut layout.leader_digits(round)))
                .collect(),
            partitionings: slots
                .map(|(round, group)| union(&mut layout.partition_digits(round, group)))
                .collect(),
        };
    }

    /// The watched digits that have been consulted since this was last asked.
    #[inline]
    pub(crate) fn take_consulted(&self) -> u128 {
        self.consulted.take()
    }

    #[inline]
    fn consult(&self, masks: &[u128], position: usize) {
        if let Some(mask) = masks.get(position) {
            self.consulted.set(self.consulted.get() | mask);
        }
    }

    #[inline]
    fn digit(&self, position: usize) -> u64 {
        self.consult(&self.watched.digits, position);
        self.digits[position]
    }

    /// The position of `round` and the group of `kind`, if they are partitioned at all.
    #[inline]
    fn slot(&self, round: Round, kind: usize) -> Option<(usize, usize)> {
        let round = round as usize - 1;
        (round < self.generator.layout.rounds).then_some((round, self.groups[kind]?))
    }

    #[inline]
    fn side(&self, round: usize, group: usize, instance: InstanceId) -> InstanceSet {
        let (layout, instances) = (&self.generator.layout, self.setup.cast.instances().len());
        let slot = round * layout.groups + group;
        self.consult(&self.watched.partitionings, slot);
        if self.table.is_empty() {
            self.own[slot * instances + instance.index()]
        } else {
            self.table[self.resolved.partitionings[slot] as usize * instances + instance.index()]
        }
    }

    /// Whom `from` reaches in Δ whatever the partitions.
    fn protected(&self, from: InstanceId) -> InstanceSet {
        let applies = self.generator.space.timely_honest && self.setup.honest.contains(from);
        if applies { self.setup.honest } else { InstanceSet::EMPTY }
    }

    #[inline]
    fn delay(&self, round: usize, group: usize) -> Option<Time> {
        self.generator.space.max_delay?;
        layout::delay(self.digit(self.generator.layout.delay(round, group)))
    }
}

/// For each instance, its partition.
fn sides(generator: &Generator, partitioning: u64) -> impl Iterator<Item = InstanceSet> {
    let partitions = generator.steps.partitions(partitioning);
    let side =
        move |instance| partitions.iter().copied().find(|partition| partition.contains(instance));
    generator.steps.cast.instances().iter().filter_map(side)
}

impl Schedule for Point<'_> {
    fn setup(&self) -> &Arc<Setup> {
        &self.setup
    }

    fn seed(&self) -> Option<u64> {
        layout::seed(self.digit(Layout::SEED))
    }

    fn leaders(&self, round: Round) -> NodeSet {
        let round = (round as usize).min(self.generator.layout.rounds) - 1;
        self.consult(&self.watched.leaders, round);
        self.resolved.leaders[round]
    }

    fn reach(&self, round: Round, kind: usize, from: InstanceId) -> InstanceSet {
        match self.slot(round, kind) {
            Some((round, group)) if self.delay(round, group).is_none() => {
                self.side(round, group, from) | self.protected(from)
            }
            _ => self.setup.cast.instances(),
        }
    }

    fn timing(&self, round: Round, kind: usize, from: InstanceId, to: InstanceId) -> Timing {
        let mut timing = Timing::default();
        if let Some((round, group)) = self.slot(round, kind)
            && !self.side(round, group, from).contains(to)
        {
            timing.after = if self.protected(from).contains(to) {
                Some(Time::DELTA)
            } else {
                self.delay(round, group)
            };
        }
        timing
    }

    fn faults(&self, round: Round) -> &[Fault] {
        let layout = &self.generator.layout;
        let choice = if round as usize <= layout.rounds {
            self.digit(layout.fault(round as usize - 1))
        } else {
            0
        };
        self.faults[choice as usize].as_slice()
    }
}
