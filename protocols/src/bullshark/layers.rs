//! A table with one entry for each place in the DAG.

use std::sync::Arc;

use twins_runtime::NodeId;

/// A round of the DAG. A scenario's round r has two: 2r with the anchor, and 2r + 1 with the votes.
pub(super) type Layer = u64;

/// Where a vertex stands: its layer and its author.
pub(super) type Place = (Layer, NodeId);

/// Copies share the layers that have not changed, since a replica saves its state at every step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Layers<T> {
    /// The layer of the first row.
    bottom: Layer,
    /// Each is sorted by author.
    rows: Vec<Arc<Vec<(NodeId, T)>>>,
}

impl<T> Default for Layers<T> {
    fn default() -> Self {
        Self { bottom: 0, rows: Vec::new() }
    }
}

impl<T: Clone> Layers<T> {
    fn row(&self, layer: Layer) -> &[(NodeId, T)] {
        let index = layer.checked_sub(self.bottom).and_then(|it| usize::try_from(it).ok());
        index.and_then(|index| self.rows.get(index)).map_or(&[], |row| row)
    }

    pub(super) fn get(&self, (layer, author): Place) -> Option<&T> {
        self.row(layer).iter().find(|(other, _)| *other == author).map(|(_, entry)| entry)
    }

    pub(super) fn layer(&self, layer: Layer) -> impl Iterator<Item = &T> {
        self.row(layer).iter().map(|(_, entry)| entry)
    }

    /// The highest layer that has an entry, or 0.
    pub(super) fn top(&self) -> Layer {
        self.bottom + self.rows.len().saturating_sub(1) as Layer
    }

    /// Fills `place`, which must be empty.
    pub(super) fn insert(&mut self, (layer, author): Place, entry: T) {
        if self.rows.is_empty() {
            self.bottom = layer;
        }
        self.rows.splice(..0, (layer..self.bottom).map(|_| Arc::default()));
        self.bottom = self.bottom.min(layer);
        let index = (layer - self.bottom) as usize;
        self.rows.resize_with(self.rows.len().max(index + 1), Arc::default);
        let row = Arc::make_mut(&mut self.rows[index]);
        row.insert(row.partition_point(|(other, _)| *other < author), (author, entry));
    }
}
