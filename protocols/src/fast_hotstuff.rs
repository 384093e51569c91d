//! Fast-HotStuff, as the paper's Appendix F describes it: HotStuff with a two-chain commit rule.
//!
//! A node moves to the next round when it votes or times out. After a failed round, the leader proves
//! with a quorum's NEW-VIEW messages that it extends the highest QC among them.

use std::sync::Arc;

use twins_runtime::{
    Block, Context, Message, NodeId, Protocol, Round, Signature, Spec, Tally, Time, Timer,
};

use crate::parts::{Inbox, Qc, Status, commit_chain, is_quorum};

/// `fast-hotstuff`: commits a block once its child is certified, in whatever round.
pub type FastHotStuff = Replica<false>;
/// `fast-hotstuff-fixed`: commits only across consecutive rounds.
pub type FastHotStuffFixed = Replica<true>;

/// The flaw: a conflicting block may have been certified in a round between a block and its child.
const FLAWED: Spec = spec("fast-hotstuff", "two-chain HotStuff that commits across any two rounds")
    .without(&["consecutive-rounds"])
    .repaired_by("fast-hotstuff-fixed");
const REPAIRED: Spec =
    spec("fast-hotstuff-fixed", "two-chain HotStuff that commits across consecutive rounds");

const RULES: &[&str] = &[
    "highest-qc",
    "report-highest",
    "wait-for-quorum",
    "leader",
    "verify-certificates",
    "leader-proof",
    "vote-once",
    "consecutive-rounds",
];

