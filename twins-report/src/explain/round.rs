//! One round of an explanation.

use std::collections::HashMap;
use std::hash::Hash;

use anstyle::Style;
use itertools::Itertools;
use twins_notation::{Effect, InstanceSet, Round, Rule, Shape, Spelling, Stage};
use twins_runtime::Run;
use twins_runtime::trace::{DropCause, Event, EventKind, MessageInfo, printable};

use super::{Detail, GOOD, Line, NARRATION, QUIET, WARNING, deviations};
use crate::analysis::key_events::is_fault;
use crate::analysis::misbehaviour::Misbehaviour;
use crate::analysis::{Roles, scripted_stage};
use crate::words::{Verb, describe, is_always_skipped, names, predicate, sentence};

pub(super) fn heading(run: &Run, roles: &Roles<'_>, round: Round) -> String {
    let cast = run.scenario().cast();
    let lead = |leaders| sentence(run, cast.instances_of(leaders), Verb::Regular("lead"), "");
    let words = match (scripted_stage(run, round), roles.elected(round)) {
        (None, None) => "healed".to_owned(),
        (None, Some(elected)) => format!("healed; {}, by election", lead(elected)),
        (Some(_), Some(elected)) => format!("{}, by election", lead(elected)),
        (Some(_), None) if run.scenario().script().elected => "no leader is reported".to_owned(),
        (Some(stage), None) if stage.leaders.is_empty() => "nobody leads".to_owned(),
        (Some(stage), None) => lead(stage.leaders),
    };
    format!("Round {round}: {words}")
}

/// The narration, the links, the beliefs and the skips. A stage of many rounds is narrated once.
pub(super) fn setting(run: &Run, round: Round) -> Vec<Line> {
    let Some(stage) = scripted_stage(run, round) else { return Vec::new() };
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
    lines.extend(deviations::of_stage(run, stage));
    lines
}

fn same_line(one: &Rule, other: &Rule) -> bool {
    one.is_plain() && other.is_plain()
        || [one, other].iter().all(|rule| rule.effect == Effect::Replace)
            && one.kinds == other.kinds
}

/// Rules of one line, with its `on KINDS:` once.
fn notation(run: &Run, rules: &[Rule]) -> String {
    let all_partitions = rules.iter().all(|rule| matches!(rule.shape, Shape::Partition(_)));
    let each = rules.iter().map(|rule| rule.to_notation(run.scenario().cast(), Spelling::Paper));
    let mut items = each.enumerate().map(|(index, text)| match text.split_once(": ") {
        Some((_, item)) if index > 0 => item.to_owned(),
        _ => text,
    });
    items.join(if all_partitions { " " } else { ", " })
}

/// What happened, with like acts of several instances as one line.
pub(super) fn story(
    run: &Run,
    roles: &Roles<'_>,
    round: Round,
    events: &[usize],
    misbehaviours: &[Misbehaviour],
    detail: Detail,
) -> Vec<Line> {
    let (trace, mut lines) = (run.trace(), Vec::new());
    // Under a synchronous protocol the moment of each act matters, so it is shown, and sets acts apart.
    let timed = run.spec().synchronous || detail == Detail::Events;
    let stamp = |index: usize| {
        if timed { format!("{:>6}  ", trace.events()[index].time) } else { String::new() }
    };
    let mut acts = Groups::default();
    // What an instance does again in a new life is told again.
    let mut lives = vec![0_usize; run.scenario().cast().instances().len()];
    for &index in events {
        let event = &trace.events()[index];
        let life = &mut lives[event.instance.index()];
        *life += usize::from(matches!(event.kind, EventKind::Started { .. }) && is_fault(event));
        if detail == Detail::Events {
            lines.push((index, style(event), describe(run, event)));
        } else if is_told(run, roles, event, detail) {
            acts.add(
                (timed.then_some(event.time), *life, predicate(run, event)),
                index,
                event.instance.into(),
            );
        }
        if let Ok(found) = misbehaviours.binary_search_by_key(&index, |found| found.event) {
            lines.push((
                index,
                WARNING,
                format!("! as the others see it, {}", misbehaviours[found].text),
            ));
        }
    }
    if let Some(healing) = trace.healing().filter(|healing| healing.reached == round) {
        let text = "the network heals, and all that was held back arrives".to_owned();
        lines.push((healing.event.saturating_sub(1), GOOD, text));
    }
    let acts = acts.into_iter().map(|((.., (verb, rest)), index, who)| {
        (index, style(&trace.events()[index]), sentence(run, who, verb, &rest))
    });
    let told = acts
        .chain(lines)
        .sorted_by_key(|&(index, ..)| index)
        .map(|(index, style, text)| (style, stamp(index) + &text));
    told.chain(if detail <= Detail::Short { blocked(run, events) } else { Vec::new() }).collect()
}

