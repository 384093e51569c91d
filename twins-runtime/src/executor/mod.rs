//! The discrete-event loop.

mod clock;
mod ending;
mod env;
mod faults;
mod instance;
mod network;
pub(crate) mod panics;
mod rounds;
mod send;
mod timers;
mod world;

use std::hash::{Hash, Hasher};

use twins_notation::InstanceId;

pub use ending::Ending;
pub(crate) use env::Env;
pub(crate) use instance::{InstanceState, Instances};
pub(crate) use rounds::Rounds;
pub(crate) use world::{Part, Source, World};

use crate::check::Outcome;
use crate::host::Host;
use crate::schedule::Schedule;
use crate::trace::{DropCause, EventKind, Recorder};
use crate::{Context, Scheme};

/// An executor with its protocol's types erased. Pass every call of a run the same schedule.
pub trait DynExecutor {
    /// Begins a new run.
    fn reset(&mut self, schedule: &dyn Schedule);

    /// Handles the next event, and says whether the run goes on.
    fn step(&mut self, schedule: &dyn Schedule) -> bool;

    /// Runs to the end.
    fn finish(&mut self, schedule: &dyn Schedule) {
        while self.step(schedule) {}
    }

    /// What the checkers have seen.
    fn outcome(&self) -> Outcome;

    /// Traces the run that has just been reset.
    fn record_with(&mut self, recorder: Recorder);

    /// The recorder, if the run is traced.
    fn recorder(&mut self) -> &mut Option<Box<Recorder>>;
}

/// The whole state of a run: the replicas, and the world around them.
pub(crate) struct Executor<H: Host> {
    host: H,
    replicas: Vec<Option<H::Replica>>,
    world: World<H::Message>,
}

impl<H: Host> Executor<H> {
    pub(crate) fn new(host: H, scheme: Scheme) -> Self {
        Self { host, replicas: Vec::new(), world: World::new(scheme) }
    }

    pub(crate) fn highest_round(&self) -> twins_notation::Round {
        self.world.rounds.highest
    }

    /// Takes the next message to its receivers, until a fault or the shuffle comes between them.
    #[inline(always)]
    fn deliver(
        host: &H,
        replicas: &mut [Option<H::Replica>],
        world: &mut World<H::Message>,
        env: Env<'_>,
    ) {
        let Some((mut flight, turn)) = world.network.take() else { return };
        let (message, from) = (flight.id, env.setup.cast.node_of(flight.from));
        for to in turn.iter() {
            flight.to.remove(to);
            if let Some(replica) = &mut replicas[to.index()] {
                world.record_trigger(to, || EventKind::Received { message });
                if flight.overdue {
                    world.checkers.fault_model.miss(env, message, to.into(), Some(world.clock.now));
                }
                act(world, env, to, |ctx| host.on_message(replica, ctx, from, &flight.message));
            } else {
                let (to, cause) = (to.into(), DropCause::ReceiverDown);
                world.record_trigger(flight.from, || EventKind::Dropped {
                    message,
                    to,
                    cause,
                    held: false,
                });
            }
            if !world.instances.struck.is_empty() || world.ending.is_some() {
                break;
            }
        }
        if !flight.to.is_empty() {
            world.network.put_back(flight);
        }
    }

    /// Handles events for as long as the run goes on and `goes_on` agrees.
    #[inline(always)]
    fn run_while(&mut self, schedule: &dyn Schedule, goes_on: impl Fn() -> bool) -> bool {
        let Self { host, replicas, world } = self;
        let env = Env::new(host.spec(), schedule);
        while world.ending.is_none() {
            Self::advance(host, replicas, world, env);
            for instance in std::mem::take(&mut world.instances.struck).iter() {
                replicas[instance.index()] = None;
            }
            if !goes_on() {
                break;
            }
        }
        world.ending.is_none()
    }

    #[inline(always)]
    fn advance(
        host: &H,
        replicas: &mut [Option<H::Replica>],
        world: &mut World<H::Message>,
        env: Env<'_>,
    ) {
        if world.rounds.highest == 0 {
            return world.reach_round(env, env.setup.first);
        }
        if let Some(instance) = world.instances.starting.first() {
            world.start(env, instance);
            return act(world, env, instance, |ctx| {
                replicas[instance.index()] = Some(host.start(ctx))
            });
        }
        host.look_ahead(replicas, world, env);
        let Some((now, source)) = world.next_event(env) else {
            return world.heal_or_end(env);
        };
        world.clock.now = now;
        match source {
            Source::Fault => world.strike_next_timed_fault(env),
            Source::Message => Self::deliver(host, replicas, world, env),
            Source::Timer => {
                let Some((instance, timer)) = world.timers.take() else { return };
                let Some(replica) = &mut replicas[instance.index()] else { return };
                world.record_trigger(instance, || EventKind::TimerFired { timer });
                act(world, env, instance, |ctx| host.on_timer(replica, ctx, timer));
            }
        }
    }
}

/// Lets a replica handle an event. If it panics, the run ends.
#[inline(always)]
fn act<M: crate::Message>(
    world: &mut World<M>,
    env: Env<'_>,
    instance: InstanceId,
    handler: impl FnOnce(&mut Context<'_, M>),
) {
    match panics::catch(|| handler(&mut Context { world, env, instance })) {
        Ok(()) if world.clock.spend_event() => {}
        Ok(()) => _ = world.ending.get_or_insert(Ending::OutOfBudget),
        Err(cause) => world.fail(instance, cause),
    }
}

impl<H: Host> DynExecutor for Executor<H> {
    fn reset(&mut self, schedule: &dyn Schedule) {
        self.replicas.clear();
        self.replicas.resize_with(schedule.setup().cast.instances().len(), || None);
        self.world.reset(Env::new(self.host.spec(), schedule));
    }

    fn step(&mut self, schedule: &dyn Schedule) -> bool {
        self.run_while(schedule, || false)
    }

    fn finish(&mut self, schedule: &dyn Schedule) {
        self.run_while(schedule, || true);
    }

    fn outcome(&self) -> Outcome {
        self.world.checkers.outcome(&self.world.rounds, self.world.ending.clone())
    }

    fn record_with(&mut self, recorder: Recorder) {
        self.world.recorder = Some(Box::new(recorder));
        self.world.checkers.explain();
    }

    fn recorder(&mut self) -> &mut Option<Box<Recorder>> {
        &mut self.world.recorder
    }
}

impl<H: Host<Replica: Clone> + Clone> Clone for Executor<H> {
    fn clone(&self) -> Self {
        Self { host: self.host.clone(), replicas: self.replicas.clone(), world: self.world.clone() }
    }
}

/// Executors that hash alike have the same future under the same schedule.
impl<H: Host<Replica: Hash, Message: Hash>> Hash for Executor<H> {
    fn hash<S: Hasher>(&self, state: &mut S) {
        let Self { host: _, replicas, world } = self;
        (replicas, world).hash(state);
    }
}
