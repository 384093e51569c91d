//! Reads the files of the paper's authors: asonnino/twins-simulator and twins-generator.

use std::collections::BTreeMap;

use twins_notation::{Cast, InstanceId, InstanceSet, NodeSet, Round, Scenario, Shape, limits};

use super::dialect::{VOTE, obey_next_round};
use super::fields::{self, Notes, Result, array, field, number, object};
use super::links::{self, INSTANCES};
use super::value::{Object, Value};

pub(super) const SIZES: [&str; 2] = ["num_of_nodes", "num_of_twins"];
/// A key that only we write. It marks a scenario whose votes obey the links of their own round.
const OWN_ROUND: &str = "votes_in_own_round";
/// Another such key. It says that `num_of_nodes` counts twins too, as `twins_executor.py` has it.
pub(super) const COUNTS_TWINS: &str = "twins_counted_in_nodes";

pub(super) struct Header {
    nodes: u64,
    twins: u64,
    counts_twins: Option<bool>,
}

pub(super) fn header(header: &Object, notes: &mut Notes) -> Result<Header> {
    notes.unknown_keys(header, &[SIZES[0], SIZES[1], "scenarios", COUNTS_TWINS]);
    let nodes = number(field(header, SIZES[0]), "`num_of_nodes`", 1..=INSTANCES)?;
    let twins = fields::optional_number(header, SIZES[1], 0..=INSTANCES)?.unwrap_or_else(|| {
        notes.add("`num_of_twins` is missing, and taken to be 0");
        0
    });
    let counts_twins = match field(header, COUNTS_TWINS) {
        Value::Null => None,
        Value::Bool(counts) => Some(*counts),
        _ => return Err(format!("`{COUNTS_TWINS}` must be `true` or `false`")),
    };
    Ok(Header { nodes, twins, counts_twins })
}

/// Node `i` is `Ni`, and a twin follows its original, as in the scenarios that we generate.
fn cast(header: &Header, entry: &Object, notes: &mut Notes) -> Result<Cast> {
    let counts_twins = header.counts_twins.unwrap_or_else(|| counts_twins(header, entry, notes));
    let twins = header.twins;
    let nodes = if counts_twins { header.nodes.saturating_sub(twins) } else { header.nodes };
    links::check_size(nodes, twins)?;
    let copies =
        |node| (0..=u8::from(node < twins)).map(move |primes| (format!("N{node}"), primes));
    Ok(Cast::new((0..nodes).flat_map(copies)))
}

/// Whether `num_of_nodes` includes the twins. The authors' generator leaves them out, and their
/// executor counts them, so only the instances that a scenario names can tell.
fn counts_twins(&Header { nodes, twins, .. }: &Header, entry: &Object, notes: &mut Notes) -> bool {
    let rounds = |key| object(field(entry, key), "").into_iter().flat_map(Object::values);
    let numbers = |list: &Value| -> Vec<u64> {
        let items = array(list, "").unwrap_or_default().iter();
        items.filter_map(|item| number(item, "", 0..=u64::MAX).ok()).collect()
    };
    let partitions = rounds("round_partitions").flat_map(|it| array(it, "").unwrap_or_default());
    let mut named = partitions.chain(rounds("round_leaders")).flat_map(numbers);
    if twins == 0 || nodes < 2 * twins || named.any(|instance| instance >= nodes) {
        return false;
    }
    let identities = nodes - twins;
    let leads_in_pairs = rounds("round_leaders").map(numbers).any(|leaders| {
        leaders.iter().any(|&twin| twin >= identities && leaders.contains(&(twin - identities)))
    });
    let (reading, other) = if leads_in_pairs {
        (format!("{nodes} instances, twins included, as in twins_executor.py"), false)
    } else {
        (format!("{nodes} nodes, whose twins are cut off throughout"), true)
    };
    notes.add(&format!(
        "`num_of_nodes` is ambiguous, since a scenario names no instance from {nodes} on; it is read \
         as {reading}. For the other reading, put `\"{COUNTS_TWINS}\": {other}` before `num_of_nodes`"
    ));
    leads_in_pairs
}

