//! Every form of `twins_scenario!` builds what the parser does.

use twins::notation::{InstanceId, InstanceSet, Source, parse};
use twins::protocols::{DiemBft, FastHotStuff};
use twins::{NodeId, Scenario, Time, twins_scenario};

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
fn holes_take_variables_of_each_type() {
    let (seed, last, copies, lag) = (7, 3, 2, Time::HALF_DELTA * 3);
    let (who, victim, others) = ("A′", InstanceId(2), vec![NodeId(2), NodeId(3)]);
    let (left, right, nobody) = (["A", "B"], InstanceSet::from_bits(0b11010), [""; 0]);
    let filled = twins_scenario!(
        r"nodes (A, A′, B, C, D); seed #seed; delay #lag
        rounds 1..=#last: leader #who, #left #right #nobody
        round 4: {_#victim_, #others} {#who, A}, #left → #who after #lag, crash #victim@#lag
        repeat rounds 1..=#last, #copies times; heal for #copies rounds
        expect #left commit 1#who"
    );
    let written = twins_scenario!(
        r"nodes (A, A′, B, C, D); seed 7; delay 1.5Δ
        rounds 1..=3: {A̲, B} {A′, C, D}
        round 4: {B̲, C, D} {A′, A}, (A, B) → A′ after 1.5Δ, crash B@1.5Δ
        repeat rounds 1..=3, 2 times; heal for 2 rounds
        expect (A, B) commit 1A′"
    );
    assert_eq!(filled, written);
}

#[test]
fn holes_stand_in_stakes_and_recoveries() {
    let (who, stake, both, late) = ("B", 3, ["A", "B"], Time::deltas(9));
    let filled = twins_scenario!(
        r"nodes (A, B); stake A = 2, #who = #stake
        round 1: leader A, recover #who@#late, crash #both after vote, recover #who"
    );
    let written = twins_scenario!(
        r"nodes (A, B); stake A = 2, B = 3
        round 1: leader A, recover B@9Δ, crash A, B after vote, recover B"
    );
    assert_eq!(filled, written);
}

#[test]
fn holes_stand_in_beliefs_and_skips() {
    let (who, both) = ("A′", ["A", "A′"]);
    let filled = twins_scenario!(
        r"nodes (A, A′, B); #who believes it is a quorum; #both skip lock
        round 1: leader B, #both believe they lead, (#who, B) skip lock, leader, #who skips other"
    );
    let written = twins_scenario!(
        r"nodes (A, A′, B); A′ believes it is a quorum; (A, A′) skip lock
        round 1: leader B, (A, A′) believe they lead, (A′, B) skip lock, leader, A′ skips other"
    );
    assert_eq!(filled, written);
}

#[test]
#[should_panic = "cannot fill `#who`: \"A; heal\" is not among the nodes A, B"]
fn a_hole_takes_a_node_and_no_other_text() {
    let who = "A; heal";
    twins_scenario!("nodes (A, B); round 1: leader #who");
}

#[test]
#[should_panic = "gap in the rounds"]
fn what_depends_on_a_hole_is_checked_when_it_is_filled() {
    let last = 2;
    twins_scenario!("nodes (A); rounds 1..=#last: leader A; round 4: leader A");
}

#[test]
fn an_include_looks_beside_the_rust_file_and_then_beside_the_manifest() {
    let written = twins_scenario!("nodes (A, A′, B, C, D); round 1: {A̲, B, C} {A′, D}");
    let beside =
        twins_scenario!(r#"include "fixtures/folder/parts/setup.twins"; round 1: leader A, P1 P2"#);
    let rooted = twins_scenario!(
        r#"include "tests/fixtures/folder/parts/setup.twins"; round 1: leader A, P1 P2"#
    );
    assert_eq!([&beside, &rooted], [&written; 2]);
    let file = twins_scenario!(file = "tests/fixtures/folder/2f-fork.twins");
    assert_eq!(file.cast(), written.cast());
}

#[test]
fn a_scenario_goes_back_to_its_builder_whole() {
    let scenario = twins_scenario!(file = "tests/fixtures/every-construct.twins");
    assert_eq!(scenario.to_builder().build().unwrap(), scenario);
    let variant = scenario.to_builder().seed(1).expect_nothing().build().unwrap();
    assert_eq!((variant.script().seed, variant.script().expect_lines().count()), (Some(1), 0));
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
    let scenario = twins_scenario!(FastHotStuff, "nodes (A)\nround 1: {_A_}\nheal",);
    assert_parses_to("nodes (A)\nround 1: {_A_}\nheal", &scenario);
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

#[test]
fn a_hash_begins_a_comment_unless_it_begins_a_hole() {
    let seed = 7;
    let commented = twins_scenario!(
        r"nodes (A, B); seed #seed # a comment, with no #hole
        round 1: {A̲} | {B} % another
        /* and a third */"
    );
    assert_eq!(commented, twins_scenario!(r"nodes (A, B); seed 7; round 1: {A̲} {B}"));
}
