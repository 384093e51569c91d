//! What a node decides about a block, in a form that can be compared between two runs.

use twins_notation::{Cast, Deed, InstanceId, Round};
use twins_runtime::Run;
use twins_runtime::trace::{BlockRef, Event, EventKind};

#[derive(Clone, Copy)]
pub(super) struct Decision<'a> {
    /// Its position in the trace.
    pub(super) event: usize,
    pub(super) round: Round,
    pub(super) block: BlockRef,
    pub(super) what: What<'a>,
}

/// Equal for the same decision in two runs of a scenario, however each protocol words or times it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct What<'a> {
    pub(super) instance: InstanceId,
    pub(super) act: Act,
    /// The block's name. Its parent's name and its height follow.
    pub(super) name: &'a str,
    parent: Option<&'a str>,
    height: u64,
    /// The round and the phase, of an act that may be done to one block again and again.
    occasion: Option<(Round, &'a str)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Act {
    Propose,
    Vote,
    Refuse,
    Certify,
    Lock,
    Commit,
    NoLock,
    NoCommit,
}

impl Act {
    /// Whether a node that does `other` to a block has decided the opposite of this.
    pub(super) fn is_opposed_by(self, other: Self) -> bool {
        use Act::{Commit, Lock, NoCommit, NoLock, Propose, Refuse, Vote};
        matches!(
            (self, other),
            (Propose | Vote, Refuse)
                | (Refuse, Propose | Vote)
                | (Lock, NoLock)
                | (NoLock, Lock)
                | (Commit, NoCommit)
                | (NoCommit, Commit)
        )
    }

    /// Whether it is the answer to a round's proposal, or the proposal itself.
    pub(super) fn is_of_one_round(self) -> bool {
        matches!(self, Self::Propose | Self::Vote | Self::Refuse)
    }
}

/// Every decision of `run`, in order.
pub(super) fn decisions(run: &Run) -> Vec<Decision<'_>> {
    decisions_in_cast(run, run.scenario().cast())
}

/// The same, with the instances numbered as their namesakes are in `cast`, which may have more.
pub(super) fn decisions_in_cast<'a>(run: &'a Run, cast: &Cast) -> Vec<Decision<'a>> {
    let (trace, own) = (run.trace(), run.scenario().cast());
    let namesakes: Vec<_> = own.instances().iter().map(|id| cast.find(&own.name(id))).collect();
    let decision = |index: usize| {
        let &Event { instance, round, ref kind, .. } = &trace.events()[index];
        let (act, block, phase) = match kind {
            EventKind::Proposed { block, .. } => (Act::Propose, *block, ""),
            EventKind::Voted { block, phase, .. } => (Act::Vote, *block, phase.as_str()),
            EventKind::Refused { block, .. } => (Act::Refuse, *block, ""),
            EventKind::Certified { block, .. } => (Act::Certify, (*block)?, ""),
            EventKind::Locked { block, .. } => (Act::Lock, *block, ""),
            EventKind::Committed { block, .. } => (Act::Commit, *block, ""),
            EventKind::Withheld { deed: Deed::Lock, block, .. } => (Act::NoLock, *block, ""),
            EventKind::Withheld { block, .. } => (Act::NoCommit, *block, ""),
            _ => return None,
        };
        let info = trace.block(block);
        let what = What {
            instance: namesakes[instance.index()]?,
            act,
            name: &info.name,
            parent: info.parent.map(|parent| trace.block(parent).name.as_str()),
            height: info.height,
            occasion: act.is_of_one_round().then_some((round, phase)),
        };
        Some(Decision { event: index, round, block, what })
    };
    (0..trace.events().len()).filter_map(decision).collect()
}
