//! Good rounds, healing, and the fault model.

use twins::{Engine, Notice, Run, Verdict};

use crate::probe::{Idler, POLITE, TICKS};
use crate::support::{assert_steps, parse, run_on, who};

fn idle<const HABIT: u8>(rounds: &str) -> Run {
    Engine::of::<Idler<HABIT>>().run(&parse(&format!("nodes (A, A', B, C, D); {rounds}"))).unwrap()
}

#[test]
fn good_rounds_without_a_decision_are_a_violation() {
    let cases = [
        ("rounds 1..=2: leader B", 1..=2),
        ("round 1: leader A; rounds 2..=4: {A', _B_, C} {A, D}; round 5: {_B_}", 2..=4),
        ("rounds 1..=2: leader B; * -> * after Δ", 1..=2),
        ("rounds 1..=2: leader B; crash (A, A')", 1..=2),
    ];
    for (script, rounds) in cases {
        assert_eq!(
            idle::<POLITE>(script).no_decision().map(|found| found.rounds.clone()),
            Some(rounds),
            "{script}"
        );
    }
}

#[test]
fn a_script_that_denies_good_rounds_is_no_violation() {
    let scripts = [
        "round 1: leader B",
        "rounds 1..=4: leader A",
        "rounds 1..=4: leaders B, C",
        "rounds 1..=4: {A, A', _B_} {C, D}",
        "rounds 1..=4: {_B_} {A, C, D}",
        "rounds 1..=4: leader B; drop B -pong-> (A, A', C)",
        "rounds 1..=4: leader B; (C, D) -ping-> B after 1.5Δ",
        "rounds 1..=4: leader B; B@100Δ -ping-> *",
        "rounds 1..=4: leader B; crash (C, D)",
        "round 1: leader B; round 2: leader none; round 3: leader B",
        "round 1: {_B_, C, D}; round 2: {A, _B_, C}",
        // A′ is linked, but runs 5Δ behind.
        "rounds 1..=4: {A', _B_, C}; restart A'@5Δ",
    ];
    for script in scripts {
        assert_eq!(idle::<POLITE>(script).verdict(), Verdict::Safe, "{script}");
    }
}

#[test]
fn a_protocol_that_is_stuck_on_a_good_network_is_a_violation() {
    assert_eq!(idle::<TICKS>("rounds 1..=4: leader B").verdict(), Verdict::LivenessViolation);
    assert_eq!(idle::<TICKS>("round 1: {_B_}; rounds 2..=4: leader B").verdict(), Verdict::Safe);
}

#[test]
fn no_decision_after_healing_is_a_violation_if_one_was_possible() {
    let run = idle::<TICKS>("round 1: leader none; heal");
    assert!(run.no_decision().unwrap().after_heal, "{run}");
    assert_eq!(idle::<TICKS>("round 1: leader none; heal for 1 rounds").verdict(), Verdict::Safe);
    assert_eq!(idle::<TICKS>("round 1: leader none; crash (C, D); heal").verdict(), Verdict::Safe);
}

#[test]
fn healing_frees_a_stalled_script_and_lets_honest_nodes_lead() {
    let run = run_on(
        "diembft",
        &parse("nodes (A, A', B, C, D); rounds 1..=7: {_A_, B} {A', C} {D}; heal for 6 rounds"),
    );
    assert!(matches!(run.notices(), [Notice::Stalled { reached: 1, .. }]));
    assert_eq!((run.verdict(), run.last_round_reached()), (Verdict::Safe, 8));
    assert_steps(&run, &["D proposes 3D", "B proposes 4B", "C proposes 5C"]);
    assert_eq!(who(&run, "commits 3D"), "A A′ B C D");
}

#[test]
fn scenarios_outside_the_fault_model_say_so() {
    let cases = [
        (
            "diembft",
            "nodes (A, A', B, B', C, D); round 1: leader C",
            "twins stand behind 2 of the 4 nodes",
        ),
        (
            "diembft",
            "nodes (A, B, C, D); round 1: leader A; round 2: leader A; restart B",
            "B counts as honest",
        ),
        (
            "sync-hotstuff",
            "nodes (A, B, C); view 1: {_A_, B} {C}",
            "propose from A to C is blocked",
        ),
        (
            "sync-hotstuff",
            "nodes (A, B, C); view 1: leader A; B -> C after 1.5Δ",
            "vote from B to C takes 1.5Δ",
        ),
    ];
    for (protocol, text, reason) in cases {
        let run = run_on(protocol, &parse(text));
        let says = |notice: &Notice| {
            matches!(notice, Notice::OutsideFaultModel { .. })
                && notice.to_string().contains(reason)
        };
        assert!(run.notices().iter().any(says), "{:?}", run.notices());
    }
}
