//! An async replica's handle on the world.

use std::fmt::{self, Display};
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use twins_notation::{InstanceId, NodeId, NodeSet, Round};

use super::signal::{Signal, lock};
use crate::action::{Action, action_methods};
use crate::block::MadeBlocks;
use crate::crypto::{Keys, Sealed};
use crate::executor::InstanceState;
use crate::query::query_methods;
use crate::schedule::Setup;
use crate::storage::Saved;
use crate::trace::Note;
use crate::{Block, BlockId, Certificate, Committee, Context, Message, Signature, Verifier};

/// A replica's handle on the world: what [`Context`] is to a [`Protocol`](crate::Protocol).
///
/// Clone it into any task. No method waits, and actions take effect in the order of the calls.
pub struct Node<M>(Arc<Shared<M>>);

struct Shared<M> {
    setup: Arc<Setup>,
    instance: InstanceId,
    keys: Keys,
    traced: bool,
    signal: Arc<Signal>,
    outbox: Mutex<Outbox<M>>,
}

/// The actions that the executor has yet to apply, and copies of what it will hold once it has.
struct Outbox<M> {
    actions: Vec<Action<M>>,
    own: InstanceState,
    made: MadeBlocks,
    /// The leaders of the rounds that keep their scripted ones.
    leaders: Vec<NodeSet>,
}

impl<M: Message + Send> Node<M> {
    query_methods!();
    action_methods!();

    /// The identities that the scenario makes lead `round`: usually one, but there may be several or none.
    pub fn leaders(&self, round: Round) -> NodeSet {
        let Some(index) = round.checked_sub(self.first_round()) else { return NodeSet::EMPTY };
        let scripted = |index| lock(&self.0.outbox).leaders.get(index).copied();
        usize::try_from(index).ok().and_then(scripted).unwrap_or_else(|| self.setup().healer(round))
    }

    pub(super) fn new(ctx: &Context<'_, M>, signal: Arc<Signal>) -> Self {
        let scripted = ctx.first_round()..=ctx.world.rounds.last_scripted(ctx.env);
        let leaders = scripted.map(|round| ctx.leaders(round)).collect();
        let (own, made) = ctx.read(|own, made| (own.clone(), made.clone()));
        Self(Arc::new(Shared {
            setup: Arc::clone(ctx.env.schedule.setup()),
            instance: ctx.instance,
            keys: ctx.world.keys.clone(),
            traced: ctx.is_traced(),
            signal,
            outbox: Mutex::new(Outbox { actions: Vec::new(), own, made, leaders }),
        }))
    }

    /// Hands the rounds after `scripted` to the healers.
    pub(super) fn heal(&self, scripted: Round) {
        let kept = (scripted + 1).saturating_sub(self.first_round());
        lock(&self.0.outbox).leaders.truncate(kept as usize);
    }

    /// Applies the actions so far, and learns of the blocks that others have made.
    pub(super) fn flush(&self, ctx: &mut Context<'_, M>) {
        self.0.signal.set_acted(false);
        let mut outbox = lock(&self.0.outbox);
        outbox.actions.drain(..).for_each(|action| ctx.act(action));
        outbox.made.clone_from(&ctx.world.made);
    }

    /// Queues `action`. Those that change the answer to a query take effect on the copies now.
    fn act(&self, action: Action<M>) {
        let mut outbox = lock(&self.0.outbox);
        match &action {
            Action::EnterRound(round) => _ = outbox.own.enter(*round),
            Action::TakePayload => outbox.own.take_payload(self.setup(), self.instance()),
            Action::Deliver(entry) => _ = outbox.own.deliver(entry.clone()),
            Action::Make(block) => outbox.made.add(block.clone()),
            _ => {}
        }
        outbox.actions.push(action);
        self.0.signal.set_acted(true);
    }

    fn read<T>(&self, read: impl FnOnce(&InstanceState, &MadeBlocks) -> T) -> T {
        let outbox = lock(&self.0.outbox);
        read(&outbox.own, &outbox.made)
    }

    fn setup(&self) -> &Setup {
        &self.0.setup
    }

    fn instance(&self) -> InstanceId {
        self.0.instance
    }

    fn keys(&self) -> &Keys {
        &self.0.keys
    }

    fn is_traced(&self) -> bool {
        self.0.traced
    }
}

impl<M: Message + Send> Sealed for Node<M> {
    fn stake(&self, node: NodeId) -> usize {
        self.setup().committee_for(self.instance()).stake(node)
    }
}

impl<M: Message + Send> Verifier for Node<M> {
    fn verify<S: Hash + 'static>(&self, statement: &S, signature: &Signature) -> bool {
        Node::verify(self, statement, signature)
    }
}

impl<M> Clone for Node<M> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Shows the identity alone, since the instance would tell twins apart.
impl<M> fmt::Debug for Node<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.0.setup.cast.node_of(self.0.instance)).finish()
    }
}
