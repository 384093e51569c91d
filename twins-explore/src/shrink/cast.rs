//! Takes instances out of a script, and renumbers the rest.

use twins_notation::{Cast, InstanceId, InstanceSet, NodeId, Script, Shape, Skip};

use super::deviations::is_by_all_honest;
use crate::space::node_name;

/// Takes one of a node's instances out. If only one is left, that one is honest from now on: it
/// holds no belief, and skips only what all honest nodes skip.
pub(crate) fn remove_twin(script: &mut Script, gone: InstanceId) {
    let cast = &script.cast;
    let left = cast.instances_of(cast.node_of(gone).into()) - gone.into();
    if left.len() == 1 {
        let reform = |believers: &mut InstanceSet, skips: &mut [Skip]| {
            *believers = *believers - left;
            for skip in skips {
                skip.instances = if is_by_all_honest(cast, skip) {
                    skip.instances | left
                } else {
                    skip.instances - left
                };
            }
        };
        reform(&mut script.believes_quorum, &mut script.skips);
        script
            .stages
            .iter_mut()
            .for_each(|stage| reform(&mut stage.believes_leader, &mut stage.skips));
    }
    remove_instance(script, gone);
}

/// Takes an honest node out, and gives its rounds to `heir`. Nodes called A, B, C and so on close
/// the gap in their names.
pub(super) fn remove_node(script: &mut Script, gone: NodeId, heir: NodeId) {
    for stage in script.stages.iter_mut().filter(|stage| stage.leaders.contains(gone)) {
        stage.leaders.insert(heir);
    }
    let usual_name = |cast: &Cast, node: NodeId| node_name(node.index(), cast.nodes().len());
    let old = script.cast.clone();
    old.instances_of(gone.into()).iter().for_each(|instance| remove_instance(script, instance));
    if old.nodes().iter().all(|node| old.node_name(node) == usual_name(&old, node)) {
        let cast = &script.cast;
        let renamed = |id| (usual_name(cast, cast.node_of(id)), cast.primes(id));
        script.cast = Cast::new(cast.instances().iter().map(renamed));
    }
}

/// The later twins of `gone` each lose a prime.
fn remove_instance(script: &mut Script, gone: InstanceId) {
    let old = script.cast.clone();
    script.cast = Cast::new((old.instances() - gone.into()).iter().map(|id| {
        let moves_up = old.node_of(id) == old.node_of(gone) && old.primes(id) > old.primes(gone);
        (old.node_name(old.node_of(id)), old.primes(id) - u8::from(moves_up))
    }));
    let renumbered = |id: InstanceId| (id != gone).then(|| InstanceId(id.0 - u8::from(id > gone)));
    let set = |set: InstanceSet| set.iter().filter_map(renumbered).collect::<InstanceSet>();
    let both = |one, other| {
        Some((set(one), set(other))).filter(|(one, other)| !one.is_empty() && !other.is_empty())
    };
    let shape = |shape| match shape {
        Shape::OneWay(from, to) => both(from, to).map(|(from, to)| Shape::OneWay(from, to)),
        Shape::TwoWay(one, other) => both(one, other).map(|(one, other)| Shape::TwoWay(one, other)),
        Shape::Partition(members) if members == gone.into() => None,
        _ => Some(Shape::Partition(set(shape.members()))),
    };

    let inputs = std::mem::take(&mut script.inputs).into_iter();
    script.inputs = inputs.filter_map(|(id, value)| Some((renumbered(id)?, value))).collect();
    // Identities are numbered by their first instance, so they may change places.
    let moved = |node| script.cast.find_node(old.node_name(node));
    let stakes = std::mem::take(&mut script.stakes).into_iter();
    script.stakes = stakes.filter_map(|(node, stake)| Some((moved(node)?, stake))).collect();
    let stays =
        |instance: &mut InstanceId| renumbered(*instance).map(|id| *instance = id).is_some();
    let deviations = |believers: &mut InstanceSet, skips: &mut Vec<Skip>| {
        *believers = set(*believers);
        skips.iter_mut().for_each(|skip| skip.instances = set(skip.instances));
        skips.retain(|skip| !skip.instances.is_empty());
    };
    deviations(&mut script.believes_quorum, &mut script.skips);
    for stage in &mut script.stages {
        deviations(&mut stage.believes_leader, &mut stage.skips);
        stage.leaders = stage.leaders.iter().filter_map(moved).collect();
        stage.rules.retain_mut(|rule| shape(rule.shape).map(|shape| rule.shape = shape).is_some());
        stage.faults.retain_mut(|fault| stays(&mut fault.instance));
        stage.crashes_after.retain_mut(|crash| stays(&mut crash.instance));
    }
}

#[cfg(test)]
mod tests {
    use twins_notation::Scenario;

    use super::*;

    fn script(text: &str) -> Script {
        text.parse::<Scenario>().unwrap().script().clone()
    }

    #[test]
    fn a_twin_that_becomes_honest_stops_straying() {
        let mut shrunk = script(
            "nodes (A, A', B, B', C); (A, B') believe they are a quorum; C skips lock
             round 1: leader C, (A', B) believe they lead, (A, B') skip leader, A skips highest-qc",
        );
        remove_twin(&mut shrunk, InstanceId(1));
        let expected = "nodes (A, B, B', C); B' believes it is a quorum; (A, C) skip lock
             round 1: leader C, B believes it leads, B' skips leader";
        assert_eq!(shrunk, script(expected));
    }

    #[test]
    fn an_honest_node_leaves_its_rounds_to_an_heir_and_no_gap_in_the_names() {
        let mut shrunk =
            script("nodes (A, B, C, C', D); stake D = 2; round 1: {A, C} {_B_, C', D}");
        remove_node(&mut shrunk, NodeId(1), NodeId(3));
        assert_eq!(shrunk, script("nodes (A, B, B', C); stake C = 2; round 1: {A, B} {B', _C_}"));
    }

    #[test]
    fn stakes_and_crashes_stay_with_their_nodes_when_an_instance_goes() {
        let mut shrunk = script(
            "nodes (A', B, A); stake A = 2, B = 3
             round 1: leader B, crash A' after vote, crash B after vote, recover B",
        );
        let after = script(
            "nodes (B, A); stake A = 2, B = 3; round 1: leader B, crash B after vote, recover B",
        );
        remove_twin(&mut shrunk, InstanceId(0));
        assert_eq!(shrunk, after);
    }
}
