//! What IBFT and QBFT validators send.

use std::sync::Arc;

use twins_runtime::{Block, Message, Round, Signature};

use crate::parts::{Ballot, Phase, Status, Votes};

/// The round that the signer gives up, and the prepares for the last block that it has prepared.
pub(super) type RoundChange = Status<Votes>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IstanbulMessage {
    pub(super) round: Round,
    pub(super) body: Body,
    pub(super) entry: Entry,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Body {
    PrePrepare(Block),
    Vote(Ballot, Signature),
    RoundChange(RoundChange),
}

/// What brought the sender to its round. It justifies a proposal, and a laggard catches up from it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    /// The commits for the last block decided.
    pub(super) decision: Votes,
    /// A quorum's round changes, if the round before decided nothing.
    pub(super) round_changes: Arc<[RoundChange]>,
}

impl Entry {
    /// The paper's HighestPrepared, if that block is still undecided.
    pub(super) fn highest_prepared(&self) -> Option<&Block> {
        let claims = self.round_changes.iter().map(Status::claim);
        claims.max_by_key(|prepared| prepared.round())?.block_after(self.decision.block())
    }
}

impl Message for IstanbulMessage {
    fn round(&self) -> Round {
        self.round
    }

    fn kind(&self) -> &str {
        match &self.body {
            Body::PrePrepare(_) => "propose",
            Body::Vote(Ballot { phase: Phase::First, .. }, _) => "prepare",
            Body::Vote(Ballot { phase: Phase::Second, .. }, _) => "commit",
            Body::RoundChange(_) => "round_change",
        }
    }

    fn block(&self) -> Option<&Block> {
        match &self.body {
            Body::PrePrepare(block) | Body::Vote(Ballot { block, .. }, _) => Some(block),
            Body::RoundChange(_) => None,
        }
    }

    fn carries(&self) -> Option<String> {
        let Body::RoundChange(change) = &self.body else { return None };
        change.claim().block_after(self.entry.decision.block())?;
        Some(format!("a block prepared in round {}", change.claim().round()))
    }
}
