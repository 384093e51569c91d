//! Blocks, which carry their ancestors.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use twins_notation::{InstanceId, NodeId, Round};

use crate::crypto::digest;

/// A proposal in a chain, made by [`Context::propose`](crate::Context::propose).
///
/// Blocks are equal when their content is: parent, round, author and payload. Each carries its
/// ancestors (the paper's "full disclosure"), so protocols need no way to fetch them. Cloning,
/// comparing and hashing take constant time. The default is [genesis](Block::genesis).
#[derive(Clone, Default)]
pub struct Block(Option<Arc<Link>>);

struct Link {
    id: u64,
    round: Round,
    height: u64,
    author: NodeId,
    payload: Payload,
    parent: Block,
}

/// What a block orders. It is hidden from protocols, since it tells twins apart.
#[derive(Clone, Copy)]
pub(crate) struct Payload {
    pub(crate) proposer: InstanceId,
    pub(crate) content: Content,
}

#[derive(Clone, Copy, Hash)]
pub(crate) enum Content {
    /// A value on the `inputs` line, named by the first instance that has it.
    Input(InstanceId),
    Fresh {
        instance: InstanceId,
        life: u32,
        serial: u32,
    },
}

impl Block {
    /// The root of every chain: round 0, height 0, and committed from the start.
    #[inline]
    pub fn genesis() -> &'static Self {
        static GENESIS: Block = Block(None);
        &GENESIS
    }

    pub(crate) fn new(parent: &Self, round: Round, author: NodeId, payload: Payload) -> Self {
        let id = digest(&(parent, round, author, payload.content));
        let height = parent.height() + 1;
        Self(Some(Arc::new(Link { id, round, height, author, payload, parent: parent.clone() })))
    }

    /// The round in which the block was made.
    #[inline]
    pub fn round(&self) -> Round {
        self.0.as_ref().map_or(0, |link| link.round)
    }

    /// The number of blocks between genesis and this one, itself included.
    #[inline]
    pub fn height(&self) -> u64 {
        self.0.as_ref().map_or(0, |link| link.height)
    }

    /// The identity that made the block. Genesis has none.
    #[inline]
    pub fn author(&self) -> Option<NodeId> {
        self.0.as_ref().map(|link| link.author)
    }

    /// The block that this one extends. Genesis is its own parent.
    #[inline]
    pub fn parent(&self) -> &Self {
        self.0.as_ref().map_or(Self::genesis(), |link| &link.parent)
    }

    /// Whether `other` is this block or one of its ancestors.
    pub fn extends(&self, other: &Self) -> bool {
        let mut at_its_height = self.chain().skip_while(|block| block.height() > other.height());
        other.0.is_none() || at_its_height.next() == Some(other)
    }

    /// This block and its ancestors, newest first, without genesis.
    pub(crate) fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |block| Some(block.parent()))
            .take_while(|block| block.0.is_some())
    }

    /// A 64-bit digest of the content. It differs between platforms, so no output may show it.
    #[inline]
    pub(crate) fn id(&self) -> u64 {
        self.0.as_ref().map_or(0, |link| link.id)
    }

    pub(crate) fn payload(&self) -> Option<Payload> {
        self.0.as_ref().map(|link| link.payload)
    }
}

impl PartialEq for Block {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Block {}

impl Hash for Block {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.id());
    }
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Block(round {}, height {})", self.round(), self.height())
    }
}

/// Frees a chain in a loop: the derived recursion would overflow the stack on a long one.
impl Drop for Link {
    fn drop(&mut self) {
        let mut next = self.parent.0.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.parent.0.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn child(parent: &Block, instance: u8) -> Block {
        let instance = InstanceId(instance);
        let content = Content::Fresh { instance, life: 1, serial: 0 };
        Block::new(parent, parent.round() + 1, NodeId(0), Payload { proposer: instance, content })
    }

    #[test]
    fn a_block_extends_itself_and_its_ancestors_only() {
        let (left, right) = (child(Block::genesis(), 0), child(Block::genesis(), 1));
        let tip = child(&left, 0);
        assert!(tip.extends(&tip) && tip.extends(&left) && tip.extends(Block::genesis()));
        assert!(!tip.extends(&right) && !left.extends(&tip) && !Block::genesis().extends(&left));
    }

    #[test]
    fn a_long_chain_drops_without_recursion() {
        let tip = (0..500_000).fold(Block::default(), |parent, _| child(&parent, 0));
        assert_eq!(tip.height(), 500_000);
    }
}
