//! What a click does to the scenario.

use serde::Deserialize;
use twins::notation::{Cast, Effect, InstanceId, InstanceSet, Rule, Script, Shape, Skip, Stage};
use twins::{Scenario, Spec};

use crate::Draft;
use crate::board::partitions;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Edit {
    /// Cuts a link that is open for `kind`, or for any kind if none is given, and otherwise opens it.
    Link { stage: usize, from: InstanceId, to: InstanceId, kind: Option<String> },
    /// Moves an instance to the partition at this position, or past the last to one of its own.
    Move { stage: usize, instance: InstanceId, partition: usize },
    /// Makes the identity of an instance the only leader.
    Lead { stage: usize, instance: InstanceId },
    /// Has all instances skip a rule, or obey it again.
    Rule { name: String, is_on: bool },
    /// Runs the scenario on another protocol.
    Protocol { name: String },
}

impl Edit {
    pub(crate) fn apply(self, draft: &Draft) -> Result<Scenario, String> {
        let (mut script, cast) = (draft.scenario.script().clone(), draft.scenario.cast());
        let spec = draft.engine.spec();
        let known = |id| cast.instances().contains(id).then_some(id).ok_or("no such instance");
        match self {
            Self::Link { stage, from, to, kind } => {
                let link = Link { cast, spec, from: known(from)?, to: known(to)? };
                link.toggle(stage_of(&mut script, stage)?, kind.as_deref());
            }
            Self::Move { stage, instance, partition } => {
                move_to(cast, stage_of(&mut script, stage)?, known(instance)?, partition);
            }
            Self::Lead { stage, instance } => {
                stage_of(&mut script, stage)?.leaders = cast.node_of(known(instance)?).into();
            }
            Self::Rule { name, is_on } => {
                script.skips.retain(|skip| skip.rule != name);
                script.skips.extend((!is_on).then(|| Skip::new(cast.instances(), name)));
            }
            Self::Protocol { name } => swap_protocol(&mut script, spec.name, name),
        }
        Scenario::new(script).map_err(|invalid| invalid.to_string())
    }
}

fn stage_of(script: &mut Script, position: usize) -> Result<&mut Stage, &'static str> {
    script.stages.get_mut(position).ok_or("no such round")
}

fn move_to(cast: &Cast, stage: &mut Stage, instance: InstanceId, position: usize) {
    let mut sides = partitions(cast, stage);
    sides.iter_mut().for_each(|side| side.remove(instance));
    match sides.get_mut(position) {
        Some(side) => _ = side.insert(instance),
        None => sides.push(instance.into()),
    }
    stage.rules.retain(|rule| !(rule.is_plain() && matches!(rule.shape, Shape::Partition(_))));
    let sides = sides.into_iter().filter(|side| !side.is_empty());
    stage.rules.splice(..0, sides.map(|side| Rule::new(Effect::Open, Shape::Partition(side))));
}

/// Each `expect` line stays with the protocol that it was written for.
fn swap_protocol(script: &mut Script, old: &str, new: String) {
    let lines: Vec<_> = script.expect_lines().collect();
    (script.expectations, script.claims) = (Vec::new(), Vec::new());
    for mut line in lines {
        line.protocol = line.protocol.or(Some(old.to_owned())).filter(|name| *name != new);
        script.expect(line);
    }
    script.protocol = Some(new);
}

struct Link<'a> {
    cast: &'a Cast,
    spec: &'a Spec,
    from: InstanceId,
    to: InstanceId,
}

impl Link<'_> {
    /// Takes out an earlier click's rule if that is enough, and otherwise adds one.
    fn toggle(&self, stage: &mut Stage, kind: Option<&str>) {
        let kinds = kind.as_ref().map_or(self.spec.kinds, std::slice::from_ref);
        let open = |stage: &Stage, is_open: bool| -> Vec<&str> {
            let is = |kind: &&str| stage.reach(self.cast, kind, self.from).contains(self.to);
            kinds.iter().copied().filter(|kind| is(kind) == is_open).collect()
        };
        if open(stage, true).is_empty() {
            let rules = std::mem::take(&mut stage.rules).into_iter();
            stage.rules = rules.flat_map(|rule| self.spared_by(rule, kinds)).collect();
            let closed = open(stage, false);
            stage.rules.extend(self.rule(Effect::Open, &closed));
        } else {
            let own = self.rule(Effect::Open, &open(stage, true));
            stage.rules.retain(|rule| Some(rule) != own.as_ref());
            let is_still_open = !open(stage, true).is_empty();
            stage.rules.extend(self.rule(Effect::Drop, kinds).filter(|_| is_still_open));
        }
    }

    /// A rule for this link and these kinds, unless there are none.
    fn rule(&self, effect: Effect, kinds: &[&str]) -> Option<Rule> {
        let mut rule = Rule::new(effect, Shape::OneWay(self.from.into(), self.to.into()));
        // An arrow names its kinds even if they are all, since a plain one gives way to an `on` line.
        if effect == Effect::Open || kinds.len() < self.spec.kinds.len() {
            rule.kinds = kinds.iter().map(ToString::to_string).collect();
        }
        (!kinds.is_empty()).then_some(rule)
    }

    /// Rules that do what `rule` does, except that they do not drop `kinds` on this link.
    fn spared_by(&self, rule: Rule, kinds: &[&str]) -> Vec<Rule> {
        let drops = rule.effect == Effect::Drop && kinds.iter().any(|kind| rule.covers(kind));
        if !drops || !rule.shape.receivers(self.from).contains(self.to) {
            return vec![rule];
        }
        let others = self.cast.instances().iter().filter_map(|sender| {
            let spared = if sender == self.from { self.to.into() } else { InstanceSet::EMPTY };
            let (mut part, to) =
                (rule.clone(), rule.shape.receivers(sender) - sender.into() - spared);
            part.shape = Shape::OneWay(sender.into(), to);
            (!to.is_empty()).then_some(part)
        });
        let rest =
            self.spec.kinds.iter().copied().filter(|it| rule.covers(it) && !kinds.contains(it));
        others.chain(self.rule(Effect::Drop, &Vec::from_iter(rest))).collect()
    }
}
