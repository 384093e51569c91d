//! DiemBFT, by the rules of the paper's Appendix A, and Jolteon, its successor with a two-chain.

mod jolteon;
mod message;
mod recovery;
#[cfg(test)]
mod tests;
mod timeout;
mod variants;

use std::marker::PhantomData;

use twins_runtime::{Block, Context, NodeId, Protocol, Round, Signature, Spec, Tally, Time, Timer};

use self::message::{Body, Certificates, DiemMessage};
use self::timeout::{Timeout, Timeouts};
use self::variants::Variant;
use crate::parts::{Qc, commit_chain, obeys};

/// `diembft`: chained HotStuff with a three-chain commit rule and timeout certificates.
pub type DiemBft = Replica<variants::Correct>;
/// `diembft-quorum-2f`: the mutant whose quorums have 2f members.
pub type DiemBftQuorum2f = Replica<variants::Quorum2f>;
/// `diembft-vote-twice`: the mutant whose Safety Rule 1 has ≥ for >.
pub type DiemBftVoteTwice = Replica<variants::VoteTwice>;
/// `diembft-no-lock`: the mutant without Safety Rule 1 and Update Rule 2.
pub type DiemBftNoLock = Replica<variants::NoLock>;
/// `diembft-save-late`: the mutant that saves its vote only after it has sent it.
pub type DiemBftSaveLate = Replica<variants::SaveLate>;
/// `jolteon`: DiemBFT with a two-chain commit rule, and timeout certificates in place of locks.
pub type Jolteon = Replica<jolteon::TwoChain>;

type Ctx<'a> = Context<'a, DiemMessage>;

const ROUND_TIMER: Timer = Timer(0);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Replica<V> {
    current_round: Round,
    last_voted_round: Round,
    preferred_round: Round,
    has_timed_out: bool,
    highest: Certificates,
    votes: Tally<Block>,
    timeouts: Timeouts,
    variant: PhantomData<V>,
}

impl<V: Variant> Protocol for Replica<V> {
    type Message = DiemMessage;

    const SPEC: Spec = V::SPEC;

    fn start(ctx: &mut Ctx<'_>) -> Self {
        Self::recover(ctx).unwrap_or_else(|| {
            let mut replica = Self::default();
            replica.advance(ctx, &Qc::default());
            replica
        })
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_>, from: NodeId, message: &DiemMessage) {
        let DiemMessage { body, certificates } = message;
        if !self.catch_up(ctx, certificates) {
            return ctx.note("ignores a message with an invalid certificate");
        }
        match body {
            Body::Propose(block) => self.on_proposal(ctx, from, block, certificates),
            Body::Vote(block, signature) => self.on_vote(ctx, block, signature),
            Body::Timeout(timeout) => self.on_timeout(ctx, timeout, &certificates.qc),
            Body::Recovered => self.on_recovered(ctx, from),
            Body::Sync => {}
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_>, _: Timer) {
        let round = self.current_round;
        if self.last_voted_round < round && ctx.obeys("stop-at-timeout") {
            self.last_voted_round = round;
        }
        self.has_timed_out = true;
        self.save_voting_rounds(ctx);
        ctx.note("times out");
        ctx.note_waiting(format_args!("a QC or a quorum of timeouts for round {round}"));
        let body = self.timeout(ctx);
        ctx.broadcast(DiemMessage { body, certificates: self.highest.clone() });
    }
}

impl<V: Variant> Replica<V> {
    fn on_proposal(
        &mut self,
        ctx: &mut Ctx<'_>,
        from: NodeId,
        block: &Block,
        certificates: &Certificates,
    ) {
        let (round, parent) = (block.round(), block.parent());
        let last_voted_round = self.last_voted_round;
        let justified = parent == certificates.qc.block() && round <= self.current_round;
        if !ctx.leaders(round).contains(from) && ctx.obeys("leader") {
            return ctx.note_refusal(block, "it is not from the round's leader");
        }
        if !justified && ctx.obeys("justified") {
            return ctx.note_refusal(block, "no certificate justifies its parent and its round");
        }
        if !self.can_pass_on(ctx, certificates) {
            return ctx.note_refusal(block, "it comes with an invalid certificate");
        }
        if round == last_voted_round && obeys::<Self>(ctx, "vote-once")
            || round < last_voted_round && obeys::<Self>(ctx, "rising-rounds")
        {
            return ctx.note_refusal(
                block,
                format_args!(
                    "Safety Rule 1: already voted or timed out in round {last_voted_round}"
                ),
            );
        }
        if V::admits(self, ctx, block, certificates) {
            // Update Rule 1. Rule 3 was applied in catching up.
            self.last_voted_round = round;
            self.vote(ctx, block, certificates);
        }
    }

    /// Safety Rule 2 and Update Rule 2: says whether the lock admits `block`, and then raises it.
    fn check_lock(&mut self, ctx: &mut Ctx<'_>, block: &Block) -> bool {
        let (parent, preferred_round) = (block.parent(), self.preferred_round);
        if parent.round() < preferred_round && ctx.obeys("lock") {
            ctx.note_refusal(
                block,
                format_args!(
                    "Safety Rule 2: its parent is below preferred round {preferred_round}"
                ),
            );
            return false;
        }
        if parent.parent().round() > preferred_round && obeys::<Self>(ctx, "update-lock") {
            self.preferred_round = parent.parent().round();
            ctx.note_reason("Update Rule 2: it is the grandparent of a block to vote for");
            ctx.note_lock(parent.parent());
        }
        true
    }

