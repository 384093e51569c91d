//! One round of an explanation.

use std::collections::HashMap;
use std::hash::Hash;

use anstyle::Style;
use itertools::Itertools;
use twins_notation::{Effect, InstanceSet, Round, Rule, Spelling, Stage};
use twins_runtime::Run;
use twins_runtime::trace::{DropCause, Event, EventKind, printable};

use super::{Detail, GOOD, Line, NARRATION, QUIET, WARNING};
use crate::misbehaviour::Misbehaviour;
use crate::words::{self, Verb, describe, list, names, predicate, sentence};

/// The stage of `round`, unless healing took it over.
fn stage(run: &Run, round: Round) -> Option<&Stage> {
    run.scenario()
        .stage(round)
        .filter(|_| run.trace().healing().is_none_or(|healing| round <= healing.last_scripted))
}

pub(super) fn heading(run: &Run, round: Round) -> String {
    let Some(stage) = stage(run, round) else { return format!("Round {round}: healed") };
    match run.scenario().cast().instances_of(stage.leaders) {
        leaders if leaders.is_empty() => format!("Round {round}: nobody leads"),
        leaders => format!("Round {round}: {}", sentence(run, leaders, Verb::Regular("lead"), "")),
    }
}

/// The narration and the links. A stage of many rounds is narrated once.
pub(super) fn setting(run: &Run, round: Round) -> Vec<Line> {
    let Some(stage) = stage(run, round) else { return Vec::new() };
    let cast = run.scenario().cast();
    let narration = stage.narration.iter().filter(|_| round == *stage.rounds.start());
    let mut lines: Vec<_> =
        narration.map(|line| (NARRATION, format!("» {}", printable(line)))).collect();
    let everyone = (!stage.rules.iter().any(Rule::is_plain)).then(|| "all".to_owned());
    let groups = stage.rules.chunk_by(same_line).map(|rules| notation(run, rules));
    lines.push((QUIET, format!("links: {}", everyone.into_iter().chain(groups).join("; "))));
    let unmentioned = stage.unmentioned(cast);
    if !unmentioned.is_empty() {
        lines.push((
            WARNING,
            format!("isolated, since no link mentions them: {}", names(run, unmentioned)),
        ));
    }
    lines
}

fn same_line(one: &Rule, other: &Rule) -> bool {
    one.is_plain() && other.is_plain()
        || [one, other].iter().all(|rule| rule.effect == Effect::Replace)
            && one.kinds == other.kinds
}

/// Rules of one line, with its `on KINDS:` once.
fn notation<'a>(run: &Run, rules: impl IntoIterator<Item = &'a Rule>) -> String {
    let each =
        rules.into_iter().map(|rule| rule.to_notation(run.scenario().cast(), Spelling::Paper));
    each.enumerate()
        .map(|(index, text)| {
            text.split_once(": ").filter(|_| index > 0).map_or(&*text, |(_, item)| item).to_owned()
        })
        .join(" ")
}

/// What happened, with like acts of several instances as one line.
pub(super) fn story(
    run: &Run,
    round: Round,
    events: &[usize],
    misbehaviours: &[Misbehaviour],
    detail: Detail,
) -> Vec<Line> {
    let (trace, mut lines) = (run.trace(), Vec::new());
    let mut acts = Groups::default();
    for &index in events {
        let event = &trace.events()[index];
        if detail == Detail::Events {
            lines.push((
                index,
                style(event),
                format!("{:>6}  {}", event.time, describe(run, event)),
            ));
        } else if is_told(run, event, detail) {
            acts.add(predicate(run, event), index, event.instance.into());
        }
        if let Ok(found) = misbehaviours.binary_search_by_key(&index, |found| found.event) {
            lines.push((
                index,
                WARNING,
                format!("! as the others see it, {}", misbehaviours[found].text),
            ));
        }
    }
    let acts = acts.into_iter().map(|((verb, rest), index, who)| {
        (index, style(&trace.events()[index]), sentence(run, who, verb, &rest))
    });
    let mut lines: Vec<_> = acts.chain(lines).collect();
    if detail == Detail::Short {
        lines.extend(blocked(run, events));
    }
    if let Some(healing) = trace.healing().filter(|healing| healing.reached == round) {
        lines.push((
            healing.event.saturating_sub(1),
            GOOD,
            "the network heals, and all that was held back arrives".to_owned(),
        ));
    }
    lines
        .into_iter()
        .sorted_by_key(|&(index, ..)| index)
        .map(|(_, style, text)| (style, text))
        .collect()
}

fn is_told(run: &Run, event: &Event, detail: Detail) -> bool {
    match event.kind {
        EventKind::Sent { .. } | EventKind::Dropped { .. } => detail > Detail::Short,
        EventKind::Started { restarted, .. } => restarted,
        // What a new leader hears is what it chooses its proposal from.
        EventKind::Received { message, .. } => {
            let message = run.trace().message(message);
            let opens_round = run.trace().events()[message.sent].cause.is_some_and(|cause| {
                matches!(run.trace().events()[cause].kind, EventKind::TimerFired { .. })
            });
            let for_leaders = stage(run, message.round).is_some_and(|stage| {
                run.scenario().cast().instances_of(stage.leaders) == message.to
            });
            opens_round && for_leaders
        }
        EventKind::EnteredRound | EventKind::TimerFired { .. } | EventKind::Waiting { .. } => false,
        _ => true,
    }
}

fn style(event: &Event) -> Style {
    match event.kind {
        EventKind::Committed { .. } => GOOD,
        EventKind::Dropped { .. } | EventKind::Sent { .. } | EventKind::Received { .. } => QUIET,
        _ => Style::new(),
    }
}

/// One line for each scenario line that blocked something.
fn blocked(run: &Run, events: &[usize]) -> impl Iterator<Item = (usize, Style, String)> {
    let mut by_message = Groups::default();
    for &index in events {
        let EventKind::Dropped { message, to, cause: DropCause::Link, .. } =
            run.trace().events()[index].kind
        else {
            continue;
        };
        let info = run.trace().message(message);
        let Some(stage) = run.scenario().stage(info.round) else { continue };
        for (to, blamed) in
            to.iter().filter_map(|to| Some((to, stage.blame(&info.kind, info.from, to)?)))
        {
            let place = blamed.line.0.map_or_else(
                || {
                    format!(
                        "`{}`",
                        notation(
                            run,
                            stage
                                .rules
                                .iter()
                                .filter(|rule| *rule == blamed || same_line(rule, blamed))
                        )
                    )
                },
                |line| format!("line {line}"),
            );
            by_message.add((place, words::message(run, message)), index, to.into());
        }
    }
    by_message.into_iter().map(move |((place, what), index, to)| {
        (
            index,
            QUIET,
            format!(
                "✗ {place} keeps {what} from {}",
                list(to.iter().map(|id| run.scenario().cast().name(id)))
            ),
        )
    })
}

/// Instances gathered under keys, each key with the position of its first event.
struct Groups<K>(HashMap<K, (usize, InstanceSet)>);

impl<K> Default for Groups<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Clone + Ord + Hash> Groups<K> {
    fn add(&mut self, key: K, index: usize, instances: InstanceSet) {
        self.0.entry(key).or_insert((index, InstanceSet::EMPTY)).1 |= instances;
    }

    fn into_iter(self) -> impl Iterator<Item = (K, usize, InstanceSet)> {
        self.0.into_iter().map(|(key, (index, instances))| (key, index, instances)).sorted()
    }
}
