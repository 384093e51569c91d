//! What an `expect` line says about a run.

use super::{Expectation, Round};

/// An `expect` line. It displays as the words after `expect`, and parses from them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// What the run should show.
    pub fact: Fact,
    /// The protocol after `on`. Without one, the line is for the scenario's own protocol.
    pub protocol: Option<String>,
}

/// Something that is true or false of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// `safe`, `safety violation` and the like.
    Outcome(Expectation),
    /// `(B, C) commit 1A, 2B`: each instance does this with each block. Twins are written `A'`.
    Each(Vec<String>, Deed, Vec<BlockName>),
    /// `nobody commits 2B`: no honest node does this with any of the blocks.
    Nobody(Deed, Vec<BlockName>),
    /// `(B, C) commit at least 5 blocks`: each instance commits that many, or more.
    AtLeast(Vec<String>, u64),
    /// `round 7 reached`: some instance enters that round before the script stalls.
    Reached(Round),
    /// `stall`: no instance enters the script's last round.
    Stall,
}

/// What an instance can do with a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deed {
    /// `proposes`
    Propose,
    /// `votes for`, in any phase.
    Vote,
    /// `refuses`
    Refuse,
    /// `certifies`: forms a certificate on it.
    Certify,
    /// `locks on`
    Lock,
    /// `commits`
    Commit,
}

/// A block as the commit history names it: `4A′`, `1A′#2` or `1D(v1)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockName {
    /// The round in which it was made.
    pub round: Round,
    /// The instance that made it. A twin is written `A'`.
    pub proposer: String,
    /// Which of that instance's blocks of that round it is, counted from 1.
    pub ordinal: u64,
    /// Its value from the `inputs` line. A name may leave the value out.
    pub value: Option<String>,
}

impl Claim {
    /// The same claim, for `protocol` alone.
    #[must_use]
    pub fn on(self, protocol: impl Into<String>) -> Self {
        Self { protocol: Some(protocol.into()), ..self }
    }
}

impl From<Fact> for Claim {
    fn from(fact: Fact) -> Self {
        Self { fact, protocol: None }
    }
}

impl From<Expectation> for Claim {
    fn from(outcome: Expectation) -> Self {
        Fact::Outcome(outcome).into()
    }
}

impl Fact {
    /// The blocks that it speaks of.
    pub fn blocks(&self) -> &[BlockName] {
        match self {
            Self::Each(_, _, blocks) | Self::Nobody(_, blocks) => blocks,
            Self::Outcome(_) | Self::AtLeast(..) | Self::Reached(_) | Self::Stall => &[],
        }
    }
}

impl Deed {
    pub(crate) const ALL: [Self; 6] =
        [Self::Propose, Self::Vote, Self::Refuse, Self::Certify, Self::Lock, Self::Commit];

    /// The verb, for one instance and for several.
    pub(crate) const fn verbs(self) -> [&'static str; 2] {
        match self {
            Self::Propose => ["proposes", "propose"],
            Self::Vote => ["votes for", "vote for"],
            Self::Refuse => ["refuses", "refuse"],
            Self::Certify => ["certifies", "certify"],
            Self::Lock => ["locks on", "lock on"],
            Self::Commit => ["commits", "commit"],
        }
    }
}
