//! What a protocol implements.

use twins_notation::{NodeId, Round};

use crate::{Block, Context, Invariant, Spec};

/// One replica of a consensus protocol: a state machine with no I/O, clock or randomness of its own.
///
/// It is ordinary, correct code. It sees neither the scenario nor whether it has a twin.
pub trait Protocol: Sized + 'static {
    /// What replicas send one another.
    type Message: Message;

    /// The protocol's name, message kinds and promises.
    const SPEC: Spec;

    /// Checks of your own, which every run must pass.
    fn invariants() -> Vec<Invariant> {
        Vec::new()
    }

    /// Makes a replica, in [`Context::first_round`]. A restart or a recovery calls this again.
    fn start(ctx: &mut Context<'_, Self::Message>) -> Self;

    /// Handles a message. Links are authenticated: `from` is the identity that sent it.
    fn on_message(
        &mut self,
        ctx: &mut Context<'_, Self::Message>,
        from: NodeId,
        message: &Self::Message,
    );

    /// Handles a timer that was set with [`Context::set_timer`].
    fn on_timer(&mut self, ctx: &mut Context<'_, Self::Message>, timer: Timer);
}

/// What the network needs to know of a message in order to filter it.
pub trait Message: Clone + 'static {
    /// The round that the message belongs to. That round's links decide whom it reaches.
    /// [`NO_ROUND`] is for a message that belongs to none.
    fn round(&self) -> Round;

    /// One of the kinds in the protocol's [`Spec`]. Any other ends the run as inconclusive.
    fn kind(&self) -> &str;

    /// The block that the message is about, if any. Only traces and pictures use it.
    fn block(&self) -> Option<&Block> {
        None
    }

    /// What the message carries, where a decision may turn on that: "a QC of round 3". Only
    /// explanations and pictures use it.
    fn carries(&self) -> Option<String> {
        None
    }
}

/// The [round](Message::round) of a message that has none, such as a request for old blocks or the
/// reply to it. Such a message obeys the links of the round that its sender is in.
pub const NO_ROUND: Round = Round::MAX;

/// Names one of a replica's timers. The numbers are the protocol's to choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timer(pub u64);
