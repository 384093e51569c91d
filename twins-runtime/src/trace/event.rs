//! One entry of a trace.

use twins_notation::{Deed, InstanceId, InstanceSet, NodeId, NodeSet, Round, Time};

use super::{BlockRef, MessageRef};
use crate::Timer;

/// Something that one instance did, or that happened to it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// When.
    pub time: Time,
    /// Who. For a dropped message, its sender.
    pub instance: InstanceId,
    /// The round that the instance was in. For a crash, the highest round that anyone was in.
    pub round: Round,
    /// The position of the event that led to this one. What a replica does is caused by the start,
    /// message or timer that it is handling, and a message's fate by its sending.
    pub cause: Option<usize>,
    /// What.
    pub kind: EventKind,
    /// Why, if this is a proposal, vote, lock or commit and the protocol [said](crate::Context::note_reason).
    pub reason: Option<Box<str>>,
}

/// What an [`Event`] is. Those from `Proposed` to `Noted` come from the protocol's notes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The instance started.
    #[non_exhaustive]
    Started {
        /// Whether it had run before, and has lost that state.
        restarted: bool,
        /// Whether it had run before, and has what it saved.
        recovered: bool,
    },
    /// The instance stopped.
    Crashed,
    /// The instance moved to [`Event::round`].
    EnteredRound,
    /// A timer fired.
    #[non_exhaustive]
    TimerFired {
        /// Which.
        timer: Timer,
    },
    /// The instance sent a message.
    #[non_exhaustive]
    Sent {
        /// The message.
        message: MessageRef,
    },
    /// The instance received a message.
    #[non_exhaustive]
    Received {
        /// The message.
        message: MessageRef,
    },
    /// A message missed some of its receivers.
    #[non_exhaustive]
    Dropped {
        /// The message.
        message: MessageRef,
        /// The receivers that it missed.
        to: InstanceSet,
        /// Why.
        cause: DropCause,
        /// Whether it is delivered after all when the network heals.
        held: bool,
    },
    /// The instance committed a block for the first time since it started. Ancestors come first.
    #[non_exhaustive]
    Committed {
        /// The block.
        block: BlockRef,
    },
    /// The instance proposed a block, new or old.
    #[non_exhaustive]
    Proposed {
        /// The block.
        block: BlockRef,
    },
    /// The instance voted.
    #[non_exhaustive]
    Voted {
        /// Which of the round's votes this is.
        phase: String,
        /// The block.
        block: BlockRef,
    },
    /// The instance refused a block.
    #[non_exhaustive]
    Refused {
        /// The block.
        block: BlockRef,
        /// The rule that made it.
        rule: String,
    },
    /// The instance did not count the vote that it had just received.
    #[non_exhaustive]
    IgnoredVote {
        /// The block that the vote is for.
        block: BlockRef,
        /// The rule that made it.
        rule: String,
    },
    /// The instance formed a certificate.
    #[non_exhaustive]
    Certified {
        /// What the protocol calls it, such as `QC`.
        name: String,
        /// The block that it certifies. A timeout certificate has none.
        block: Option<BlockRef>,
        /// The identities that signed.
        signers: NodeSet,
    },
    /// The instance locked on a block.
    #[non_exhaustive]
    Locked {
        /// The block.
        block: BlockRef,
    },
    /// The instance began to wait for something.
    #[non_exhaustive]
    Waiting {
        /// For what.
        what: String,
    },
    /// Anything else that the protocol noted.
    #[non_exhaustive]
    Noted {
        /// Words that can follow the instance's name.
        text: String,
    },
    /// The instance reported whom it takes for the leader of its round.
    #[non_exhaustive]
    Elected {
        /// That identity.
        leader: NodeId,
    },
    /// The instance wrote to durable storage. This is recorded only if it recovers at some point.
    #[non_exhaustive]
    Saved {
        /// The name of what it wrote.
        key: String,
    },
    /// The instance left out a named rule where it would have applied.
    #[non_exhaustive]
    Skipped {
        /// The rule.
        rule: String,
    },
    /// The instance had cause to commit a block or to lock on it, and did not.
    #[non_exhaustive]
    Withheld {
        /// [`Deed::Commit`] or [`Deed::Lock`].
        deed: Deed,
        /// The block.
        block: BlockRef,
        /// The rule that stopped it.
        rule: String,
    },
}

/// Why a message missed a receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DropCause {
    /// Its round has no such link. [`Stage::blame`](twins_notation::Stage::blame) finds the rule.
    Link,
    /// The receiver had crashed.
    ReceiverDown,
    /// It belongs to a round after the last.
    AfterLastRound,
}
