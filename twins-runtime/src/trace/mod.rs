//! Everything that happened in a run, as plain data.

mod event;
mod note;
mod recorder;

use std::collections::BTreeMap;

use twins_notation::{InstanceId, InstanceSet, Round, Time};

pub use event::{DropCause, Event, EventKind};
pub(crate) use note::Note;
pub(crate) use recorder::Recorder;
#[doc(hidden)]
pub use twins_notation::printable;

/// The events of a run in order, with the blocks and messages that they mention.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    events: Vec<Event>,
    blocks: Vec<BlockInfo>,
    messages: Vec<MessageInfo>,
    healing: Option<Healing>,
    obeyed: BTreeMap<&'static str, InstanceSet>,
}

/// A position in [`Trace::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockRef(pub usize);

impl BlockRef {
    /// The genesis block, which every trace has.
    pub const GENESIS: Self = Self(0);
}

/// A position in [`Trace::messages`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageRef(pub usize);

/// A block as an observer sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockInfo {
    /// Round and proposer, such as `4A′`, with the value if there is one: `1D(v1)`. A second block
    /// of that round and proposer, as after a restart, is `4A′#2`.
    pub name: String,
    /// The round in which it was made.
    pub round: Round,
    /// Its distance from genesis.
    pub height: u64,
    /// The block that it extends. Genesis has none.
    pub parent: Option<BlockRef>,
    /// The instance that first made it. Genesis has none.
    pub proposer: Option<InstanceId>,
    /// The value from the scenario's `inputs` line.
    pub value: Option<String>,
    /// Set if this is a position in a log: the block that was delivered there, whose name it has.
    /// Its height is then that position, and its parent the position before.
    pub entry: Option<BlockRef>,
}

/// A message as the network sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MessageInfo {
    /// The sender.
    pub from: InstanceId,
    /// Every instance that it was addressed to.
    pub to: InstanceSet,
    /// The round whose links filtered it.
    pub round: Round,
    /// Its kind.
    pub kind: String,
    /// The block that it is about.
    pub block: Option<BlockRef>,
    /// What else it [carries](crate::Message::carries).
    pub carries: Option<String>,
    /// Its [`EventKind::Sent`], as a position in [`Trace::events`].
    pub sent: usize,
}

/// The moment at which the network healed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Healing {
    /// When.
    pub time: Time,
    /// The position in [`Trace::events`] of the first event after it.
    pub event: usize,
    /// The highest scripted round that had been entered.
    pub reached: Round,
    /// The last round that kept its scripted leader.
    pub last_scripted: Round,
}

impl Trace {
    /// The events, in the order in which they happened.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The blocks: genesis first, and each after its parent.
    pub fn blocks(&self) -> &[BlockInfo] {
        &self.blocks
    }

    /// The messages, in send order.
    pub fn messages(&self) -> &[MessageInfo] {
        &self.messages
    }

    /// Looks up a block of this trace.
    pub fn block(&self, block: BlockRef) -> &BlockInfo {
        &self.blocks[block.0]
    }

    /// The block that a commit of `block` delivers: its [entry](BlockInfo::entry), or else itself.
    pub fn delivered(&self, block: BlockRef) -> BlockRef {
        self.block(block).entry.unwrap_or(block)
    }

    /// Looks up a message of this trace.
    pub fn message(&self, message: MessageRef) -> &MessageInfo {
        &self.messages[message.0]
    }

    /// When the network healed, if it did.
    pub fn healing(&self) -> Option<Healing> {
        self.healing
    }

    /// The instances for which the named `rule` decided something: they asked about it, and obeyed.
    pub fn consulted(&self, rule: &str) -> InstanceSet {
        self.obeyed.get(rule).copied().unwrap_or_default()
    }

    /// Whether `ancestor` is `block` or one of its ancestors.
    pub fn extends(&self, block: BlockRef, ancestor: BlockRef) -> bool {
        let mut chain = std::iter::successors(Some(block), |&block| self.block(block).parent);
        chain.find(|&block| block <= ancestor) == Some(ancestor)
    }
}
