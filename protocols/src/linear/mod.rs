//! PBFT with linear leader replacement (the paper's Section 3.3), and HotStuff, its repair.
//!
//! In each view the leader extends the highest QC that it hears of from a quorum, and takes its block
//! through phases of votes. The QC of the last phase commits the block, and the one before locks it.

mod message;

use twins_runtime::{
    Block, Certificate, Context, NodeId, Protocol, Round, Signature, Spec, Tally, Time, Timer,
};

use self::message::{Ballot, HighQc, LinearMessage};
use crate::parts::{Inbox, Status, accepts};

/// `linear-pbft`: two phases, with Tendermint-style leader replacement.
pub type LinearPbft = Replica<2>;
/// `hotstuff`: the same with three phases.
pub type HotStuff = Replica<3>;

/// The flaw: a node locks on the first QC, which it may be alone in knowing. A leader that goes
/// ahead on a quorum's word can miss that lock.
const TWO_PHASES: Spec = spec("linear-pbft", "two-phase PBFT whose new leader proves nothing")
    .repaired_by("hotstuff")
    .decides_within(2);
/// A node locks on the second QC. By then a quorum knows the first, and tells every new leader.
const THREE_PHASES: Spec =
    spec("hotstuff", "basic HotStuff: linear leader replacement with three phases")
        .decides_within(1);

const RULES: &[&str] = &[
    "highest-qc",
    "wait-for-quorum",
    "update-lock",
    "leader",
    "verify-certificates",
    "vote-once",
    "lock",
];

const fn spec(name: &'static str, summary: &'static str) -> Spec {
    let kinds = &["new_view", "propose", "vote", "qc", "qc_vote"];
    Spec::new(name, kinds).summary(summary).rules(RULES).counts_stake()
}

type Ctx<'a> = Context<'a, LinearMessage>;

const VIEW_TIMER: Timer = Timer(0);
/// Eight messages in a row, with room for nodes that enter up to Δ before or after the leader.
const VIEW_LENGTH: Time = Time::deltas(12);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Replica<const PHASES: u8> {
    view: Round,
    has_proposed: bool,
    /// The last phase voted in during this view, or 0.
    phase: u8,
    high_qc: HighQc,
    lock: Block,
    /// A proposal for the next view, from a leader that got there first.
    early: Option<(Block, HighQc)>,
    votes: Tally<Ballot>,
    new_views: Inbox<HighQc>,
}

impl<const PHASES: u8> Protocol for Replica<PHASES> {
    type Message = LinearMessage;

    const SPEC: Spec = if PHASES == 2 { TWO_PHASES } else { THREE_PHASES };

    fn start(ctx: &mut Ctx<'_>) -> Self {
        let mut replica = Self::default();
        replica.enter(ctx, ctx.first_round());
        if ctx.leads(replica.view) {
            replica.propose(ctx);
        }
        replica
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_>, from: NodeId, message: &LinearMessage) {
        match message {
            LinearMessage::NewView(status) => self.on_new_view(ctx, status),
            LinearMessage::Propose(block, qc) => self.on_proposal(ctx, from, block, qc),
            LinearMessage::Vote(ballot, signature) => self.on_vote(ctx, ballot, signature),
            LinearMessage::Qc(qc) => self.on_qc(ctx, qc),
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_>, _: Timer) {
        self.enter(ctx, self.view + 1);
        let status = Status::new(ctx, self.view, self.high_qc.clone());
        ctx.send(ctx.leaders(self.view), LinearMessage::NewView(status));
    }
}

impl<const PHASES: u8> Replica<PHASES> {
    /// Responsiveness: the leader goes ahead as soon as it has heard from a quorum.
    fn on_new_view(&mut self, ctx: &mut Ctx<'_>, status: &Status<HighQc>) {
        let view = status.view();
        let wanted =
            ctx.leads(view) && (view > self.view || view == self.view && !self.has_proposed);
        if !wanted || !status.claim().is_valid(ctx) || !self.new_views.add(ctx, status) {
            return;
        }
        let reports = self.new_views.quorum(ctx, view).into_iter().flatten();
        if let Some(highest) =
            reports.map(Status::claim).max_by_key(|qc| qc.block().round()).cloned()
        {
            self.enter(ctx, view);
            self.learn(ctx, &highest);
            self.propose(ctx);
        }
    }

    fn propose(&mut self, ctx: &mut Ctx<'_>) {
        self.has_proposed = true;
        self.new_views.forget_before(self.view + 1);
        ctx.note_reason("proposing rule: extend the highest QC that it or a quorum knows");
        let block = ctx.propose(self.high_qc.block());
        ctx.broadcast(LinearMessage::Propose(block, self.high_qc.clone()));
    }

