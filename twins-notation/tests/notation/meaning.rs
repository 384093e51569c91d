//! What each construct means.

use twins_notation::{Expectation, FaultKind, Scenario, Source, Time, parse};

fn scenario(rounds: &str) -> Scenario {
    format!("nodes (A, A′, A″, B, C)\n{rounds}").parse().unwrap()
}

fn round(items: &str) -> Scenario {
    scenario(&format!("round 1: leader A\n{items}"))
}

/// Whom `sender` reaches with a message of `kind` in a round of `items`.
fn reach(items: &str, sender: &str, kind: &str) -> String {
    let scenario = round(items);
    let cast = scenario.cast();
    let reached = scenario.stage(1).unwrap().reach(cast, kind, cast.find(sender).unwrap());
    reached.iter().map(|id| cast.name(id)).collect()
}

#[test]
fn all_spellings_agree() {
    let rows: &[&[&str]] = &[
        &["{A′}", "{A'}", "{A’}", "{Aʹ}", r"{A^\prime}", r"{A^{\prime}}"],
        &["{A″}", "{A''}", "{A′′}", r"{A^{\prime\prime}}"],
        &["{B̲}", "{_B_}", r"\{\underline{B}\}", "{B} leader B"],
        &["{A̲′}", "{_A'_}", "{_A_'}", r"{\underline{A^\prime}}", r"{\underline{A}^\prime}"],
        &["{A, B}", "{A B}", "P₁ = {A, B}", "P1 = {A, B}", r"$P_1=\{A, B\}$", r"P_{1}={A,B}"],
        &["{A} {B}", r"$P_1=\{A\}$, $P2=\{B\}$.", r"$P_1=\{A\}$ and $P_2=\{B\}$."],
        &["A → ⋆", "A->*", r"A \to \star", r"$A \rightarrow (A, A', A'', B, C)$"],
        &["A ↔ B", "A<->B", r"A \leftrightarrow B"],
        &["on new_view: B → C", "ON NEW-VIEW: B → C", "On NEW{-}VIEW: B → C"],
        &["A -x, y↔ B", "A ←x, y→ B", "A<-x,y->B", r"A \xleftrightarrow{x, y} B"],
        &[
            "A@1.5Δ -propose→ C@Δ",
            "A@1.5 delta-propose->C@delta",
            r"A@1.5\Delta \xrightarrow{propose} C@1\Delta",
            r"$(A)_{1.5\Delta} \myrightarrow{propose(v_1)} \bm{(C)}_{\bm{\Delta}}$",
        ],
        &["rounds 2..=4: leader none", "views 2-4: LEADER NONE // no one"],
    ];
    for row in rows {
        for spelling in &row[1..] {
            assert_eq!(round(spelling), round(row[0]), "{spelling}");
        }
    }
}

#[test]
fn links_are_as_the_reference_says() {
    for (items, sender, kind, reached) in [
        ("", "B", "vote", "AA′A″BC"),
        ("{A, B} {B, C}", "B", "vote", "ABC"),
        ("{A, B} {B, C}", "A", "vote", "AB"),
        ("{A, B}", "C", "vote", "C"),
        ("(B, C) → A", "B", "vote", "AB"),
        ("(B, C) → A", "A", "vote", "A"),
        ("P2 = {B, C}, A ↔ P2", "C", "vote", "ABC"),
        ("B → ⋆", "B", "vote", "AA′A″BC"),
        ("{A, B}; on vote, timeout: {B, C}", "B", "timeout", "BC"),
        ("{A, B}; on vote, timeout: {B, C}", "B", "propose", "AB"),
        ("on vote: none", "B", "vote", "B"),
        ("{A, B}; on vote: ⋆", "B", "vote", "AA′A″BC"),
        ("{A}; A -propose→ (B, C)", "A", "propose", "ABC"),
        ("{A}; A -propose→ (B, C)", "A", "vote", "A"),
        ("on vote: none; A -vote→ B", "A", "vote", "AB"),
        ("A -propose→ B; A → C after Δ", "B", "vote", "AA′A″BC"),
        ("drop B → (A, C); B -vote→ A", "B", "vote", "A′A″B"),
        ("drop B -vote→ ⋆", "B", "vote", "B"),
        ("drop B -vote→ ⋆", "B", "propose", "AA′A″BC"),
        ("drop {B, C}", "C", "vote", "AA′A″C"),
    ] {
        assert_eq!(reach(items, sender, kind), reached, "{kind} from {sender} under {items}");
    }
}

