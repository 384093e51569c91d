//! Sync HotStuff, as the paper's Appendix E describes its preliminary version, and its repair.
//!
//! With n = 2f + 1, f + 1 votes make a commit certificate (CC), and a block commits after 2Δ in which
//! nothing went wrong. A leader proposes one block, and is then blamed for its silence, so that a
//! scenario's views follow one another.

mod message;
mod variants;

use std::marker::PhantomData;
use std::sync::Arc;

use twins_runtime::{
    Block, Certificate, Context, NodeId, Protocol, Round, Signature, Spec, Tally, Time, Timer,
};

use self::message::{Proposal, SyncMessage};
use self::variants::ViewChange;
use crate::parts::{Qc, accepts};

/// `sync-hotstuff`: the preliminary version, open to the force-locking attack.
pub type SyncHotStuff = Replica<variants::Preliminary>;
/// `sync-hotstuff-fixed`: a view change settles what each node is locked on.
pub type SyncHotStuffFixed = Replica<variants::Repaired>;

type Ctx<'a> = Context<'a, SyncMessage>;

const COMMIT_TIMER: Timer = Timer(0);
const PROPOSE_TIMER: Timer = Timer(1);
const BLAME_TIMER: Timer = Timer(2);
const NEXT_VIEW_TIMER: Timer = Timer(3);

/// How long a leader may show no progress.
const PATIENCE: Time = Time::deltas(3);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Replica<R> {
    view: Round,
    /// The first proposal seen in this view.
    proposal: Option<Proposal>,
    /// Whether the leader has equivocated or the view has been quit: no more votes or commits.
    halted: bool,
    has_blamed: bool,
    /// The highest view that is known to have been quit.
    quit: Round,
    highest: Qc,
    /// A proposal's parent must not be from a lower view than this block.
    lock: Block,
    /// Proposals for views to come.
    early: Vec<Proposal>,
    votes: Tally<Block>,
    blames: Tally<Round>,
    rule: PhantomData<R>,
}

impl<R: ViewChange> Protocol for Replica<R> {
    type Message = SyncMessage;

    const SPEC: Spec = R::SPEC;

    fn start(ctx: &mut Ctx<'_>) -> Self {
        let replica = Self { view: ctx.first_round(), ..Self::default() };
        ctx.set_timer(BLAME_TIMER, PATIENCE);
        ctx.note_waiting("a proposal");
        if ctx.leads(replica.view) {
            replica.propose(ctx);
        }
        replica
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_>, _: NodeId, message: &SyncMessage) {
        let quorum = ctx.committee().quorum;
        match message {
            SyncMessage::Propose(proposal) => self.on_proposal(ctx, proposal),
            SyncMessage::Vote(proposal, signature) => {
                self.on_proposal(ctx, proposal);
                self.on_vote(ctx, &proposal.block, signature);
            }
            SyncMessage::Votes(proposal, cc) if cc.is_valid(ctx, quorum) => {
                self.on_proposal(ctx, proposal);
                self.learn(ctx, cc);
            }
            SyncMessage::Blame(view, signature, equivocation) => {
                for proposal in equivocation.iter().flat_map(|pair| pair.iter()) {
                    self.on_proposal(ctx, proposal);
                }
                self.on_blame(ctx, *view, signature);
            }
            SyncMessage::Blames(blames) if accepts(ctx, blames, quorum) => {
                self.quit_view(ctx, blames)
            }
            SyncMessage::Status(_, cc) if cc.is_valid(ctx, quorum) => self.learn(ctx, cc),
            _ => ctx.note("ignores a message with an invalid certificate"),
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_>, timer: Timer) {
        match (timer, &self.proposal) {
            (COMMIT_TIMER, Some(proposal)) => {
                let start = if R::SETTLES_LOCKS { "the certificate" } else { "its own vote" };
                ctx.note_reason(format_args!(
                    "commit rule: no equivocation and no f + 1 blames for 2Δ after {start}"
                ));
                ctx.commit(&proposal.block);
            }
            (PROPOSE_TIMER, _) => self.propose(ctx),
            (BLAME_TIMER, _) => self.blame(ctx, "silence", None),
            (NEXT_VIEW_TIMER, _) => self.enter(ctx, self.quit + 1),
            _ => {}
        }
    }
}

impl<R: ViewChange> Replica<R> {
    fn propose(&self, ctx: &mut Ctx<'_>) {
        if self.highest.round() < self.view {
            let wait = if self.view == ctx.first_round() { Time::ZERO } else { R::STATUS_WAIT };
            ctx.note_reason(format_args!(
                "proposing rule: extend the highest CC known {wait} into the view"
            ));
            let proposal = Proposal::new(ctx, self.highest.clone());
            ctx.broadcast(SyncMessage::Propose(proposal));
        }
    }

    fn on_proposal(&mut self, ctx: &mut Ctx<'_>, proposal: &Proposal) {
        let (block, view) = (&proposal.block, proposal.block.round());
        let known = self.proposal.iter().chain(&self.early).any(|other| other.block == *block);
        if known || view < self.view || view == self.view && self.halted || !proposal.is_valid(ctx)
        {
            return;
        }
        if view > self.view {
            return self.early.push(proposal.clone());
        }
        if let Some(first) = &self.proposal {
            if !ctx.obeys("blame-equivocation") {
                return;
            }
            let equivocation = Arc::new([first.clone(), proposal.clone()]);
            ctx.note_refusal(block, "voting rule: the leader has equivocated");
            self.halt(ctx);
            return self.blame(ctx, "equivocation", Some(equivocation));
        }

        self.proposal = Some(proposal.clone());
        // Two CCs of one view rank alike: their leader equivocated, so neither block was committed.
        let respects_lock = block.parent().round() >= self.lock.round();
        if !respects_lock && ctx.obeys("lock") {
            let view = self.lock.round();
            return ctx.note_refusal(
                block,
                format_args!("voting rule: it does not extend the CC of view {view}"),
            );
        }
        self.learn(ctx, &proposal.cc);
        ctx.note_vote("vote", block);
        ctx.broadcast(SyncMessage::Vote(proposal.clone(), ctx.sign(block)));
        ctx.set_timer(BLAME_TIMER, PATIENCE);
        if R::SETTLES_LOCKS {
            ctx.note_waiting("f + 1 votes");
        } else {
            Self::start_commit_timer(ctx);
        }
    }

