//! Bullshark (Spiegelman et al., "Bullshark: The Partially Synchronous Version", arXiv 2209.05633).
//!
//! Every node adds a vertex to each layer of a DAG, with edges to a quorum of the layer below. The
//! leader's vertex is the round's *anchor*, and an edge to it is a vote. This file builds the DAG, with
//! Narwhal's certificates for the paper's reliable broadcast, and `order` turns it into a log.

mod dag;
mod layers;
mod order;

use twins_runtime::{Block, Message, NodeId, Round, Signature, Spec, Tally, Time, Timer};

use self::dag::{Certified, Dag, Vertex, authors};
use self::layers::{Layer, Layers};
use self::order::{Order, anchor_place, support};
use crate::parts::{Core, Durable, Step, accepts};

/// `bullshark`: orders a certified DAG by its anchors.
pub type Bullshark = Durable<Replica>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum BullsharkMessage {
    Header(Vertex),
    Ack(Block, Signature),
    Certified(Certified),
}

impl Message for BullsharkMessage {
    fn round(&self) -> Round {
        self.block().map_or(0, Block::round)
    }

    fn kind(&self) -> &str {
        match self {
            Self::Header(_) => "header",
            Self::Ack(..) => "ack",
            Self::Certified(it) if it.vertex.layer % 2 == 0 => "vertex",
            Self::Certified(_) => "vote",
        }
    }

    fn block(&self) -> Option<&Block> {
        match self {
            Self::Header(vertex) | Self::Certified(Certified { vertex, .. }) => Some(&vertex.block),
            Self::Ack(block, _) => Some(block),
        }
    }
}

type Ctx<'a, 'b> = Step<'a, 'b, BullsharkMessage>;

const LAYER_TIMER: Timer = Timer(0);
/// A header, its acknowledgements and its certificate, with room for nodes that are a little behind.
const LAYER_LENGTH: Time = Time::deltas(5);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Replica {
    layer: Layer,
    has_timed_out: bool,
    dag: Dag,
    /// Whether the message in hand has added to the DAG.
    has_grown: bool,
    order: Order,
    /// The vertex that this replica has acknowledged for each place.
    acked: Layers<Block>,
    /// Its own vertices that have no certificate yet.
    uncertified: Vec<Vertex>,
    acks: Tally<Block>,
}

impl Core for Replica {
    type Message = BullsharkMessage;

    const SPEC: Spec = Spec::new("bullshark", &["header", "ack", "vertex", "vote"])
        .summary("orders a certified DAG by the anchors that f + 1 vertices vote for")
        .rules(&[
            "wait-for-anchor",
            "verify-certificates",
            "vote-once",
            "commit-threshold",
            "order-skipped",
        ])
        .counts_stake();

    fn start(&mut self, ctx: &mut Ctx<'_, '_>) {
        self.enter(ctx, 2 * ctx.first_round());
    }

    fn resume(&mut self, ctx: &mut Ctx<'_, '_>) {
        ctx.enter_round(self.layer / 2);
        ctx.set_timer(LAYER_TIMER, LAYER_LENGTH);
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_, '_>, from: NodeId, message: &BullsharkMessage) {
        match message {
            BullsharkMessage::Header(vertex) if vertex.author == from => {
                self.on_header(ctx, vertex)
            }
            BullsharkMessage::Header(_) => return,
            BullsharkMessage::Ack(block, signature) => return self.on_ack(ctx, block, signature),
            BullsharkMessage::Certified(vertex) => _ = self.add(ctx, vertex),
        }
        if std::mem::take(&mut self.has_grown) {
            self.order.commit_anchors(ctx, &self.dag);
            self.advance(ctx);
        }
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_, '_>, _: Timer) {
        self.has_timed_out = true;
        self.advance(ctx);
    }
}

