//! The printer and the formatter.

use twins_notation::{Scenario, Source, Spelling, format};

const FAST_HOTSTUFF: &str = "\
protocol fast-hotstuff
nodes (A, B, C, D)
rounds 3..=4: {A̲, B, C, D}
/// Only B learns the QC for round 4.
round 5: {A, C, D} {B̲}
round 6: {A̲, C, D} {B}
/// Only C learns the QC for round 6.
round 7: {A, B, D} {C̲}
round 8: {A, B̲, D} {C}
round 9: {A, C, D} {B̲}
rounds 10..=11: {A, C̲, D} {B}
expect safety violation
";

const UNTIDY: &str = r#"

//// A banner
///Everything at once.
PROTOCOL fab;nodes(A,A',A'',Ann_2,C)   // five
inputs A=v1 A'="a; \"b\" // é"
delay 1.50 delta;seed 7


  view 1: P_1={_A_,Ann_2} P12={A',C,A''} // split
// only votes
on VOTE,NEW-VIEW:(A,Ann_2)->C,P12
        on cc : none
A@1.5Δ -propose-> C@2.5Δ; A<-vote,cc->P1 after delta
drop C -vote->*;drop{A,C}
crash A',C@6Δ restart(A,C)

      /// Calm.
rounds 2-3:leaders A C
repeat rounds 2-3 1 times;heal for 8 views
expect SAFE
// the end

"#;

#[test]
fn a_scenario_prints_as_the_paper_would_write_it() {
    assert_eq!(FAST_HOTSTUFF.parse::<Scenario>().unwrap().to_string(), FAST_HOTSTUFF);
}

#[test]
fn each_spelling_is_printed_and_formatted() {
    let scenario: Scenario = UNTIDY.parse().unwrap();
    for spelling in [Spelling::Paper, Spelling::Ascii, Spelling::Latex] {
        let printed = scenario.to_notation(spelling);
        let formatted = format(&Source::new("untidy.twins", UNTIDY), spelling).unwrap();
        assert_eq!(printed.parse::<Scenario>().unwrap(), scenario);
        assert_eq!(formatted.parse::<Scenario>().unwrap(), scenario);
        let both = format!("{printed}\n--- formatted ---\n{formatted}");
        insta::assert_snapshot!(format!("{spelling:?}").to_lowercase(), both);
    }
}

#[test]
fn a_rule_prints_as_a_line_of_its_own() {
    let lines = ["{A, B}", "on vote: (B, D) → A", "on cc: none", "drop B -vote→ ⋆"];
    let text = format!("nodes (A, B, D); round 1: leader A; {}", lines.join(";"));
    let scenario: Scenario = text.parse().unwrap();
    let rules = scenario.script().stages[0].rules.iter();
    let printed: Vec<_> =
        rules.map(|rule| rule.to_notation(scenario.cast(), Spelling::Paper)).collect();
    assert_eq!(printed, lines);
}
