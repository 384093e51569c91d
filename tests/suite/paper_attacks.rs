//! The decisive steps of the attacks on Zyzzyva, FaB, Sync HotStuff and linear leader replacement,
//! beyond what their `expect` lines say.

use twins::notation::Deed::{Certify, Commit, Lock, Propose, Refuse, Vote};
use twins::protocols::{
    Fab, FabFixed, HotStuff, LinearPbft, SyncHotStuff, SyncHotStuffFixed, Zyzzyva, ZyzzyvaFixed,
    attack,
};
use twins::trace::EventKind::{self, Certified, Committed, Locked, Noted, Proposed, Voted};
use twins::{Checker, Round, Run, check, twins_scenario};

use crate::attacks::{block, first, first_deed, instances_with, parent, refusers, rounds_in_order};

const V1: &str = "1D(v1)";
const V2: &str = "1D′(v2)";

#[test]
fn all_four_succeed_inside_the_fault_model_and_their_repairs_decide() {
    for name in ["zyzzyva", "sync-hotstuff", "fab", "linear-pbft"] {
        let runs = Checker::new().check_all(&attack(name).unwrap().scenario());
        let [run, repaired] = &runs[..] else { panic!("{name} should have one control") };
        assert_eq!((run.notices(), repaired.notices()), (&[][..], &[][..]), "{name}");
        assert!(repaired.history().decided() > 0, "{name}");
    }
}

/// The instances that cast a vote of this phase for the block `name` in `view`.
fn voters(run: &Run, of_phase: &str, name: &str, view: Round) -> Vec<String> {
    let wanted = (of_phase, block(run, name), view);
    instances_with(run, |event| match &event.kind {
        Voted { phase, block, .. } => (phase.as_str(), *block, event.round) == wanted,
        _ => false,
    })
}

#[track_caller]
fn assert_v2_commits_on_the_fast_track(run: &Run) {
    let deeds = [("D", Certify, V1), ("G", Propose, V2), ("G", Commit, V2)];
    assert_eq!(rounds_in_order(run, &deeds), [1, 2, 2]);
    let commit = &run.trace().events()[first_deed(run, "G", Commit, V2)];
    assert_eq!(commit.reason.as_deref(), Some("fast track: every node has voted for it"));
    assert_eq!([V1, V2].map(|value| parent(run, value)), ["genesis"; 2]);
}

#[test]
fn zyzzyva_prefers_an_old_certificate_to_a_fast_commit() {
    let scenario = twins_scenario!(file = "protocols/scenarios/zyzzyva.twins");
    let run = check::<Zyzzyva>(&scenario);
    assert_v2_commits_on_the_fast_track(&run);
    assert_eq!(voters(&run, "cc_vote", V1, 1), ["D"]);
    assert_eq!(voters(&run, "vote", V2, 2), ["D", "D′", "E", "F", "G"]);
    assert_eq!(run.who_locks_on(V2), ["G"]);
    assert_eq!(rounds_in_order(&run, &[("E", Propose, V1), ("F", Commit, V1)]), [3, 3]);

    let repaired = check::<ZyzzyvaFixed>(&scenario);
    assert_v2_commits_on_the_fast_track(&repaired);
    assert_eq!(rounds_in_order(&repaired, &[("E", Propose, V2)]), [3]);
}

#[test]
fn fab_leaders_can_propose_neither_value() {
    let scenario = twins_scenario!(file = "protocols/scenarios/fab.twins");
    let run = check::<Fab>(&scenario);
    assert_eq!(run.who_votes_for(V1), ["A", "B", "D"]);
    assert_eq!(run.who_votes_for(V2), ["C", "D′"]);
    assert_eq!(instances_with(&run, |event| matches!(event.kind, Certified { .. })), ["A"]);
    assert_eq!(refusers(&run, V1, "validity rule: another value has f + 1 votes"), ["A", "C"]);
    let has_a_cc = "validity rule: another value has a commit certificate";
    assert_eq!(refusers(&run, V2, has_a_cc), ["A", "C"]);
    assert_eq!(instances_with(&run, |event| matches!(event.kind, Proposed { .. })), ["D", "D′"]);
    assert_eq!(run.no_decision().unwrap().rounds, 2..=3);
    insta::assert_snapshot!(run.summary());

    let repaired = check::<FabFixed>(&scenario);
    assert_eq!(rounds_in_order(&repaired, &[("A", Propose, V1), ("C", Commit, V1)]), [2, 2]);
    assert_eq!(parent(&repaired, V1), "genesis");
}

#[test]
fn a_stuck_fab_leader_tries_again_when_b_reports() {
    check::<Fab>(&twins_scenario!(
        r"nodes (A, B, C, D, D′)
          inputs D = v1, D′ = v2
          view 1:
              P₁ = {A, B, D̲}, P₂ = {C, D̲′}
              on vote: (B, D) → A, P₂
              on cc: P₂
          view 2: {A̲, B, C, D′} {D}; B -new_view→ A after Δ
          expect A refuses 1D(v1), 1D′(v2)
          expect (A, B, C) commit 1D′(v2)"
    ));
}

