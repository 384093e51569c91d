//! The timers of all instances.

use std::hash::{Hash, Hasher};

use twins_notation::{InstanceId, Time};

use super::{Env, Part};
use crate::Timer;

#[derive(Clone, Default)]
pub(crate) struct Timers {
    /// The next to fire comes last. Ties go by instance, then by timer.
    running: Vec<Entry>,
    /// Set after the last round, and waiting for the network to heal. Their time is their length.
    parked: Vec<Entry>,
}

type Entry = (Time, InstanceId, Timer);

impl Timers {
    /// Starts `timer`, in place of its last start if that has not fired.
    #[inline]
    pub(crate) fn start(&mut self, instance: InstanceId, timer: Timer, due: Time) {
        let entry = (due, instance, timer);
        let old = self.running.iter().rposition(|&(_, id, name)| (id, name) == (instance, timer));
        // The timers are few, so moving them one by one beats any cleverer queue.
        let mut place = old.unwrap_or_else(|| {
            self.running.push(entry);
            self.running.len() - 1
        });
        let running = &mut self.running[..];
        while place > 0 && running[place - 1] < entry {
            (running[place], place) = (running[place - 1], place - 1);
        }
        while running.get(place + 1).is_some_and(|&next| next > entry) {
            (running[place], place) = (running[place + 1], place + 1);
        }
        running[place] = entry;
        if !self.parked.is_empty() {
            self.parked.retain(|&(_, id, name)| (id, name) != (instance, timer));
        }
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
        let is_it = |&(_, owner, name): &Entry| (owner, name) == (instance, timer);
        match self.running.iter().position(is_it) {
            Some(place) => _ = self.running.remove(place),
            None => self.parked.retain(|entry| !is_it(entry)),
        }
    }

    pub(super) fn cancel_all(&mut self, instance: InstanceId) {
        self.running.retain(|&(_, owner, _)| owner != instance);
        self.parked.retain(|&(_, owner, _)| owner != instance);
    }

    #[inline]
    pub(super) fn next_due(&self) -> Option<Time> {
        self.running.last().map(|&(due, ..)| due)
    }

    #[inline]
    pub(super) fn take(&mut self) -> Option<(InstanceId, Timer)> {
        self.running.pop().map(|(_, instance, timer)| (instance, timer))
    }
}

impl Part for Timers {
    fn reset(&mut self, _: Env<'_>) {
        let Self { running, parked } = self;
        running.clear();
        parked.clear();
    }

    fn hash_at(&self, now: Time, hasher: &mut impl Hasher) {
        let Self { running, parked } = self;
        (running.len(), parked).hash(hasher);
        for &(due, instance, timer) in running {
            (due - now, instance, timer).hash(hasher);
        }
    }
}
