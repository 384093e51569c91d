//! Zyzzyva and FaB, as the paper's Appendices C and D describe them, for one slot.
//!
//! A value commits on the fast track when all n nodes vote for it, and on the two-phase track when a
//! quorum votes for its commit certificate (CC). A new leader justifies its proposal with a quorum's
//! NEW-VIEW messages, and every follower works the choice out again from those.

mod choice;
mod evidence;
mod message;
#[cfg(test)]
mod tests;
mod variants;

use std::marker::PhantomData;
use std::sync::Arc;

use twins_runtime::{
    Block, Certificate, Context, NodeId, Protocol, Round, Signature, Spec, Tally, Time, Timer,
};

use self::choice::{Choice, choose};
use self::evidence::{Evidence, is_commit_certificate};
use self::message::{Ballot, Phase, TwoTrackMessage};
use self::variants::Variant;
use crate::parts::{Inbox, Status, is_quorum};

/// `zyzzyva`: prefers a commit certificate to f + 1 votes, even to votes from a higher view.
pub type Zyzzyva = Replica<variants::Zyzzyva>;
/// `zyzzyva-fixed`: prefers the evidence of the higher view.
pub type ZyzzyvaFixed = Replica<variants::ZyzzyvaFixed>;
/// `fab`: proposes nothing when a commit certificate and f + 1 votes disagree.
pub type Fab = Replica<variants::Fab>;
/// `fab-fixed`: prefers the evidence of the higher view.
pub type FabFixed = Replica<variants::FabFixed>;

type Ctx<'a> = Context<'a, TwoTrackMessage>;

const VIEW_TIMER: Timer = Timer(0);
/// Five messages in a row, with room for nodes that enter up to Δ before or after the leader.
const VIEW_LENGTH: Time = Time::deltas(8);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Replica<V> {
    view: Round,
    has_proposed: bool,
    evidence: Evidence,
    votes: Tally<Ballot>,
    new_views: Inbox<Evidence>,
    variant: PhantomData<V>,
}

impl<V: Variant> Protocol for Replica<V> {
    type Message = TwoTrackMessage;

    const SPEC: Spec = V::SPEC;

    fn start(ctx: &mut Ctx<'_>) -> Self {
        let mut replica = Self::default();
        replica.enter(ctx, ctx.first_round());
        if ctx.leads(replica.view) {
            replica.propose(ctx, Arc::new([]));
        }
        replica
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_>, from: NodeId, message: &TwoTrackMessage) {
        match message {
            TwoTrackMessage::NewView(status) => self.on_new_view(ctx, status),
            TwoTrackMessage::Propose { view, value, proof } => {
                self.on_proposal(ctx, from, *view, value, proof)
            }
            TwoTrackMessage::Vote(ballot, signature) => self.on_vote(ctx, ballot, signature),
            TwoTrackMessage::Cc(cc) => self.on_cc(ctx, cc),
        }
    }

    /// Views go on after a decision, so that every node gets to learn it.
    fn on_timer(&mut self, ctx: &mut Ctx<'_>, _: Timer) {
        self.enter(ctx, self.view + 1);
        let hides = self.evidence.strongest().is_some() && !ctx.obeys("report-evidence");
        let evidence = if hides { Evidence::default() } else { self.evidence.clone() };
        let status = Status::new(ctx, self.view, evidence);
        ctx.send(ctx.leaders(self.view), TwoTrackMessage::NewView(status));
    }
}

impl<V: Variant> Replica<V> {
    /// A leader that is stuck tries again with the latest quorum whenever another report comes.
    fn on_new_view(&mut self, ctx: &mut Ctx<'_>, status: &Status<Evidence>) {
        let view = status.view();
        let wanted =
            ctx.leads(view) && (view > self.view || view == self.view && !self.has_proposed);
        if !wanted || !status.claim().is_valid(ctx) || !self.new_views.add(ctx, status) {
            return;
        }
        if let Some(latest) = self.new_views.quorum(ctx, view) {
            let proof = latest.into();
            self.enter(ctx, view);
            self.propose(ctx, proof);
        }
    }

    fn propose(&mut self, ctx: &mut Ctx<'_>, proof: Arc<[Status<Evidence>]>) {
        let value = match choose::<V>(ctx, &proof) {
            Choice::Any => {
                ctx.note_reason("validity rule: no evidence binds it");
                ctx.propose(Block::genesis())
            }
            _ if !ctx.obeys("follow-evidence") => ctx.propose(Block::genesis()),
            Choice::Only(value, grounds) => {
                ctx.note_reason(grounds);
                ctx.note_proposal(value);
                value.clone()
            }
            Choice::Neither { certified, voted } => {
                ctx.note_refusal(certified, "validity rule: another value has f + 1 votes");
                ctx.note_refusal(voted, "validity rule: another value has a commit certificate");
                return ctx.note_waiting("NEW-VIEW messages that leave it a value to propose");
            }
        };
        self.has_proposed = true;
        self.new_views.forget_before(self.view + 1);
        ctx.broadcast(TwoTrackMessage::Propose { view: self.view, value, proof });
    }