pub(super) fn scenario(header: Header, entry: &Value, notes: &mut Notes) -> Result<Scenario> {
    let entry = object(entry, "a scenario")?;
    notes.unknown_keys(entry, &["round_leaders", "round_partitions", "firewall", OWN_ROUND]);
    let cast = cast(&header, entry, notes)?;
    let leaders = by_round(field(entry, "round_leaders"), "`round_leaders`")?;
    let partitions = by_round(field(entry, "round_partitions"), "`round_partitions`")?;
    let firewall = match field(entry, "firewall") {
        Value::Null => BTreeMap::new(),
        firewall => by_round(firewall, "`firewall`")?,
    };
    let named = || leaders.keys().chain(partitions.keys()).chain(firewall.keys()).copied();
    let (first, last) = (named().min().unwrap_or(1), named().max().unwrap_or(0));
    links::check_length(last + 1 - first)?;

    let (mut stages, mut rules) = (Vec::new(), 0);
    for round in first..=last {
        let [leaders, partitions, firewall] = [&leaders, &partitions, &firewall]
            .map(|rounds| rounds.get(&round).copied().unwrap_or(&Value::Null));
        let in_round = |cause| format!("round {round}: {cause}");
        if partitions.is_null() {
            notes.add("a round that `round_partitions` leaves out delivers no messages");
        }
        let shapes = shapes(&cast, partitions, firewall).map_err(in_round)?;
        rules += shapes.len();
        if rules > MOST_RULES {
            return Err(in_round(format!("the links so far take more than {MOST_RULES} rules")));
        }
        stages.push(links::stage(round, leading(&cast, leaders, notes).map_err(in_round)?, shapes));
    }
    let mut script = links::script(cast, Vec::new(), stages);
    // In the authors' simulator a node enters the next round before it sends its vote.
    obey_next_round(&mut script, VOTE, |_| field(entry, OWN_ROUND) != &Value::Bool(true));
    links::scenario(script)
}

/// Enough for the longest scenario to isolate every instance in every round.
const MOST_RULES: usize = limits::ROUNDS as usize * limits::INSTANCES;

fn by_round<'a>(value: &'a Value, what: &str) -> Result<BTreeMap<Round, &'a Value>> {
    let mut rounds = BTreeMap::new();
    for (key, value) in object(value, what)? {
        let round = number(&Value::String(key.clone()), "a round", 1..=limits::ROUND_NUMBER)
            .map_err(|cause| format!("in {what}, {cause}"))?;
        if rounds.insert(round, value).is_some() {
            return Err(format!("{what} has round {round} twice"));
        }
    }
    Ok(rounds)
}

fn instance(cast: &Cast, value: &Value) -> Result<InstanceId> {
    let (nodes, all) = (cast.nodes().len() as u64, cast.instances().len() as u64);
    let index = match number(value, "an instance", 0..=all - 1)? {
        twin if twin >= nodes => 2 * (twin - nodes) + 1,
        node => node + node.min(all - nodes),
    };
    Ok(InstanceId(index as u8))
}

fn instances(cast: &Cast, value: &Value, what: &str) -> Result<InstanceSet> {
    array(value, what)?.iter().map(|member| instance(cast, member)).collect()
}

fn leading(cast: &Cast, value: &Value, notes: &mut Notes) -> Result<NodeSet> {
    let listed = match value {
        Value::Number(_) => instance(cast, value)?.into(),
        _ => instances(cast, value, "the leaders")?,
    };
    let nodes = cast.nodes_of(listed);
    if cast.instances_of(nodes) != listed {
        notes.add("`round_leaders` names one twin without the other; here both lead");
    }
    Ok(nodes)
}

/// The links of a round. A firewall becomes one-way arrows for the links that it leaves open,
/// because a `drop` rule would also stop the round's votes, which obey the next round's links.
fn shapes(cast: &Cast, partitions: &Value, firewall: &Value) -> Result<Vec<Shape>> {
    let mut blocked = [InstanceSet::EMPTY; limits::INSTANCES];
    if !firewall.is_null() {
        for (sender, receivers) in object(firewall, "the firewall")? {
            let sender = instance(cast, &Value::String(sender.clone()))?;
            blocked[sender.index()] |=
                instances(cast, receivers, "a firewall's receivers")? - sender.into();
        }
    }
    let mut shapes = Vec::new();
    for members in links::partitions(partitions, cast, |member| instance(cast, member))? {
        let is_walled = |id: &InstanceId| !(blocked[id.index()] & members).is_empty();
        let walled: InstanceSet = members.iter().filter(is_walled).collect();
        let free = members - walled;
        shapes.extend((!free.is_empty()).then_some(Shape::Partition(free)));
        if !free.is_empty() && !walled.is_empty() {
            shapes.push(Shape::OneWay(free, walled));
        }
        shapes.extend(walled.iter().map(|sender| {
            match members - blocked[sender.index()] - sender.into() {
                InstanceSet::EMPTY => Shape::Partition(sender.into()),
                reached => Shape::OneWay(sender.into(), reached),
            }
        }));
    }
    Ok(shapes)
}