/// In a first good round the proposal may come so late that some nodes vote while others time out.
/// The next leader then has half a quorum of votes and half a quorum of NEW-VIEWs, and fails too. Two
/// more rounds make a two-chain, and the leader of a fifth forms its last QC.
///
/// A straggler's NEW-VIEW can set off such a late proposal in every round, so no number of good rounds
/// is enough while one can be heard.
const fn spec(name: &'static str, summary: &'static str) -> Spec {
    Spec::new(name, &["propose", "vote", "new_view"])
        .summary(summary)
        .rules(RULES)
        .counts_stake()
        .decides_within(5)
        .barring_stragglers()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FastMessage {
    /// `proof` is needed unless `qc` is from the round before.
    Propose {
        block: Block,
        qc: Qc,
        proof: Option<Arc<[Status<Qc>]>>,
    },
    Vote(Block, Signature),
    /// Carries the sender's highest QC, and belongs to the round that it opens.
    NewView(Status<Qc>),
}

impl Message for FastMessage {
    fn round(&self) -> Round {
        match self {
            Self::Propose { block, .. } | Self::Vote(block, _) => block.round(),
            Self::NewView(status) => status.view(),
        }
    }

    fn kind(&self) -> &str {
        match self {
            Self::Propose { .. } => "propose",
            Self::Vote(..) => "vote",
            Self::NewView(_) => "new_view",
        }
    }

    fn block(&self) -> Option<&Block> {
        match self {
            Self::Propose { block, .. } | Self::Vote(block, _) => Some(block),
            Self::NewView(status) => Some(status.claim().block()),
        }
    }
}

type Ctx<'a> = Context<'a, FastMessage>;

const ROUND_TIMER: Timer = Timer(0);
const TIMEOUT: Time = Time::deltas(5);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Replica<const FIXED: bool> {
    round: Round,
    has_proposed: bool,
    high_qc: Qc,
    votes: Tally<Block>,
    new_views: Inbox<Qc>,
}

impl<const FIXED: bool> Protocol for Replica<FIXED> {
    type Message = FastMessage;

    const SPEC: Spec = if FIXED { REPAIRED } else { FLAWED };

    fn start(ctx: &mut Ctx<'_>) -> Self {
        let mut replica = Self::default();
        replica.lead(ctx, ctx.first_round(), Qc::default(), None);
        replica
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_>, from: NodeId, message: &FastMessage) {
        match message {
            FastMessage::Propose { block, qc, proof } => {
                self.on_proposal(ctx, from, block, qc, proof.as_deref())
            }
            FastMessage::Vote(block, signature) => self.on_vote(ctx, block, signature),
            FastMessage::NewView(status) => self.on_new_view(ctx, status),
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_>, _: Timer) {
        ctx.note("times out");
        self.enter(ctx, self.round + 1);
        let status = Status::new(ctx, self.round, self.high_qc.clone());
        ctx.send(ctx.leaders(self.round), FastMessage::NewView(status));
    }
}

impl<const FIXED: bool> Replica<FIXED> {
    fn on_proposal(
        &mut self,
        ctx: &mut Ctx<'_>,
        from: NodeId,
        block: &Block,
        qc: &Qc,
        proof: Option<&[Status<Qc>]>,
    ) {
        let round = block.round();
        if !ctx.leaders(round).contains(from) && ctx.obeys("leader") {
            return ctx.note_refusal(block, "it is not from the round's leader");
        }
        if block.parent() != qc.block() || !qc.is_valid(ctx, ctx.committee().quorum) {
            return ctx.note_refusal(block, "its parent is not certified");
        }
        self.learn(ctx, qc);

        let happy_path = qc.next_round(ctx) == round;
        let proves_highest = |proof: &[Status<Qc>]| {
            is_quorum(ctx, round, proof)
                && proof.iter().all(|status| status.claim().round() <= qc.round())
        };
        if !happy_path && !proof.is_some_and(proves_highest) && ctx.obeys("leader-proof") {
            return ctx.note_refusal(
                block,
                "leader proof: its parent is not shown to have the highest QC",
            );
        }
        if round < self.round && ctx.obeys("vote-once") {
            return ctx
                .note_refusal(block, format_args!("one vote a round: already left round {round}"));
        }
        self.enter(ctx, round);
        ctx.note_vote("vote", block);
        ctx.send(ctx.leaders(round + 1), FastMessage::Vote(block.clone(), ctx.sign(block)));
        self.enter(ctx, round + 1);
    }

    /// The happy path: the next leader embeds a fresh QC.
    fn on_vote(&mut self, ctx: &mut Ctx<'_>, block: &Block, signature: &Signature) {
        if !self.may_propose(block.round() + 1) {
            return;
        }
        if let Some(votes) = self.votes.add(ctx, block, signature, ctx.committee().quorum) {
            ctx.note_certificate("QC", Some(block), &votes);
            self.lead(ctx, block.round() + 1, votes.into(), None);
        }
    }

    /// The unhappy path: the leader embeds the highest QC of a quorum, with their word for it.
    fn on_new_view(&mut self, ctx: &mut Ctx<'_>, status: &Status<Qc>) {
        let (round, quorum) = (status.view(), ctx.committee().quorum);
        if !self.may_propose(round)
            || !status.claim().is_valid(ctx, quorum)
            || !self.new_views.add(ctx, status)
        {
            return;
        }
        let Some(proof) = self.new_views.quorum(ctx, round) else { return };
        let reported = || proof.iter().map(Status::claim);
        let highest = reported().max_by_key(|qc| qc.round());
        let lowest = reported().min_by_key(|qc| qc.round());
        if let Some((highest, lowest)) = highest.zip(lowest) {
            let cheats = lowest.round() < highest.round() && !ctx.obeys("highest-qc");
            let qc = if cheats { lowest } else { highest };
            self.lead(ctx, round, qc.clone(), Some(proof.into()));
        }
    }

    fn may_propose(&self, round: Round) -> bool {
        round > self.round || round == self.round && !self.has_proposed
    }

    /// Enters `round` on the strength of `qc`, and proposes if this replica leads it.
    fn lead(&mut self, ctx: &mut Ctx<'_>, round: Round, qc: Qc, proof: Option<Arc<[Status<Qc>]>>) {
        self.learn(ctx, &qc);
        self.enter(ctx, round);
        if ctx.leads(round) {
            self.has_proposed = true;
            self.forget_before(round + 1);
            ctx.note_reason(match proof {
                Some(_) => "unhappy path: extend the highest QC that a quorum reports",
                None => "happy path: extend the QC of the round before",
            });
            let block = ctx.propose(qc.block());
            ctx.broadcast(FastMessage::Propose { block, qc, proof });
        }
    }

    fn learn(&mut self, ctx: &mut Ctx<'_>, qc: &Qc) {
        commit_chain::<Self>(ctx, qc.block(), 2);
        if qc.round() > self.high_qc.round() && ctx.obeys("report-highest") {
            self.high_qc = qc.clone();
        }
    }

    fn enter(&mut self, ctx: &mut Ctx<'_>, round: Round) {
        if round > self.round {
            (self.round, self.has_proposed) = (round, false);
            self.forget_before(round);
            ctx.enter_round(round);
            ctx.set_timer(ROUND_TIMER, TIMEOUT);
            ctx.note_waiting("a proposal");
        }
    }

    /// Drops what could only justify a proposal in an earlier round.
    fn forget_before(&mut self, round: Round) {
        self.votes.retain(|block| block.round() + 1 >= round);
        self.new_views.forget_before(round);
    }
}
