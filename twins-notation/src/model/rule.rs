//! One partition, arrow or drop of a round.

use super::{InstanceId, InstanceSet, Time};

/// Where something stood in its source, counted from 1. Any two compare equal, since moving a line
/// does not change a scenario.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Line(pub Option<u32>);

impl PartialEq for Line {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A set of links, and what happens to them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// What happens to the links.
    pub effect: Effect,
    /// The message kinds concerned, in lower case with underscores. Empty means all.
    pub kinds: Vec<String>,
    /// The links.
    pub shape: Shape,
    /// When messages on the links leave and arrive. Only an arrow that opens links has any.
    pub timing: Timing,
    /// Where the rule was written.
    pub line: Line,
}

/// What a [`Rule`] does to its links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// Opens them. With kinds, this is a labelled arrow, which holds on top of everything else.
    Open,
    /// An item of an `on` line: for its kinds, such rules replace the round's links.
    Replace,
    /// Closes them, whatever opens them.
    Drop,
}

/// The links of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// `{A, B}`: all links among the members. With no members, it is `on KIND: none`.
    Partition(InstanceSet),
    /// `A → B`: from the first set to the second.
    OneWay(InstanceSet, InstanceSet),
    /// `A ↔ B`: between the two sets.
    TwoWay(InstanceSet, InstanceSet),
}

/// When a message leaves and arrives. The default is at once, with the scenario's usual delay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// `A@t → B`: leaves no sooner than this.
    pub leave: Option<Time>,
    /// `A → B@t`: arrives then, or at once if it leaves later. Excludes `after`.
    pub arrive: Option<Time>,
    /// `A → B after t`: takes this long.
    pub after: Option<Time>,
}

impl Rule {
    /// An untimed rule for all kinds.
    pub fn new(effect: Effect, shape: Shape) -> Self {
        Self { effect, kinds: Vec::new(), shape, timing: Timing::default(), line: Line(None) }
    }

    /// Whether the rule concerns messages of `kind`.
    pub fn covers(&self, kind: &str) -> bool {
        self.kinds.is_empty() || self.kinds.iter().any(|own| own == kind)
    }

    /// Whether this is a partition or a plain arrow, which end the default of all reaching all.
    pub fn is_plain(&self) -> bool {
        self.effect == Effect::Open && self.kinds.is_empty() && !self.timing.is_set()
    }
}

impl Shape {
    /// The receivers on the links that start at `sender`.
    pub fn receivers(self, sender: InstanceId) -> InstanceSet {
        let along = |from: InstanceSet, to: InstanceSet| {
            if from.contains(sender) { to } else { InstanceSet::EMPTY }
        };
        match self {
            Self::Partition(members) => along(members, members),
            Self::OneWay(from, to) => along(from, to),
            Self::TwoWay(left, right) => along(left, right) | along(right, left),
        }
    }

    /// Every instance that the shape mentions.
    pub fn members(self) -> InstanceSet {
        match self {
            Self::Partition(members) => members,
            Self::OneWay(left, right) | Self::TwoWay(left, right) => left | right,
        }
    }
}

impl Timing {
    /// Whether this differs from the default.
    pub fn is_set(&self) -> bool {
        *self != Self::default()
    }

    /// When a message that is sent at `now` arrives, if messages usually take `usual`.
    pub fn arrival(&self, now: Time, usual: Time) -> Time {
        let leaves = self.leave.map_or(now, |leave| leave.max(now));
        self.arrive.map_or(leaves + self.after.unwrap_or(usual), |arrive| arrive.max(leaves))
    }
}
