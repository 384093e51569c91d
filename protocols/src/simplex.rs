//! Simplex (Chan and Pass, "Simplex Consensus", IACR eprint 2023/463).
//!
//! A round ends when a quorum has voted for its block, or to skip it. A node that has not voted to skip
//! then votes to finalize. Nobody does both, so a finalized block is on every longer notarized chain.

use twins_runtime::{
    Block, Certificate, Message, NodeId, Round, Signature, Spec, Tally, Time, Timer,
};

use crate::parts::{Core, Durable, Qc, Step, accepts};

/// `simplex`: each round is notarized or skipped, and finalized if a quorum did not vote to skip it.
pub type Simplex = Durable<Replica>;

/// A notarized chain: its last real block, and a certificate for each round that was skipped since.
/// The paper fills those rounds with dummy blocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Chain {
    tip: Qc,
    skips: Vec<Certificate<Round>>,
}

impl Chain {
    fn next_round(&self, ctx: &Ctx<'_, '_>) -> Round {
        self.tip.next_round(ctx) + self.skips.len() as u64
    }

    /// A notarized block vouches for the chain below it, since its honest voters checked that.
    fn is_valid(&self, ctx: &mut Ctx<'_, '_>) -> bool {
        let (quorum, mut skips) =
            (ctx.committee().quorum, self.skips.iter().zip(self.tip.next_round(ctx)..));
        self.tip.is_valid(ctx, quorum)
            && skips.all(|(skip, round)| *skip.statement() == round && accepts(ctx, skip, quorum))
    }
}

/// What a vote to finalize signs, so that it cannot pass for a vote to notarize.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Final(Block);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SimplexMessage {
    Propose(Block, Chain),
    Vote(Block, Signature),
    /// A vote for the round's dummy block, with the chain that brought the sender there.
    Skip(Round, Signature, Chain),
    /// The chain with which the sender leaves this round.
    Notarized(Round, Chain),
    Finalize(Final, Signature),
}

impl Message for SimplexMessage {
    fn round(&self) -> Round {
        match self {
            Self::Propose(block, _) | Self::Vote(block, _) | Self::Finalize(Final(block), _) => {
                block.round()
            }
            Self::Skip(round, ..) | Self::Notarized(round, _) => *round,
        }
    }

    fn kind(&self) -> &str {
        match self {
            Self::Propose(..) => "propose",
            Self::Vote(..) => "vote",
            Self::Finalize(..) => "finalize",
            Self::Notarized(..) => "notarized",
            Self::Skip(..) => "skip",
        }
    }

    fn block(&self) -> Option<&Block> {
        match self {
            Self::Propose(block, _) | Self::Vote(block, _) | Self::Finalize(Final(block), _) => {
                Some(block)
            }
            Self::Skip(..) | Self::Notarized(..) => None,
        }
    }
}

type Ctx<'a, 'b> = Step<'a, 'b, SimplexMessage>;

const ROUND_TIMER: Timer = Timer(0);
const ROUND_LENGTH: Time = Time::deltas(3);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Replica {
    round: Round,
    chain: Chain,
    has_voted: bool,
    has_timed_out: bool,
    /// The round of the last block finalized.
    finalized: Round,
    votes: Tally<Block>,
    skips: Tally<Round>,
    finals: Tally<Final>,
}

impl Core for Replica {
    type Message = SimplexMessage;

    const SPEC: Spec = Spec::new("simplex", &["propose", "vote", "finalize", "notarized", "skip"])
        .summary("notarizes or skips each round, and finalizes those that a quorum did not skip")
        .rules(&["pass-on", "finalize-or-skip", "leader", "verify-certificates", "vote-once"])
        .counts_stake();

    fn start(&mut self, ctx: &mut Ctx<'_, '_>) {
        self.enter(ctx, Chain::default());
    }

