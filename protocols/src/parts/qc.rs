//! Quorum certificates of the chained protocols.

use twins_runtime::{Block, Certificate, Context, Message, Round};

/// A quorum's votes for a block. The default certifies genesis, which needs no votes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qc(Option<Certificate<Block>>);

impl Qc {
    #[inline]
    pub(crate) fn block(&self) -> &Block {
        self.0.as_ref().map_or(Block::genesis(), Certificate::statement)
    }

    pub(crate) fn round(&self) -> Round {
        self.block().round()
    }

    /// The round that this certificate opens.
    pub(crate) fn next_round<M: Message>(&self, ctx: &Context<'_, M>) -> Round {
        (self.round() + 1).max(ctx.first_round())
    }

    pub(crate) fn is_valid<M: Message>(&self, ctx: &Context<'_, M>, quorum: usize) -> bool {
        self.0.as_ref().is_none_or(|votes| ctx.verify_certificate(votes, quorum))
    }
}

impl From<Certificate<Block>> for Qc {
    fn from(votes: Certificate<Block>) -> Self {
        Self(Some(votes))
    }
}
