//! A state machine's handle on the world.

use std::fmt::Display;
use std::hash::Hash;

use twins_notation::{InstanceId, NodeId, NodeSet, Round, Time};

use crate::action::{Action, action_methods};
use crate::block::MadeBlocks;
use crate::crypto::{Keys, Sealed};
use crate::executor::{Env, InstanceState, World};
use crate::query::query_methods;
use crate::schedule::Setup;
use crate::storage::Saved;
use crate::trace::Note;
use crate::{Block, BlockId, Certificate, Committee, Message, Signature, Timer, Verifier};

/// A replica's view of the world while it handles one event.
///
/// The `note…` methods only add to the trace, from which runs are explained and drawn. Their text is
/// not even formatted in a campaign.
pub struct Context<'a, M> {
    pub(crate) world: &'a mut World<M>,
    pub(crate) env: Env<'a>,
    pub(crate) instance: InstanceId,
}

impl<M: Message> Context<'_, M> {
    query_methods!();
    action_methods!(mut);

    /// The identities that the scenario makes lead `round`: usually one, but there may be several or none.
    #[inline]
    pub fn leaders(&self, round: Round) -> NodeSet {
        let usurps = self.setup().deviations.believes_it_leads(self.instance, round)
            && round <= self.world.rounds.last_scripted(self.env);
        if usurps { self.me().into() } else { self.world.rounds.leaders(self.env, round) }
    }

    /// Makes `timer` fire once, `after` this long. Setting it again replaces it.
    pub fn set_timer(&mut self, timer: Timer, after: Time) {
        self.act(Action::SetTimer(timer, after));
    }

    /// Stops `timer`, if it is running.
    pub fn cancel_timer(&mut self, timer: Timer) {
        self.act(Action::CancelTimer(timer));
    }

    #[inline(always)]
    pub(crate) fn act(&mut self, action: Action<M>) {
        action.apply(self.world, self.env, self.instance);
    }

    pub(crate) fn read<T>(&self, read: impl FnOnce(&InstanceState, &MadeBlocks) -> T) -> T {
        read(&self.world.instances[self.instance], &self.world.made)
    }

    fn setup(&self) -> &Setup {
        self.env.setup
    }

    fn instance(&self) -> InstanceId {
        self.instance
    }

    fn keys(&self) -> &Keys {
        &self.world.keys
    }

    pub(crate) fn is_traced(&self) -> bool {
        self.world.recorder.is_some()
    }
}

impl<M: Message> Sealed for Context<'_, M> {
    fn stake(&self, node: NodeId) -> usize {
        self.setup().committee_for(self.instance).stake(node)
    }
}

impl<M: Message> Verifier for Context<'_, M> {
    fn verify<S: Hash + 'static>(&self, statement: &S, signature: &Signature) -> bool {
        Context::verify(self, statement, signature)
    }
}
