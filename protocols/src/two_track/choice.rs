//! Which value a quorum's NEW-VIEW messages allow a leader to propose.

use std::fmt;

use twins_runtime::{Block, Round};

use super::Ctx;
use super::evidence::{Evidence, highest_cc, highest_votes};
use super::variants::Variant;
use crate::parts::Status;

pub(super) enum Choice<'a> {
    Any,
    Only(&'a Block, Grounds),
    Neither { certified: &'a Block, voted: &'a Block },
}

/// Why only one value is valid, with the views that the evidence is from.
pub(super) enum Grounds {
    Cc(Round),
    Votes(Round),
    CcBeatsVotes(Round, Round),
    VotesBeatCc(Round, Round),
}

pub(super) fn choose<'a, V: Variant>(ctx: &Ctx<'_>, proof: &'a [Status<Evidence>]) -> Choice<'a> {
    match (highest_cc(proof), highest_votes(ctx, proof)) {
        (Some(cc), Some(votes)) if cc.value != votes.value => match V::resolve(cc, votes) {
            Some(value) if value == cc.value => {
                Choice::Only(value, Grounds::CcBeatsVotes(cc.view, votes.view))
            }
            Some(value) => Choice::Only(value, Grounds::VotesBeatCc(votes.view, cc.view)),
            None => Choice::Neither { certified: cc.value, voted: votes.value },
        },
        // Validity Rules 1 and 2.
        (Some(cc), _) => Choice::Only(cc.value, Grounds::Cc(cc.view)),
        (_, Some(votes)) => Choice::Only(votes.value, Grounds::Votes(votes.view)),
        // Validity Rule 3, with a fresh value in place of Nil.
        (None, None) => Choice::Any,
    }
}

impl fmt::Display for Grounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("validity rule: ")?;
        match self {
            Self::Cc(view) => write!(f, "it has a certificate from view {view}"),
            Self::Votes(view) => write!(f, "it has f + 1 votes from view {view}"),
            Self::CcBeatsVotes(cc, votes) => {
                write!(f, "a certificate from view {cc} beats f + 1 votes from view {votes}")
            }
            Self::VotesBeatCc(votes, cc) => {
                write!(f, "f + 1 votes from view {votes} beat a certificate from view {cc}")
            }
        }
    }
}
