//! Recovery for any protocol, by saving all of its state before it speaks.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Deref, DerefMut};

use twins_runtime::{
    Block, Context, Message, NO_ROUND, NodeId, NodeSet, Protocol, Round, Spec, Timer,
};

const STATE: &str = "state";

/// A replica as its paper describes it, with no thought of crashes.
pub trait Core: Clone + Debug + Default + Eq + Hash + Send + Sync + 'static {
    type Message: Message + Debug + Eq + Hash + Send + Sync;

    const SPEC: Spec;

    /// Enters the first round.
    fn start(&mut self, ctx: &mut Step<'_, '_, Self::Message>);

    /// Goes on after a crash: reports its round again, and starts the timers that were running.
    fn resume(&mut self, ctx: &mut Step<'_, '_, Self::Message>);

    fn on_message(
        &mut self,
        ctx: &mut Step<'_, '_, Self::Message>,
        from: NodeId,
        message: &Self::Message,
    );

    fn on_timer(&mut self, ctx: &mut Step<'_, '_, Self::Message>, timer: Timer);
}

/// A [`Context`] whose messages wait until the state that they follow from is saved.
pub struct Step<'a, 'b, M: Message> {
    ctx: &'a mut Context<'b, Wire<M>>,
    outbox: Vec<(NodeSet, M)>,
}

impl<M: Message> Step<'_, '_, M> {
    pub(crate) fn send(&mut self, to: impl Into<NodeSet>, message: M) {
        self.outbox.push((to.into(), message));
    }

    pub(crate) fn broadcast(&mut self, message: M) {
        self.send(self.ctx.committee().nodes(), message);
    }
}

impl<'b, M: Message> Deref for Step<'_, 'b, M> {
    type Target = Context<'b, Wire<M>>;

    fn deref(&self) -> &Self::Target {
        self.ctx
    }
}

impl<M: Message> DerefMut for Step<'_, '_, M> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.ctx
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Wire<M> {
    Said(M),
    /// The sender is back from a crash, and asks what it has missed. It travels as this kind.
    Recovered(&'static str),
}

impl<M: Message> Message for Wire<M> {
    fn round(&self) -> Round {
        match self {
            Self::Said(message) => message.round(),
            Self::Recovered(_) => NO_ROUND,
        }
    }

    fn kind(&self) -> &str {
        match self {
            Self::Said(message) => message.kind(),
            Self::Recovered(kind) => kind,
        }
    }

    fn block(&self) -> Option<&Block> {
        match self {
            Self::Said(message) => message.block(),
            Self::Recovered(_) => None,
        }
    }

    fn carries(&self) -> Option<String> {
        match self {
            Self::Said(message) => message.carries(),
            Self::Recovered(_) => None,
        }
    }
}

/// Runs a [`Core`] so that it can crash and recover.
///
/// What a replica has heard since it last spoke is lost in a crash, and so is what it had yet to send.
/// So it and its peers repeat their messages of the last two rounds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Durable<C: Core> {
    core: C,
    recent: Vec<(NodeSet, C::Message)>,
}

type Ctx<'a, C> = Context<'a, Wire<<C as Core>::Message>>;

impl<C: Core> Protocol for Durable<C> {
    type Message = Wire<C::Message>;

    const SPEC: Spec = C::SPEC.saves_state();

    fn start(ctx: &mut Ctx<'_, C>) -> Self {
        let Some(mut replica) = ctx.load::<Self>(STATE) else {
            let mut replica = Self { core: C::default(), recent: Vec::new() };
            replica.step(ctx, C::start);
            return replica;
        };
        replica.step(ctx, C::resume);
        replica.repeat(ctx, ctx.committee().nodes());
        ctx.broadcast(Wire::Recovered(C::SPEC.kinds[C::SPEC.kinds.len() - 1]));
        replica
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_, C>, from: NodeId, message: &Self::Message) {
        match message {
            Wire::Said(message) => self.step(ctx, |core, ctx| core.on_message(ctx, from, message)),
            Wire::Recovered(_) => self.repeat(ctx, from.into()),
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_, C>, timer: Timer) {
        self.step(ctx, |core, ctx| core.on_timer(ctx, timer));
    }
}

impl<C: Core> Durable<C> {
    fn step(
        &mut self,
        ctx: &mut Ctx<'_, C>,
        handler: impl FnOnce(&mut C, &mut Step<'_, '_, C::Message>),
    ) {
        let mut step = Step { ctx, outbox: Vec::new() };
        handler(&mut self.core, &mut step);
        let Step { ctx, outbox } = step;
        let Some(round) = outbox.iter().map(|(_, message)| message.round()).max() else { return };
        self.recent.retain(|(_, message)| message.round() + 1 >= round);
        self.recent.extend_from_slice(&outbox);
        ctx.save(STATE, self);
        outbox.into_iter().for_each(|(to, message)| ctx.send(to, Wire::Said(message)));
    }

    fn repeat(&self, ctx: &mut Ctx<'_, C>, listeners: NodeSet) {
        for (to, message) in self.recent.iter().filter(|(to, _)| !(*to & listeners).is_empty()) {
            ctx.send(*to & listeners, Wire::Said(message.clone()));
        }
    }
}
