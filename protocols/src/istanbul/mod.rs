//! Istanbul BFT as first deployed (analysed in arXiv 1901.07160), and QBFT, its repair (arXiv 2002.03613).
//!
//! They share the phases of a round. In IBFT a validator locks on what it has prepared, for good. In
//! QBFT nobody locks: round changes report what was prepared, and a proposal must follow the highest.

mod message;

use twins_runtime::{Block, NodeId, Quorum, Round, Signature, Spec, Tally, Time, Timer};

use self::message::{Body, Entry, IstanbulMessage, RoundChange};
use crate::parts::{Ballot, Core, Durable, Phase, Step, Votes, is_quorum, signers, stake};

/// `ibft`: locks that are never released, and quorums of 2f + 1.
pub type Ibft = Durable<Validator<true>>;
/// `qbft`: justified round changes in place of locks, and quorums of n − f.
pub type Qbft = Durable<Validator<false>>;

const fn spec(name: &'static str, summary: &'static str) -> Spec {
    Spec::new(name, &["propose", "prepare", "commit", "round_change"])
        .summary(summary)
        .rules(&[
            "follow-prepared",
            "keep-prepared",
            "stop-at-timeout",
            "leader",
            "verify-certificates",
            "vote-once",
            "lock",
        ])
        .counts_stake()
        .decides_within(2)
}

const IBFT: Spec =
    spec("ibft", "Istanbul BFT: locks that are never released, and quorums of 2f + 1")
        .quorum(Quorum::TimesFPlusOne(2))
        .repaired_by("qbft");
const QBFT: Spec = spec("qbft", "Istanbul BFT in which round changes justify each proposal");

type Ctx<'a, 'b> = Step<'a, 'b, IstanbulMessage>;

const ROUND_TIMER: Timer = Timer(0);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Validator<const LOCKS: bool> {
    round: Round,
    entry: Entry,
    /// The paper's pr and pv, with their proof. In IBFT this is the lock.
    prepared: Votes,
    has_accepted: bool,
    has_timed_out: bool,
    votes: Tally<Ballot>,
    round_changes: Vec<RoundChange>,
}

impl<const LOCKS: bool> Core for Validator<LOCKS> {
    type Message = IstanbulMessage;

    const SPEC: Spec = if LOCKS { IBFT } else { QBFT };

    fn start(&mut self, ctx: &mut Ctx<'_, '_>) {
        self.start_round(ctx, ctx.first_round());
    }

    /// The timeout grows with each round that has decided nothing.
    fn resume(&mut self, ctx: &mut Ctx<'_, '_>) {
        let failed =
            self.round.saturating_sub(ctx.first_round().max(self.entry.decision.round() + 1));
        ctx.enter_round(self.round);
        ctx.set_timer(ROUND_TIMER, Time::deltas(5 + 2 * failed.min(32)));
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_, '_>, from: NodeId, message: &IstanbulMessage) {
        self.catch_up(ctx, &message.entry);
        match &message.body {
            Body::Vote(ballot, signature) => self.on_vote(ctx, ballot, signature),
            _ if message.round != self.round => {}
            Body::PrePrepare(block) => self.on_pre_prepare(ctx, from, block, &message.entry),
            Body::RoundChange(change) => self.on_round_change(ctx, change),
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_, '_>, _: Timer) {
        self.has_timed_out = true;
        ctx.note("times out");
        ctx.note_waiting("a quorum of round changes");
        let change = RoundChange::new(ctx, self.round, self.prepared.clone());
        self.broadcast(ctx, Body::RoundChange(change));
    }
}

impl<const LOCKS: bool> Validator<LOCKS> {
    fn start_round(&mut self, ctx: &mut Ctx<'_, '_>, round: Round) {
        (self.round, self.has_accepted, self.has_timed_out) = (round, false, false);
        let decided = self.entry.decision.round();
        self.votes.retain(|ballot| ballot.phase == Phase::Second && ballot.round > decided);
        self.round_changes.clear();
        self.resume(ctx);
        ctx.note_waiting("a proposal");
        let tip = self.entry.decision.block();
        if self.prepared.block_after(tip).is_some() && !ctx.obeys("keep-prepared") {
            self.prepared = Votes::default();
        }
        if ctx.leads(round) {
            let block = match self.required(&self.entry).filter(|_| ctx.obeys("follow-prepared")) {
                Some(block) => {
                    ctx.note_reason(if LOCKS {
                        "proposing rule: it is the locked block"
                    } else {
                        "proposing rule: it is the highest that the round changes report prepared"
                    });
                    ctx.note_proposal(block);
                    block.clone()
                }
                None => {
                    ctx.note_reason("proposing rule: no prepared block binds it");
                    ctx.propose(tip)
                }
            };
            self.broadcast(ctx, Body::PrePrepare(block));
        }
    }

    /// The only block that may be proposed in a round that begins with `entry`, if there is one.
    fn required<'a>(&'a self, entry: &'a Entry) -> Option<&'a Block> {
        if LOCKS {
            self.prepared.block_after(self.entry.decision.block())
        } else {
            entry.highest_prepared()
        }
    }