impl Replica {
    fn on_header(&mut self, ctx: &mut Ctx<'_, '_>, vertex: &Vertex) {
        let Vertex { block, author, layer, edges } = vertex;
        let is_first = *layer == 2 * ctx.first_round();
        let has_quorum = ctx.committee().stake_of(authors(&**edges)) >= ctx.committee().quorum;
        if !(is_first || has_quorum)
            || !edges.iter().all(|edge| edge.vertex.layer + 1 == *layer && self.add(ctx, edge))
        {
            return ctx
                .note_refusal(block, "it has no edges to a certified quorum of the layer below");
        }
        if self.acked.get(vertex.place()).is_none() {
            self.acked.insert(vertex.place(), block.clone());
        } else if self.acked.get(vertex.place()) != Some(block) && ctx.obeys("vote-once") {
            return ctx.note_refusal(block, "its author has sent another vertex for this layer");
        }
        let signature = ctx.sign(block);
        ctx.send(*author, BullsharkMessage::Ack(block.clone(), signature));
    }

    fn on_ack(&mut self, ctx: &mut Ctx<'_, '_>, block: &Block, signature: &Signature) {
        if let Some(own) = self.uncertified.iter().position(|vertex| vertex.block == *block)
            && let Some(acks) = self.acks.add(&**ctx, block, signature, ctx.committee().quorum)
        {
            ctx.note_certificate("certificate", Some(block), &acks);
            self.acks.retain(|other| other != block);
            let vertex = self.uncertified.remove(own);
            ctx.broadcast(BullsharkMessage::Certified(Certified { vertex, acks }));
        }
    }

    /// Adds a vertex to the DAG, and says whether its certificate is valid. That vouches for its
    /// history too, which its honest signers checked.
    fn add(&mut self, ctx: &mut Ctx<'_, '_>, it: &Certified) -> bool {
        if self.dag.get(it.vertex.place()).is_some_and(|known| known.vertex == it.vertex) {
            return true;
        }
        let quorum = ctx.committee().quorum;
        let is_valid = *it.acks.statement() == it.vertex.block && accepts(ctx, &it.acks, quorum);
        if is_valid {
            self.dag.add(it);
            self.has_grown = true;
        }
        is_valid
    }

    /// Moves up while the layer has a quorum. A laggard goes straight to the round that others are in.
    fn advance(&mut self, ctx: &mut Ctx<'_, '_>) {
        let latest = self.dag.top() & !1;
        if latest > self.layer + 1 {
            self.enter(ctx, latest);
        }
        while ctx.committee().stake_of(authors(self.dag.layer(self.layer)))
            >= ctx.committee().quorum
            && !(self.is_worth_waiting(ctx) && ctx.obeys("wait-for-anchor"))
        {
            self.enter(ctx, self.layer + 1);
        }
    }

    /// Whether the round's anchor may yet arrive, or yet gather f + 1 votes.
    fn is_worth_waiting(&self, ctx: &Ctx<'_, '_>) -> bool {
        let Some(place) = anchor_place(ctx, self.layer & !1).filter(|_| !self.has_timed_out) else {
            return false;
        };
        let (committee, anchor) = (ctx.committee(), self.dag.get(place));
        if self.layer == place.0 {
            return anchor.is_none();
        }
        let votes = anchor.map_or(0, |anchor| support(ctx, &self.dag, &anchor.vertex));
        let others = committee.stake_of(authors(self.dag.layer(self.layer))) - votes;
        votes <= committee.f && others < committee.quorum
    }

    fn enter(&mut self, ctx: &mut Ctx<'_, '_>, layer: Layer) {
        let is_new_round = layer / 2 != self.layer / 2;
        (self.layer, self.has_timed_out) = (layer, false);
        if is_new_round {
            ctx.enter_round(layer / 2);
        }
        ctx.set_timer(LAYER_TIMER, LAYER_LENGTH);
        ctx.note_waiting("a quorum of certified vertices");

        let edges: Vec<_> = self.dag.layer(layer - 1).cloned().collect();
        let mut content =
            [ctx.fresh_payload(), layer.to_be_bytes(), u64::from(ctx.me().0).to_be_bytes()]
                .concat();
        content.extend(edges.iter().flat_map(|edge| edge.vertex.block.id().to_bytes()));
        let block = ctx.make_block(Block::genesis(), layer / 2, &content);
        if anchor_place(ctx, layer) == Some((layer, ctx.me())) && layer.is_multiple_of(2) {
            ctx.note_proposal(&block);
        }
        let vertex = Vertex { block, author: ctx.me(), layer, edges: edges.into() };
        self.uncertified.push(vertex.clone());
        ctx.broadcast(BullsharkMessage::Header(vertex));
    }
}
