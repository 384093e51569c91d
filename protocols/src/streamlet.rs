//! Streamlet (Chan and Shi, "Streamlet: Textbook Streamlined Blockchains").
//!
//! Epochs follow the clock. A leader extends the longest notarized chain, nodes vote for the first such
//! proposal of the epoch, and three notarized blocks of consecutive epochs commit the middle one.

use twins_runtime::{
    Block, Context, Message, NodeId, Protocol, Round, Signature, Spec, Tally, Time, Timer,
};

use crate::parts::Qc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StreamletMessage {
    /// A block, and the votes that notarize its parent.
    Propose(Block, Qc),
    Vote(Block, Signature),
    /// The votes that notarize the sender's longest chain, passed on in the given epoch. It stands in
    /// for Streamlet's implicit echo of every message.
    Echo(Round, Qc),
}

impl Message for StreamletMessage {
    fn round(&self) -> Round {
        match self {
            Self::Propose(block, _) | Self::Vote(block, _) => block.round(),
            Self::Echo(epoch, _) => *epoch,
        }
    }

    fn kind(&self) -> &str {
        match self {
            Self::Propose(..) => "propose",
            Self::Vote(..) | Self::Echo(..) => "vote",
        }
    }

    fn block(&self) -> Option<&Block> {
        Some(match self {
            Self::Propose(block, _) | Self::Vote(block, _) => block,
            Self::Echo(_, qc) => qc.block(),
        })
    }
}

type Ctx<'a> = Context<'a, StreamletMessage>;

const RULES: &[&str] = &[
    "longest-chain",
    "pass-on",
    "leader",
    "verify-certificates",
    "vote-once",
    "lock",
    "consecutive-rounds",
];

const EPOCH_TIMER: Timer = Timer(0);
/// Streamlet's 2Δ, with room for nodes that enter up to Δ before or after the leader.
const EPOCH_LENGTH: Time = Time::deltas(4);

/// `streamlet`: longest-chain voting in epochs of fixed length.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Streamlet {
    epoch: Round,
    has_seen_proposal: bool,
    /// The tip of a longest notarized chain.
    longest: Qc,
    /// A proposal for the next epoch, from a leader that got there first.
    early: Option<Block>,
    votes: Tally<Block>,
}

impl Protocol for Streamlet {
    type Message = StreamletMessage;

    const SPEC: Spec = Spec::new("streamlet", &["propose", "vote"])
        .summary("votes for the longest notarized chain, in epochs of fixed length")
        .rules(RULES)
        .counts_stake()
        .decides_within(5);

    fn start(ctx: &mut Ctx<'_>) -> Self {
        let mut replica = Self::default();
        replica.enter(ctx, ctx.first_round());
        replica
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_>, from: NodeId, message: &StreamletMessage) {
        let quorum = ctx.committee().quorum;
        match message {
            StreamletMessage::Propose(block, qc) => self.on_proposal(ctx, from, block, qc),
            StreamletMessage::Vote(block, signature) if block.round() + 1 >= self.epoch => {
                if let Some(votes) = self.votes.add(ctx, block, signature, quorum) {
                    ctx.note_certificate("notarization", Some(block), &votes);
                    self.learn(ctx, &votes.into());
                }
            }
            StreamletMessage::Echo(_, qc) if qc.is_valid(ctx, quorum) => self.learn(ctx, qc),
            StreamletMessage::Vote(..) | StreamletMessage::Echo(..) => {}
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_>, _: Timer) {
        self.enter(ctx, self.epoch + 1);
    }
}

impl Streamlet {
    fn on_proposal(&mut self, ctx: &mut Ctx<'_>, from: NodeId, block: &Block, qc: &Qc) {
        if !ctx.leaders(block.round()).contains(from) && ctx.obeys("leader") {
            return ctx.note_refusal(block, "it is not from the epoch's leader");
        }
        if block.parent() != qc.block() || !qc.is_valid(ctx, ctx.committee().quorum) {
            return ctx.note_refusal(block, "its parent is not notarized");
        }
        self.learn(ctx, qc);
        if block.round() == self.epoch + 1 {
            self.early.get_or_insert_with(|| block.clone());
        } else if block.round() == self.epoch {
            self.consider(ctx, block);
        }
    }

    fn consider(&mut self, ctx: &mut Ctx<'_>, block: &Block) {
        let first_proposal = !std::mem::replace(&mut self.has_seen_proposal, true);
        let extends_longest = block.height() > self.longest.block().height();
        if !first_proposal && ctx.obeys("vote-once") {
            ctx.note_refusal(block, "one vote an epoch: it is not the first proposal");
        } else if !extends_longest && ctx.obeys("lock") {
            ctx.note_refusal(block, "voting rule: it does not extend a longest notarized chain");
            self.echo(ctx);
        } else {
            ctx.note_vote("vote", block);
            ctx.note_waiting("a quorum of votes");
            ctx.broadcast(StreamletMessage::Vote(block.clone(), ctx.sign(block)));
        }
    }

    /// A notarized block vouches for its chain, since its honest voters checked the parent.
    fn learn(&mut self, ctx: &mut Ctx<'_>, qc: &Qc) {
        let (third, second) = (qc.block(), qc.block().parent());
        let first = second.parent();
        let consecutive =
            third.round() == second.round() + 1 && second.round() == first.round() + 1;
        let (from, to) = (first.round(), third.round());
        if consecutive || second.height() > 0 && !ctx.obeys("consecutive-rounds") {
            ctx.note_reason(format_args!(
                "commit rule: it is the middle of three notarized blocks, of epochs {from} to {to}"
            ));
            ctx.commit(second);
        } else {
            ctx.note_no_commit(
                second,
                format_args!(
                    "commit rule: the epochs around it, {from} to {to}, are not consecutive"
                ),
            );
        }
        if third.height() > self.longest.block().height() && ctx.obeys("longest-chain") {
            self.longest = qc.clone();
            ctx.note_reason("it ends the longest notarized chain");
            ctx.note_lock(third);
            // A restarted node has lost the clock, and takes it from the chain.
            if third.round() > self.epoch {
                self.enter(ctx, third.round());
            }
            self.echo(ctx);
        }
    }

    fn echo(&self, ctx: &mut Ctx<'_>) {
        if ctx.obeys("pass-on") {
            ctx.broadcast(StreamletMessage::Echo(self.epoch, self.longest.clone()));
        }
    }

    fn enter(&mut self, ctx: &mut Ctx<'_>, epoch: Round) {
        (self.epoch, self.has_seen_proposal) = (epoch, false);
        self.votes.retain(|block| block.round() + 1 >= epoch);
        ctx.enter_round(epoch);
        ctx.set_timer(EPOCH_TIMER, EPOCH_LENGTH);
        ctx.note_waiting("a proposal");
        if ctx.leads(epoch) && self.longest.round() < epoch {
            ctx.note_reason("proposing rule: extend a longest notarized chain");
            let block = ctx.propose(self.longest.block());
            ctx.broadcast(StreamletMessage::Propose(block, self.longest.clone()));
        }
        if let Some(block) = self.early.take().filter(|block| block.round() == epoch) {
            self.consider(ctx, &block);
        }
    }
}
