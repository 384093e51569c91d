//! The engine, asked as the page asks it. `tests/browser` drives the page itself.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may unwrap as tests do")]

use serde_json::{Value, json};
use twins::Scenario;

fn ask(request: Value) -> Value {
    serde_json::from_str(&twins_playground::answer(&request.to_string())).unwrap()
}

fn edit(text: &str, edit: Value) -> String {
    let answer = ask(json!({"do": "edit", "text": text, "edit": edit}));
    answer["text"].as_str().unwrap_or_else(|| panic!("{answer}")).to_owned()
}

fn listed(list: &str, name: &str) -> String {
    let all = ask(json!({"do": "list"}));
    let entry = all[list].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    entry["text"].as_str().unwrap().to_owned()
}

fn objections(text: &str, exercise: &str) -> Vec<Value> {
    let answer = ask(json!({"do": "run", "text": text, "exercise": exercise}));
    answer["objections"].as_array().unwrap_or_else(|| panic!("{answer}")).clone()
}

#[test]
fn each_exercise_fails_as_given_and_is_solved_by_clicks() {
    let moved = |stage, instance, partition| json!({"move": {"stage": stage, "instance": instance, "partition": partition}});
    let off = |rule| json!({"rule": {"name": rule, "is_on": false}});
    let solutions = [
        ("no-quorum", vec![moved(0, 2, 1), moved(0, 3, 1)]),
        ("second-twin", vec![moved(0, 2, 1), moved(0, 3, 1)]),
        ("small-quorum", vec![moved(0, 1, 1), moved(0, 4, 1)]),
        ("missing-rule", vec![off("vote-once"), off("count-once")]),
        ("defuse-zyzzyva", vec![moved(2, 0, 1), moved(2, 1, 0)]),
    ];
    assert_eq!(ask(json!({"do": "list"}))["exercises"].as_array().unwrap().len(), solutions.len());
    for (name, clicks) in solutions {
        let given = listed("exercises", name);
        assert!(!objections(&given, name).is_empty(), "{name}");
        let solved = clicks.into_iter().fold(given, |text, click| edit(&text, click));
        assert_eq!(objections(&solved, name), [Value::Null; 0], "{solved}");
    }
}

#[test]
fn an_exercise_is_not_solved_by_changing_its_terms() {
    let cheats = [
        "protocol diembft-quorum-2f; nodes (A, A', B, C, D); rounds 1-5: leader B; expect safe",
        "protocol zyzzyva; nodes (A, B, C, D); round 1: leader A",
        "protocol diembft-quorum-2f; nodes (A, A', B, B', C, D); rounds 1-5: {_A_, B, C} {_A'_, D} {B'}",
    ];
    for text in cheats {
        assert!(!objections(text, "small-quorum").is_empty(), "{text}");
    }
}

#[test]
fn a_click_flips_its_link_and_no_other() {
    let text = "nodes (A, B, C, D)
        round 1: {_A_, B, C} {D}; on vote: {A, B} {C, D}; drop (A, B) <-> C; drop B -timeout-> *";
    let links = |text: &str, kind: &str| {
        let board = ask(json!({"do": "board", "text": text, "stage": 0, "kind": kind}));
        let rows = board["instances"].as_array().unwrap().iter();
        Vec::from_iter(rows.flat_map(|row| row["links"].as_array().unwrap().clone()))
    };
    for (from, to) in (0..16).map(|pair| (pair / 4, pair % 4)).filter(|(from, to)| from != to) {
        for clicked in [Some("vote"), Some("timeout"), None] {
            let click = json!({"link": {"stage": 0, "from": from, "to": to, "kind": clicked}});
            let was_cut = links(text, clicked.unwrap_or(""))[4 * from + to] == "cut";
            let edited = edit(text, click);
            for kind in ["propose", "vote", "timeout"] {
                let mut expected = links(text, kind);
                if clicked.is_none_or(|clicked| clicked == kind) {
                    expected[4 * from + to] = json!(if was_cut { "open" } else { "cut" });
                }
                assert_eq!(links(&edited, kind), expected, "{kind} in {edited}");
            }
        }
    }
}

#[test]
fn swapping_in_the_repair_keeps_each_expectation_with_its_protocol() {
    let attack = listed("attacks", "zyzzyva");
    let repaired = edit(&attack, json!({"protocol": {"name": "zyzzyva-fixed"}}));
    let answer = ask(json!({"do": "run", "text": repaired}));
    assert_eq!((&answer["verdict"], &answer["objections"]), (&json!("safe"), &json!([])));
    let back = edit(&repaired, json!({"protocol": {"name": "zyzzyva"}}));
    assert_eq!(back.parse::<Scenario>().unwrap().script().expectations.len(), 1);
}

#[test]
fn the_hunt_does_without_the_rule_that_is_off() {
    let text = "protocol hotstuff; nodes (A, B, C, D); * skips lock; round 1: leader A";
    let answer = ask(json!({"do": "hunt", "text": text, "runs": 2000, "seed": 0}));
    assert_eq!(answer["subject"], "hotstuff without lock");
    let run = ask(json!({"do": "run", "text": answer["text"]}));
    assert!(run["verdict"].as_str().unwrap().ends_with("violation"), "{run}");
}

#[test]
fn bad_requests_are_errors() {
    let text = "nodes (A, B); round 1: leader A";
    let requests = [
        json!({"do": "fly"}),
        json!({"do": "run", "text": "nodes (A, B); round 1: leader A, drop A -vot-> B"}),
        json!({"do": "run", "text": text, "exercise": "none"}),
        json!({"do": "edit", "text": text, "edit": {"lead": {"stage": 1, "instance": 0}}}),
        json!({"do": "edit", "text": text, "edit": {"lead": {"stage": 0, "instance": 9}}}),
    ];
    for request in requests {
        assert!(ask(request.clone())["error"].is_string(), "{request}");
    }
}