#[test]
fn the_later_timing_wins() {
    let scenario = round("A → C after 2Δ; A → C after 0.25Δ; A@1.5Δ -propose→ C@2.5Δ");
    let [a, c] = ["A", "C"].map(|name| scenario.cast().find(name).unwrap());
    let arrival = |kind, now: &str| {
        let timing = scenario.stage(1).unwrap().timing(kind, a, c);
        timing.arrival(now.parse().unwrap(), scenario.delay()).to_string()
    };
    assert_eq!(arrival("vote", "Δ"), "1.25Δ");
    assert_eq!(arrival("propose", "0Δ"), "2.5Δ");
    assert_eq!(arrival("propose", "3Δ"), "3Δ");
}

#[test]
fn a_list_of_leaders_or_victims_ends_where_an_arrow_begins() {
    let scenario =
        scenario("round 1: leaders A′, B, C → A, crash A′, B@6Δ, C@Δ → A restart (A, B)");
    let stage = scenario.stage(1).unwrap();
    assert_eq!((stage.leaders.bits(), stage.rules.len()), (0b011, 2));
    let faults: Vec<_> = stage.faults.iter().map(|it| (it.kind, it.instance.0, it.at)).collect();
    let (crash, restart, six) = (FaultKind::Crash, FaultKind::Restart, Some(Time::deltas(6)));
    assert_eq!(faults, [(crash, 1, None), (crash, 3, six), (restart, 0, None), (restart, 3, None)]);
}

#[test]
fn only_the_name_of_a_partition_carries_over() {
    assert_eq!(
        scenario("P = {C}; round 1: P₁ = {A̲, B}; round 2: P_1 P leader B"),
        scenario("round 1: {A̲, B}; round 2: {A, B̲} {C}"),
    );
}

#[test]
fn header_narration_and_ending_are_kept() {
    let scenario = scenario(
        "/// Whole.\nprotocol zyzzyva; inputs A = v1, A′ = \"v 2\"; delay Δ; seed 7
         /// First.\nrounds 2..=3: leader A\n/// Second.\nround 4:\n/// Within.\nleader B
         repeat rounds 2..=3, 10 times; heal for 5 rounds; expect safe; expect no commits",
    );
    let script = scenario.script();
    assert_eq!(script.narration, ["Whole."]);
    assert_eq!(script.stages[0].narration, ["First."]);
    assert_eq!(script.stages[1].narration, ["Second.", "Within."]);
    assert_eq!(Vec::from_iter(script.inputs.values()), ["v1", "v 2"]);
    assert_eq!(scenario.protocol(), Some("zyzzyva"));
    assert_eq!((scenario.delay(), script.seed), (Time::DELTA, Some(7)));
    assert_eq!((scenario.rounds(), script.heal.unwrap().length()), (2..=24, 5));
    assert_eq!(script.expectations, [Expectation::Safe, Expectation::NoCommits]);
}

#[test]
fn lines_count_from_the_start_of_the_literal() {
    let text = "\u{feff}nodes (A)\r\nround 1:\r\n{A̲}";
    let parsed = parse(&Source::new("a.rs", text).starting_at_line(40)).unwrap();
    let stage = parsed.scenario.stage(1).unwrap();
    assert_eq!((stage.line.0, stage.rules[0].line.0), (Some(41), Some(42)));
}

#[test]
fn every_example_in_the_reference_parses_without_warnings() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/notation.md");
    let reference = std::fs::read_to_string(path).unwrap();
    let blocks = reference.split("```twins\n").skip(1);
    let examples: Vec<_> = blocks.map(|block| block.split("```").next().unwrap()).collect();
    assert!(examples.len() >= 4);
    for example in examples {
        let warnings = parse(&Source::new("notation.md", example)).unwrap().warnings;
        assert!(warnings.is_empty(), "{warnings}");
    }
}
