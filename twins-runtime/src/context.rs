//! Everything that a replica can do.

use std::fmt::Display;
use std::hash::Hash;

use twins_notation::{InstanceId, NodeId, NodeSet, Round, Time};

use crate::executor::{Env, World};
use crate::trace::{EventKind, Recorder};
use crate::{Block, Certificate, Committee, Message, Signature, Timer};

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
    /// This replica's identity, which a twin shares.
    pub fn me(&self) -> NodeId {
        self.env.frame.cast.node_of(self.instance)
    }

    /// The number of identities, the faults tolerated among them, and the size of a quorum.
    pub fn committee(&self) -> Committee {
        self.env.committee()
    }

    /// The round in which every replica starts.
    pub fn first_round(&self) -> Round {
        self.env.frame.first
    }

    /// The identities that lead `round`: usually one, but there may be several or none.
    pub fn leaders(&self, round: Round) -> NodeSet {
        self.world.leaders(self.env, round)
    }

    /// Whether this replica leads `round`.
    pub fn leads(&self, round: Round) -> bool {
        self.leaders(round).contains(self.me())
    }

    /// Reports that this replica is now in `round`.
    ///
    /// Call it before acting in that round: new blocks take their round from it, and timers that are
    /// set after the scenario's last round never fire, which is how a run ends.
    pub fn enter_round(&mut self, round: Round) {
        if self.is_up() {
            self.world.enter(self.env, self.instance, round);
        }
    }

    /// Sends `message` to an identity or a set of them, and so to each of their instances.
    pub fn send(&mut self, to: impl Into<NodeSet>, message: M) {
        if self.is_up() {
            let to = self.env.frame.cast.instances_of(to.into());
            self.world.send(self.env, self.instance, to, message);
        }
    }

    /// Sends `message` to everyone, this replica included.
    pub fn broadcast(&mut self, message: M) {
        if self.is_up() {
            self.world.send(self.env, self.instance, self.env.frame.cast.instances(), message);
        }
    }

    /// Makes `timer` fire once, `after` this long. Setting it again replaces it.
    pub fn set_timer(&mut self, timer: Timer, after: Time) {
        if self.is_up() {
            self.world.set_timer(self.env, self.instance, timer, after);
        }
    }

    /// Stops `timer`, if it is running.
    pub fn cancel_timer(&mut self, timer: Timer) {
        self.world.timers.cancel(self.instance, timer);
    }

    /// Signs the type of `statement` and all that its [`Hash`] covers.
    pub fn sign<S: Hash + 'static>(&self, statement: &S) -> Signature {
        self.world.keys.sign(self.me(), statement)
    }

    /// Whether `signature` is its signer's, on `statement`.
    pub fn verify<S: Hash + 'static>(&self, statement: &S, signature: &Signature) -> bool {
        self.world.keys.verify(statement, std::slice::from_ref(signature))
    }

    /// Whether every signature is valid, and at least `threshold` different identities signed.
    pub fn verify_certificate<S: Hash + 'static>(
        &self,
        certificate: &Certificate<S>,
        threshold: usize,
    ) -> bool {
        certificate.is_valid(&self.world.keys, threshold)
    }

    /// Makes a block of the current round on `parent`, with a fresh payload. Sending it is up to you.
    pub fn propose(&mut self, parent: &Block) -> Block {
        let block =
            self.world.seats[self.instance.index()].mint(self.env.frame, self.instance, parent);
        self.note_proposal(&block);
        block
    }

    /// Commits `block` and its ancestors. Committing a block again does nothing.
    pub fn commit(&mut self, block: &Block) {
        if self.is_up() {
            self.world.commit(self.env, self.instance, block);
        }
    }

    /// Notes that this replica proposes an existing block again.
    pub fn note_proposal(&mut self, block: &Block) {
        self.record(|trace| EventKind::Proposed { block: trace.block(block) });
    }

    /// Notes a vote for `block`. `phase` tells a round's votes apart, such as `vote` and `cc_vote`.
    pub fn note_vote(&mut self, phase: &str, block: &Block) {
        self.record(|trace| EventKind::Voted {
            phase: phase.to_owned(),
            block: trace.block(block),
        });
    }

    /// Notes that this replica refuses `block`, and by which rule.
    pub fn note_refusal(&mut self, block: &Block, rule: impl Display) {
        self.record(|trace| EventKind::Refused {
            block: trace.block(block),
            rule: rule.to_string(),
        });
    }

    /// Notes that this replica does not count a vote for `block`, and by which rule.
    pub fn note_ignored_vote(&mut self, block: &Block, rule: impl Display) {
        self.record(|trace| EventKind::IgnoredVote {
            block: trace.block(block),
            rule: rule.to_string(),
        });
    }

    /// Notes that this replica has formed a certificate, such as a `QC`, on `block` or on none.
    pub fn note_certificate<S>(
        &mut self,
        name: &str,
        block: Option<&Block>,
        certificate: &Certificate<S>,
    ) {
        self.record(|trace| EventKind::Certified {
            name: name.to_owned(),
            block: block.map(|block| trace.block(block)),
            signers: certificate.signers(),
        });
    }

    /// Notes that this replica is now locked on `block`.
    pub fn note_lock(&mut self, block: &Block) {
        self.record(|trace| EventKind::Locked { block: trace.block(block) });
    }

    /// Notes what this replica is waiting for, such as "a quorum of votes".
    pub fn note_waiting(&mut self, what: impl Display) {
        self.record(|_| EventKind::Waiting { what: what.to_string() });
    }

    /// Notes anything else, as words that can follow the replica's name: "times out".
    pub fn note(&mut self, text: impl Display) {
        self.record(|_| EventKind::Noted { text: text.to_string() });
    }

    /// False once a crash has struck in the middle of this event, as the replica entered a round.
    fn is_up(&self) -> bool {
        self.world.up.contains(self.instance)
    }

    fn record(&mut self, event: impl FnOnce(&mut Recorder) -> EventKind) {
        if self.is_up() {
            self.world.record(self.instance, event);
        }
    }
}
