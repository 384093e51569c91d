//! What DiemBFT replicas send.

use twins_runtime::{Block, Message, NO_ROUND, Round, Signature};

use super::timeout::{Tc, Timeout};
use crate::parts::Qc;

/// A body, with the certificates from which a lagging receiver catches up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DiemMessage {
    pub(super) body: Body,
    pub(super) certificates: Certificates,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Body {
    Propose(Block),
    Vote(Block, Signature),
    Timeout(Timeout),
    /// The sender is back from a crash, and asks what it has missed.
    Recovered,
    /// Just the certificates, as in the answer of a node that has not timed out.
    Sync,
}

/// The certificates that justify being in a round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Certificates {
    /// The highest QC. In a proposal or a vote, it certifies the block's parent.
    pub(super) qc: Qc,
    /// A quorum's timeouts of the round before, if that round has no QC.
    pub(super) tc: Option<Tc>,
}

impl Message for DiemMessage {
    fn round(&self) -> Round {
        match &self.body {
            Body::Propose(block) | Body::Vote(block, _) => block.round(),
            Body::Timeout(timeout) => timeout.view(),
            Body::Recovered | Body::Sync => NO_ROUND,
        }
    }

    fn kind(&self) -> &str {
        match self.body {
            Body::Propose(_) => "propose",
            Body::Vote(..) => "vote",
            Body::Timeout(..) | Body::Recovered | Body::Sync => "timeout",
        }
    }

    fn block(&self) -> Option<&Block> {
        match &self.body {
            Body::Propose(block) | Body::Vote(block, _) => Some(block),
            Body::Timeout(..) | Body::Recovered | Body::Sync => None,
        }
    }

    fn carries(&self) -> Option<String> {
        let Body::Timeout(timeout) = &self.body else { return None };
        (*timeout.claim() > 0).then(|| format!("a QC of round {}", timeout.claim()))
    }
}
