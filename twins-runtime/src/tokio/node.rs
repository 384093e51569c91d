//! Everything that an async replica can do.

use std::fmt::{self, Display};
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use twins_notation::{InstanceId, NodeId, NodeSet, Round};

use super::signal::{Signal, lock};
use crate::crypto::{Keys, Sealed};
use crate::executor::Seat;
use crate::schedule::in_turn;
use crate::{Block, Certificate, Committee, Context, Message, Signature, Verifier};

/// A replica's handle on the world: what [`Context`] is to a [`Protocol`](crate::Protocol).
///
/// Clone it into any task. No method waits, and actions take effect in the order of the calls.
pub struct Node<M>(Arc<Shared<M>>);

struct Shared<M> {
    me: NodeId,
    instance: InstanceId,
    input: Option<InstanceId>,
    committee: Committee,
    first_round: Round,
    /// Who leads in turn after the scripted rounds.
    healers: NodeSet,
    keys: Keys,
    traced: bool,
    signal: Arc<Signal>,
    state: Mutex<State<M>>,
}

struct State<M> {
    /// The leaders of the scripted rounds.
    leaders: Vec<NodeSet>,
    /// What the executor's seat will be once it has caught up with the actions.
    seat: Seat,
    actions: Vec<Action<M>>,
}

