//! Tells the refusal of a vote from the refusal of a block, which the trace records alike.

use std::collections::HashSet;

use twins_runtime::trace::{EventKind, Trace};

/// The refusals that answer a vote for a block which the instance has already judged, as positions
/// in the trace. A vote may carry its proposal, so a first judgement is always of the block.
pub(super) fn ignored_votes(trace: &Trace) -> HashSet<usize> {
    let (mut phases, mut judged, mut ignored) = (HashSet::new(), HashSet::new(), HashSet::new());
    for (index, event) in trace.events().iter().enumerate() {
        match &event.kind {
            EventKind::Voted { phase, block, .. } => {
                phases.insert(phase);
                judged.insert((event.instance, block));
            }
            EventKind::Refused { block, .. } => {
                let cause = event.cause.map(|cause| &trace.events()[cause].kind);
                if !judged.insert((event.instance, block))
                    && let Some(EventKind::Received { message, .. }) = cause
                    && phases.contains(&trace.message(*message).kind)
                {
                    ignored.insert(index);
                }
            }
            _ => {}
        }
    }
    ignored
}
