//! A partition or an arrow, by name.

use super::owned;
use crate::{Time, Timing, names};

/// Links for a [`RoundBuilder`](super::RoundBuilder) to open or close. The name `*` is everyone.
#[derive(Clone, Debug)]
#[must_use]
pub struct Links {
    pub(super) ends: Ends,
    pub(super) kinds: Vec<String>,
    pub(crate) timing: Timing,
}

/// A [`Shape`](crate::Shape) whose names are yet to be looked up.
#[derive(Clone, Debug)]
pub(super) enum Ends {
    Partition(Vec<String>),
    OneWay(Vec<String>, Vec<String>),
    TwoWay(Vec<String>, Vec<String>),
}

impl Links {
    /// `{A, B}`
    pub fn partition(members: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self::new(Ends::Partition(owned(members)))
    }

    /// `(A, B) → C`
    pub fn one_way(
        from: impl IntoIterator<Item: AsRef<str>>,
        to: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        Self::new(Ends::OneWay(owned(from), owned(to)))
    }

    /// `(A, B) ↔ C`
    pub fn two_way(
        left: impl IntoIterator<Item: AsRef<str>>,
        right: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        Self::new(Ends::TwoWay(owned(left), owned(right)))
    }

    /// `A -vote→ B`: narrows an arrow to these message kinds. `NEW-VIEW` is `new_view`.
    pub fn kinds(mut self, kinds: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.kinds.extend(kinds.into_iter().map(|kind| names::normalise_kind(kind.as_ref())));
        self
    }

    /// `A → B after DELAY`
    pub fn after(mut self, delay: Time) -> Self {
        self.timing.after = Some(delay);
        self
    }

    /// `A@TIME → B`
    pub fn leaving_at(mut self, time: Time) -> Self {
        self.timing.leave = Some(time);
        self
    }

    /// `A → B@TIME`
    pub fn arriving_at(mut self, time: Time) -> Self {
        self.timing.arrive = Some(time);
        self
    }

    fn new(ends: Ends) -> Self {
        Self { ends, kinds: Vec::new(), timing: Timing::default() }
    }
}
