//! What twins look like from outside: one node that breaks the rules.

use std::collections::{HashMap, HashSet};

use twins_notation::{NodeId, Round};
use twins_runtime::Run;
use twins_runtime::trace::{BlockRef, EventKind};

/// An act that no single correct replica would commit, given what its identity did before.
pub(crate) struct Misbehaviour {
    /// The act, as a position in the trace.
    pub(crate) event: usize,
    /// Such as `D equivocates: it proposes both 1D and 1D′ in round 1`.
    pub(crate) text: String,
}

/// When an identity may act once: a round, the phase of a vote or none for a proposal, and a height.
type Occasion<'a> = (NodeId, Round, Option<&'a str>, u64);

/// Every equivocation, double vote and forgotten lock of an identity that has a twin or has restarted.
pub(crate) fn find(run: &Run) -> Vec<Misbehaviour> {
    let (trace, cast) = (run.trace(), run.scenario().cast());
    let name = |block: BlockRef| &trace.block(block).name;
    // An actor is one life of an instance, named by the event that started it.
    let mut actors = vec![0; cast.instances().len()];
    let mut firsts: HashMap<Occasion<'_>, (usize, BlockRef)> = HashMap::new();
    let mut locks: HashMap<NodeId, (usize, BlockRef)> = HashMap::new();
    // A lock does not bind if its holder casts the same vote.
    let votes = trace.events().iter().filter_map(|event| match event.kind {
        EventKind::Voted { block, .. } => Some((event.instance, event.round, block)),
        _ => None,
    });
    let votes: HashSet<_> = votes.collect();
    let overruled = |locker: usize, voter, round, block| {
        let holder = trace.events()[locker].instance;
        holder != voter && votes.contains(&(holder, round, block))
    };
    let goes_back = goes_back(run);
    let (mut forgotten, mut found) = (HashSet::new(), Vec::new());

    for (index, event) in trace.events().iter().enumerate() {
        let (node, actor, round) =
            (cast.node_of(event.instance), actors[event.instance.index()], event.round);
        let who = cast.node_name(node);
        let (phase, block) = match &event.kind {
            EventKind::Proposed { block, .. } => (None, *block),
            EventKind::Voted { phase, block, .. } => (Some(phase.as_str()), *block),
            EventKind::Started { .. } => {
                actors[event.instance.index()] = index;
                continue;
            }
            EventKind::Locked { block, .. } => {
                let is_higher = |&(_, lock): &(usize, BlockRef)| {
                    trace.block(*block).round >= trace.block(lock).round
                };
                if locks.get(&node).is_none_or(is_higher) {
                    locks.insert(node, (actor, *block));
                }
                continue;
            }
            _ => continue,
        };

        // A protocol with rounds inside heights may go over a round again, at the next height.
        let slot = if goes_back { trace.block(block).height } else { 0 };
        let (first_actor, first) =
            *firsts.entry((node, round, phase, slot)).or_insert((actor, block));
        let both = || format!("both {} and {} in round {round}", name(first), name(block));
        let text = if first_actor != actor && first != block {
            match phase {
                None => format!("{who} equivocates: it proposes {}", both()),
                Some(_) => format!("{who} votes twice: for {}", both()),
            }
        } else if let Some(&(locker, lock)) = locks.get(&node)
            && phase.is_some()
            && locker != actor
            && !overruled(locker, event.instance, round, block)
            && !forgotten.contains(&(node, lock))
            && trace
                .block(block)
                .parent
                .is_some_and(|parent| trace.block(parent).round < trace.block(lock).round)
            && !trace.extends(block, lock)
            && !trace.extends(lock, block)
        {
            forgotten.insert((node, lock));
            format!(
                "{who} forgets its lock: it locked on {}, and votes for {}, which conflicts",
                name(lock),
                name(block)
            )
        } else {
            continue;
        };
        found.push(Misbehaviour { event: index, text });
    }
    found
}

/// Whether an instance ever returns to an earlier round without restarting.
fn goes_back(run: &Run) -> bool {
    let mut rounds = vec![0; run.scenario().cast().instances().len()];
    let mut moves =
        run.trace().events().iter().filter(|event| {
            matches!(event.kind, EventKind::Started { .. } | EventKind::EnteredRound)
        });
    moves.any(|event| {
        let before = std::mem::replace(&mut rounds[event.instance.index()], event.round);
        event.kind == EventKind::EnteredRound && event.round < before
    })
}
