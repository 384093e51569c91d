//! Everything that a replica can do: the one list, what each entry means, and the methods that emit it.
//!
//! A `Context` applies an action at once. A tokio `Node` queues it, and a process sends it as a line.

use twins_notation::{InstanceId, NodeId, NodeSet, Round, Time};

use crate::executor::{Env, World};
use crate::storage::Saved;
use crate::trace::{EventKind, Note};
use crate::{Block, Message, Timer};

pub(crate) enum Action<M> {
    EnterRound(Round),
    Elect(NodeId),
    Send(NodeSet, M),
    SetTimer(Timer, Time),
    CancelTimer(Timer),
    /// Uses the next payload up.
    TakePayload,
    /// Makes a new block known, so that any replica can look it up.
    Make(Block),
    Commit(Block),
    Deliver(Block),
    Save(String, Saved),
    /// Empty unless the run is traced.
    Note(Option<Note>),
}

impl<M: Message> Action<M> {
    /// Carries the action out. Inlining lets a `Context` method compile to its one arm.
    #[inline(always)]
    pub(crate) fn apply(self, world: &mut World<M>, env: Env<'_>, instance: InstanceId) {
        // A crash in the middle of a step loses the rest of that step.
        let is_up = world.instances.up.contains(instance);
        match self {
            Self::TakePayload => world.instances[instance].take_payload(env.setup, instance),
            // The replica's code runs on to the end of the step, and may look its new block up.
            Self::Make(block) if !is_up => world.made.add(block),
            _ if !is_up => {}
            Self::EnterRound(round) => world.enter(env, instance, round),
            Self::Elect(leader) => world.elect(env, instance, leader),
            Self::Send(to, message) => world.send(env, instance, to, message),
            Self::SetTimer(timer, after) => world.set_timer(env, instance, timer, after),
            Self::CancelTimer(timer) => world.timers.cancel(instance, timer),
            Self::Make(block) => world.make(block),
            Self::Commit(block) => world.commit(env, instance, &block),
            Self::Deliver(entry) => {
                let log = world.instances[instance].deliver(entry).clone();
                world.commit(env, instance, &log);
            }
            Self::Save(key, value) => {
                world.record(instance, |_| EventKind::Saved { key: key.clone() });
                world.instances[instance].storage.save(key, value);
            }
            Self::Note(Some(note)) => note.record(world, instance),
            Self::Note(None) => {}
        }
    }
}

