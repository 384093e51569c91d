//! Good rounds, drift, healing, and the fault model.

use twins::protocols::{DiemBft, FastHotStuffFixed};
use twins::{Engine, Notice, Protocol, Run, Scenario, Scheme, Verdict, twins_scenario};

use crate::probe::{Boaster, FUSSY, Idler, POLITE, Probe, TICKS};

fn run<P: Protocol>(scenario: &Scenario) -> Run {
    Engine::of::<P>().with_scheme(Scheme::Symbolic).run(scenario).unwrap()
}

fn notices(run: &Run) -> Vec<String> {
    run.notices().iter().map(ToString::to_string).collect()
}

fn idle<const HABIT: u8>(rounds: &str) -> Run {
    Engine::of::<Idler<HABIT>>()
        .run(&format!("nodes (A, A', B, C, D); {rounds}").parse::<twins::Scenario>().unwrap())
        .unwrap()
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
    let run = run::<DiemBft>(&twins_scenario!(
        "nodes (A, A', B, C, D); rounds 1..=7: {_A_, B} {A', C} {D}; heal for 6 rounds"
    ));
    assert!(matches!(run.notices(), [Notice::Stalled { reached: 1, .. }]));
    assert_eq!((run.verdict(), run.last_round_reached()), (Verdict::Safe, 8));
    assert_eq!(["3D", "4B", "5C"].map(|block| run.who_proposes(block)), [["D"], ["B"], ["C"]]);
    assert_eq!(run.who_commits("3D"), ["A", "A′", "B", "C", "D"]);
}

#[test]
fn scenarios_outside_the_fault_model_say_so() {
    let cases = [
        (
            "diembft",
            twins_scenario!("nodes (A, A', B, B', C, D); round 1: leader C"),
            "twins stand behind 2 of the 4 nodes",
        ),
        (
            "diembft",
            twins_scenario!("nodes (A, B, C, D); round 1: leader A; round 2: leader A; restart B"),
            "B counts as honest",
        ),
        (
            "sync-hotstuff",
            twins_scenario!("nodes (A, B, C); view 1: {_A_, B} {C}"),
            "propose from A to C is blocked",
        ),
        (
            "sync-hotstuff",
            twins_scenario!("nodes (A, B, C); view 1: leader A; B -> C after 1.5Δ"),
            "vote from B to C takes 1.5Δ",
        ),
    ];
    for (protocol, scenario, reason) in cases {
        let run = twins::protocols::engine(protocol).unwrap().run(&scenario).unwrap();
        let says = |notice: &Notice| {
            matches!(notice, Notice::OutsideFaultModel { .. })
                && notice.to_string().contains(reason)
        };
        assert!(run.notices().iter().any(says), "{:?}", run.notices());
    }
}

#[test]
fn a_run_without_an_honest_node_says_so() {
    let run = run::<DiemBft>(&twins_scenario!(file = "tests/cases/all-twinned.twins"));
    assert_eq!(run.verdict(), Verdict::Safe);
    assert!(matches!(run.notices(), [Notice::NoHonestNode, Notice::OutsideFaultModel { .. }]));
}

#[test]
fn a_safe_run_that_commits_nothing_says_why() {
    let cases = [
        (
            run::<DiemBft>(&twins_scenario!(file = "tests/cases/crashed-leader.twins")),
            "the longest streak of good rounds is 3, and diembft needs 4 to be sure of a decision; \
             in 12 of the 48 rounds there is no single honest leader that is running",
        ),
        (
            idle::<POLITE>("rounds 1..=4: {A, A', _B_} {C, D}"),
            "in 4 of the 4 rounds the leader has no quorum with timely links",
        ),
        (
            idle::<POLITE>("round 1: leader none; restart A'@5Δ; rounds 2..=4: {A', _B_, C}"),
            "in 3 of the 4 rounds the nodes are out of step",
        ),
        (
            idle::<POLITE>("round 1: leader none; crash (C, D); heal"),
            "no quorum is running after healing",
        ),
        (idle::<POLITE>("round 1: leader none; heal for 1 rounds"), "healing is too short as well"),
        (
            run::<Probe>(&twins_scenario!("nodes (A, B, C, D); rounds 1..=9: leader A")),
            "there is a streak of 4 good rounds, but probe promises no decision in this run",
        ),
    ];
    for (run, reason) in cases {
        assert!(matches!(run.notices(), [Notice::NothingCommitted { .. }]), "{:?}", run.notices());
        assert!(notices(&run)[0].ends_with(reason), "{:?}", run.notices());
    }
}

#[test]
fn a_run_that_is_plainly_too_short_or_expects_no_commits_needs_no_excuse() {
    let scenarios = [
        twins_scenario!("nodes (A, B, C, D); rounds 1..=2: leader A"),
        twins_scenario!("nodes (A, B, C, D); rounds 1..=9: leader none; expect no commits"),
    ];
    for run in scenarios.iter().map(run::<DiemBft>) {
        assert_eq!((run.history().decided(), run.notices()), (0, &[][..]));
    }
}

/// The drifting script, and the same with healing after it.
fn drifts() -> [Scenario; 2] {
    let drift = twins_scenario!(file = "tests/cases/drift.twins");
    [format!("{drift}\nheal").parse::<twins::Scenario>().unwrap(), drift]
}

