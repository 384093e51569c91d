//! Quorum certificates of the chained protocols.

use std::hash::Hash;

use twins_runtime::{Block, Certificate, Context, Message, Round};

/// Whether a replica believes `certificate`, by the rule `verify-certificates` of every protocol.
pub(crate) fn accepts<S: Hash + 'static, M: Message>(
    ctx: &mut Context<'_, M>,
    certificate: &Certificate<S>,
    quorum: usize,
) -> bool {
    ctx.verify_certificate(certificate, quorum) || !ctx.obeys("verify-certificates")
}

/// A quorum's votes for a block. The default certifies genesis, which needs no votes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qc(Option<Certificate<Block>>);

impl Qc {
    #[inline]
    pub(crate) fn block(&self) -> &Block {
        self.0.as_ref().map_or(Block::genesis(), Certificate::statement)
    }

    #[inline]
    pub(crate) fn round(&self) -> Round {
        self.block().round()
    }

    /// The round that this certificate opens.
    pub(crate) fn next_round<M: Message>(&self, ctx: &Context<'_, M>) -> Round {
        (self.round() + 1).max(ctx.first_round())
    }

    pub(crate) fn is_valid<M: Message>(&self, ctx: &mut Context<'_, M>, quorum: usize) -> bool {
        self.0.as_ref().is_none_or(|votes| accepts(ctx, votes, quorum))
    }
}

impl From<Certificate<Block>> for Qc {
    fn from(votes: Certificate<Block>) -> Self {
        Self(Some(votes))
    }
}