    /// Votes of the view before still count: that is how a certificate comes late.
    fn on_vote(&mut self, ctx: &mut Ctx<'_>, block: &Block, signature: &Signature) {
        if block.round() <= self.highest.round() || block.round() + 1 < self.view {
            return;
        }
        if let Some(votes) = self.votes.add(ctx, block, signature, ctx.committee().quorum) {
            ctx.note_certificate("CC", Some(block), &votes);
            self.learn(ctx, &votes.into());
        }
    }

    fn learn(&mut self, ctx: &mut Ctx<'_>, cc: &Qc) {
        if cc.round() <= self.highest.round() || !ctx.obeys("highest-cc") {
            return;
        }
        self.highest = cc.clone();
        self.votes.retain(|block| block.round() > cc.round());
        if !R::SETTLES_LOCKS {
            return self.lock_on_highest(ctx, "locking rule: a CC locks at once, however late");
        }
        if cc.round() < self.view {
            ctx.note_no_lock(cc.block(), "locking rule: a lock changes only on entering a view");
        }
        if let Some(proposal) =
            self.proposal.as_ref().filter(|own| own.block == *cc.block() && !self.halted)
        {
            if ctx.obeys("pass-on") {
                ctx.broadcast(SyncMessage::Votes(proposal.clone(), cc.clone()));
            }
            ctx.set_timer(BLAME_TIMER, PATIENCE);
            Self::start_commit_timer(ctx);
        }
    }

    fn start_commit_timer(ctx: &mut Ctx<'_>) {
        ctx.note_waiting("its commit timer");
        let wait = if ctx.obeys("wait-to-commit") { Time::deltas(2) } else { Time::ZERO };
        ctx.set_timer(COMMIT_TIMER, wait);
    }

    fn lock_on_highest(&mut self, ctx: &mut Ctx<'_>, reason: &str) {
        if self.lock != *self.highest.block() && ctx.obeys("update-lock") {
            self.lock = self.highest.block().clone();
            ctx.note_reason(reason);
            ctx.note_lock(&self.lock);
        }
    }

    /// A second blame is sent only for the sake of the proof that it carries.
    fn blame(&mut self, ctx: &mut Ctx<'_>, reason: &str, equivocation: Option<Arc<[Proposal; 2]>>) {
        if !std::mem::replace(&mut self.has_blamed, true) || equivocation.is_some() {
            ctx.note(format_args!("blames the leader for {reason}"));
            ctx.broadcast(SyncMessage::Blame(self.view, ctx.sign(&self.view), equivocation));
        }
    }

    fn on_blame(&mut self, ctx: &mut Ctx<'_>, view: Round, signature: &Signature) {
        if view <= self.quit {
            return;
        }
        if let Some(blames) = self.blames.add(ctx, &view, signature, ctx.committee().quorum) {
            ctx.note_certificate("blame certificate", None, &blames);
            self.quit_view(ctx, &blames);
        }
    }

    /// Passes the blames on, and waits Δ so that every honest node has quit before any moves on.
    fn quit_view(&mut self, ctx: &mut Ctx<'_>, blames: &Certificate<Round>) {
        let view = *blames.statement();
        if view <= self.quit {
            return;
        }
        self.quit = view;
        self.blames.retain(|&other| other > view);
        self.halt(ctx);
        ctx.cancel_timer(BLAME_TIMER);
        ctx.note(format_args!("quits view {view}"));
        if ctx.obeys("pass-on") {
            ctx.broadcast(SyncMessage::Blames(blames.clone()));
        }
        ctx.set_timer(NEXT_VIEW_TIMER, Time::DELTA);
    }

    fn halt(&mut self, ctx: &mut Ctx<'_>) {
        self.halted = true;
        ctx.cancel_timer(COMMIT_TIMER);
        ctx.cancel_timer(PROPOSE_TIMER);
    }

    fn enter(&mut self, ctx: &mut Ctx<'_>, view: Round) {
        (self.view, self.proposal, self.halted, self.has_blamed) = (view, None, false, false);
        self.votes.retain(|block| block.round() + 1 >= view);
        ctx.enter_round(view);
        self.lock_on_highest(ctx, "locking rule: it has the highest CC known on entering the view");
        ctx.note_waiting("a proposal");
        ctx.send(ctx.leaders(view), SyncMessage::Status(view, self.highest.clone()));
        // The leader may enter Δ later, and its proposal may take Δ.
        ctx.set_timer(BLAME_TIMER, R::STATUS_WAIT + Time::deltas(2));
        if ctx.leads(view) {
            let wait = if ctx.obeys("wait-for-status") { R::STATUS_WAIT } else { Time::ZERO };
            ctx.set_timer(PROPOSE_TIMER, wait);
        }
        for proposal in std::mem::take(&mut self.early) {
            self.on_proposal(ctx, &proposal);
        }
    }
}