type Action<M> = Box<dyn FnOnce(&mut Context<'_, M>) + Send>;

impl<M: Message + Send> Node<M> {
    /// This replica's identity, which a twin shares.
    pub fn me(&self) -> NodeId {
        self.0.me
    }

    /// The number of identities, the faults tolerated among them, and the size of a quorum.
    pub fn committee(&self) -> Committee {
        self.0.committee
    }

    /// The round in which every replica starts.
    pub fn first_round(&self) -> Round {
        self.0.first_round
    }

    /// The identities that lead `round`: usually one, but there may be several or none.
    pub fn leaders(&self, round: Round) -> NodeSet {
        let Some(index) = round.checked_sub(self.0.first_round) else { return NodeSet::EMPTY };
        let scripted = |index| lock(&self.0.state).leaders.get(index).copied();
        usize::try_from(index)
            .ok()
            .and_then(scripted)
            .unwrap_or_else(|| in_turn(self.0.healers, index))
    }

    /// Whether this replica leads `round`.
    pub fn leads(&self, round: Round) -> bool {
        self.leaders(round).contains(self.me())
    }

    /// Reports that this replica is now in `round`.
    ///
    /// Call it before acting in that round: new blocks take their round from it, and the replica's
    /// clock stands still while it is past the scenario's last round, which is how a run ends.
    pub fn enter_round(&self, round: Round) {
        lock(&self.0.state).seat.enter(round);
        self.act(move |ctx| ctx.enter_round(round));
    }

    /// Sends `message` to an identity or a set of them, and so to each of their instances.
    pub fn send(&self, to: impl Into<NodeSet>, message: M) {
        let to = to.into();
        self.act(move |ctx| ctx.send(to, message));
    }

    /// Sends `message` to everyone, this replica included.
    pub fn broadcast(&self, message: M) {
        self.act(move |ctx| ctx.broadcast(message));
    }

    /// Signs the type of `statement` and all that its [`Hash`] covers.
    pub fn sign<S: Hash + 'static>(&self, statement: &S) -> Signature {
        self.0.keys.sign(self.me(), statement)
    }

    /// Whether `signature` is its signer's, on `statement`.
    pub fn verify<S: Hash + 'static>(&self, statement: &S, signature: &Signature) -> bool {
        self.0.keys.verify(statement, std::slice::from_ref(signature))
    }

    /// Whether every signature is valid, and at least `threshold` different identities signed.
    pub fn verify_certificate<S: Hash + 'static>(
        &self,
        certificate: &Certificate<S>,
        threshold: usize,
    ) -> bool {
        certificate.is_valid(&self.0.keys, threshold)
    }

    /// Makes a block of the current round on `parent`, with a fresh payload. Sending it is up to you.
    pub fn propose(&self, parent: &Block) -> Block {
        let Shared { me, instance, input, .. } = *self.0;
        let block = lock(&self.0.state).seat.mint_as(me, instance, input, parent);
        let parent = parent.clone();
        self.act(move |ctx| drop(ctx.propose(&parent)));
        block
    }

    /// Commits `block` and its ancestors. Committing a block again does nothing.
    pub fn commit(&self, block: &Block) {
        let block = block.clone();
        self.act(move |ctx| ctx.commit(&block));
    }

    /// Notes that this replica proposes an existing block again.
    pub fn note_proposal(&self, block: &Block) {
        self.record(|| block.clone(), |ctx, block| ctx.note_proposal(&block));
    }

    /// Notes a vote for `block`. `phase` tells a round's votes apart, such as `vote` and `cc_vote`.
    pub fn note_vote(&self, phase: &str, block: &Block) {
        let details = || (phase.to_owned(), block.clone());
        self.record(details, |ctx, (phase, block)| ctx.note_vote(&phase, &block));
    }

    /// Notes that this replica refuses `block`, and by which rule.
    pub fn note_refusal(&self, block: &Block, rule: impl Display) {
        let details = || (block.clone(), rule.to_string());
        self.record(details, |ctx, (block, rule)| ctx.note_refusal(&block, rule));
    }

    /// Notes that this replica does not count a vote for `block`, and by which rule.
    pub fn note_ignored_vote(&self, block: &Block, rule: impl Display) {
        let details = || (block.clone(), rule.to_string());
        self.record(details, |ctx, (block, rule)| ctx.note_ignored_vote(&block, rule));
    }

    /// Notes that this replica has formed a certificate, such as a `QC`, on `block` or on none.
    pub fn note_certificate<S>(
        &self,
        name: &str,
        block: Option<&Block>,
        certificate: &Certificate<S>,
    ) {
        let signed = || Certificate::new((), certificate.signatures().iter().cloned());
        self.record(
            || (name.to_owned(), block.cloned(), signed()),
            |ctx, (name, block, signed)| ctx.note_certificate(&name, block.as_ref(), &signed),
        );
    }

    /// Notes that this replica is now locked on `block`.
    pub fn note_lock(&self, block: &Block) {
        self.record(|| block.clone(), |ctx, block| ctx.note_lock(&block));
    }

    /// Notes what this replica is waiting for, such as "a quorum of votes".
    pub fn note_waiting(&self, what: impl Display) {
        self.record(|| what.to_string(), |ctx, what| ctx.note_waiting(what));
    }

    /// Notes anything else, as words that can follow the replica's name: "times out".
    pub fn note(&self, text: impl Display) {
        self.record(|| text.to_string(), |ctx, text| ctx.note(text));
    }

    pub(super) fn new(ctx: &Context<'_, M>, signal: Arc<Signal>) -> Self {
        let (frame, instance) = (ctx.env.frame, ctx.instance);
        let scripted = frame.first..=ctx.world.healed.unwrap_or(frame.last);
        Self(Arc::new(Shared {
            me: ctx.me(),
            instance,
            input: frame.inputs.get(&instance).copied(),
            committee: ctx.committee(),
            first_round: frame.first,
            healers: if frame.heal.is_some() { frame.healers } else { NodeSet::EMPTY },
            keys: ctx.world.keys.clone(),
            traced: ctx.world.recorder.is_some(),
            signal,
            state: Mutex::new(State {
                leaders: scripted.map(|round| ctx.leaders(round)).collect(),
                seat: ctx.world.seats[instance.index()].clone(),
                actions: Vec::new(),
            }),
        }))
    }

    /// Hands the rounds after `scripted` to the healers.
    pub(super) fn heal(&self, scripted: Round) {
        let kept = (scripted + 1).saturating_sub(self.0.first_round);
        lock(&self.0.state).leaders.truncate(kept as usize);
    }

    /// Carries out the actions so far.
    pub(super) fn flush(&self, ctx: &mut Context<'_, M>) {
        self.0.signal.set_acted(false);
        lock(&self.0.state).actions.drain(..).for_each(|action| action(ctx));
    }

    fn act(&self, action: impl FnOnce(&mut Context<'_, M>) + Send + 'static) {
        lock(&self.0.state).actions.push(Box::new(action));
        self.0.signal.set_acted(true);
    }

    /// Without a trace a note is dropped, but still counts as an event, so that the run is the same.
    fn record<D: Send + 'static>(
        &self,
        details: impl FnOnce() -> D,
        note: fn(&mut Context<'_, M>, D),
    ) {
        self.0.signal.set_acted(true);
        if self.0.traced {
            let details = details();
            self.act(move |ctx| note(ctx, details));
        }
    }
}

impl<M> Sealed for Node<M> {}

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
        f.debug_tuple("Node").field(&self.0.me).finish()
    }
}