    fn vote(&self, ctx: &mut Ctx<'_>, block: &Block, certificates: &Certificates) {
        let saves_first = obeys::<Self>(ctx, "save-first");
        if saves_first {
            self.save_voting_rounds(ctx);
        }
        ctx.note_vote("vote", block);
        let body = Body::Vote(block.clone(), ctx.sign(block));
        ctx.send(
            ctx.leaders(block.round() + 1),
            DiemMessage { body, certificates: certificates.clone() },
        );
        if !saves_first {
            self.save_voting_rounds(ctx);
        }
    }

    /// A vote passes on its proposal's certificates, of which catching up checked only the new ones.
    fn can_pass_on(&self, ctx: &mut Ctx<'_>, Certificates { qc, tc }: &Certificates) -> bool {
        let quorum = V::quorum(ctx.committee());
        (*qc == self.highest.qc || qc.is_valid(ctx, quorum))
            && (*tc == self.highest.tc || tc.as_ref().is_none_or(|tc| tc.is_valid(ctx, quorum)))
    }

    fn on_vote(&mut self, ctx: &mut Ctx<'_>, block: &Block, signature: &Signature) {
        if block.round() != self.current_round {
            return;
        }
        match self.votes.signed_by(signature.signer()).next() {
            Some(earlier) if earlier == block => {
                return ctx.note_ignored_vote(block, "Safety Rule 3: its node has cast it before");
            }
            Some(_) if ctx.obeys("count-once") => {
                return ctx
                    .note_ignored_vote(block, "Safety Rule 4: its node voted for another block");
            }
            _ => {}
        }
        // Update Rule 4.
        if let Some(votes) = self.votes.add(ctx, block, signature, V::quorum(ctx.committee())) {
            ctx.note_certificate("QC", Some(block), &votes);
            let qc = votes.into();
            self.learn_qc(ctx, &qc);
            self.advance(ctx, &qc);
        }
    }

    fn timeout(&self, ctx: &Ctx<'_>) -> Body {
        Body::Timeout(Timeout::new(ctx, self.current_round, self.highest.qc.round()))
    }

    /// A timeout counts only if it comes with the QC that it names.
    fn on_timeout(&mut self, ctx: &mut Ctx<'_>, timeout: &Timeout, qc: &Qc) {
        if timeout.view() != self.current_round || *timeout.claim() > qc.round() {
            return;
        }
        if let Some(tc) = self.timeouts.add(ctx, timeout, V::quorum(ctx.committee())) {
            self.highest.tc = Some(tc);
            self.advance(ctx, &Qc::default());
        }
    }

    /// Acts on the certificates that came with a message, unless a new one is invalid. A TC is
    /// invalid without the highest QC that its timeouts name.
    #[inline]
    fn catch_up(&mut self, ctx: &mut Ctx<'_>, Certificates { qc, tc }: &Certificates) -> bool {
        let new_qc = qc.block() != self.highest.qc.block();
        let new_tc = tc.as_ref().filter(|tc| tc.round >= self.current_round);
        if !new_qc && new_tc.is_none() {
            return true;
        }
        let quorum = V::quorum(ctx.committee());
        if new_qc && !qc.is_valid(ctx, quorum) || new_tc.is_some_and(|tc| !tc.is_valid(ctx, quorum))
        {
            return false;
        }
        let known = qc.round().max(self.highest.qc.round());
        if new_tc.is_some_and(|tc| tc.names_qc_above(known)) && ctx.obeys("timeout-proof") {
            return false;
        }
        if new_qc {
            self.learn_qc(ctx, qc);
        }
        if new_tc.is_some() {
            self.highest.tc.clone_from(tc);
        }
        self.advance(ctx, qc);
        true
    }

    fn learn_qc(&mut self, ctx: &mut Ctx<'_>, qc: &Qc) {
        commit_chain::<Self>(ctx, qc.block(), V::CHAIN);
        if qc.round() > self.highest.qc.round() && ctx.obeys("highest-qc") {
            self.highest.qc = qc.clone();
        }
    }

    /// Moves on if `seen` or a kept certificate opens a new round, and proposes if this replica leads it.
    fn advance(&mut self, ctx: &mut Ctx<'_>, seen: &Qc) {
        let is_new = self.enter_next_round(ctx, seen);
        self.save_certificates(ctx);
        if !is_new || !ctx.leads(self.current_round) {
            return;
        }
        // A leader that skips `highest-qc` proposes on an older QC, which brings nobody into the round.
        if seen.round() > self.highest.qc.round() {
            let certificates = Certificates { qc: seen.clone(), tc: None };
            ctx.broadcast(DiemMessage { body: Body::Sync, certificates });
        }
        ctx.note_reason("proposing rule: extend the highest QC known");
        let body = Body::Propose(ctx.propose(self.highest.qc.block()));
        ctx.broadcast(DiemMessage { body, certificates: self.highest.clone() });
    }

    /// Says whether the round that the highest certificate opens is a new one.
    fn enter_next_round(&mut self, ctx: &mut Ctx<'_>, seen: &Qc) -> bool {
        let after_qc = self.highest.qc.next_round(ctx).max(seen.round() + 1);
        let after_tc = self.highest.tc.as_ref().map_or(0, |tc| tc.round + 1);
        let round = after_qc.max(after_tc);
        if after_tc <= after_qc {
            self.highest.tc = None;
        }
        if round <= self.current_round {
            return false;
        }
        (self.current_round, self.has_timed_out) = (round, false);
        self.votes.retain(|_| false);
        self.timeouts.clear();
        ctx.enter_round(round);
        ctx.set_timer(ROUND_TIMER, round_length(round - after_qc));
        true
    }
}

/// The timeout grows with each failed round, so that a slow network gets there in the end.
fn round_length(failed_rounds: u64) -> Time {
    Time::deltas(4 + 2 * failed_rounds.min(32))
}
