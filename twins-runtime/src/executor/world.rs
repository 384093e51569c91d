//! Everything in a run but the replicas.

use std::hash::{Hash, Hasher};

use twins_notation::{FaultKind, InstanceId, NodeId, Round, Time};

use super::clock::Clock;
use super::faults::Faults;
use super::network::Network;
use super::timers::Timers;
use super::{Ending, Env, Instances, Rounds, panics};
use crate::block::MadeBlocks;
use crate::check::Checkers;
use crate::crypto::Keys;
use crate::trace::{EventKind, Recorder};
use crate::{Block, Message, Scheme, Timer};

/// A part of the [`World`].
///
/// Exhaustive search merges runs whose worlds hash alike, so a field that the hash forgot would make
/// it unsound. Each method therefore covers every field by construction: it derives `Hash`, builds a
/// whole new value, or takes `self` apart with a pattern that has no `..`.
pub(crate) trait Part {
    /// Begins a new run, keeping the allocations of the last.
    fn reset(&mut self, env: Env<'_>);

    /// Hashes all that bears on the rest of the run. Times count from `now`, so that states which
    /// differ only in the clock merge.
    fn hash_at(&self, now: Time, hasher: &mut impl Hasher);
}

/// Where the next event comes from. At one moment, they go in this order: so a message that takes
/// exactly Δ beats a timer of Δ.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Fault,
    Message,
    Timer,
}

#[derive(Clone)]
pub(crate) struct World<M> {
    pub(crate) clock: Clock,
    pub(crate) rounds: Rounds,
    pub(crate) instances: Instances,
    pub(super) faults: Faults,
    pub(super) network: Network<M>,
    pub(crate) timers: Timers,
    pub(super) checkers: Checkers,
    pub(super) ending: Option<Ending>,
    pub(crate) keys: Keys,
    pub(crate) made: MadeBlocks,
    pub(crate) recorder: Option<Box<Recorder>>,
}

impl<M> World<M> {
    pub(super) fn new(scheme: Scheme) -> Self {
        panics::install_hook();
        Self {
            clock: Clock::default(),
            rounds: Rounds::default(),
            instances: Instances::default(),
            faults: Faults::default(),
            network: Network::new(),
            timers: Timers::default(),
            checkers: Checkers::default(),
            ending: None,
            keys: Keys::new(scheme),
            made: MadeBlocks::default(),
            recorder: None,
        }
    }

    pub(super) fn reset(&mut self, env: Env<'_>) {
        let Self {
            clock,
            rounds,
            instances,
            faults,
            network,
            timers,
            checkers,
            ending,
            keys,
            made,
            recorder,
        } = self;
        clock.reset(env);
        rounds.reset(env);
        instances.reset(env);
        faults.reset(env);
        timers.reset(env);
        checkers.reset(env);
        keys.seed = env.schedule.seed();
        network.reset(keys.seed);
        (*ending, *made, *recorder) = Default::default();
    }
}

impl<M: Hash> Hash for World<M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        // A replica can look up only blocks whose ids it holds, and nothing reads the trace.
        let Self {
            clock,
            rounds,
            instances,
            faults,
            network,
            timers,
            checkers,
            ending,
            keys,
            made: _,
            recorder: _,
        } = self;
        let now = clock.now;
        clock.hash_at(now, hasher);
        rounds.hash_at(now, hasher);
        instances.hash_at(now, hasher);
        faults.hash_at(now, hasher);
        network.hash_at(now, hasher);
        timers.hash_at(now, hasher);
        checkers.hash_at(now, hasher);
        (ending, keys.seed).hash(hasher);
    }
}

impl<M: Message> World<M> {
    pub(crate) fn enter(&mut self, env: Env<'_>, instance: InstanceId, round: Round) {
        let state = &mut self.instances[instance];
        let before = state.round;
        if round == before {
            return;
        }
        state.entered = self.clock.now;
        if state.enter(round) && before <= self.rounds.last {
            self.clock.note_progress();
        }
        self.record(instance, |_| EventKind::EnteredRound);
        if !env.setup.deviations.deluded.contains(instance) {
            self.reach_round(env, round);
        }
        if self.instances.up.contains(instance) {
            self.checkers.enter(env, &self.rounds, &self.instances, instance);
        }
    }

    /// Takes in that `instance` takes `leader` for the leader of its round.
    pub(crate) fn elect(&mut self, env: Env<'_>, instance: InstanceId, leader: NodeId) {
        if !env.setup.cast.nodes().contains(leader) {
            return self.fail(
                instance,
                format!("elected node {}, which is not in the committee", leader.0),
            );
        }
        self.instances[instance].leader = Some(leader);
        self.record(instance, |_| EventKind::Elected { leader });
        if env.spec.elects_leaders {
            self.checkers.elect(env, &self.rounds, &self.instances, instance, leader);
        }
    }