    fn on_pre_prepare(
        &mut self,
        ctx: &mut Ctx<'_, '_>,
        from: NodeId,
        block: &Block,
        entry: &Entry,
    ) {
        let follows_decision = self.round == ctx.first_round().max(self.entry.decision.round() + 1);
        let objection = if !ctx.leaders(self.round).contains(from) && ctx.obeys("leader") {
            "it is not from the round's proposer"
        } else if self.has_accepted && ctx.obeys("vote-once") {
            "it has accepted a proposal in this round"
        } else if block.parent() != self.entry.decision.block() {
            "validity: it does not extend the last decided block"
        } else if !follows_decision && ended_by(ctx, &entry.round_changes) != Some(self.round - 1) {
            "no quorum of round changes justifies it"
        } else if self.required(entry).is_some_and(|required| required != block)
            && ctx.obeys("lock")
        {
            if LOCKS {
                "locking rule: it is not the locked block"
            } else {
                "justification: it is not the highest prepared block"
            }
        } else {
            self.has_accepted = true;
            return self.vote(ctx, "prepare", Phase::First, block);
        };
        ctx.note_refusal(block, objection);
    }

    /// Prepares count in their own round, and commits in any.
    fn on_vote(&mut self, ctx: &mut Ctx<'_, '_>, ballot: &Ballot, signature: &Signature) {
        let matters = match ballot.phase {
            Phase::First => ballot.round == self.round && ballot.round > self.prepared.round(),
            Phase::Second => ballot.round > self.entry.decision.round(),
        };
        let quorum = ctx.committee().quorum;
        let Some(votes) =
            matters.then(|| self.votes.add(&**ctx, ballot, signature, quorum)).flatten()
        else {
            return;
        };
        if ballot.phase == Phase::Second {
            ctx.note_certificate("commit certificate", Some(&ballot.block), &votes);
            return self.catch_up(ctx, &Entry { decision: votes.into(), ..Entry::default() });
        }
        ctx.note_certificate("prepared certificate", Some(&ballot.block), &votes);
        let is_locked_elsewhere =
            LOCKS && self.required(&self.entry).is_some_and(|it| *it != ballot.block);
        if !is_locked_elsewhere && ballot.block.parent() == self.entry.decision.block() {
            self.prepared = votes.into();
            ctx.note_reason(if LOCKS {
                "locking rule: a prepared block is locked until this height is decided"
            } else {
                "it is prepared, and goes into the next round change"
            });
            ctx.note_lock(&ballot.block);
            self.vote(ctx, "commit", Phase::Second, &ballot.block);
        }
    }

    fn on_round_change(&mut self, ctx: &mut Ctx<'_, '_>, change: &RoundChange) {
        let is_new =
            change.view() == self.round && !signers(&self.round_changes).contains(change.signer());
        if !is_new || !change.is_signed(ctx) || !change.claim().is_valid(ctx, Phase::First) {
            return;
        }
        self.round_changes.push(change.clone());
        if stake(ctx, &self.round_changes) >= ctx.committee().quorum {
            ctx.note_signers("round-change certificate", None, signers(&self.round_changes));
            self.entry.round_changes = self.round_changes.as_slice().into();
            self.start_round(ctx, self.round + 1);
        }
    }

    fn catch_up(&mut self, ctx: &mut Ctx<'_, '_>, entry: &Entry) {
        if self.entry.decision.update(ctx, &entry.decision, Phase::Second) {
            let quorum = ctx.committee().quorum;
            ctx.note_reason(format_args!("commit rule: a quorum of {quorum} has sent commits"));
            ctx.commit(entry.decision.block());
        }
        let round = self.round.max(self.entry.decision.round() + 1);
        let is_news = entry.round_changes.first().is_some_and(|change| change.view() >= round);
        if is_news && let Some(ended) = ended_by(ctx, &entry.round_changes) {
            self.entry.round_changes.clone_from(&entry.round_changes);
            self.start_round(ctx, ended + 1);
        } else if round > self.round {
            self.entry.round_changes = Default::default();
            self.start_round(ctx, round);
        }
    }

    /// A round change is a validator's last word on its round, or the next proposer could miss a commit.
    fn vote(&self, ctx: &mut Ctx<'_, '_>, name: &str, phase: Phase, block: &Block) {
        if self.has_timed_out && ctx.obeys("stop-at-timeout") {
            return ctx.note_refusal(block, "it has given up this round");
        }
        let ballot = Ballot { round: self.round, phase, block: block.clone() };
        ctx.note_vote(name, block);
        ctx.note_waiting(format_args!("a quorum of {name}s"));
        let signature = ctx.sign(&ballot);
        self.broadcast(ctx, Body::Vote(ballot, signature));
    }

    fn broadcast(&self, ctx: &mut Ctx<'_, '_>, body: Body) {
        ctx.broadcast(IstanbulMessage { round: self.round, body, entry: self.entry.clone() });
    }
}

/// The round that `changes` give up, if they are a quorum's and prove what they claim.
fn ended_by(ctx: &mut Ctx<'_, '_>, changes: &[RoundChange]) -> Option<Round> {
    let round = changes.first()?.view();
    let is_valid = (is_quorum(ctx, round, changes) || !ctx.obeys("verify-certificates"))
        && changes.iter().all(|change| change.claim().is_valid(ctx, Phase::First));
    is_valid.then_some(round)
}
