//! What the page's script needs to know, as JSON.

use std::collections::HashMap;
use std::fmt;

use itertools::Itertools;
use serde_json::{Value, json};
use twins_notation::{Cast, Effect, InstanceSet, Round, Stage};
use twins_runtime::Run;
use twins_runtime::trace::{Event, EventKind, printable};

use super::listing::Listing;
use crate::analysis::key_events::{self, is_fault};
use crate::analysis::{TurningPoint, chapters, misbehaviour, partitions, scripted_stage};
use crate::svg::SIDES;
use crate::words::{describe, is_always_skipped, predicate, sentence};

/// JSON without a `<`, so that no text can end its `<script>` element or open a comment in it.
fn safe(value: Value) -> String {
    value.to_string().replace('<', r"\u003c")
}

/// A list that is never held whole.
fn list(values: impl Iterator<Item = Value>) -> impl fmt::Display {
    let values = values.map(safe).format(",");
    fmt::from_fn(move |f| write!(f, "[{values}]"))
}

pub(super) fn write(
    f: &mut fmt::Formatter<'_>,
    runs: &[&Run],
    point: Option<&TurningPoint>,
    listing: &Listing,
) -> fmt::Result {
    let scenario = runs[0].scenario();
    let stages = scenario.script().stages.iter().zip(&listing.stages).map(|(stage, lines)| {
        json!({"lines": [lines.start(), lines.end()], "splits": splits(scenario.cast(), stage)})
    });
    let turn = point.map(|point| json!([point.at, point.theirs.first()]));
    // With nothing to compare, the page opens on the last of the events behind the violation.
    let climax = key_events::of(runs[0], None).last().copied();
    let (turn, climax, colours) = (safe(json!(turn)), safe(json!(climax)), safe(json!(SIDES)));
    write!(
        f,
        r#"{{"turn":{turn},"climax":{climax},"colours":{colours},"stages":{},"#,
        list(stages)
    )?;
    f.write_str(r#""runs":["#)?;
    for (position, run) in runs.iter().enumerate() {
        f.write_str(if position > 0 { "," } else { "" })?;
        write_run(f, run)?;
    }
    f.write_str("]}")
}

/// The partitions of a stage, and those that an `on` line sets for some kinds.
fn splits(cast: &Cast, stage: &Stage) -> Vec<Value> {
    let member = |id| json!([cast.name(id), stage.leaders.contains(cast.node_of(id))]);
    let split = |kinds: &[String], sides: Vec<InstanceSet>| {
        let sides = sides.iter().map(|side| side.iter().map(member).collect_vec());
        json!({"kinds": kinds.join(", "), "sides": sides.collect_vec()})
    };
    let mut plain = partitions(stage.rules.iter().filter(|rule| rule.is_plain()));
    plain.extend(stage.rules.iter().all(|rule| !rule.is_plain()).then(|| cast.instances()));
    let replacements = stage.rules.iter().filter(|rule| rule.effect == Effect::Replace);
    let by_kinds = replacements.chunk_by(|rule| &rule.kinds);
    let by_kinds = by_kinds.into_iter().map(|(kinds, rules)| (&kinds[..], partitions(rules)));
    let all = [(&[][..], plain)].into_iter().chain(by_kinds);
    all.filter(|(_, sides)| !sides.is_empty()).map(|(kinds, sides)| split(kinds, sides)).collect()
}

fn write_run(f: &mut fmt::Formatter<'_>, run: &Run) -> fmt::Result {
    let (chapters, scenario) = (chapters(run), run.scenario());
    let rounds = (*scenario.rounds().start()..=run.last_round_reached()).map(|round| {
        let stage = scripted_stage(run, round).and(scenario.stage_index(round));
        json!({"round": round, "stage": stage})
    });
    let misdeeds = misbehaviour::find(run).into_iter();
    write!(
        f,
        r#"{{"fork":{},"honest":{},"rounds":{},"misdeeds":{},"moments":{},"events":{}}}"#,
        json!(run.conflict().map(|conflict| conflict.events[1])),
        list(scenario.cast().instances_of(scenario.cast().honest()).iter().map(|it| json!(it.0))),
        list(rounds),
        list(misdeeds.map(|act| json!({"event": act.event, "text": act.text}))),
        list(moments(run)),
        list(run.trace().events().iter().zip(chapters).map(|(it, round)| event(run, it, round))),
    )
}

/// The decisions and faults, each as its last event and its words. Nodes that do the same at one time
/// share a moment.
fn moments(run: &Run) -> impl Iterator<Item = Value> {
    let events = run.trace().events().iter().enumerate().filter(|(_, it)| is_moment(run, it));
    let by_time = events.collect_vec();
    let mut moments = Vec::new();
    for at_once in by_time.chunk_by(|(_, one), (_, other)| one.time == other.time) {
        let mut alike = HashMap::<_, (usize, InstanceSet)>::new();
        for &(index, event) in at_once {
            let (last, who) = alike.entry(predicate(run, event)).or_default();
            (*last, *who) = (index, *who | event.instance.into());
        }
        let told = alike.iter().map(|((verb, rest), it)| (it.0, sentence(run, it.1, *verb, rest)));
        moments.extend(told.sorted());
    }
    moments.into_iter().map(|moment| json!(moment))
}

fn is_moment(run: &Run, event: &Event) -> bool {
    match &event.kind {
        EventKind::Skipped { rule, .. } => !is_always_skipped(run, rule),
        EventKind::Proposed { .. }
        | EventKind::Voted { .. }
        | EventKind::Refused { .. }
        | EventKind::Certified { .. }
        | EventKind::Locked { .. }
        | EventKind::Committed { .. }
        | EventKind::Withheld { .. }
        | EventKind::Noted { .. } => true,
        _ => is_fault(event),
    }
}

/// An event as its instance, round, time and words, and what it changes in the table of nodes.
fn event(run: &Run, event: &Event, round: Round) -> Value {
    let name = |block| &run.trace().block(block).name;
    let change = match event.kind {
        EventKind::Sent { message, .. }
        | EventKind::Received { message, .. }
        | EventKind::Dropped { message, .. } => json!({"kind": run.trace().message(message).kind}),
        EventKind::Started { recovered: true, .. } => json!({"set": {"down": false}}),
        EventKind::Started { .. } => json!({"reset": true}),
        EventKind::Crashed => json!({"set": {"down": true}}),
        EventKind::EnteredRound => json!({"set": {"round": event.round, "waiting": ""}}),
        EventKind::Voted { block, .. } => json!({"set": {"vote": name(block)}}),
        EventKind::Locked { block, .. } => json!({"set": {"lock": name(block)}}),
        EventKind::Waiting { ref what, .. } => json!({"set": {"waiting": printable(what)}}),
        EventKind::Committed { block, .. } => json!({"commit": name(block)}),
        _ => json!({}),
    };
    json!([event.instance.0, round, event.time.ticks(), describe(run, event), change])
}
