//! What Zyzzyva and FaB replicas send.

use std::sync::Arc;

use twins_runtime::{Block, Certificate, Message, Round, Signature};

use super::evidence::Evidence;
use crate::parts::Status;

/// What a vote signs. A value may be proposed again, so the view is not its block's round.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ballot {
    pub(super) phase: Phase,
    pub(super) view: Round,
    pub(super) value: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    /// For a proposal. A quorum of these is a commit certificate, and all n commit at once.
    Vote,
    /// For a commit certificate. A quorum of these commits.
    CcVote,
}

impl Phase {
    pub(super) fn kind(self) -> &'static str {
        match self {
            Self::Vote => "vote",
            Self::CcVote => "cc_vote",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TwoTrackMessage {
    NewView(Status<Evidence>),
    /// `proof` holds a quorum's NEW-VIEW messages, except in the first view.
    Propose {
        view: Round,
        value: Block,
        proof: Arc<[Status<Evidence>]>,
    },
    Vote(Ballot, Signature),
    Cc(Certificate<Ballot>),
}

impl Message for TwoTrackMessage {
    fn round(&self) -> Round {
        match self {
            Self::NewView(status) => status.view(),
            Self::Propose { view, .. } => *view,
            Self::Vote(ballot, _) => ballot.view,
            Self::Cc(cc) => cc.statement().view,
        }
    }

    fn kind(&self) -> &str {
        match self {
            Self::NewView(_) => "new_view",
            Self::Propose { .. } => "propose",
            Self::Vote(ballot, _) => ballot.phase.kind(),
            Self::Cc(_) => "cc",
        }
    }

    fn block(&self) -> Option<&Block> {
        match self {
            Self::NewView(status) => status.claim().strongest(),
            Self::Propose { value, .. } => Some(value),
            Self::Vote(ballot, _) => Some(&ballot.value),
            Self::Cc(cc) => Some(&cc.statement().value),
        }
    }

    fn carries(&self) -> Option<String> {
        let Self::NewView(status) = self else { return None };
        let Evidence { vote, cc } = status.claim();
        Some(match (cc.as_ref().map(Certificate::statement), vote) {
            (Some(cc), Some(vote)) if cc.value != vote.value => {
                format!("a CC of view {} and a rival vote of view {}", cc.view, vote.view)
            }
            (Some(cc), _) => format!("a CC of view {}", cc.view),
            (None, vote) => format!("a vote of view {}", vote.as_ref()?.view),
        })
    }
}