    fn on_proposal(
        &mut self,
        ctx: &mut Ctx<'_>,
        from: NodeId,
        view: Round,
        value: &Block,
        proof: &[Status<Evidence>],
    ) {
        if !ctx.leaders(view).contains(from) && ctx.obeys("leader") {
            return ctx.note_refusal(value, "it is not from the view's leader");
        }
        // No NEW-VIEW message opens the first view, so there any proof is a forgery.
        let proven = if view == ctx.first_round() {
            proof.is_empty()
        } else {
            is_quorum(ctx, view, proof) && proof.iter().all(|status| status.claim().is_valid(ctx))
        };
        let allowed = match choose::<V>(ctx, proof) {
            Choice::Any => value.height() == 1,
            Choice::Only(only, _) => value == only,
            Choice::Neither { .. } => false,
        };
        let first_vote =
            view >= self.view && self.evidence.vote.as_ref().is_none_or(|last| last.view < view);
        if !proven && ctx.obeys("leader-proof") {
            return ctx.note_refusal(value, "leader proof: it lacks a quorum's NEW-VIEW messages");
        }
        if !allowed && ctx.obeys("validity") {
            return ctx
                .note_refusal(value, "validity rule: the NEW-VIEW messages do not justify it");
        }
        if !first_vote && ctx.obeys("vote-once") {
            return ctx.note_refusal(
                value,
                format_args!("one vote a view: already voted in or left view {view}"),
            );
        }
        self.enter(ctx, view);
        let ballot = Ballot { phase: Phase::Vote, view, value: value.clone() };
        self.evidence.vote = Some(ballot.clone());
        Self::cast(ctx, ballot);
    }

    fn on_vote(&mut self, ctx: &mut Ctx<'_>, ballot: &Ballot, signature: &Signature) {
        if ballot.view < self.view {
            return;
        }
        let counted = self.votes.count(ballot);
        let quorum = self.votes.add(ctx, ballot, signature, ctx.committee().quorum);
        match (ballot.phase, quorum) {
            (Phase::Vote, Some(cc)) => {
                ctx.note_certificate("CC", Some(&ballot.value), &cc);
                ctx.broadcast(TwoTrackMessage::Cc(cc));
            }
            (Phase::CcVote, Some(_)) => {
                Self::decide(ctx, ballot, "two-phase track: a quorum has voted for the CC")
            }
            (_, None) => {}
        }
        let n = ctx.committee().n;
        if ballot.phase == Phase::Vote && counted < n && self.votes.count(ballot) == n {
            Self::decide(ctx, ballot, "fast track: every node has voted for it");
        }
    }

    fn on_cc(&mut self, ctx: &mut Ctx<'_>, cc: &Certificate<Ballot>) {
        let Ballot { view, value, .. } = cc.statement();
        let is_new = self.evidence.cc.as_ref().is_none_or(|own| own.statement().view < *view);
        if *view >= self.view
            && (is_new || !ctx.obeys("vote-once"))
            && is_commit_certificate(ctx, cc)
        {
            self.enter(ctx, *view);
            self.evidence.cc = Some(cc.clone());
            ctx.note_reason("it has seen the CC, and reports that from now on");
            ctx.note_lock(value);
            Self::cast(ctx, Ballot { phase: Phase::CcVote, view: *view, value: value.clone() });
        }
    }

    fn cast(ctx: &mut Ctx<'_>, ballot: Ballot) {
        let (phase, view, signature) = (ballot.phase, ballot.view, ctx.sign(&ballot));
        ctx.note_vote(phase.kind(), &ballot.value);
        ctx.note_waiting(if phase == Phase::Vote {
            "a commit certificate"
        } else {
            "a quorum of votes for the CC"
        });
        let vote = TwoTrackMessage::Vote(ballot, signature);
        if phase == Phase::CcVote || V::BROADCASTS_VOTES {
            ctx.broadcast(vote);
        } else {
            ctx.send(ctx.leaders(view), vote);
        }
    }

    fn decide(ctx: &mut Ctx<'_>, ballot: &Ballot, grounds: &str) {
        ctx.note_reason(grounds);
        ctx.commit(&ballot.value);
    }

    fn enter(&mut self, ctx: &mut Ctx<'_>, view: Round) {
        if view > self.view {
            (self.view, self.has_proposed) = (view, false);
            self.votes.retain(|ballot| ballot.view >= view);
            self.new_views.forget_before(view);
            ctx.enter_round(view);
            ctx.set_timer(VIEW_TIMER, VIEW_LENGTH);
            ctx.note_waiting("a proposal");
        }
    }
}
