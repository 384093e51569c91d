//! The decisive steps of the attacks on Zyzzyva, FaB, Sync HotStuff and linear leader replacement.

use twins::trace::EventKind;
use twins::{Run, Verdict};

use crate::support::{assert_steps, built_in, control, who};

#[test]
fn all_four_succeed_inside_the_fault_model() {
    let attacks = [
        ("zyzzyva", Verdict::SafetyViolation),
        ("sync-hotstuff", Verdict::SafetyViolation),
        ("fab", Verdict::LivenessViolation),
        ("linear-pbft", Verdict::LivenessViolation),
    ];
    for (name, verdict) in attacks {
        let run = built_in(name);
        assert_eq!((run.verdict(), run.notices()), (verdict, &[][..]), "{name}");
        let repaired = control(name, run.spec().repair.unwrap());
        assert_eq!((repaired.verdict(), repaired.notices()), (Verdict::Safe, &[][..]), "{name}");
        assert!(repaired.history().decided() > 0, "{name}");
    }
}

#[test]
fn zyzzyva_prefers_an_old_certificate_to_a_fast_commit() {
    let run = built_in("zyzzyva");
    let first_two_views = [
        "D certifies CC 1D(v1) in 1",
        "G proposes 1D′(v2) on genesis in 2",
        "G has every node's vote: the fast track",
        "G commits 1D′(v2) in 2",
    ];
    assert_steps(&run, &first_two_views);
    assert_eq!(who(&run, "casts cc_vote 1D(v1) in 1"), "D");
    assert_eq!(who(&run, "casts vote 1D′(v2) in 2"), "D D′ E F G");
    assert_eq!(who(&run, "locks 1D′(v2)"), "G");
    assert_steps(&run, &["E proposes 1D(v1) on genesis in 3", "F commits 1D(v1) in 3"]);

    let repaired = control("zyzzyva", "zyzzyva-fixed");
    assert_steps(&repaired, &first_two_views);
    assert_steps(&repaired, &["E proposes 1D′(v2) on genesis in 3"]);
}

#[test]
fn fab_leaders_can_propose_neither_value() {
    let run = built_in("fab");
    assert_eq!(who(&run, "casts vote 1D(v1)"), "A B D");
    assert_eq!(who(&run, "casts vote 1D′(v2)"), "C D′");
    assert_eq!(who(&run, "certifies CC"), "A");
    assert_eq!(who(&run, "refuses 1D(v1): validity rule: another value has f + 1 votes"), "A C");
    assert_eq!(
        who(&run, "refuses 1D′(v2): validity rule: another value has a commit certificate"),
        "A C"
    );
    assert_eq!(who(&run, "proposes"), "D D′");
    assert_eq!(run.no_decision().unwrap().rounds, 2..=3);
    insta::assert_snapshot!(run.summary());

    assert_steps(
        &control("fab", "fab-fixed"),
        &["A proposes 1D(v1) on genesis in 2", "C commits 1D(v1) in 2"],
    );
}

/// When `who` first does what `is` picks out.
fn when(run: &Run, who: &str, is: impl Fn(&EventKind) -> bool) -> String {
    let instance = run.scenario().cast().find(who).unwrap();
    let mut own = run.trace().events().iter().filter(|event| event.instance == instance);
    own.find(|event| is(&event.kind)).unwrap().time.to_string()
}

#[test]
fn sync_hotstuff_commits_a_block_that_late_locks_leave_uncertified() {
    let run = built_in("sync-hotstuff");
    let votes = |kind: &EventKind| matches!(kind, EventKind::Voted { .. });
    let locks = |kind: &EventKind| matches!(kind, EventKind::Locked { .. });
    let quits =
        |kind: &EventKind| matches!(kind, EventKind::Noted { text, .. } if text == "quits view 1");
    assert_eq!(["C", "D"].map(|node| when(&run, node, votes)), ["2.5Δ", "5Δ"]);
    assert_eq!(["C", "D", "E"].map(|node| when(&run, node, quits)), ["4Δ", "3Δ", "3Δ"]);
    assert_eq!(["C", "D", "E"].map(|node| when(&run, node, locks)), ["3.5Δ", "5.5Δ", "4.5Δ"]);
    assert_eq!(when(&run, "D", |kind| matches!(kind, EventKind::Committed { .. })), "7Δ");
    assert_eq!(
        who(&run, "refuses 2B′(v1′): voting rule: it does not extend the CC of view 1"),
        "C E"
    );
    assert_eq!(who(&run, "certifies CC 2B′(v1′)"), "");
    assert_steps(
        &run,
        &["D commits 2B′(v1′) in 2", "C proposes 3C on 1A(v1)", "C commits 1A(v1) in 3"],
    );
}

#[test]
fn repaired_sync_hotstuff_ignores_the_late_lock_and_commits_no_uncertified_block() {
    let run = control("sync-hotstuff", "sync-hotstuff-fixed");
    assert_steps(&run, &["E certifies CC 1A(v1) in 2", "E casts vote 2B′(v1′)"]);
    assert_eq!(who(&run, "commits 2B′(v1′)"), "");
}

#[test]
fn a_hidden_lock_stops_two_honest_linear_pbft_leaders() {
    let run = built_in("linear-pbft");
    assert_eq!(who(&run, "certifies"), "D");
    assert_eq!(who(&run, "locks 1D(v1)"), "D E");
    let steps = [
        "F proposes 2F on genesis",
        "E refuses 2F: locking rule",
        "G proposes 3G on genesis",
        "E refuses 3G: locking rule",
    ];
    assert_steps(&run, &steps);
    insta::assert_snapshot!(run.summary());

    let repaired = control("linear-pbft", "hotstuff");
    assert_eq!(who(&repaired, "locks 1D(v1)"), "");
    assert_steps(&repaired, &["F proposes 2F on genesis", "E casts vote 2F", "E commits 2F in 2"]);
}

#[test]
fn the_papers_script_keeps_two_camps_on_conflicting_locks() {
    let run = built_in("linear-pbft-locks");
    assert_steps(
        &run,
        &["F proposes 2F on genesis", "E proposes 3E on 1D(v1)", "F proposes 4F on 2F"],
    );
    for view in [2, 4, 6, 8] {
        assert_eq!(who(&run, &format!("refuses {view}F: locking rule")), "D E");
        assert_steps(&run, &[&format!("F locks {view}F"), &format!("E locks {}E", view + 1)]);
    }
    assert_eq!(who(&run, "locks 8F") + "; " + &who(&run, "locks 9E"), "D′ F; D E");
}