    fn on_proposal(&mut self, ctx: &mut Ctx<'_>, from: NodeId, block: &Block, qc: &HighQc) {
        let extends_qc = block.parent() == qc.block() && qc.block().round() < block.round();
        if !ctx.leaders(block.round()).contains(from) && ctx.obeys("leader") {
            ctx.note_refusal(block, "it is not from the view's leader");
        } else if !extends_qc || !qc.is_valid(ctx) {
            ctx.note_refusal(block, "its parent is not certified");
        } else if block.round() == self.view + 1 {
            self.early.get_or_insert_with(|| (block.clone(), qc.clone()));
        } else if block.round() == self.view {
            self.consider(ctx, block, qc);
        }
    }

    fn consider(&mut self, ctx: &mut Ctx<'_>, block: &Block, qc: &HighQc) {
        let first_vote = self.phase == 0;
        let respects_lock = *qc.block() == self.lock || qc.block().round() > self.lock.round();
        if !first_vote && ctx.obeys("vote-once") {
            return ctx.note_refusal(block, "one vote a view: already voted");
        }
        if !respects_lock && ctx.obeys("lock") {
            let view = self.lock.round();
            ctx.note_refusal(
                block,
                format_args!("locking rule: it does not extend the QC of view {view}"),
            );
            return ctx.note_waiting("a proposal that extends its lock");
        }
        self.learn(ctx, qc);
        self.vote(ctx, Ballot { phase: 1, block: block.clone() });
    }

    fn on_vote(&mut self, ctx: &mut Ctx<'_>, ballot: &Ballot, signature: &Signature) {
        if ballot.block.round() != self.view {
            return;
        }
        if let Some(qc) = self.votes.add(ctx, ballot, signature, ctx.committee().quorum) {
            let name = match ballot.phase {
                1 => "QC",
                phase if phase < PHASES => "lock QC",
                _ => "commit QC",
            };
            ctx.note_certificate(name, Some(&ballot.block), &qc);
            ctx.broadcast(LinearMessage::Qc(qc));
        }
    }

    fn on_qc(&mut self, ctx: &mut Ctx<'_>, qc: &Certificate<Ballot>) {
        let Ballot { phase, block } = qc.statement();
        if !accepts(ctx, qc, ctx.committee().quorum) {
            return;
        }
        // A quorum has been in that view, so it is safe to follow.
        self.enter(ctx, block.round());
        self.learn(ctx, &HighQc(Some(qc.clone())));
        if *phase == PHASES {
            ctx.note_reason(format_args!("commit rule: it has a QC in each of {PHASES} phases"));
            ctx.commit(block);
        } else if block.round() == self.view && (*phase >= self.phase || !ctx.obeys("vote-once")) {
            self.vote(ctx, Ballot { phase: phase + 1, block: block.clone() });
        }
    }

    fn learn(&mut self, ctx: &mut Ctx<'_>, qc: &HighQc) {
        let Some(Ballot { phase, block }) = qc.0.as_ref().map(Certificate::statement) else {
            return;
        };
        if block.round() > self.high_qc.block().round() && ctx.obeys("highest-qc") {
            self.high_qc = qc.clone();
        }
        if block.round() <= self.lock.round() {
            return;
        }
        if phase + 1 < PHASES {
            ctx.note_no_lock(
                block,
                "locking rule: a first QC is not enough, as few may know of it",
            );
        } else if ctx.obeys("update-lock") {
            self.lock = block.clone();
            let which = if PHASES == 2 { "first" } else { "second" };
            ctx.note_reason(format_args!("locking rule: a block's {which} QC locks it"));
            ctx.note_lock(block);
        }
    }

    fn vote(&mut self, ctx: &mut Ctx<'_>, ballot: Ballot) {
        self.phase = ballot.phase;
        let name = ["vote", "qc_vote", "second qc_vote"][usize::from(ballot.phase) - 1];
        ctx.note_vote(name, &ballot.block);
        ctx.note_waiting("a QC");
        let signature = ctx.sign(&ballot);
        ctx.send(ctx.leaders(self.view), LinearMessage::Vote(ballot, signature));
    }

    fn enter(&mut self, ctx: &mut Ctx<'_>, view: Round) {
        if view <= self.view {
            return;
        }
        (self.view, self.has_proposed, self.phase) = (view, false, 0);
        self.votes.retain(|_| false);
        self.new_views.forget_before(view);
        ctx.enter_round(view);
        ctx.set_timer(VIEW_TIMER, VIEW_LENGTH);
        ctx.note_waiting("a proposal");
        if let Some((block, qc)) = self.early.take().filter(|(block, _)| block.round() == view) {
            self.consider(ctx, &block, &qc);
        }
    }
}