fn is_told(run: &Run, roles: &Roles<'_>, event: &Event, detail: Detail) -> bool {
    match event.kind {
        EventKind::Sent { message, .. } | EventKind::Dropped { message, .. } => {
            detail > Detail::Short && run.trace().message(message).round <= run.last_round_reached()
        }
        EventKind::Started { restarted, recovered, .. } => restarted || recovered,
        EventKind::Skipped { ref rule, .. } => !is_always_skipped(run, rule),
        // The heading says it all, unless the instances disagree with it or with one another.
        EventKind::Elected { leader, .. } => roles.leaders(event.round) != Some(leader.into()),
        // What a new leader hears is what it chooses its proposal from.
        EventKind::Received { .. } => roles.report_round(event).is_some(),
        EventKind::EnteredRound | EventKind::TimerFired { .. } | EventKind::Waiting { .. } => false,
        _ => true,
    }
}

fn style(event: &Event) -> Style {
    match event.kind {
        EventKind::Committed { .. } => GOOD,
        EventKind::Skipped { .. } => WARNING,
        EventKind::Dropped { .. } | EventKind::Sent { .. } | EventKind::Received { .. } => QUIET,
        _ => Style::new(),
    }
}

/// For each line of the scenario: the kinds that it blocked, from whom, and who missed them.
fn blocked(run: &Run, events: &[usize]) -> Vec<Line> {
    let mut senders = Groups::default();
    for &index in events {
        let EventKind::Dropped { message, to, cause: DropCause::Link, .. } =
            run.trace().events()[index].kind
        else {
            continue;
        };
        let MessageInfo { kind, from, round, .. } = run.trace().message(message);
        let Some(stage) = run.scenario().stage(*round) else { continue };
        let blamed = to.iter().filter_map(|to| Some((stage.blame(kind, *from, to)?, to)));
        let places = blamed.map(|(rule, to)| ((rule.line.0, place(run, stage, rule)), to));
        for (place, missers) in places.into_group_map() {
            senders.add((place, kind, InstanceSet::from_iter(missers)), index, (*from).into());
        }
    }
    let losses =
        senders.into_iter().sorted_by_key(|((place, ..), index, _)| (place.clone(), *index));
    let by_place = losses.chunk_by(|((place, ..), ..)| place.1.clone());
    let mut lines = Vec::new();
    for (place, losses) in &by_place {
        let mut each = losses.map(|((_, kind, to), _, from)| {
            format!("{} from {} to {}", printable(kind), names(run, from), names(run, to))
        });
        lines.push((QUIET, format!("✗ {place} blocks {}", each.join("; "))));
    }
    lines
}

/// The line of `rule`: its number, or else its text.
fn place(run: &Run, stage: &Stage, rule: &Rule) -> String {
    match rule.line.0 {
        Some(line) => format!("line {line}"),
        None => {
            let line = stage.rules.chunk_by(same_line).find(|line| line.contains(rule));
            format!("`{}`", notation(run, line.unwrap_or_default()))
        }
    }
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
