//! Events in words. Text from a scenario or a protocol comes out without control characters.

use itertools::Itertools;
use twins_notation::{Deed, InstanceId, InstanceSet, Spelling};
use twins_runtime::Run;
use twins_runtime::trace::{
    BlockRef, DropCause, Event, EventKind, MessageInfo, MessageRef, printable,
};

/// A sentence without its full stop: `B forms QC for 4A, signed by A, B and C`.
pub(crate) fn describe(run: &Run, event: &Event) -> String {
    let (verb, rest) = predicate(run, event);
    sentence(run, event.instance.into(), verb, &rest)
}

/// `who` with a verb that agrees: `A votes …`, `A and B vote …`. Without a verb, `rest` stands alone.
pub(crate) fn sentence(run: &Run, who: InstanceSet, verb: Verb, rest: &str) -> String {
    match verb {
        Verb::Regular(stem) if who.len() > 1 => format!("{} {stem}{rest}", names(run, who)),
        Verb::Regular("do") => format!("{} does{rest}", names(run, who)),
        Verb::Regular("crash") => format!("{} crashes{rest}", names(run, who)),
        Verb::Regular(stem) => format!("{} {stem}s{rest}", names(run, who)),
        Verb::Given if who.len() > 1 => format!("each of {} {rest}", names(run, who)),
        Verb::Given => format!("{} {rest}", names(run, who)),
        Verb::Passive => rest.to_owned(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Verb {
    /// The plural form.
    Regular(&'static str),
    /// The protocol's own words, which are in the singular.
    Given,
    /// The instance is not the subject.
    Passive,
}

/// What `event` says of its instance.
pub(crate) fn predicate(run: &Run, event: &Event) -> (Verb, String) {
    let (trace, cast) = (run.trace(), run.scenario().cast());
    let name = |block: &BlockRef| &trace.block(*block).name;
    let (stem, rest) = match &event.kind {
        EventKind::Started { recovered: true, .. } => ("recover", " from storage".to_owned()),
        EventKind::Started { restarted: false, .. } => ("start", String::new()),
        EventKind::Started { .. } => ("restart", " with no memory".to_owned()),
        EventKind::Crashed => ("crash", String::new()),
        EventKind::EnteredRound => ("enter", format!(" round {}", event.round)),
        EventKind::TimerFired { .. } => ("see", " a timer fire".to_owned()),
        EventKind::Sent { message: sent, .. } => {
            let to = trace.message(*sent).to;
            let to = if to == cast.instances() { "everyone".to_owned() } else { names(run, to) };
            ("send", format!(" {} to {to}", message(run, *sent)))
        }
        EventKind::Received { message: got, .. } => {
            let MessageInfo { from, carries, .. } = trace.message(*got);
            let carries = carries.iter().map(|it| format!(", with {}", printable(it))).join("");
            ("receive", format!(" {} from {}{carries}", message(run, *got), cast.name(*from)))
        }
        EventKind::Dropped { message: lost, to, cause, held, .. } => {
            let fate = if *held { "is held back from" } else { "does not reach" };
            let reasons =
                to.iter().map(|to| why_dropped(run, *lost, to, *cause)).unique().join("; ");
            let (what, from) = (message(run, *lost), cast.name(event.instance));
            return (
                Verb::Passive,
                format!("{what} from {from} {fate} {}: {reasons}", names(run, *to)),
            );
        }
        EventKind::Proposed { block, .. } if trace.block(*block).round != event.round => {
            ("propose", format!(" {} again", name(block)))
        }
        EventKind::Proposed { block, .. } => {
            let parent = trace.block(*block).parent.unwrap_or(BlockRef::GENESIS);
            ("propose", format!(" {} on {}", name(block), name(&parent)))
        }
        EventKind::Voted { phase, block, .. } if phase == "vote" => {
            ("vote", format!(" for {}", name(block)))
        }
        EventKind::Voted { phase, block, .. } => {
            ("cast", format!(" a {} for {}", printable(phase), name(block)))
        }
        EventKind::Refused { block, rule, .. } => {
            ("refuse", format!(" {} ({})", name(block), printable(rule)))
        }
        EventKind::IgnoredVote { block, rule, .. } => {
            ("ignore", format!(" a vote for {} ({})", name(block), printable(rule)))
        }
        EventKind::Certified { name: kind, block, signers, .. } => {
            let subject = block.iter().map(|block| format!(" for {}", name(block))).join("");
            let signers = list(signers.iter().map(|node| cast.node_name(node).to_owned()));
            ("form", format!(" a {}{subject}, signed by {signers}", printable(kind)))
        }
        EventKind::Locked { block, .. } => ("lock", format!(" on {}", name(block))),
        EventKind::Committed { block, .. } => {
            let info = trace.block(*block);
            match info.entry {
                Some(_) => {
                    ("deliver", format!(" {} as entry {} of the log", info.name, info.height))
                }
                None => ("commit", format!(" {} at height {}", info.name, info.height)),
            }
        }
        EventKind::Withheld { deed, block, rule, .. } => {
            let verb = if *deed == Deed::Lock { "lock on" } else { "commit" };
            ("do", format!(" not {verb} {} ({})", name(block), printable(rule)))
        }
        EventKind::Elected { leader, .. } => ("elect", format!(" {}", cast.node_name(*leader))),
        EventKind::Saved { key, .. } => ("save", format!(" `{}`", printable(key))),
        EventKind::Skipped { rule, .. } => ("skip", format!(" the rule `{}`", printable(rule))),
        EventKind::Waiting { what, .. } => ("wait", format!(" for {}", printable(what))),
        EventKind::Noted { text, .. } => return (Verb::Given, printable(text)),
        _ => ("act", String::new()),
    };
    let reason = event.reason.iter().map(|reason| format!(" ({})", printable(reason))).join("");
    (Verb::Regular(stem), rest + &reason)
}

/// Whether the protocol itself does without `rule`, so that skipping it is no deviation.
pub(crate) fn is_always_skipped(run: &Run, rule: &str) -> bool {
    run.spec().without.contains(&rule)
}

/// What committing `block` is called: a log's entries are delivered.
pub(crate) fn commit_verb(run: &Run, block: BlockRef) -> &'static str {
    if run.trace().block(block).entry.is_some() { "deliver" } else { "commit" }
}

/// `vote(4A)`, or just the kind if the message is about no block.
pub(crate) fn message(run: &Run, message: MessageRef) -> String {
    let message = run.trace().message(message);
    let block =
        message.block.iter().map(|&block| format!("({})", run.trace().block(block).name)).join("");
    format!("{}{block}", printable(&message.kind))
}

/// Why a message missed `to`: for a link, the rule with its line, as in `line 7: on cc: {E, F}`.
pub(crate) fn why_dropped(
    run: &Run,
    message: MessageRef,
    to: InstanceId,
    cause: DropCause,
) -> String {
    let (message, scenario) = (run.trace().message(message), run.scenario());
    let blamed = scenario
        .stage(message.round)
        .and_then(|stage| stage.blame(&message.kind, message.from, to));
    match (cause, blamed) {
        (DropCause::Link, Some(rule)) => {
            let line = rule.line.0.map(|line| format!("line {line}: ")).unwrap_or_default();
            format!("{line}{}", rule.to_notation(scenario.cast(), Spelling::Paper))
        }
        (DropCause::ReceiverDown, _) => "the receiver has crashed".to_owned(),
        _ => format!("round {} is after the last", message.round),
    }
}

/// `A, B′ and C`.
pub(crate) fn names(run: &Run, instances: InstanceSet) -> String {
    list(instances.iter().map(|instance| run.scenario().cast().name(instance)))
}

pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    match items.into_iter().collect_vec().as_slice() {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        few => few.concat(),
    }
}