/// The public methods that emit actions, for a type with `act`, `is_traced` and the [queries].
/// `Context` passes `mut` for its receivers, and `Node` passes nothing. Both import the types named.
///
/// [queries]: crate::query::query_methods
macro_rules! action_methods {
    ($($mut:tt)?) => {
        /// Reports that this replica is now in `round`.
        ///
        /// Call it before acting in that round: new blocks take their round from it, and time stops
        /// for a replica that is past the scenario's last round, which is how a run ends.
        pub fn enter_round(&$($mut)? self, round: Round) {
            self.act(Action::EnterRound(round));
        }

        /// Reports whom this replica takes for the leader of the round that it has just entered. It
        /// is for a protocol that [elects its own leaders](crate::Spec::elects_leaders).
        pub fn elect(&$($mut)? self, leader: NodeId) {
            self.act(Action::Elect(leader));
        }

        /// Sends `message` to an identity or a set of them, and so to each of their instances.
        #[inline(always)]
        pub fn send(&$($mut)? self, to: impl Into<NodeSet>, message: M) {
            self.act(Action::Send(to.into(), message));
        }

        /// Sends `message` to everyone, this replica included.
        #[inline]
        pub fn broadcast(&$($mut)? self, message: M) {
            self.send(self.setup().cast.nodes(), message);
        }

        /// Makes a block of the current round on `parent`, with a fresh payload. Sending it is up to you.
        pub fn propose(&$($mut)? self, parent: &Block) -> Block {
            let (round, payload) = self.read(|own, _| (own.round, own.next_payload(self.setup(), self.instance())));
            let block = Block::proposed(parent, round, self.me(), self.instance(), payload);
            self.act(Action::TakePayload);
            self.act(Action::Make(block.clone()));
            self.note_proposal(&block);
            block
        }

        /// Bytes for this replica to propose, which stand for a batch of transactions. They differ
        /// from call to call and between twins, except as the scenario's `inputs` line says.
        pub fn fresh_payload(&$($mut)? self) -> [u8; 8] {
            let (round, payload) = self.read(|own, _| (own.best, own.next_payload(self.setup(), self.instance())));
            self.act(Action::TakePayload);
            payload.digest(round)
        }

        /// Makes a block of your own `content`. It has no author, so replicas that make it from equal
        /// arguments get equal blocks. A proposer should put a `fresh_payload` in the content, and
        /// call `note_proposal`.
        pub fn make_block(&$($mut)? self, parent: &Block, round: Round, content: &[u8]) -> Block {
            let block = Block::with_content(parent, round, self.instance(), content);
            self.act(Action::Make(block.clone()));
            block
        }

        /// Commits `block` and its ancestors. Committing a block again does nothing.
        #[inline]
        pub fn commit(&$($mut)? self, block: &Block) {
            self.act(Action::Commit(block.clone()));
        }

        /// Appends `entry` to this replica's log, without its ancestors. It takes the place of
        /// `commit` where the order is no chain of parents, as with a DAG or with batches. Of any two
        /// honest logs, one must be a prefix of the other.
        ///
        /// The log survives `recover`, and `delivered` gives its length.
        pub fn deliver(&$($mut)? self, entry: &Block) {
            self.act(Action::Deliver(entry.clone()));
        }

        /// Writes `value` to durable storage, for `load` to find once this replica has crashed and
        /// recovered. A crash earlier in the same step loses the write.
        #[inline(always)]
        pub fn save<T: Clone + Hash + Send + Sync + 'static>(&$($mut)? self, key: &str, value: &T) {
            // Only a recovery can read it, so without one the copy is spared.
            if self.setup().recoverers.contains(self.instance()) {
                self.act(Action::Save(key.to_owned(), Saved::new(value.clone())));
            }
        }

        /// Whether to apply the rule of this name, which the [`Spec`](crate::Spec::rules) must list. It
        /// is true unless the scenario says that this instance `skips` the rule.
        ///
        /// Ask only where the rule makes a difference, as in `if is_stale && ctx.obeys("lock")`. A hunt
        /// then knows which rules it has tested.
        #[inline(always)]
        #[track_caller]
        pub fn obeys(&$($mut)? self, rule: &str) -> bool {
            if !self.is_traced() && self.setup().deviations.all_obey() {
                self.act(Action::Note(None));
                return true;
            }
            self.look_up_rule(rule)
        }

        #[inline(never)]
        #[track_caller]
        fn look_up_rule(&$($mut)? self, rule: &str) -> bool {
            let round = self.read(|own, _| own.round);
            let Some((rule, obeyed)) = self.setup().deviations.obeys(self.instance(), round, rule) else {
                // A protocol that names no rules may be wrapping one that does.
                let names_none = self.setup().deviations.rules.is_empty();
                assert!(names_none, "the rule `{rule}` is not among those that the `Spec` names");
                self.act(Action::Note(None));
                return true;
            };
            self.tell(|| Note::Rule { rule, obeyed });
            obeyed
        }

        /// Notes that this replica proposes a block that did not just come from `propose`.
        pub fn note_proposal(&$($mut)? self, block: &Block) {
            self.tell(|| Note::Proposal(block.clone()));
        }

        /// Notes a vote for `block`. `phase` tells a round's votes apart, such as `vote` and `cc_vote`.
        pub fn note_vote(&$($mut)? self, phase: &str, block: &Block) {
            self.tell(|| Note::Vote { phase: phase.to_owned(), block: block.clone() });
        }

        /// Notes that this replica refuses `block`, and by which rule.
        pub fn note_refusal(&$($mut)? self, block: &Block, rule: impl Display) {
            self.tell(|| Note::Refusal { block: block.clone(), rule: rule.to_string() });
        }

        /// Notes that this replica does not count a vote for `block`, and by which rule.
        pub fn note_ignored_vote(&$($mut)? self, block: &Block, rule: impl Display) {
            self.tell(|| Note::IgnoredVote { block: block.clone(), rule: rule.to_string() });
        }

        /// Notes that this replica has formed a certificate, such as a `QC`, on `block` or on none.
        pub fn note_certificate<S>(&$($mut)? self, name: &str, block: Option<&Block>, certificate: &Certificate<S>) {
            self.tell(|| Note::Certificate { name: name.to_owned(), block: block.cloned(), signers: certificate.signers() });
        }

        /// The same as `note_certificate`, for a certificate of your own type, which `signers` signed.
        pub fn note_signers(&$($mut)? self, name: &str, block: Option<&Block>, signers: NodeSet) {
            let signers = signers & self.setup().cast.nodes();
            self.tell(|| Note::Certificate { name: name.to_owned(), block: block.cloned(), signers });
        }

        /// Notes that this replica is now locked on `block`.
        pub fn note_lock(&$($mut)? self, block: &Block) {
            self.tell(|| Note::Lock(block.clone()));
        }

        /// Gives the reason for the next proposal, vote, lock or commit of this step. Begin with the
        /// name of the rule: "commit rule: a quorum has voted twice".
        #[inline(always)]
        pub fn note_reason(&$($mut)? self, reason: impl Display) {
            self.tell(|| Note::Reason(reason.to_string()));
        }

        /// Notes that this replica has cause to commit `block`, and by which rule it does not.
        pub fn note_no_commit(&$($mut)? self, block: &Block, rule: impl Display) {
            self.tell(|| Note::Withheld { deed: twins_notation::Deed::Commit, block: block.clone(), rule: rule.to_string() });
        }

        /// Notes that this replica has cause to lock on `block`, and by which rule it does not.
        pub fn note_no_lock(&$($mut)? self, block: &Block, rule: impl Display) {
            self.tell(|| Note::Withheld { deed: twins_notation::Deed::Lock, block: block.clone(), rule: rule.to_string() });
        }

        /// Notes what this replica is waiting for, such as "a quorum of votes".
        pub fn note_waiting(&$($mut)? self, what: impl Display) {
            self.tell(|| Note::Waiting(what.to_string()));
        }

        /// Notes anything else, as words that can follow the replica's name: "times out".
        pub fn note(&$($mut)? self, text: impl Display) {
            self.tell(|| Note::Other(text.to_string()));
        }

        #[inline(always)]
        fn tell(&$($mut)? self, note: impl FnOnce() -> Note) {
            let note = self.is_traced().then(note);
            self.act(Action::Note(note));
        }
    };
}

pub(crate) use action_methods;
