//! A scenario as the other tools see one: numbered instances, and who reaches whom in each round.

use std::collections::BTreeSet;

use twins_notation::{
    Cast, FaultKind, InstanceId, InstanceSet, NodeId, NodeSet, Round, Scenario, Stage,
};

use super::dialect::{TIMEOUT, VOTE};

/// For each sender, its receivers.
pub(super) type Reach = Vec<InstanceSet>;

/// Nodes are renumbered so that those with twins come first, and a twin follows its original.
pub(super) struct Table<'a> {
    pub nodes: usize,
    pub twins: usize,
    /// The scenario's own id for each instance.
    pub order: Vec<InstanceId>,
    pub rows: Vec<Row<'a>>,
}

pub(super) struct Row<'a> {
    pub round: Round,
    pub leaders: NodeSet,
    pub narration: &'a [String],
    /// The links for every kind of message except `vote` and `timeout`.
    pub reach: Reach,
    pub votes: Reach,
    pub timeouts: Reach,
}

impl<'a> Table<'a> {
    /// Fails with a list of everything in the scenario that neither format can express.
    pub fn new(scenario: &'a Scenario) -> Result<Self, String> {
        let (script, cast) = (scenario.script(), scenario.cast());
        let copies = |node: NodeId| cast.instances_of(node.into());
        let stages = || script.stages.iter();
        let faults = || stages().flat_map(|stage| &stage.faults);
        let kinds: BTreeSet<&str> = stages().flat_map(|stage| own_kinds(stage, cast)).collect();
        let kinds = Vec::from_iter(kinds).join("`, `");
        let features = [
            (cast.nodes().iter().any(|node| copies(node).len() > 2), "a node with several twins"),
            (!script.inputs.is_empty(), "`inputs`"),
            (script.delay.is_some(), "`delay`"),
            (script.seed.is_some(), "`seed`"),
            (script.heal.is_some(), "`heal`"),
            (!script.stakes.is_empty(), "stakes"),
            (script.elected, "leaders that the protocol elects"),
            (faults().any(|fault| fault.kind != FaultKind::Recover), "crashes and restarts"),
            (faults().any(|fault| fault.kind == FaultKind::Recover), "recoveries"),
            (stages().any(|stage| !stage.crashes_after.is_empty()), "crashes after a message"),
            (
                !script.believes_quorum.is_empty()
                    || stages().any(|it| !it.believes_leader.is_empty()),
                "beliefs",
            ),
            (!script.skips.is_empty() || stages().any(|it| !it.skips.is_empty()), "skipped rules"),
            (stages().flat_map(|s| &s.rules).any(|rule| rule.timing.is_set()), "timed arrows"),
            (!kinds.is_empty(), &format!("links for some message kinds only (`{kinds}`)")),
        ];
        let used = Vec::from_iter(features.iter().filter(|(used, _)| *used).map(|(_, name)| *name));
        if !used.is_empty() {
            return Err(used.join(", "));
        }

        let twinned = cast.nodes() - cast.honest();
        let nodes = Vec::from_iter(twinned.iter().chain(cast.honest().iter()));
        let mut order = Vec::from_iter(cast.instances().iter());
        order.sort_by_key(|&id| {
            (!twinned.contains(cast.node_of(id)), cast.node_of(id), cast.primes(id))
        });
        let reach = |stage: &Stage, kind| -> Reach {
            let renumbered = |set: InstanceSet| -> InstanceSet {
                let members = order.iter().zip(0..).filter(|&(&id, _)| set.contains(id));
                members.map(|(_, index)| InstanceId(index)).collect()
            };
            order.iter().map(|&sender| renumbered(stage.reach(cast, kind, sender))).collect()
        };
        let rows = scenario.rounds().filter_map(|round| {
            let stage = scenario.stage(round)?;
            let leaders = nodes.iter().zip(0..).filter(|&(&node, _)| stage.leaders.contains(node));
            Some(Row {
                round,
                leaders: leaders.map(|(_, index)| NodeId(index)).collect(),
                narration: &stage.narration,
                reach: reach(stage, ANY_KIND),
                votes: reach(stage, VOTE),
                timeouts: reach(stage, TIMEOUT),
            })
        });
        let rows = rows.collect();
        Ok(Self { nodes: nodes.len(), twins: twinned.len(), order, rows })
    }

    /// An instance's node, and which copy of it the instance is: 1 or 2, or 0 if there is no twin.
    pub fn identity(&self, instance: InstanceId) -> (usize, usize) {
        match instance.index() {
            index if index < 2 * self.twins => (index / 2, index % 2 + 1),
            index => (index - self.twins, 0),
        }
    }
}

/// Stands for the kinds that no rule names.
const ANY_KIND: &str = "";

/// The kinds, `vote` and `timeout` aside, whose links differ from the rest.
fn own_kinds<'a>(stage: &'a Stage, cast: &Cast) -> BTreeSet<&'a str> {
    let named = stage.rules.iter().flat_map(|rule| &rule.kinds).map(String::as_str);
    let mut kinds: BTreeSet<&str> = named.filter(|kind| ![VOTE, TIMEOUT].contains(kind)).collect();
    kinds.retain(|kind| {
        let differs = |id| stage.reach(cast, kind, id) != stage.reach(cast, ANY_KIND, id);
        cast.instances().iter().any(differs)
    });
    kinds
}

/// Adds the reverse of each link.
pub(super) fn both_ways(reach: &Reach) -> Reach {
    let all = InstanceSet::below(reach.len());
    let senders = |to| all.iter().filter(|from| reach[from.index()].contains(to)).collect();
    all.iter().map(|id| reach[id.index()] | senders(id)).collect()
}

/// Partitions that give exactly these two-way links. They overlap where that is necessary.
pub(super) fn partitions(reach: &Reach) -> Vec<InstanceSet> {
    let mut covered = vec![InstanceSet::EMPTY; reach.len()];
    let mut partitions = Vec::new();
    for first in InstanceSet::below(reach.len()).iter() {
        while let Some(second) = (reach[first.index()] - covered[first.index()]).first() {
            let mut members = InstanceSet::only(first) | second.into();
            let mut common = reach[first.index()] & reach[second.index()];
            while let Some(next) = (common - members).first() {
                members.insert(next);
                common = common & reach[next.index()];
            }
            members.iter().for_each(|member| covered[member.index()] |= members);
            partitions.push(members);
        }
    }
    partitions
}
