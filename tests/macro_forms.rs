//! Every form of `twins_scenario!` builds what the parser does.

use std::collections::BTreeMap;

use twins::notation::{Source, parse};
use twins::protocols::{DiemBft, FastHotStuff};
use twins::{Scenario, twins_scenario};

/// Compares debug output, since equality ignores line numbers.
#[track_caller]
fn assert_parses_to(text: &str, expanded: &Scenario) {
    let parsed = parse(&Source::new("text", text)).expect("the text is valid").scenario;
    assert_eq!(format!("{expanded:#?}"), format!("{parsed:#?}"));
}

#[test]
fn macro_and_parser_agree_on_every_construct() {
    let text = include_str!("fixtures/every-construct.twins");
    assert_parses_to(text, &twins_scenario!(file = "tests/fixtures/every-construct.twins"));
    assert_parses_to(
        text,
        &twins_scenario!(DiemBft, file = "tests/fixtures/every-construct.twins"),
    );
}

#[test]
fn macro_and_parser_agree_on_every_built_in_scenario() {
    macro_rules! expand {
        ($($path:literal,)*) => { BTreeMap::from([$(($path, twins_scenario!(file = $path))),*]) };
    }
    let expanded = expand![
        "protocols/scenarios/amnesia-fork.twins",
        "protocols/scenarios/amnesia.twins",
        "protocols/scenarios/diembft-no-lock.twins",
        "protocols/scenarios/diembft-quorum-2f.twins",
        "protocols/scenarios/diembft-vote-twice.twins",
        "protocols/scenarios/equivocation-fork.twins",
        "protocols/scenarios/equivocation.twins",
        "protocols/scenarios/fab.twins",
        "protocols/scenarios/fast-hotstuff.twins",
        "protocols/scenarios/happy-path.twins",
        "protocols/scenarios/linear-pbft-locks.twins",
        "protocols/scenarios/linear-pbft.twins",
        "protocols/scenarios/lost-state-fork.twins",
        "protocols/scenarios/lost-state.twins",
        "protocols/scenarios/no-quorum.twins",
        "protocols/scenarios/sync-hotstuff.twins",
        "protocols/scenarios/too-many-twins.twins",
        "protocols/scenarios/zyzzyva.twins",
    ];
    let mut compared = 0;
    for attack in twins::protocols::attacks() {
        let path = format!("protocols/scenarios/{}.twins", attack.name());
        let scenario = expanded.get(&*path).unwrap_or_else(|| panic!("add {path:?} to this test"));
        assert_parses_to(attack.text(), scenario);
        compared += 1;
    }
    assert_eq!(compared, expanded.len());
}

#[test]
fn a_literal_keeps_the_line_numbers_of_the_rust_file() {
    let line = line!();
    let scenario = twins_scenario!(
        r"nodes (A, B)
        round 1:
            {A̲, B}"
    );
    let stage = &scenario.script().stages[0];
    assert_eq!((stage.line.0, stage.rules[0].line.0), (Some(line + 3), Some(line + 4)));
}

#[test]
fn a_literal_may_have_escapes_and_a_trailing_comma() {
    let scenario = twins_scenario!(FastHotStuff, "nodes (A, B)\nround 1: {_A_}\nheal",);
    assert_parses_to("nodes (A, B)\nround 1: {_A_}\nheal", &scenario);
}

#[test]
fn with_a_type_the_protocol_line_may_name_another_protocol() {
    let own = twins_scenario!(DiemBft, "protocol my-own; nodes (A); round 1: leader A");
    let other = twins_scenario!(FastHotStuff, "protocol diembft; nodes (A); round 1: leader A");
    assert_eq!([own.protocol(), other.protocol()], [Some("my-own"), Some("diembft")]);
}

#[test]
fn without_a_protocol_any_kind_is_accepted() {
    let scenario = twins_scenario!("nodes (A, B); round 1: leader A; drop A -gossip-> B");
    assert_eq!(scenario.script().stages[0].rules[0].kinds, ["gossip"]);
}

#[test]
fn the_expansion_needs_nothing_in_scope() {
    #[no_implicit_prelude]
    mod bare {
        use ::twins as renamed;

        pub fn scenario() -> renamed::Scenario {
            renamed::twins_scenario!(file = "tests/fixtures/every-construct.twins")
        }
    }
    assert_eq!(bare::scenario().rounds(), 3..=26);
}
