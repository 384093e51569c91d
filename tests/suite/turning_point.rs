//! `twins explain` leads with the decision that went wrong, with no help from narration.

use twins::explore::Hunt;
use twins::protocols::{attack, engine};
use twins::report::{Detail, Explanation};
use twins::trace::EventKind;
use twins::{Scenario, twins_scenario};

use crate::attacks::built_in;
use crate::cli::Desk;

fn explain(text: &str, flags: &str) -> String {
    let bare =
        Vec::from_iter(text.lines().map(|line| if line.starts_with("//") { "" } else { line }));
    let output =
        Desk::with(&[("s.twins", &bare.join("\n"))]).twins(&format!("explain s.twins {flags}"));
    assert!(output.status < 2, "{}", output.stderr);
    output.stdout
}

#[track_caller]
fn assert_leads_with(text: &str, phrases: &[&str]) {
    let first_ten = Vec::from_iter(text.lines().take(10)).join("\n");
    for phrase in phrases {
        assert!(first_ten.contains(phrase), "no `{phrase}` in the first ten lines of:\n{text}");
    }
}

#[test]
fn each_attack_of_the_paper_opens_with_its_node_decision_and_rule() {
    let cases = [
        (
            "zyzzyva",
            "E proposes 1D(v1) again (validity rule: a certificate from view 1 beats",
            "E proposes 1D′(v2)",
        ),
        (
            "fab",
            "A refuses 1D(v1) (validity rule: another value has f + 1 votes",
            "A proposes 1D(v1)",
        ),
        (
            "sync-hotstuff",
            "E locks on 1A(v1) (locking rule: a CC locks at once",
            "E does not lock on 1A(v1)",
        ),
        (
            "linear-pbft",
            "E locks on 1D(v1) (locking rule: a block's first QC",
            "E does not lock on 1D(v1)",
        ),
        (
            "fast-hotstuff",
            "B commits 4A at height 2 (commit rule:",
            "B does not commit 4A (commit rule:",
        ),
    ];
    for (name, wrong, right) in cases {
        let text = explain(attack(name).unwrap().text(), "");
        assert_leads_with(&text, &["The turning point", wrong, right]);
        assert!(text.lines().count() <= 25, "{text}");
        insta::assert_snapshot!(name, text);
    }
}

#[test]
fn an_attack_that_the_hunt_finds_opens_with_the_rule_that_is_missing() {
    let cases = [
        ("diembft", "lock"),
        ("diembft", "update-lock"),
        ("diembft", "vote-once"),
        ("diembft", "highest-qc"),
        ("hotstuff", "lock"),
        ("jolteon", "lock"),
        ("simplex", "finalize-or-skip"),
    ];
    for (protocol, rule) in cases {
        let report = Hunt::new(engine(protocol).unwrap()).without(rule).runs(3000).run().unwrap();
        let text = explain(&report.find().unwrap().scenario.to_string(), "");
        assert_leads_with(&text, &["The turning point", "in the control:", &format!("`{rule}`")]);
    }
}

#[test]
fn with_nothing_to_compare_the_two_commits_lead() {
    let text = explain(attack("too-many-twins").unwrap().text(), "");
    assert_leads_with(&text, &["How the fork came about", "A proposes 1A", "misses A′, B′ and D"]);
    assert!(!text.contains("turning point") && !text.contains("Round 1"), "{text}");
    assert!(!explain(attack("fab").unwrap().text(), "--against none").contains("turning point"));
}

#[test]
fn any_control_can_be_asked_for_and_the_rounds_too() {
    let text = explain(attack("too-many-twins").unwrap().text(), "--against diembft --rounds");
    assert!(text.contains("behave alike") && text.contains("Round 7"), "{text}");
    let text = explain(attack("happy-path").unwrap().text(), "--against jolteon");
    assert_leads_with(&text, &["The first difference", "in jolteon:"]);
}

#[test]
fn a_control_with_fewer_twins_is_compared_by_names() {
    let scenario = "nodes (A, A', B, B', C, D); rounds 1-5: {_A_, B, C} {_A'_, B', D}";
    let text = explain(scenario, "--against f-twins");
    assert_leads_with(
        &text,
        &["what D decides in round 2", "B′ votes for 1A′, and in the control"],
    );
}

#[test]
fn a_restart_is_told_after_its_crash() {
    let text = Explanation::new(&built_in("diembft-no-lock")).to_string();
    let (_, rounds) = text.split_once("Round 1").unwrap();
    let places =
        ["Round 5", "A′ crashes", "A′ restarts", "A′ proposes 1A′#2"].map(|it| rounds.find(it));
    assert!(places.is_sorted() && places[0].is_some(), "{text}");
}

#[test]
fn a_reason_goes_with_one_decision_and_a_rule_that_holds_a_commit_back_is_told() {
    let scenario: Scenario = twins_scenario!(
        r"nodes (A, B, C, D); round 1: leader A; round 2: leader none; rounds 3..=8: leader A"
    );
    let run = engine("diembft").unwrap().run(&scenario).unwrap();
    for event in run.trace().events() {
        let has_reason = matches!(
            event.kind,
            EventKind::Proposed { .. } | EventKind::Locked { .. } | EventKind::Committed { .. }
        );
        assert_eq!(event.reason.is_some(), has_reason, "{event:?}");
    }
    let text = Explanation::new(&built_in("tail-fork")).detail(Detail::Brief).to_string();
    assert!(text.contains("not commit 1A (commit rule: the rounds of its 3-chain"), "{text}");
}
