//! Vertices, and the graph of those that a quorum has certified.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use twins_runtime::{Block, Certificate, NodeId, NodeSet};

use super::layers::{Layer, Layers, Place};

/// A vertex carries all that it refers to, so nothing needs fetching.
#[derive(Clone)]
pub struct Vertex {
    /// Its digest covers the other fields, and so stands for them.
    pub(super) block: Block,
    pub(super) author: NodeId,
    pub(super) layer: Layer,
    pub(super) edges: Arc<[Certified]>,
}

/// A vertex with a quorum's acknowledgements. No author can get two of them in one layer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Certified {
    pub(super) vertex: Vertex,
    pub(super) acks: Certificate<Block>,
}

pub(super) fn authors<'a>(vertices: impl IntoIterator<Item = &'a Certified>) -> NodeSet {
    vertices.into_iter().map(|it| it.vertex.author).collect()
}

impl Vertex {
    pub(super) fn place(&self) -> Place {
        (self.layer, self.author)
    }

    pub(super) fn votes_for(&self, anchor: &Self) -> bool {
        self.edges.iter().any(|edge| edge.vertex == *anchor)
    }

    /// This vertex and all that it has a path to, in the order of their places. The search stops at
    /// those that are `known`.
    pub(super) fn history(&self, known: impl Fn(&Self) -> bool) -> BTreeMap<Place, &Self> {
        let (mut found, mut waiting) = (BTreeMap::new(), vec![self]);
        while let Some(vertex) = waiting.pop() {
            if !known(vertex) && found.insert(vertex.place(), vertex).is_none() {
                waiting.extend(vertex.edges.iter().map(|edge| &edge.vertex));
            }
        }
        found
    }
}

impl PartialEq for Vertex {
    fn eq(&self, other: &Self) -> bool {
        self.block == other.block
    }
}

impl Eq for Vertex {}

impl Hash for Vertex {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.block.hash(state);
    }
}

impl fmt::Debug for Vertex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Vertex").field(&self.place()).finish()
    }
}

/// Frees a long history in a loop, where the usual recursion would overflow the stack.
impl Drop for Vertex {
    fn drop(&mut self) {
        if Arc::strong_count(&self.edges) > 1 {
            return;
        }
        let (mut next, mut doomed) = (Some(std::mem::take(&mut self.edges)), Vec::new());
        while let Some(mut edges) = next {
            for edge in Arc::get_mut(&mut edges).into_iter().flatten() {
                doomed.push(std::mem::take(&mut edge.vertex.edges));
            }
            next = doomed.pop();
        }
    }
}

pub(super) type Dag = Layers<Certified>;

impl Dag {
    /// Adds `vertex` and its history.
    pub(super) fn add(&mut self, vertex: &Certified) {
        let (mut next, mut waiting) = (Some(vertex), Vec::new());
        while let Some(it) = next {
            if self.get(it.vertex.place()).is_none() {
                self.insert(it.vertex.place(), it.clone());
                let edges = it.vertex.edges.iter();
                waiting.extend(edges.filter(|edge| self.get(edge.vertex.place()).is_none()));
            }
            next = waiting.pop();
        }
    }
}