    /// Strikes the faults of each round up to `round` that no instance had entered.
    pub(super) fn reach_round(&mut self, env: Env<'_>, round: Round) {
        if round <= self.rounds.highest {
            return;
        }
        let new = (self.rounds.highest + 1).max(env.setup.first)..=round.min(env.setup.last);
        self.rounds.highest = round;
        if self.rounds.healed.is_some() {
            return;
        }
        for round in new {
            self.checkers.reach(round, self.instances.running(), self.clock.now);
            let faults = env.schedule.faults(round).iter().filter(|fault| fault.at.is_none());
            faults.for_each(|fault| self.strike(fault.kind, fault.instance));
        }
    }

    #[inline]
    pub(crate) fn next_event(&self, env: Env<'_>) -> Option<(Time, Source)> {
        let mut next = self.timers.next_due().map(|at| (at, Source::Timer));
        let mut consider = |at: Option<Time>, source| match (at, next) {
            (Some(at), Some((earliest, _))) if at > earliest => {}
            (Some(at), _) => next = Some((at, source)),
            (None, _) => {}
        };
        consider(self.network.next_arrival(), Source::Message);
        consider(self.faults.next_timed(env).map(|(at, _)| at), Source::Fault);
        next.filter(|&(at, _)| at <= self.clock.stalls_at)
    }

    #[inline]
    pub(crate) fn set_timer(
        &mut self,
        env: Env<'_>,
        instance: InstanceId,
        timer: Timer,
        after: Time,
    ) {
        if self.instances[instance].round <= self.rounds.last {
            return self.timers.start(instance, timer, self.clock.now + after);
        }
        self.timers.cancel(instance, timer);
        if self.rounds.will_heal(env) {
            self.timers.park(instance, timer, after);
        }
    }

    /// Lists a new block, which gives it its name in the trace.
    #[inline]
    pub(crate) fn make(&mut self, block: Block) {
        if let Some(trace) = &mut self.recorder {
            trace.block(&block);
        }
        self.made.add(block);
    }

    pub(crate) fn commit(&mut self, env: Env<'_>, instance: InstanceId, block: &Block) {
        let round = self.instances[instance].round;
        if env.setup.honest.contains(instance) {
            self.checkers.commit(env, round, block);
        }
        if let Some(trace) = &mut self.recorder {
            trace.commit(self.clock.now, instance, round, block);
        }
    }

    /// Decides what follows when nothing more is going to happen.
    pub(super) fn heal_or_end(&mut self, env: Env<'_>) {
        let Some(length) = env.setup.heal.filter(|_| self.rounds.will_heal(env)) else {
            self.checkers.conclude(env, &self.rounds, self.instances.up);
            self.ending =
                Some(if self.rounds.is_short() { Ending::Stalled } else { Ending::Finished });
            return;
        };
        let (now, reached) = (self.clock.now, self.rounds.reached());
        self.rounds.heal(length);
        if let Some(trace) = &mut self.recorder {
            trace.heal(now, reached, self.rounds.last_scripted(env));
        }
        self.clock.note_healing(self.network.release(now + env.healed_delay()));
        self.timers.start_parked(now);
        self.checkers.heal(env);
    }

    /// Ends the run, unless the scenario has misled `instance`: code may well fail on what is not true.
    pub(crate) fn fail(&mut self, instance: InstanceId, cause: String) {
        if self.instances.deviants.contains(instance) {
            self.record(instance, |_| EventKind::Noted { text: cause });
            return self.strike(FaultKind::Crash, instance);
        }
        self.ending.get_or_insert(Ending::Failed { instance, cause });
    }

    /// Adds to the trace, if there is one, something that `instance` does in the current event.
    #[inline]
    pub(crate) fn record(
        &mut self,
        instance: InstanceId,
        event: impl FnOnce(&mut Recorder) -> EventKind,
    ) {
        if let Some(trace) = &mut self.recorder {
            let kind = event(trace);
            trace.effect(self.clock.now, instance, self.instances[instance].round, kind);
        }
    }

    /// Adds to the trace the event that the following ones are caused by.
    #[inline]
    pub(super) fn record_trigger(
        &mut self,
        instance: InstanceId,
        event: impl FnOnce() -> EventKind,
    ) {
        if let Some(trace) = &mut self.recorder {
            trace.trigger(self.clock.now, instance, self.instances[instance].round, event());
        }
    }
}
