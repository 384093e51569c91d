//! The timers of all instances.

use std::hash::{Hash, Hasher};

use twins_notation::{InstanceId, Time};

use crate::Timer;

#[derive(Clone, Default)]
pub(crate) struct Timers {
    /// Sorted with the next to fire last. Ties go by instance, then by timer.
    running: Vec<Entry>,
    /// Set after the last round, and waiting for the network to heal. Their time is their length.
    parked: Vec<Entry>,
}

type Entry = (Time, InstanceId, Timer);

impl Timers {
    pub(super) fn clear(&mut self) {
        self.running.clear();
        self.parked.clear();
    }

    pub(super) fn start(&mut self, instance: InstanceId, timer: Timer, due: Time) {
        let entry = (due, instance, timer);
        self.running.insert(self.running.partition_point(|other| *other > entry), entry);
    }

    pub(super) fn park(&mut self, instance: InstanceId, timer: Timer, length: Time) {
        self.parked.push((length, instance, timer));
    }

    pub(super) fn start_parked(&mut self, now: Time) {
        for (length, instance, timer) in std::mem::take(&mut self.parked) {
            self.start(instance, timer, now + length);
        }
    }

    pub(crate) fn cancel(&mut self, instance: InstanceId, timer: Timer) {
        self.remove(|&(_, owner, name)| (owner, name) == (instance, timer));
    }

    pub(super) fn cancel_all(&mut self, instance: InstanceId) {
        self.remove(|&(_, owner, _)| owner == instance);
    }

    #[inline]
    pub(super) fn next_due(&self) -> Option<Time> {
        self.running.last().map(|&(due, ..)| due)
    }

    pub(super) fn take(&mut self) -> Option<(InstanceId, Timer)> {
        self.running.pop().map(|(_, instance, timer)| (instance, timer))
    }

    pub(super) fn hash_at(&self, now: Time, state: &mut impl Hasher) {
        (self.running.len(), &self.parked).hash(state);
        for &(due, instance, timer) in &self.running {
            (due - now, instance, timer).hash(state);
        }
    }

    fn remove(&mut self, doomed: impl Fn(&Entry) -> bool) {
        self.running.retain(|entry| !doomed(entry));
        self.parked.retain(|entry| !doomed(entry));
    }
}
