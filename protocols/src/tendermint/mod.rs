//! Tendermint (Buchman, Kwon and Milosevic, "The latest gossip on BFT consensus", arXiv 1807.04938).
//!
//! Line numbers are those of the paper's Algorithm 1.

mod message;

use twins_runtime::{
    Block, Certificate, NodeId, NodeSet, Round, Signature, Spec, Tally, Time, Timer,
};

use self::message::{Body, Gossip, TendermintMessage, Vote};
use crate::parts::{self, Ballot, Core, Durable, Phase, Votes, accepts};

/// `tendermint`: prevotes, precommits and locks, one height at a time.
pub type Tendermint = Durable<Validator>;

type Ctx<'a, 'b> = parts::Step<'a, 'b, TendermintMessage>;

const PROPOSE_TIMER: Timer = Timer(0);
const PREVOTE_TIMER: Timer = Timer(1);
const PRECOMMIT_TIMER: Timer = Timer(2);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Step {
    #[default]
    Propose,
    Prevote,
    Precommit,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Validator {
    round: Round,
    known: Gossip,
    /// The polka that gives lockedValue and lockedRound.
    locked: Votes,
    votes: Tally<Ballot>,
    this_round: ThisRound,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct ThisRound {
    step: Step,
    prevoters: NodeSet,
    nil_prevoters: NodeSet,
    is_prevote_timer_set: bool,
    precommits: Tally<Round>,
    /// A quorum's precommits of any kind.
    ended: Option<Certificate<Round>>,
}

impl Core for Validator {
    type Message = TendermintMessage;

    const SPEC: Spec = Spec::new("tendermint", &["propose", "prevote", "precommit"])
        .summary("prevotes, precommits and locks, one height at a time")
        .rules(&[
            "valid-value",
            "update-lock",
            "leader",
            "verify-certificates",
            "vote-once",
            "lock",
        ])
        .counts_stake()
        .decides_within(3);

    fn start(&mut self, ctx: &mut Ctx<'_, '_>) {
        self.start_round(ctx, ctx.first_round());
    }

    fn resume(&mut self, ctx: &mut Ctx<'_, '_>) {
        ctx.enter_round(self.round);
        self.set_timer(ctx, PROPOSE_TIMER);
        if self.this_round.is_prevote_timer_set {
            self.set_timer(ctx, PREVOTE_TIMER);
        }
        if self.this_round.ended.is_some() {
            self.set_timer(ctx, PRECOMMIT_TIMER);
        }
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_, '_>, from: NodeId, message: &TendermintMessage) {
        self.catch_up(ctx, &message.gossip);
        let is_current = message.round == self.round;
        match &message.body {
            Body::Proposal(block, polka) if is_current => self.on_proposal(ctx, from, block, polka),
            Body::Prevote(vote) if is_current => {
                self.this_round.prevoters.insert(from);
                if vote.is_none() {
                    self.this_round.nil_prevoters.insert(from);
                }
                self.count(ctx, vote);
            }
            Body::Precommit(vote, signature) => {
                if is_current {
                    self.on_any_precommit(ctx, signature);
                }
                self.count(ctx, vote);
            }
            Body::Proposal(..) | Body::Prevote(_) => {}
        }
        self.act_on_prevotes(ctx);
    }

    /// Lines 57 to 67.
    fn on_timer(&mut self, ctx: &mut Ctx<'_, '_>, timer: Timer) {
        match (timer, self.this_round.step) {
            (PROPOSE_TIMER, Step::Propose) => self.prevote(ctx, None),
            (PREVOTE_TIMER, Step::Prevote) => self.precommit(ctx, None),
            (PRECOMMIT_TIMER, _) => {
                self.known.ended = self.this_round.ended.take();
                self.start_round(ctx, self.round + 1);
            }
            _ => {}
        }
        self.act_on_prevotes(ctx);
    }
}

impl Validator {
    /// Lines 11 to 21. A proposer that skips `valid-value` goes by its lock, as early versions did.
    fn start_round(&mut self, ctx: &mut Ctx<'_, '_>, round: Round) {
        (self.round, self.this_round) = (round, ThisRound::default());
        let decided = self.known.decision.round();
        self.votes.retain(|ballot| ballot.phase == Phase::Second && ballot.round > decided);
        ctx.enter_round(round);
        ctx.cancel_timer(PREVOTE_TIMER);
        ctx.cancel_timer(PRECOMMIT_TIMER);
        self.set_timer(ctx, PROPOSE_TIMER);
        ctx.note_waiting("a proposal");
        if !ctx.leads(round) {
            return;
        }
        let (tip, valid) = (self.known.decision.block(), &self.known.polka);
        let is_open = valid.block_after(tip).is_some();
        let polka = if is_open && ctx.obeys("valid-value") { valid } else { &self.locked };
        let body = match polka.block_after(tip) {
            Some(block) => {
                let round = polka.round();
                ctx.note_reason(format_args!("proposing rule: it has a polka from round {round}"));
                ctx.note_proposal(block);
                Body::Proposal(block.clone(), polka.clone())
            }
            None => {
                ctx.note_reason("proposing rule: it holds no value for this height");
                Body::Proposal(ctx.propose(tip), Votes::default())
            }
        };
        self.broadcast(ctx, body);
    }

    /// Lines 22 to 33.
    fn on_proposal(&mut self, ctx: &mut Ctx<'_, '_>, from: NodeId, block: &Block, polka: &Votes) {
        if !ctx.leaders(self.round).contains(from) && ctx.obeys("leader") {
            return ctx.note_refusal(block, "it is not from the round's proposer");
        }
        if self.this_round.step != Step::Propose && ctx.obeys("vote-once") {
            return ctx.note_refusal(block, "it has prevoted in this round");
        }
        let tip = self.known.decision.block();
        let is_locked_elsewhere =
            self.locked.block_after(tip).is_some_and(|locked| locked != block);
        let mut unlocks = || {
            polka.block() == block
                && polka.round() >= self.locked.round()
                && polka.is_valid(ctx, Phase::First)
        };
        let objection = if block.parent() != tip {
            "validity: it does not extend the last decided block"
        } else if is_locked_elsewhere && !unlocks() && ctx.obeys("lock") {
            "locking rule: it is not the locked block, and has no later polka"
        } else {
            return self.prevote(ctx, Some(block.clone()));
        };
        ctx.note_refusal(block, objection);
        self.prevote(ctx, None);
    }

    /// Lines 34 to 46.
    fn act_on_prevotes(&mut self, ctx: &mut Ctx<'_, '_>) {
        if self.this_round.step != Step::Prevote {
            return;
        }
        let (committee, polka) = (ctx.committee(), &self.known.polka);
        let is_quorum = |nodes| committee.stake_of(nodes) >= committee.quorum;
        if polka.round() == self.round && polka.block().parent() == self.known.decision.block() {
            if ctx.obeys("update-lock") {
                self.locked = polka.clone();
                ctx.note_reason("locking rule: it has a polka in this round");
                ctx.note_lock(polka.block());
            }
            self.precommit(ctx, Some(polka.block().clone()));
        } else if is_quorum(self.this_round.nil_prevoters) {
            self.precommit(ctx, None);
        } else if is_quorum(self.this_round.prevoters) && !self.this_round.is_prevote_timer_set {
            self.this_round.is_prevote_timer_set = true;
            self.set_timer(ctx, PREVOTE_TIMER);
        }
    }

    /// Lines 47 and 48.
    fn on_any_precommit(&mut self, ctx: &mut Ctx<'_, '_>, signature: &Signature) {
        let quorum = ctx.committee().quorum;
        if let Some(ended) = self.this_round.precommits.add(&**ctx, &self.round, signature, quorum)
        {
            self.this_round.ended = Some(ended);
            self.set_timer(ctx, PRECOMMIT_TIMER);
        }
    }

    /// Counts a vote for a block. Precommits count whatever their round, as in line 49.
    fn count(&mut self, ctx: &mut Ctx<'_, '_>, vote: &Vote) {
        let decided = self.known.decision.round();
        let Some((ballot, signature)) = vote.as_ref().filter(|(ballot, _)| ballot.round > decided)
        else {
            return;
        };
        let Some(votes) = self.votes.add(&**ctx, ballot, signature, ctx.committee().quorum) else {
            return;
        };
        let mut news = Gossip::default();
        let (name, place) = match ballot.phase {
            Phase::First => ("polka", &mut news.polka),
            Phase::Second => ("commit certificate", &mut news.decision),
        };
        ctx.note_certificate(name, Some(&ballot.block), &votes);
        *place = votes.into();
        self.catch_up(ctx, &news);
    }

    /// Lines 42 and 43, and 49 to 56. A certificate stands in for the f + 1 messages of line 55.
    fn catch_up(&mut self, ctx: &mut Ctx<'_, '_>, gossip: &Gossip) {
        if self.known.decision.update(ctx, &gossip.decision, Phase::Second) {
            ctx.note_reason("commit rule: a quorum has precommitted it");
            ctx.commit(gossip.decision.block());
        }
        self.known.polka.update(ctx, &gossip.polka, Phase::First);
        let mut round = self.round.max(self.known.decision.round() + 1);
        let quorum = ctx.committee().quorum;
        let ended = gossip
            .ended
            .as_ref()
            .filter(|ended| *ended.statement() >= round && accepts(ctx, ended, quorum));
        round = ended.map_or(round, |ended| ended.statement() + 1);
        if round > self.round {
            self.known.ended = ended.cloned();
            self.start_round(ctx, round);
        }
    }

    fn prevote(&mut self, ctx: &mut Ctx<'_, '_>, block: Option<Block>) {
        if self.this_round.step == Step::Propose {
            self.this_round.step = Step::Prevote;
        }
        let vote = self.vote(ctx, "prevote", Phase::First, block);
        self.broadcast(ctx, Body::Prevote(vote));
    }

    fn precommit(&mut self, ctx: &mut Ctx<'_, '_>, block: Option<Block>) {
        self.this_round.step = Step::Precommit;
        let body = Body::Precommit(
            self.vote(ctx, "precommit", Phase::Second, block),
            ctx.sign(&self.round),
        );
        self.broadcast(ctx, body);
    }

    fn vote(&self, ctx: &mut Ctx<'_, '_>, name: &str, phase: Phase, block: Option<Block>) -> Vote {
        match &block {
            Some(block) => ctx.note_vote(name, block),
            None => ctx.note(format_args!("{name}s nil")),
        }
        ctx.note_waiting(format_args!("a quorum of {name}s"));
        let ballot = Ballot { round: self.round, phase, block: block? };
        Some((ballot.clone(), ctx.sign(&ballot)))
    }

    fn broadcast(&self, ctx: &mut Ctx<'_, '_>, body: Body) {
        ctx.broadcast(TendermintMessage { round: self.round, body, gossip: self.known.clone() });
    }

    /// Timeouts grow with each round that has decided nothing.
    fn set_timer(&self, ctx: &mut Ctx<'_, '_>, timer: Timer) {
        let failed =
            self.round.saturating_sub(ctx.first_round().max(self.known.decision.round() + 1));
        ctx.set_timer(timer, Time::deltas(3 + failed.min(32)));
    }
}
