//! The round that each event is told under.

use twins_notation::Round;
use twins_runtime::Run;
use twins_runtime::trace::EventKind;

/// For each event, the round to tell it under, such that no effect comes before its cause.
///
/// That is the latest of three rounds: that of its message, that of its cause, and the highest that
/// its instance has got to. A crash, a restart and the healing of the network take an instance to the
/// round that the run is in, even though a new life begins in the first round.
pub(crate) fn chapters(run: &Run) -> Vec<Round> {
    let (trace, scenario) = (run.trace(), run.scenario());
    let (first, last) = (*scenario.rounds().start(), run.last_round_reached());
    let mut floors = vec![first; scenario.cast().instances().len()];
    let (mut highest, mut chapters) = (first, Vec::<Round>::with_capacity(trace.events().len()));
    for (index, event) in trace.events().iter().enumerate() {
        if let Some(healing) = trace.healing().filter(|healing| healing.event == index) {
            floors.iter_mut().for_each(|floor| *floor = healing.reached.max(*floor));
        }
        // A twin that takes itself for a quorum runs ahead of the script.
        if !scenario.script().believes_quorum.contains(event.instance) {
            highest = highest.max(event.round);
        }
        let floor = &mut floors[event.instance.index()];
        *floor = (*floor).max(match event.kind {
            EventKind::Crashed => highest,
            EventKind::Started { restarted, recovered, .. } if restarted || recovered => highest,
            _ => event.round,
        });
        let own = match event.kind {
            // A sender may have moved on by the time that its message is lost.
            EventKind::Dropped { .. } => first,
            EventKind::Sent { message, .. } => trace.message(message).round.max(*floor),
            _ => *floor,
        };
        let cause = event.cause.map_or(first, |cause| chapters[cause]);
        chapters.push(own.max(cause).min(last.max(first)));
    }
    chapters
}
