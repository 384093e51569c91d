//! Reads monad-bft's files, each of which is one scenario with named nodes and no leaders.

use twins_notation::{
    Cast, Claim, Fact, Heal, InstanceId, InstanceSet, NodeId, Scenario, Shape, limits,
    node_name_flaw,
};
use unicode_normalization::UnicodeNormalization;

use super::fields::{
    self, Notes, Result, array, field, number, object, optional_number, quoted, string,
};
use super::links;
use super::value::{Object, Value};

const HONOURED: [&str; 8] = [
    "description",
    "nodes",
    "twins",
    "partition",
    "default_partition",
    "expected_block_default",
    "expected_block",
    "liveness",
];
/// Keys that do not carry over, and why.
const IGNORED: [(&str, &str); 4] = [
    ("timeout_ms", "a run lasts until its rounds end or nothing more happens"),
    ("delta_ms", "time counts in Δ, and a message takes 0.5Δ"),
    ("allow_block_sync", "how missing blocks are fetched is up to the protocol"),
    ("round", "every node starts in round 1"),
];
/// monad-bft runs until the blocks are there. Leaders that are cut off waste their turns, so each
/// block gets this many rounds, and the last one these spare ones as well.
const ROUNDS_A_BLOCK: u64 = 4;
const SPARE_ROUNDS: u64 = 8;

pub(super) fn scenario(file: &Object, notes: &mut Notes) -> Result<Scenario> {
    notes.unknown_keys(file, &[&HONOURED[..], &IGNORED.map(|(key, _)| key)].concat());
    for (key, why) in IGNORED.iter().filter(|(key, _)| !field(file, key).is_null()) {
        notes.add(&format!("`{key}` is not honoured: {why}"));
    }
    notes.add("monad-bft's files name no leaders; here they rotate in the order of `nodes`");

    let (cast, listed) = cast(file, notes)?;
    let expected = expected_blocks(file, &cast, &listed)?;
    let liveness = optional_number(file, "liveness", 0..=limits::ROUNDS)?.filter(|&it| it > 0);
    let heal = liveness.map(|blocks| Heal::lasting(blocks + SPARE_ROUNDS));
    let scripted = array(field(file, "partition"), "`partition`")?;
    let most = expected.iter().map(|&(_, blocks)| blocks).max().unwrap_or(0);
    let (fixed, healed) = (scripted.len() as u64 + SPARE_ROUNDS, heal.map_or(0, Heal::length));
    links::check_length(fixed + most + healed)?;
    let length = (fixed + ROUNDS_A_BLOCK * most).min(limits::ROUNDS - healed);

    let mut shapes = |value: &Value, place: &str| {
        partitions(value, &cast, &listed, place, notes).map_err(|cause| format!("{place}: {cause}"))
    };
    let default = file.get("default_partition").ok_or("`default_partition` is missing")?;
    let default = shapes(default, "`default_partition`")?;
    if default.len() > limits::INSTANCES {
        return Err(format!("`default_partition` has more than {} partitions", limits::INSTANCES));
    }
    let stages = (1..=length).map(|round| {
        let shapes = match scripted.get(round as usize - 1) {
            Some(value) => shapes(value, &format!("round {round}"))?,
            None => default.clone(),
        };
        let leader = NodeId(((round - 1) % cast.nodes().len() as u64) as u8);
        Ok(links::stage(round, leader.into(), shapes))
    });
    let stages = stages.collect::<Result<_>>()?;

    let mut script = links::script(cast, fields::narration(file, "description")?, stages);
    script.heal = heal;
    for alike in expected.chunk_by(|one, other| one.1 == other.1) {
        let who = alike.iter().map(|&(id, _)| script.cast.ascii_name(id)).collect();
        let blocks = alike[0].1 + liveness.unwrap_or(0);
        script.claims.extend((blocks > 0).then(|| Claim::from(Fact::AtLeast(who, blocks))));
    }
    links::scenario(script)
}

