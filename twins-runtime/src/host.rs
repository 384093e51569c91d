//! What the executor needs of replicas, wherever they live.

use std::marker::PhantomData;

use twins_notation::NodeId;

use crate::executor::{Env, World};
use crate::{Context, Message, Protocol, Spec, Timer};

/// Like [`Protocol`], but as a value, so that it can hold settings that are known only at run time.
pub(crate) trait Host: 'static {
    type Replica;
    type Message: Message;

    fn spec(&self) -> &Spec;

    fn start(&self, ctx: &mut Context<'_, Self::Message>) -> Self::Replica;

    fn on_message(
        &self,
        replica: &mut Self::Replica,
        ctx: &mut Context<'_, Self::Message>,
        from: NodeId,
        message: &Self::Message,
    );

    fn on_timer(
        &self,
        replica: &mut Self::Replica,
        ctx: &mut Context<'_, Self::Message>,
        timer: Timer,
    );

    /// Lets replicas that keep their own clocks set timers, just before the next event is chosen.
    #[inline]
    fn look_ahead(
        &self,
        _replicas: &mut [Option<Self::Replica>],
        _world: &mut World<Self::Message>,
        _env: Env<'_>,
    ) {
    }
}

/// Hosts a [`Protocol`] by calling it.
pub(crate) struct Native<P>(pub(crate) PhantomData<P>);

impl<P> Clone for Native<P> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

impl<P: Protocol> Host for Native<P> {
    type Replica = P;
    type Message = P::Message;

    fn spec(&self) -> &Spec {
        const { &P::SPEC }
    }

    fn start(&self, ctx: &mut Context<'_, P::Message>) -> P {
        P::start(ctx)
    }

    fn on_message(
        &self,
        replica: &mut P,
        ctx: &mut Context<'_, P::Message>,
        from: NodeId,
        message: &P::Message,
    ) {
        replica.on_message(ctx, from, message);
    }

    fn on_timer(&self, replica: &mut P, ctx: &mut Context<'_, P::Message>, timer: Timer) {
        replica.on_timer(ctx, timer);
    }
}
