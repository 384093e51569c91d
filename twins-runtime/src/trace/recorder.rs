//! Writes a trace while a run goes on.

use std::collections::BTreeMap;

use twins_notation::{Cast, InstanceId, InstanceSet, Round, Time, printable};

use super::{BlockInfo, BlockRef, Event, EventKind, Healing, MessageInfo, MessageRef, Trace};
use crate::block::{Content, Payload};
use crate::crypto::{HashMap, HashSet};
use crate::{Block, BlockId, Message};

/// Builds a [`Trace`].
#[derive(Clone)]
pub struct Recorder {
    pub(crate) trace: Trace,
    cast: Cast,
    inputs: BTreeMap<InstanceId, String>,
    by_id: HashMap<BlockId, BlockRef>,
    /// How many blocks each instance has made in each round.
    made: HashMap<(InstanceId, Round), usize>,
    /// For each instance that has started, the ids of the blocks committed in its current life.
    committed: HashMap<InstanceId, HashSet<BlockId>>,
    /// The event that is being handled.
    trigger: Option<usize>,
    /// The reason for the next decision in this step.
    pub(super) reason: Option<String>,
}

impl Recorder {
    /// `inputs` are the values that name blocks.
    pub(crate) fn new(cast: &Cast, inputs: &BTreeMap<InstanceId, String>) -> Self {
        let name = "genesis".to_owned();
        let genesis = BlockInfo {
            name,
            round: 0,
            height: 0,
            parent: None,
            proposer: None,
            value: None,
            entry: None,
        };
        Self {
            trace: Trace {
                events: Vec::with_capacity(512),
                blocks: vec![genesis],
                messages: Vec::new(),
                healing: None,
                obeyed: BTreeMap::new(),
            },
            cast: cast.clone(),
            inputs: inputs.clone(),
            by_id: HashMap::from_iter([(Block::genesis().id(), BlockRef::GENESIS)]),
            made: HashMap::default(),
            committed: HashMap::default(),
            trigger: None,
            reason: None,
        }
    }

    /// Records an event that a replica is about to handle.
    pub(crate) fn trigger(
        &mut self,
        time: Time,
        instance: InstanceId,
        round: Round,
        kind: EventKind,
    ) {
        (self.trigger, self.reason) = (Some(self.trace.events.len()), None);
        self.aside(time, instance, round, kind);
    }

    /// Records something that a replica does while it handles the trigger.
    pub(crate) fn effect(
        &mut self,
        time: Time,
        instance: InstanceId,
        round: Round,
        kind: EventKind,
    ) {
        let cause = self.sending(&kind).or(self.trigger);
        let is_decision = matches!(
            kind,
            EventKind::Proposed { .. }
                | EventKind::Voted { .. }
                | EventKind::Locked { .. }
                | EventKind::Committed { .. }
        );
        let reason = self.reason.take_if(|_| is_decision).map(Box::from);
        self.trace.events.push(Event { time, instance, round, cause, kind, reason });
    }

    /// Records an event that the trigger did not cause.
    pub(crate) fn aside(
        &mut self,
        time: Time,
        instance: InstanceId,
        round: Round,
        kind: EventKind,
    ) {
        let cause = self.sending(&kind);
        self.trace.events.push(Event { time, instance, round, cause, kind, reason: None });
    }

    /// Begins a life of `instance`. What it committed before still stands if it has `recovered`.
    pub(crate) fn start(&mut self, instance: InstanceId, recovered: bool) {
        if !recovered {
            self.committed.remove(&instance);
        }
    }

    pub(crate) fn commit(&mut self, time: Time, instance: InstanceId, round: Round, block: &Block) {
        let committed = self.committed.entry(instance).or_default();
        let new: Vec<_> = block.chain().take_while(|block| committed.insert(block.id())).collect();
        let reason = self.reason.take();
        for ancestor in new.into_iter().rev() {
            let (ancestor, tip) = (self.block(ancestor), self.block(block));
            self.reason = reason.as_ref().map(|reason| match ancestor == tip {
                true => reason.clone(),
                false => format!("an ancestor of {}; {reason}", self.trace.block(tip).name),
            });
            self.effect(time, instance, round, EventKind::Committed { block: ancestor });
        }
    }

    pub(super) fn has_committed(&self, instance: InstanceId, block: &Block) -> bool {
        block.height() == 0
            || self.committed.get(&instance).is_some_and(|own| own.contains(&block.id()))
    }

    pub(super) fn consult(&mut self, instance: InstanceId, rule: &'static str) {
        self.trace.obeyed.entry(rule).or_default().insert(instance);
    }

    pub(crate) fn heal(&mut self, time: Time, reached: Round, last_scripted: Round) {
        self.trace.healing =
            Some(Healing { time, event: self.trace.events.len(), reached, last_scripted });
    }

    /// Lists a message whose [`EventKind::Sent`] is recorded next.
    pub(crate) fn message(
        &mut self,
        from: InstanceId,
        to: InstanceSet,
        round: Round,
        message: &impl Message,
    ) -> MessageRef {
        let block = message.block().map(|block| self.block(block));
        let carries = message.carries();
        let (kind, sent) = (message.kind().to_owned(), self.trace.events.len());
        self.trace.messages.push(MessageInfo { from, to, round, kind, block, carries, sent });
        MessageRef(self.trace.messages.len() - 1)
    }

    /// Lists `block` and its ancestors, if they are new.
    pub(crate) fn block(&mut self, block: &Block) -> BlockRef {
        let new: Vec<_> =
            block.chain().take_while(|block| !self.by_id.contains_key(&block.id())).collect();
        for block in new.into_iter().rev() {
            let info = self.describe(block);
            self.by_id.insert(block.id(), BlockRef(self.trace.blocks.len()));
            self.trace.blocks.push(info);
        }
        self.by_id[&block.id()]
    }

    fn describe(&mut self, block: &Block) -> BlockInfo {
        let (round, height, proposer) = (block.round(), block.height(), block.maker());
        let parent = self.by_id.get(&block.parent().id()).copied();
        let value = match block.carried() {
            Some(Content::Payload(Payload::Input(holder))) => self.inputs.get(holder).cloned(),
            Some(Content::Entry(entry)) => {
                let entry = self.block(entry);
                return BlockInfo {
                    height,
                    parent,
                    entry: Some(entry),
                    ..self.trace.block(entry).clone()
                };
            }
            _ => None,
        };
        let mut name = round.to_string();
        if let Some(proposer) = proposer {
            name += &self.cast.name(proposer);
            let made = self.made.entry((proposer, round)).or_default();
            *made += 1;
            if *made > 1 {
                name += &format!("#{made}");
            }
        }
        if let Some(value) = &value {
            name += &format!("({})", printable(value));
        }
        BlockInfo { name, round, height, parent, proposer, value, entry: None }
    }

    fn sending(&self, kind: &EventKind) -> Option<usize> {
        match kind {
            EventKind::Received { message } | EventKind::Dropped { message, .. } => {
                Some(self.trace.message(*message).sent)
            }
            _ => None,
        }
    }
}