/// How many blocks each honest node must commit before the network heals. Twins owe none.
fn expected_blocks(
    file: &Object,
    cast: &Cast,
    listed: &[String],
) -> Result<Vec<(InstanceId, u64)>> {
    let default = optional_number(file, "expected_block_default", 0..=limits::ROUNDS)?;
    let mut expected = vec![default.unwrap_or(0); listed.len()];
    if !field(file, "expected_block").is_null() {
        for (name, blocks) in object(field(file, "expected_block"), "`expected_block`")? {
            let instance = find(listed, &Value::String(name.clone()))?;
            expected[instance.index()] = number(blocks, "`expected_block`", 0..=limits::ROUNDS)?;
        }
    }
    Ok(cast.instances_of(cast.honest()).iter().map(|id| (id, expected[id.index()])).collect())
}

fn find(listed: &[String], name: &Value) -> Result<InstanceId> {
    let name = name_of(name)?;
    let unknown = || format!("{} is in neither `nodes` nor `twins`", quoted(&name));
    listed
        .iter()
        .position(|known| *known == name)
        .map(|it| InstanceId(it as u8))
        .ok_or_else(unknown)
}

/// The partitions at `place`. monad-bft wants each instance in exactly one, so any other is noted, once.
fn partitions(
    value: &Value,
    cast: &Cast,
    listed: &[String],
    place: &str,
    notes: &mut Notes,
) -> Result<Vec<Shape>> {
    let (mut seen, mut repeated) = (InstanceSet::EMPTY, InstanceSet::EMPTY);
    let partitions = links::partitions(value, cast, |member| {
        find(listed, member).inspect(|&id| _ = seen.insert(id) || repeated.insert(id))
    })?;
    let faults = [
        (cast.instances() - seen, "leaves out", "it is alone there"),
        (repeated, "repeats", "it is in each of those partitions"),
    ];
    for (instances, fault, reading) in faults {
        for name in instances.iter().map(|id| quoted(&listed[id.index()])) {
            let note = format!("{place} {fault} {name}, which monad-bft refuses; here {reading}");
            notes.add_for(&format!("{fault} {name}"), &note);
        }
    }
    Ok(partitions.into_iter().map(Shape::Partition).collect())
}

/// A name in Unicode's composed form, so that two spellings of an accented letter compare equal.
fn name_of(value: &Value) -> Result<String> {
    Ok(string(value, "a name")?.trim().nfc().collect())
}

/// The cast, and the file's name for each of its instances.
fn cast(file: &Object, notes: &mut Notes) -> Result<(Cast, Vec<String>)> {
    let strings = |key: &str| -> Result<Vec<String>> {
        let items = array(field(file, key), &format!("`{key}`"))?;
        items.iter().map(name_of).collect()
    };
    let (nodes, twins) = (strings("nodes")?, strings("twins")?);
    let listed = [&nodes[..], &twins].concat();
    if nodes.is_empty() {
        return Err("`nodes` is missing or empty".to_owned());
    }
    if listed.len() > limits::INSTANCES {
        return Err(format!("there are more than {} nodes and twins", limits::INSTANCES));
    }
    if let Some(index) = (0..listed.len()).find(|&index| listed[..index].contains(&listed[index])) {
        return Err(format!("{} is listed twice", quoted(&listed[index])));
    }
    let usable = nodes.iter().all(|name| name.len() <= 100 && node_name_flaw(name).is_none());
    if !usable {
        notes.add("not every name in `nodes` can name a node here, so they are N1, N2, … in order");
    }
    let name = |node: usize| if usable { nodes[node].clone() } else { format!("N{}", node + 1) };
    let mut instances: Vec<(String, u8)> = (0..nodes.len()).map(|node| (name(node), 0)).collect();
    for twin in &twins {
        let is_original = |&node: &usize| {
            twin.strip_prefix(&nodes[node]).is_some_and(|rest| rest.starts_with('_'))
        };
        let node = (0..nodes.len()).filter(is_original).max_by_key(|&node| nodes[node].len());
        let node = node.map(name).ok_or_else(|| {
            format!("the twin {} must be a node's name, `_` and a suffix", quoted(twin))
        })?;
        let primes = instances.iter().filter(|(other, _)| *other == node).count();
        instances.push((node, primes as u8));
    }
    Ok((Cast::new(instances), listed))
}