#[test]
fn sync_hotstuff_commits_a_block_that_late_locks_leave_uncertified() {
    let scenario = twins_scenario!(file = "protocols/scenarios/sync-hotstuff.twins");
    let run = check::<SyncHotStuff>(&scenario);
    let when = |node, is: fn(&EventKind) -> bool| {
        run.trace().events()[first(&run, node, is)].time.to_string()
    };
    let votes = |kind: &EventKind| matches!(kind, Voted { .. });
    let locks = |kind: &EventKind| matches!(kind, Locked { .. });
    let quits = |kind: &EventKind| matches!(kind, Noted { text, .. } if text == "quits view 1");
    assert_eq!(["C", "D"].map(|node| when(node, votes)), ["2.5Δ", "5Δ"]);
    assert_eq!(["C", "D", "E"].map(|node| when(node, quits)), ["4Δ", "3Δ", "3Δ"]);
    assert_eq!(["C", "D", "E"].map(|node| when(node, locks)), ["3.5Δ", "5.5Δ", "4.5Δ"]);
    assert_eq!(when("D", |kind| matches!(kind, Committed { .. })), "7Δ");
    let below_the_lock = "voting rule: it does not extend the CC of view 1";
    assert_eq!(refusers(&run, "2B′(v1′)", below_the_lock), ["C", "E"]);
    assert!(run.who_certifies("2B′(v1′)").is_empty());
    let deeds = [("D", Commit, "2B′(v1′)"), ("C", Propose, "3C"), ("C", Commit, "1A(v1)")];
    assert_eq!(rounds_in_order(&run, &deeds), [2, 3, 3]);
    assert_eq!(parent(&run, "3C"), "1A(v1)");

    // The repair ignores the late certificate, and not even a twin commits the uncertified block.
    let repaired = check::<SyncHotStuffFixed>(&scenario);
    let deeds = [("E", Certify, "1A(v1)"), ("E", Vote, "2B′(v1′)")];
    assert_eq!(rounds_in_order(&repaired, &deeds), [2, 2]);
    assert!(repaired.who_commits("2B′(v1′)").is_empty());
}

#[test]
fn a_hidden_lock_stops_two_honest_linear_pbft_leaders() {
    let scenario = twins_scenario!(file = "protocols/scenarios/linear-pbft.twins");
    let run = check::<LinearPbft>(&scenario);
    assert_eq!(instances_with(&run, |event| matches!(event.kind, Certified { .. })), ["D"]);
    assert_eq!(run.who_locks_on(V1), ["D", "E"]);
    let deeds =
        [("F", Propose, "2F"), ("E", Refuse, "2F"), ("G", Propose, "3G"), ("E", Refuse, "3G")];
    assert_eq!(rounds_in_order(&run, &deeds), [2, 2, 3, 3]);
    for block in ["2F", "3G"] {
        assert_eq!(parent(&run, block), "genesis");
        assert_eq!(refusers(&run, block, "locking rule"), ["E"]);
    }
    insta::assert_snapshot!(run.summary());

    let repaired = check::<HotStuff>(&scenario);
    assert!(repaired.who_locks_on(V1).is_empty());
    let deeds = [("F", Propose, "2F"), ("E", Vote, "2F"), ("E", Commit, "2F")];
    assert_eq!(rounds_in_order(&repaired, &deeds), [2, 2, 2]);
    assert_eq!(parent(&repaired, "2F"), "genesis");
}

#[test]
fn the_papers_script_keeps_two_camps_on_conflicting_locks() {
    let scenario = twins_scenario!(file = "protocols/scenarios/linear-pbft-locks.twins");
    let run = check::<LinearPbft>(&scenario);
    let deeds = [("F", Propose, "2F"), ("E", Propose, "3E"), ("F", Propose, "4F")];
    assert_eq!(rounds_in_order(&run, &deeds), [2, 3, 4]);
    assert_eq!(["2F", "3E", "4F"].map(|block| parent(&run, block)), ["genesis", V1, "2F"]);
    for view in [2, 4, 6, 8] {
        let (of_f, of_e) = (format!("{view}F"), format!("{}E", view + 1));
        assert_eq!(refusers(&run, &of_f, "locking rule"), ["D", "E"]);
        let locks = [("F", Lock, of_f.as_str()), ("E", Lock, of_e.as_str())];
        assert_eq!(rounds_in_order(&run, &locks), [view, view + 1]);
    }
    assert_eq!(run.who_locks_on("8F"), ["D′", "F"]);
    assert_eq!(run.who_locks_on("9E"), ["D", "E"]);
}
