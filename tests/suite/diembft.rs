//! The decisive steps of the DiemBFT scenarios.

use twins::Verdict;
use twins::trace::EventKind;

use crate::support::{assert_steps, built_in, control, parse, run_on, who};

#[test]
fn twins_equivocate_under_one_key() {
    let run = built_in("too-many-twins");
    assert_eq!(who(&run, "casts vote 1A"), "A B C");
    assert_eq!(who(&run, "casts vote 1A′"), "A′ B′ D");

    // Both certificates pass Ed25519 verification, and both count the identities A and B.
    let signers = |certified: &str| {
        let found = run.trace().events().iter().find_map(|event| match event.kind {
            EventKind::Certified { block: Some(block), signers, .. }
                if run.trace().block(block).name == certified =>
            {
                Some(signers)
            }
            _ => None,
        });
        found.unwrap().iter().map(|node| run.scenario().cast().node_name(node)).collect::<String>()
    };
    assert_eq!((signers("1A"), signers("1A′")), ("ABC".into(), "ABD".into()));
}

#[test]
fn a_twin_pair_counts_once_in_a_quorum() {
    let run = built_in("no-quorum");
    assert_eq!(who(&run, "casts vote 1n0"), "n0 n0′ n1");
    assert_steps(&run, &["n1 refuses 1n0′: Safety Rule 1", "n0 ignores 1n0: Safety Rule 3"]);
    assert_eq!(who(&run, "certifies"), "");
    assert_eq!(run.last_round_reached(), 1);
}

#[test]
fn two_identities_make_a_qc_only_in_the_mutant() {
    assert_eq!(who(&built_in("diembft-quorum-2f"), "certifies QC 1A′"), "A′");
    assert_eq!(who(&control("diembft-quorum-2f", "diembft"), "certifies QC 1A′"), "");
}

#[test]
fn honest_nodes_vote_twice_only_in_the_mutant() {
    let run = built_in("diembft-vote-twice");
    assert_eq!(who(&run, "casts vote 1A"), "A A′ B C D");
    assert_eq!(who(&run, "casts vote 1A′"), "A A′ B C D");
    assert!(!who(&run, "certifies QC 1A").is_empty() && !who(&run, "certifies QC 1A′").is_empty());

    let run = control("diembft-vote-twice", "diembft");
    let refusers =
        who(&run, "refuses 1A: Safety Rule 1") + &who(&run, "refuses 1A′: Safety Rule 1");
    assert!(["B", "C", "D"].iter().all(|name| refusers.contains(name)), "{refusers}");
}

#[test]
fn safety_rule_4_counts_one_vote_from_a_node_that_votes_twice() {
    let scenario = parse("nodes (A, A', B, C, D); rounds 1..=7: {_A_, A', B} {C, D}");
    assert_eq!(who(&run_on("diembft-vote-twice", &scenario), "ignores 1A′: Safety Rule 4"), "A A′");
}

#[test]
fn double_votes_do_no_harm_in_send_order() {
    let scenario = parse("nodes (A, A', B, C, D); rounds 1..=7: leader A");
    assert_eq!(run_on("diembft-vote-twice", &scenario).verdict(), Verdict::Safe);
}

#[test]
fn a_restarted_leader_rewrites_history_only_in_the_mutant() {
    let run = built_in("diembft-no-lock");
    let steps = [
        "B commits 1A′",
        "A′ crashes",
        "A′ restarts",
        "A′ proposes 1A′#2 on genesis",
        "B commits 1A′#2",
    ];
    assert_steps(&run, &steps);
    assert_eq!(who(&run, "locks"), "");
    let [first, second] = run.conflict().unwrap().instances;
    assert_eq!(first, second);
    assert_eq!(
        who(&control("diembft-no-lock", "diembft"), "refuses 1A′#2: Safety Rule 1"),
        "B C D"
    );
}

#[test]
fn honest_nodes_in_the_overlap_stop_f_twins() {
    assert_eq!(who(&built_in("equivocation"), "refuses 1F′: Safety Rule 1"), "C D");
    let amnesia = built_in("amnesia");
    assert_eq!(who(&amnesia, "casts vote 1F′"), "C D F′ G′");
    assert_eq!(who(&amnesia, "refuses 1F′: Safety Rule 1"), "E");
    assert_steps(
        &built_in("lost-state"),
        &["E locks 1A", "C proposes 5C on 3A", "F′ casts vote 5C"],
    );
}

#[test]
fn twins_without_the_lock_vote_for_a_new_chain() {
    let steps = [
        "E locks 1A",
        "B commits 1A",
        "C proposes 5C on genesis",
        "E′ casts vote 5C",
        "D commits 5C",
    ];
    assert_steps(&built_in("lost-state-fork"), &steps);
}

#[test]
fn a_lock_refuses_a_proposal_from_below_it() {
    let scenario = parse(
        "nodes (A, A', B, B', C, D)
         rounds 1..=4: {_A_, B, C} {A'} {B'} {D}; on timeout: {A', B', D}
         round 5: {_D_, A', B'} {A, B, C}; D -propose-> C",
    );
    assert_steps(&run_on("diembft", &scenario), &["C locks 1A", "C refuses 5D: Safety Rule 2"]);
}

#[test]
fn a_timeout_certificate_ends_a_leaderless_round_and_a_straggler_catches_up() {
    let scenario =
        parse("nodes (A, B, C, D); round 1: leader none {A, B, C} {D}; rounds 2..=5: leader A");
    let steps =
        ["A times out", "A certifies TC - in 1", "D enters 2", "D casts vote 2A", "D commits 2A"];
    assert_steps(&run_on("diembft", &scenario), &steps);
}