    fn resume(&mut self, ctx: &mut Ctx<'_, '_>) {
        ctx.enter_round(self.round);
        ctx.set_timer(ROUND_TIMER, ROUND_LENGTH);
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_, '_>, from: NodeId, message: &SimplexMessage) {
        let quorum = ctx.committee().quorum;
        match message {
            SimplexMessage::Propose(block, chain) => self.on_proposal(ctx, from, block, chain),
            SimplexMessage::Notarized(_, chain) => self.adopt(ctx, chain),
            SimplexMessage::Vote(block, signature) if block.round() >= self.round => {
                if let Some(votes) = self.votes.add(&**ctx, block, signature, quorum) {
                    ctx.note_certificate("notarization", Some(block), &votes);
                    self.adopt(ctx, &Chain { tip: votes.into(), skips: Vec::new() });
                }
            }
            SimplexMessage::Skip(round, signature, chain) => {
                self.adopt(ctx, chain);
                if *round == self.round
                    && let Some(skip) = self.skips.add(&**ctx, round, signature, quorum)
                {
                    ctx.note_certificate("skip certificate", None, &skip);
                    let mut chain = self.chain.clone();
                    chain.skips.push(skip);
                    self.adopt(ctx, &chain);
                }
            }
            SimplexMessage::Finalize(statement @ Final(block), signature)
                if block.round() > self.finalized =>
            {
                if let Some(votes) = self.finals.add(&**ctx, statement, signature, quorum) {
                    ctx.note_certificate("finalization", Some(block), &votes);
                    ctx.note_reason("commit rule: a quorum has voted to finalize it");
                    ctx.commit(block);
                    self.finalized = block.round();
                    self.finals.retain(|Final(other)| other.round() > block.round());
                }
            }
            SimplexMessage::Vote(..) | SimplexMessage::Finalize(..) => {}
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_, '_>, _: Timer) {
        self.has_timed_out = true;
        ctx.note("times out, and votes to skip");
        let signature = ctx.sign(&self.round);
        ctx.broadcast(SimplexMessage::Skip(self.round, signature, self.chain.clone()));
    }
}

impl Replica {
    fn on_proposal(&mut self, ctx: &mut Ctx<'_, '_>, from: NodeId, block: &Block, chain: &Chain) {
        self.adopt(ctx, chain);
        if block.round() != self.round {
            return;
        }
        let is_next = block.parent() == chain.tip.block() && block.round() == chain.next_round(ctx);
        if !ctx.leaders(self.round).contains(from) && ctx.obeys("leader") {
            ctx.note_refusal(block, "it is not from the round's leader");
        } else if !is_next || *chain != self.chain && !chain.is_valid(ctx) {
            ctx.note_refusal(block, "it does not extend a notarized chain");
        } else if self.has_voted && ctx.obeys("vote-once") {
            ctx.note_refusal(block, "it is not the round's first proposal");
        } else {
            self.has_voted = true;
            ctx.note_vote("vote", block);
            let signature = ctx.sign(block);
            ctx.broadcast(SimplexMessage::Vote(block.clone(), signature));
        }
    }

    /// Moves on if `chain` ends this round or a later one.
    fn adopt(&mut self, ctx: &mut Ctx<'_, '_>, chain: &Chain) {
        let ended = chain.next_round(ctx) - 1;
        if ended < self.round || !chain.is_valid(ctx) {
            return;
        }
        if chain.skips.is_empty() {
            self.finalize(ctx, chain.tip.block());
        }
        if ctx.obeys("pass-on") {
            ctx.broadcast(SimplexMessage::Notarized(ended, chain.clone()));
        }
        self.enter(ctx, chain.clone());
    }

    fn finalize(&self, ctx: &mut Ctx<'_, '_>, block: &Block) {
        if self.has_timed_out && block.round() == self.round && ctx.obeys("finalize-or-skip") {
            return ctx
                .note_refusal(block, "it has voted to skip this round, and so cannot finalize it");
        }
        ctx.note_vote("finalize", block);
        let statement = Final(block.clone());
        let signature = ctx.sign(&statement);
        ctx.broadcast(SimplexMessage::Finalize(statement, signature));
    }

    fn enter(&mut self, ctx: &mut Ctx<'_, '_>, chain: Chain) {
        let round = chain.next_round(ctx);
        (self.round, self.chain, self.has_voted, self.has_timed_out) = (round, chain, false, false);
        self.votes.retain(|block| block.round() >= round);
        self.skips = Tally::default();
        self.resume(ctx);
        ctx.note_waiting("a notarization or a skip certificate");
        if ctx.leads(round) {
            ctx.note_reason("proposing rule: extend the notarized chain that ended the last round");
            let block = ctx.propose(self.chain.tip.block());
            ctx.broadcast(SimplexMessage::Propose(block, self.chain.clone()));
        }
    }
}
