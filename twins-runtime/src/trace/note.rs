//! What a replica tells the trace. It changes nothing in the run.

use twins_notation::{Deed, InstanceId, NodeSet};

use super::{EventKind, Recorder};
use crate::executor::World;
use crate::{Block, Message};

pub(crate) enum Note {
    Proposal(Block),
    Vote { phase: String, block: Block },
    Refusal { block: Block, rule: String },
    IgnoredVote { block: Block, rule: String },
    Certificate { name: String, block: Option<Block>, signers: NodeSet },
    Lock(Block),
    Withheld { deed: Deed, block: Block, rule: String },
    Reason(String),
    Waiting(String),
    Other(String),
    Rule { rule: &'static str, obeyed: bool },
}

impl Note {
    #[inline(never)]
    pub(crate) fn record<M: Message>(self, world: &mut World<M>, instance: InstanceId) {
        let kind = world.recorder.as_mut().and_then(|trace| self.into_event(trace, instance));
        if let Some(kind) = kind {
            world.record(instance, |_| kind);
        }
    }

    /// The event that the note makes, if it makes one.
    fn into_event(self, trace: &mut Recorder, instance: InstanceId) -> Option<EventKind> {
        Some(match self {
            Self::Proposal(block) => EventKind::Proposed { block: trace.block(&block) },
            Self::Vote { phase, block } => EventKind::Voted { phase, block: trace.block(&block) },
            Self::Refusal { block, rule } => {
                EventKind::Refused { block: trace.block(&block), rule }
            }
            Self::IgnoredVote { block, rule } => {
                EventKind::IgnoredVote { block: trace.block(&block), rule }
            }
            Self::Certificate { name, block, signers } => EventKind::Certified {
                name,
                block: block.map(|block| trace.block(&block)),
                signers,
            },
            Self::Lock(block) => EventKind::Locked { block: trace.block(&block) },
            Self::Withheld { deed: Deed::Commit, block, .. }
                if trace.has_committed(instance, &block) =>
            {
                return None;
            }
            Self::Withheld { deed, block, rule } => {
                EventKind::Withheld { deed, block: trace.block(&block), rule }
            }
            Self::Reason(reason) => {
                trace.reason = Some(reason);
                return None;
            }
            Self::Waiting(what) => EventKind::Waiting { what },
            Self::Rule { rule, obeyed: true } => {
                trace.consult(instance, rule);
                return None;
            }
            Self::Rule { rule, obeyed: false } => EventKind::Skipped { rule: rule.to_owned() },
            Self::Other(text) => EventKind::Noted { text },
        })
    }
}
