//! Finds where two runs of one scenario part, and guesses why.

use twins_notation::{InstanceId, Time};

use crate::trace::{BlockRef, Event, EventKind, MessageRef, printable};
use crate::{Error, Run};

const ANOTHER_TIME: &str = "the same thing happens at another time. \
    Look for the real clock (`std::time::Instant`, `SystemTime`), or a random timeout";
const ANOTHER_ORDER: &str = "the same things happen in another order. \
    Look for a loop over a `HashMap` or `HashSet`, or a `select!` without `biased`";
const ANOTHER_DEED: &str = "something else happens. Look for random numbers, \
    a `select!` without `biased`, the order of a `HashMap`, or state that outlives a run";

/// An event, in words that can be compared between runs.
struct Deed {
    position: usize,
    time: Time,
    who: InstanceId,
    what: String,
}

/// Fails at the first event in which the runs differ.
pub(crate) fn compare(first: &Run, second: &Run) -> Result<(), Error> {
    if first == second {
        return Ok(());
    }
    let runs = [first, second];
    // A timer is only the occasion of what a replica does, and under tokio it is not even its own.
    let deeds = [false, true].into_iter().map(|timers| runs.map(|run| deeds(run, timers)));
    let [one, other] = deeds
        .map(after_common_start)
        .find(|rests| rests.iter().any(|rest| !rest.is_empty()))
        .unwrap_or_default();

    // The replica that acts first where they part is the one to follow in both runs.
    let culprit = [one.first(), other.first()]
        .into_iter()
        .flatten()
        .min_by_key(|deed| deed.time)
        .map(|deed| deed.who);
    let own = [&one, &other]
        .map(|rest| rest.iter().filter(|deed| Some(deed.who) == culprit).collect::<Vec<_>>());
    let cause = likely_cause(&own);
    let shown = if cause == ANOTHER_ORDER {
        [one.first(), other.first()]
    } else {
        [own[0].first().copied(), own[1].first().copied()]
    };
    let describe = |run: &Run, deed: Option<&Deed>| match (deed, culprit) {
        (Some(Deed { time, who, what, .. }), _) => {
            format!("at {time}, {} {what}", run.scenario().cast().name(*who))
        }
        (None, Some(who)) => format!("{} does nothing more", run.scenario().cast().name(who)),
        (None, None) => format!("the run ends: {}", run.summary()),
    };
    Err(Error::Nondeterministic {
        event: one.first().map_or(first.trace().events().len(), |deed| deed.position),
        descriptions: [0, 1].map(|side| printable(&describe(runs[side], shown[side]))),
        cause,
        runs: Box::new(runs.map(Run::clone)),
    })
}

fn deeds(run: &Run, with_timers: bool) -> Vec<Deed> {
    let events = run.trace().events().iter().enumerate();
    events
        .filter(|(_, event)| with_timers || !matches!(event.kind, EventKind::TimerFired { .. }))
        .map(|(position, event)| Deed {
            position,
            time: event.time,
            who: event.instance,
            what: describe(run, event),
        })
        .collect()
}

fn after_common_start([mut one, mut other]: [Vec<Deed>; 2]) -> [Vec<Deed>; 2] {
    let alike = |(a, b): &(&Deed, &Deed)| (a.time, a.who, &a.what) == (b.time, b.who, &b.what);
    let common = one.iter().zip(&other).take_while(alike).count();
    [one.split_off(common), other.split_off(common)]
}

/// Judges by what one replica does in each run, from where they part.
fn likely_cause([one, other]: &[Vec<&Deed>; 2]) -> &'static str {
    let (Some(first), Some(second)) = (one.first(), other.first()) else { return ANOTHER_DEED };
    let at_once = |deeds: &[&Deed]| {
        let same_time = deeds.iter().filter(|deed| deed.time == first.time);
        let mut words: Vec<_> = same_time.map(|deed| deed.what.clone()).collect();
        words.sort();
        words
    };
    let comes_later = |deed: &Deed, deeds: &[&Deed]| {
        deeds.iter().find(|it| it.what == deed.what).is_some_and(|it| it.time > deed.time)
    };
    if comes_later(first, other) || comes_later(second, one) {
        ANOTHER_TIME
    } else if at_once(one) == at_once(other) {
        ANOTHER_ORDER
    } else {
        ANOTHER_DEED
    }
}

/// An event with all that it refers to, so that two which differ read differently.
fn describe(run: &Run, Event { round, kind, reason, .. }: &Event) -> String {
    let (trace, cast) = (run.trace(), run.scenario().cast());
    let block = |block: &BlockRef| {
        let info = trace.block(*block);
        let parent = info.parent.map(|parent| format!(" (child of {})", trace.block(parent).name));
        format!("{}{}", info.name, parent.unwrap_or_default())
    };
    let message = |message: &MessageRef| {
        let info = trace.message(*message);
        let about = info.block.map(|about| format!(" for {}", block(&about))).unwrap_or_default();
        let to: Vec<_> = info.to.iter().map(|to| cast.name(to)).collect();
        let (from, to) = (cast.name(info.from), to.join(", "));
        format!("`{}` of round {}{about}, from {from} to {to}", info.kind, info.round)
    };
    let what = match kind {
        EventKind::Started { .. } => "starts".to_owned(),
        EventKind::Crashed => "crashes".to_owned(),
        EventKind::EnteredRound => "enters the round".to_owned(),
        EventKind::TimerFired { timer } => format!("sees timer {} fire", timer.0),
        EventKind::Sent { message: it } => format!("sends {}", message(it)),
        EventKind::Received { message: it } => format!("receives {}", message(it)),
        EventKind::Dropped { message: it, .. } => format!("loses {}", message(it)),
        EventKind::Committed { block: it } => format!("commits {}", block(it)),
        EventKind::Proposed { block: it } => format!("proposes {}", block(it)),
        EventKind::Voted { phase, block: it } => format!("casts a {phase} for {}", block(it)),
        EventKind::Refused { block: it, rule } => format!("refuses {}: {rule}", block(it)),
        EventKind::IgnoredVote { block: it, rule } => {
            format!("ignores a vote for {}: {rule}", block(it))
        }
        EventKind::Certified { name, block: it, signers } => {
            let about = it.map(|it| format!(" for {}", block(&it))).unwrap_or_default();
            let signers: Vec<_> = signers.iter().map(|node| cast.node_name(node)).collect();
            format!("forms {name}{about}, signed by {}", signers.join(", "))
        }
        EventKind::Locked { block: it } => format!("locks on {}", block(it)),
        EventKind::Withheld { block: it, rule, .. } => format!("holds {} back: {rule}", block(it)),
        EventKind::Waiting { what } => format!("waits for {what}"),
        EventKind::Noted { text } => text.clone(),
        EventKind::Elected { leader } => format!("elects {}", cast.node_name(*leader)),
        EventKind::Skipped { rule } => format!("skips {rule}"),
        EventKind::Saved { key } => format!("saves {key}"),
    };
    let reason = reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    format!("{what}{reason} (in round {round})")
}
