//! What holds for every built-in scenario, and the questions that their tests put to a trace.

use twins::notation::Deed;
use twins::protocols::attacks;
use twins::trace::{BlockRef, Event, EventKind};
use twins::{Checker, Round, Run, Verdict};

twins::twins_tests!("protocols/scenarios");

#[test]
fn each_states_its_outcome_and_its_mechanism() {
    for attack in attacks() {
        let run = Checker::new().check(&attack.scenario());
        assert!(!run.expectations().is_empty(), "{} expects no outcome", attack.name());
        let names_blocks = run.claims().iter().any(|claim| !claim.fact.blocks().is_empty());
        assert!(names_blocks, "{} says nothing of any block", attack.name());
    }
}

#[test]
fn each_has_a_control() {
    for attack in attacks() {
        let runs = Checker::new().check_all(&attack.scenario());
        let (run, controls) = runs.split_first().unwrap();
        assert!(!controls.is_empty(), "{} has no control", attack.name());
        if let Some(repair) = run.spec().repair {
            let repaired = controls.iter().find(|it| it.spec().name == repair);
            assert_eq!(repaired.map(Run::verdict), Some(Verdict::Safe), "{}", attack.name());
        }
    }
}

#[test]
fn every_scenario_file_is_built_in() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/protocols/scenarios"));
    assert_eq!(folder.unwrap().count(), attacks().len());
}

#[test]
fn the_gallery_has_a_line_for_each() {
    let gallery = include_str!("../../docs/gallery.md");
    for attack in attacks() {
        assert!(gallery.contains(&format!("| `{}` |", attack.name())), "{}", attack.name());
    }
}

/// The run of a built-in scenario on its own protocol.
pub fn built_in(name: &str) -> Run {
    Checker::new().check(&twins::protocols::attack(name).unwrap().scenario())
}

#[track_caller]
pub fn block(run: &Run, name: &str) -> BlockRef {
    BlockRef(run.trace().blocks().iter().position(|block| block.name == name).unwrap())
}

/// The name of the block that `name` extends.
#[track_caller]
pub fn parent<'a>(run: &'a Run, name: &str) -> &'a str {
    &run.trace().block(run.trace().block(block(run, name)).parent.unwrap()).name
}

/// The instances that have an event which `is` picks out, in the order of the `nodes` line.
pub fn instances_with(run: &Run, is: impl Fn(&Event) -> bool) -> Vec<String> {
    let (cast, events) = (run.scenario().cast(), run.trace().events());
    let has_one = |&id: &_| events.iter().any(|event| event.instance == id && is(event));
    cast.instances().iter().filter(has_one).map(|id| cast.name(id)).collect()
}

/// The position in the trace of the first event of `instance` which `is` picks out.
#[track_caller]
pub fn first(run: &Run, instance: &str, is: impl Fn(&EventKind) -> bool) -> usize {
    let id = run.scenario().cast().find(instance).unwrap();
    let found = run.trace().events().iter().position(|it| it.instance == id && is(&it.kind));
    found.unwrap_or_else(|| panic!("{instance} has no such event in:\n{run}"))
}

/// The position in the trace at which `instance` first does `deed` to the block `name`.
#[track_caller]
pub fn first_deed(run: &Run, instance: &str, deed: Deed, name: &str) -> usize {
    let wanted = block(run, name);
    first(run, instance, |kind| match (deed, kind) {
        (Deed::Propose, EventKind::Proposed { block, .. })
        | (Deed::Vote, EventKind::Voted { block, .. })
        | (Deed::Refuse, EventKind::Refused { block, .. })
        | (Deed::Certify, EventKind::Certified { block: Some(block), .. })
        | (Deed::Lock, EventKind::Locked { block, .. })
        | (Deed::Commit, EventKind::Committed { block, .. }) => *block == wanted,
        _ => false,
    })
}

/// The round of each deed, which must come in this order.
#[track_caller]
pub fn rounds_in_order(run: &Run, deeds: &[(&str, Deed, &str)]) -> Vec<Round> {
    let positions: Vec<_> =
        deeds.iter().map(|&(instance, deed, name)| first_deed(run, instance, deed, name)).collect();
    assert!(positions.is_sorted(), "{deeds:?} come at {positions:?}");
    positions.into_iter().map(|position| run.trace().events()[position].round).collect()
}

/// The instances that refuse the block `name` by a rule whose text begins with `by`.
#[track_caller]
pub fn refusers(run: &Run, name: &str, by: &str) -> Vec<String> {
    let wanted = block(run, name);
    instances_with(run, |event| match &event.kind {
        EventKind::Refused { block, rule, .. } => *block == wanted && rule.starts_with(by),
        _ => false,
    })
}
