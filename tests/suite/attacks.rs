//! What holds for every built-in scenario.

use twins::Verdict;
use twins::protocols::{attacks, engine};

use crate::support::{built_in, control};

#[test]
fn each_meets_its_expectations_and_its_snapshot() {
    for attack in attacks() {
        let run = built_in(attack.name());
        assert!(!run.expectations().is_empty(), "{} expects nothing", attack.name());
        insta::assert_snapshot!(attack.name(), run.history());
    }
}

#[test]
fn the_repaired_protocol_survives_each_attack() {
    let mut controls = 0;
    for attack in attacks() {
        if let Some(repair) = engine(attack.scenario().protocol().unwrap()).unwrap().spec().repair {
            let run = control(attack.name(), repair);
            assert_eq!(run.verdict(), Verdict::Safe, "{}:\n{run}", attack.name());
            insta::assert_snapshot!(format!("{}_on_{repair}", attack.name()), run.history());
            controls += 1;
        }
    }
    assert!(controls > 0);
}

#[test]
fn every_scenario_file_is_built_in() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/protocols/scenarios"));
    assert_eq!(folder.unwrap().count(), attacks().len());
}