#[test]
fn drift_is_noted_even_if_healing_brings_a_decision() {
    let [healed, plain] = drifts().map(|drift| run::<FastHotStuffFixed>(&drift));
    assert!(healed.history().decided() > 0 && plain.history().decided() == 0);
    for run in [healed, plain] {
        assert_eq!(run.verdict(), Verdict::Safe);
        assert!(
            matches!(run.notices(), [Notice::OutOfStep { rounds, .. }] if *rounds == (3..=205)),
            "{:?}",
            run.notices()
        );
    }
}

#[test]
fn drift_is_a_violation_if_the_protocol_promises_to_get_back_in_step() {
    for drift in drifts() {
        let broken = run::<Boaster<FastHotStuffFixed, 3>>(&drift);
        assert_eq!((broken.verdict(), broken.notices()), (Verdict::LivenessViolation, &[][..]));
        let said = "no decision in rounds 3 to 205, where the nodes do not get back in step";
        assert!(broken.summary().contains(said), "{broken}");

        let control = run::<Boaster<DiemBft, 3>>(&drift);
        assert_eq!((control.verdict(), control.notices()), (Verdict::Safe, &[][..]));
    }
}

#[test]
fn the_promise_to_get_back_in_step_counts_calm_rounds_only() {
    let verdict = |rest: &str| {
        let skew = "nodes (A, A', B, C, D); round 1: leader none; crash (A, D); restart A'@5Δ";
        run::<Boaster<Probe, 3>>(&format!("{skew}; {rest}").parse::<twins::Scenario>().unwrap())
            .verdict()
    };
    assert_eq!(verdict("rounds 2..=5: leader B"), Verdict::LivenessViolation);
    assert_eq!(verdict("rounds 2..=4: leader B"), Verdict::Safe);
    assert_eq!(verdict("rounds 2..=9: leader A"), Verdict::Safe);
    assert_eq!(verdict("rounds 2..=9: leader B; drop C -pong-> B"), Verdict::Safe);
    assert_eq!(verdict("rounds 2..=9: leader B; C -> B after 1.5Δ"), Verdict::Safe);
}

/// This is why DiemBFT does not promise to get back in step.
#[test]
fn selective_timeouts_keep_diembft_out_of_step() {
    let run = run::<DiemBft>(&twins_scenario!(
        "nodes (A, B, C, D)
         round 1: leader none; drop (A, D) -timeout-> (B, C)
         round 2: leader B; A -timeout-> B after 0Δ; drop D -timeout-> (A, B)
         round 3: leader B; C -timeout-> B after 0Δ; drop D -timeout-> (B, C)
         repeat rounds 2..=3, 10 times"
    ));
    assert!(matches!(run.notices(), [Notice::OutOfStep { .. }]), "{:?}", run.notices());
}

#[test]
fn a_late_proposal_costs_fast_hotstuff_a_fifth_good_round() {
    let by_straggler = twins_scenario!(file = "tests/cases/false-alarm.twins");
    assert_eq!(run::<FastHotStuffFixed>(&by_straggler).verdict(), Verdict::Safe);
    assert_eq!(
        run::<Boaster<FastHotStuffFixed>>(&by_straggler).verdict(),
        Verdict::LivenessViolation
    );
    let longer = format!("{by_straggler}\nround 8: leader B").parse::<twins::Scenario>().unwrap();
    assert!(run::<FastHotStuffFixed>(&longer).history().decided() > 0);
}

/// This is why Fast-HotStuff's promise bars stragglers.
#[test]
fn a_straggler_keeps_fast_hotstuff_from_deciding_for_ever() {
    let straggling = twins_scenario!(
        "nodes (A, B, C, D)
         round 1: leader D; drop D -propose-> (A, C)
         round 2: leader D
         round 3: leader D; drop D -propose-> (A, B)
         rounds 4..=40: leader B; drop B -propose-> A"
    );
    let boasted = run::<Boaster<FastHotStuffFixed>>(&straggling);
    assert_eq!(boasted.no_decision().map(|found| found.rounds.clone()), Some(4..=40));
    let said = notices(&run::<FastHotStuffFixed>(&straggling));
    assert!(said[0].ends_with("rounds a straggler can be heard"), "{said:?}");
}

#[test]
fn a_promise_that_bars_stragglers_holds_where_none_can_be_heard() {
    let verdict = |rest: &str| {
        let scenario = format!("nodes (A, A', B, C, D); round 1: leader none; {rest}")
            .parse::<twins::Scenario>()
            .unwrap();
        run::<Idler<FUSSY>>(&scenario).verdict()
    };
    assert_eq!(verdict("rounds 2..=4: leader B"), Verdict::LivenessViolation);
    assert_eq!(verdict("restart A'@5Δ; rounds 2..=4: {A, _B_, C, D}"), Verdict::LivenessViolation);
    assert_eq!(verdict("restart A'@5Δ; rounds 2..=4: leader B"), Verdict::Safe);
    assert_eq!(verdict("rounds 2..=4: leader B; D -> B after 2Δ"), Verdict::Safe);
}

#[test]
fn a_laggard_can_cost_bullshark_the_first_round_after_healing() {
    let verdict = |rounds| {
        let text = format!(
            "nodes (C′, A, B, C, D); delay Δ; round 2: leader A
            rounds 3..=4: {{C′, A̲}} {{B, C, D}}; heal for {rounds} rounds"
        );
        let engine = twins::protocols::engine("bullshark").unwrap();
        engine.run(&text.parse().unwrap()).unwrap().verdict()
    };
    assert_eq!([1, 2].map(verdict), [Verdict::LivenessViolation, Verdict::Safe]);
}
