//! Reads a total order off the DAG, with no further message: the paper's Algorithm 2.

use super::Ctx;
use super::dag::{Dag, Vertex, authors};
use super::layers::{Layer, Layers, Place};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Order {
    /// The layer of the last anchor that was committed.
    committed: Layer,
    ordered: Layers<()>,
    /// How many vertices that is.
    length: u64,
}

/// The place of the anchor in an even `layer`. Of several leaders, the first has it.
pub(super) fn anchor_place(ctx: &Ctx<'_, '_>, layer: Layer) -> Option<Place> {
    ctx.leaders(layer / 2).iter().next().map(|leader| (layer, leader))
}

/// The stake of the vertices in `dag` that vote for `anchor`.
pub(super) fn support(ctx: &Ctx<'_, '_>, dag: &Dag, anchor: &Vertex) -> usize {
    let votes = dag.layer(anchor.layer + 1).filter(|vote| vote.vertex.votes_for(anchor));
    ctx.committee().stake_of(authors(votes))
}

impl Order {
    /// Commits each anchor with f + 1 votes. Every quorum has one of those, so every later anchor has
    /// a path to it.
    pub(super) fn commit_anchors(&mut self, ctx: &mut Ctx<'_, '_>, dag: &Dag) {
        for layer in ((self.committed + 2).max(2 * ctx.first_round())..dag.top()).step_by(2) {
            let Some(anchor) = anchor_place(ctx, layer).and_then(|place| dag.get(place)) else {
                continue;
            };
            let votes = support(ctx, dag, &anchor.vertex);
            if votes > ctx.committee().f || votes > 0 && !ctx.obeys("commit-threshold") {
                self.order_anchors(ctx, &anchor.vertex, votes);
            } else if votes > 0 && dag.top() == layer + 1 {
                ctx.note_no_commit(&anchor.vertex.block, "commit rule: it lacks f + 1 votes");
            }
        }
    }

    /// Orders `anchor`, and before it the skipped anchors that somebody else may have committed.
    fn order_anchors(&mut self, ctx: &mut Ctx<'_, '_>, anchor: &Vertex, votes: usize) {
        let mut anchors = vec![anchor];
        let mut reachable = anchor.history(|vertex| vertex.layer <= self.committed);
        for layer in (self.committed / 2 + 1..anchor.layer / 2).rev().map(|round| 2 * round) {
            let earlier = anchor_place(ctx, layer).and_then(|place| reachable.get(&place).copied());
            if let Some(earlier) = earlier.filter(|_| ctx.obeys("order-skipped")) {
                reachable = earlier.history(|vertex| vertex.layer <= self.committed);
                anchors.push(earlier);
            }
        }
        self.committed = anchor.layer;
        let last = anchor.block.round();
        for anchor in anchors.into_iter().rev() {
            let round = anchor.block.round();
            for (place, vertex) in anchor.history(|it| self.ordered.get(it.place()).is_some()) {
                self.ordered.insert(place, ());
                self.length += 1;
                // The log outlasts a crash, and may be ahead of the state that was saved.
                if self.length > ctx.delivered() {
                    if round == last {
                        ctx.note_reason(format_args!(
                            "commit rule: the anchor of round {round} leads to it; its votes: {votes}"
                        ));
                    } else {
                        ctx.note_reason(format_args!(
                            "ordering rule: the skipped anchor of round {round} leads to it"
                        ));
                    }
                    ctx.deliver(&vertex.block);
                }
            }
        }
    }
}
