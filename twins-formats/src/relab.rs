//! Reads relab/hotstuff's files, whose members are network IDs (to v0.5) or objects (since).

use twins_notation::{Cast, InstanceId, NodeId, Round, Scenario, Shape, Stage};

use super::dialect::Dialect;
use super::fields::{self, Notes, Result, array, field, number, object, optional_number};
use super::links::{self, INSTANCES};
use super::value::{Object, Value};

pub(super) const SIZES: [&str; 2] = ["num_nodes", "num_twins"];
/// Keys that record how the file was generated. Reading its scenarios needs none of them.
const SETTINGS: [&str; 5] = ["partitions", "views", "rounds", "shuffle", "seed"];

/// A key of a view that only we write: its timeouts obey its own partitions, not the next view's.
const OWN_VIEW: &str = "timeouts_in_own_view";

pub(super) struct Header {
    nodes: Option<u64>,
    twins: Option<u64>,
    narration: Vec<String>,
}

pub(super) fn header(header: &Object, notes: &mut Notes) -> Result<Header> {
    notes.unknown_keys(
        header,
        &[&SIZES[..], &SETTINGS, &["scenarios", "ticks", "comment"]].concat(),
    );
    if header.contains_key("ticks") {
        notes.add("`ticks` is ignored: a run lasts until its rounds end or nothing more happens");
    }
    let nodes = optional_number(header, SIZES[0], 1..=INSTANCES)?;
    let twins = optional_number(header, SIZES[1], 0..=INSTANCES)?;
    if let (Some(nodes), Some(twins)) = (nodes, twins) {
        links::check_size(nodes, twins)?;
    }
    Ok(Header { nodes, twins, narration: fields::narration(header, "comment")? })
}

/// Whether a scenario's members say which are twins, so that it can do without a header.
pub(super) fn names_twins(entry: &Value) -> bool {
    members(entry).any(Value::is_object)
}

/// Replica `i` is `Ri`, and the cast is in the order of the network IDs.
pub(super) fn scenario(
    header: Header,
    entry: &Value,
    notes: &mut Notes,
) -> Result<(Scenario, Dialect)> {
    let views = array(entry, "a scenario")?;
    links::check_length(views.len() as u64)?;
    let (nodes, twins) = size(&header, entry, notes);
    links::check_size(nodes, twins)?;
    let copies = |id| (0..=u8::from(id <= twins)).map(move |primes| (format!("R{id}"), primes));
    let cast = Cast::new((1..=nodes).flat_map(copies));
    let stages = views.iter().zip(1..).map(|(view, round)| {
        stage(&cast, view, round, notes).map_err(|cause| format!("round {round}: {cause}"))
    });
    let stages: Vec<_> = stages.collect::<Result<_>>()?;
    let shifted = stages.windows(2).zip(views).filter(|(pair, view)| {
        pair[0].rules != pair[1].rules && *view.get(OWN_VIEW) != Value::Bool(true)
    });
    let dialect = Dialect::Relab(shifted.map(|(pair, _)| *pair[0].rounds.start()).collect());
    if twins > 0 {
        notes.add("relab/hotstuff keeps a broadcast from its sender's twin; here the twin gets it");
    }
    Ok((links::scenario(links::script(cast, header.narration, stages))?, dialect))
}

fn members(entry: &Value) -> impl Iterator<Item = &Value> {
    fn items(value: &Value) -> &[Value] {
        array(value, "").unwrap_or_default()
    }
    items(entry).iter().flat_map(|view| items(view.get("partitions"))).flat_map(items)
}

/// The header's numbers of nodes and twins, or else the smallest that include every member.
fn size(header: &Header, entry: &Value, notes: &mut Notes) -> (u64, u64) {
    if let (Some(nodes), Some(twins)) = (header.nodes, header.twins) {
        return (nodes, twins);
    }
    notes.add("the header lacks `num_nodes` or `num_twins`, so each scenario's members decide");
    let id = |value: &Value| number(value, "", 1..=INSTANCES).unwrap_or(0);
    let (mut instances, mut replicas, mut twinned) = (0, 1, 0);
    for member in members(entry) {
        instances = instances.max(id(member));
        replicas = replicas.max(id(member.get("ReplicaID")));
        if id(member.get("TwinID")) > 0 {
            twinned = twinned.max(id(member.get("ReplicaID")));
        }
    }
    let surplus = header.nodes.map_or(0, |nodes| instances.saturating_sub(nodes));
    let twins = header.twins.unwrap_or(twinned.max(surplus));
    (header.nodes.unwrap_or(replicas.max(instances.saturating_sub(twins))), twins)
}

fn stage(cast: &Cast, view: &Value, round: Round, notes: &mut Notes) -> Result<Stage> {
    let view = object(view, "a view")?;
    notes.unknown_keys(view, &["leader", "partitions", "comment", OWN_VIEW]);
    let leader = replica(cast, field(view, "leader"), "`leader`")?;
    let partitions = view.get("partitions").ok_or("`partitions` is missing")?;
    let partitions = links::partitions(partitions, cast, |value| member(cast, value, notes))?;
    let mut stage =
        links::stage(round, leader.into(), partitions.into_iter().map(Shape::Partition));
    stage.narration = fields::narration(view, "comment")?;
    Ok(stage)
}

fn replica(cast: &Cast, value: &Value, what: &str) -> Result<NodeId> {
    number(value, what, 1..=cast.nodes().len() as u64).map(|id| NodeId(id as u8 - 1))
}

fn member(cast: &Cast, value: &Value, notes: &mut Notes) -> Result<InstanceId> {
    let Value::Object(member) = value else {
        let id = number(value, "a network ID", 1..=cast.instances().len() as u64)?;
        return Ok(InstanceId(id as u8 - 1));
    };
    notes.unknown_keys(member, &["ReplicaID", "TwinID"]);
    let node = replica(cast, field(member, "ReplicaID"), "`ReplicaID`")?;
    let twin = optional_number(member, "TwinID", 0..=2)?.unwrap_or(0);
    let (copies, id) = (cast.instances_of(node.into()), node.0 + 1);
    let found = match (copies.len(), twin) {
        (1, 0) | (2, 1) => copies.first(),
        (2, 2) => copies.iter().last(),
        _ => None,
    };
    found.ok_or_else(|| match twin {
        0 => format!("replica {id} has a twin, so its `TwinID` must be 1 or 2"),
        _ => format!("replica {id} has no twin, so its `TwinID` must be 0"),
    })
}
