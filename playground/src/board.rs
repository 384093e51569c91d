//! What the page offers to click.

use serde_json::{Value, json};
use twins::notation::{Cast, InstanceId, InstanceSet, Shape, Stage};

use crate::Draft;

/// The partitions of `stage`. With no links written, all are in one.
pub(crate) fn partitions(cast: &Cast, stage: &Stage) -> Vec<InstanceSet> {
    let mut plain = stage.rules.iter().filter(|rule| rule.is_plain()).peekable();
    if plain.peek().is_none() {
        return vec![cast.instances()];
    }
    let partitions = plain.filter(|rule| matches!(rule.shape, Shape::Partition(_)));
    let partitions: Vec<_> = partitions.map(|rule| rule.shape.members()).collect();
    let alone = partitions.iter().fold(cast.instances(), |left, &members| left - members);
    partitions.into_iter().chain(alone.iter().map(InstanceSet::only)).collect()
}

/// The stage at `position`, or else the last, with the links of `kind`, or else of all kinds.
pub(crate) fn of(draft: &Draft, position: usize, kind: Option<&str>) -> Value {
    let (spec, cast, stages) =
        (draft.engine.spec(), draft.scenario.cast(), &draft.scenario.script().stages);
    let position = position.min(stages.len() - 1);
    let (stage, kind) = (&stages[position], kind.filter(|kind| spec.kinds.contains(kind)));
    let kinds = kind.as_ref().map_or(spec.kinds, std::slice::from_ref);
    let link = |from: InstanceId, to: InstanceId| match kinds
        .iter()
        .filter(|kind| stage.reach(cast, kind, from).contains(to))
        .count()
    {
        0 => "cut",
        open if open == kinds.len() => "open",
        _ => "partly open",
    };
    let instance = |from: InstanceId| {
        let links = Vec::from_iter(cast.instances().iter().map(|to| link(from, to)));
        let leads = stage.leaders.contains(cast.node_of(from));
        json!({"name": cast.name(from), "leads": leads, "links": links})
    };
    let members = |side: InstanceSet| Vec::from_iter(side.iter().map(InstanceId::index));
    let rounds = |stage: &Stage| [*stage.rounds.start(), *stage.rounds.end()];
    let rules = spec.rules.iter().filter(|rule| !spec.without.contains(rule));
    json!({
        "protocol": spec.name,
        "repair": spec.repair,
        "rules": Vec::from_iter(rules.map(|rule| json!([rule, !draft.is_off(rule)]))),
        "kinds": spec.kinds,
        "kind": kind,
        "stages": Vec::from_iter(stages.iter().map(rounds)),
        "stage": position,
        "instances": Vec::from_iter(cast.instances().iter().map(instance)),
        "partitions": Vec::from_iter(partitions(cast, stage).into_iter().map(members)),
    })
}
