//! What the formats share: numbered nodes, lists of partitions, and rounds made into a scenario.

use twins_notation::{
    Cast, Effect, InstanceId, InstanceSet, NodeSet, Round, Rule, Scenario, Script, Shape, Stage,
    limits,
};

use super::fields::{Result, array};
use super::value::Value;

pub(super) const INSTANCES: u64 = limits::INSTANCES as u64;

/// Refuses a size that no scenario can have.
pub(super) fn check_size(nodes: u64, twins: u64) -> Result<()> {
    if twins > nodes {
        Err(format!("there are {twins} twins of only {nodes} nodes"))
    } else if nodes + twins > INSTANCES {
        Err(format!("{nodes} nodes and {twins} twins are over the limit of {INSTANCES} instances"))
    } else {
        Ok(())
    }
}

pub(super) fn check_length(rounds: u64) -> Result<()> {
    match rounds {
        0 => Err("it has no rounds".to_owned()),
        1..=limits::ROUNDS => Ok(()),
        _ => Err(format!("its {rounds} rounds are over the limit of {}", limits::ROUNDS)),
    }
}

/// The partitions that have members, and one more for each instance that is in none.
pub(super) fn partitions(
    value: &Value,
    cast: &Cast,
    mut member: impl FnMut(&Value) -> Result<InstanceId>,
) -> Result<Vec<InstanceSet>> {
    let listed = array(value, "the partitions")?;
    if listed.len() > MOST_PARTITIONS {
        return Err(format!("there are more than {MOST_PARTITIONS} partitions"));
    }
    let mut partitions = Vec::new();
    let mut alone = cast.instances();
    for members in listed {
        let members: InstanceSet =
            array(members, "a partition")?.iter().map(&mut member).collect::<Result<_>>()?;
        alone = alone - members;
        partitions.extend((!members.is_empty()).then_some(members));
    }
    partitions.extend(alone.iter().map(InstanceSet::only));
    Ok(partitions)
}

/// Enough for each pair of instances to have a partition of its own.
const MOST_PARTITIONS: usize = limits::INSTANCES * limits::INSTANCES;

pub(super) fn stage(
    round: Round,
    leaders: NodeSet,
    shapes: impl IntoIterator<Item = Shape>,
) -> Stage {
    let mut stage = Stage::new(round..=round, leaders);
    stage.rules.extend(shapes.into_iter().map(|shape| Rule::new(Effect::Open, shape)));
    stage
}

pub(super) fn script(cast: Cast, narration: Vec<String>, stages: Vec<Stage>) -> Script {
    let mut script = Script::default();
    (script.narration, script.cast, script.stages) = (narration, cast, stages);
    script
}

pub(super) fn scenario(script: Script) -> Result<Scenario> {
    Scenario::new(script).map_err(|invalid| invalid.mistakes()[0].to_string())
}
