//! Other tools' files on the command line.

use std::fs;

use serde_json::{Value, json};

use crate::cli::{Desk, Output};

/// Round 1's votes reach node 1 only if they are filtered by round 2's links.
const AUTHORS: &str = r#"{"num_of_nodes": 4, "num_of_twins": 0, "scenarios": [{
    "round_leaders": {"1": [0], "2": [1], "3": [2]},
    "round_partitions": {"1": [[0, 2, 3], [1]], "2": [[0, 1, 2, 3]], "3": [[0, 1, 2, 3]]}}]}"#;
const RELAB: &str = r#"{"num_nodes": 4, "num_twins": 1, "ticks": 40, "scenarios": [
    [{"leader": 2, "partitions": [[1, 3, 5], [2, 4]]}], [{"leader": 3, "partitions": [[1, 2]]}]]}"#;
const MONAD: &str = r#"{"nodes": ["Eve", "Flo", "Gus", "Hal"], "twins": ["Eve_b"],
    "partition": [[["Eve", "Flo"], ["Eve_b", "Gus", "Hal"]]],
    "default_partition": [["Eve", "Flo", "Gus", "Hal", "Eve_b"]]}"#;

fn desk() -> Desk {
    Desk::with(&[("in/a.json", AUTHORS), ("in/r.json", RELAB), ("in/m.jsonl", MONAD)])
}

/// For each scenario: the verdict, the last round, and the rounds that each instance commits.
fn outcomes(desk: &Desk, arguments: &str) -> Vec<String> {
    let outcome = |line| {
        let run: Value = serde_json::from_str(line).unwrap();
        let rounds = |commits: &Value| {
            Value::from_iter(commits.as_array().unwrap().iter().map(|c| c["round"].clone()))
        };
        let commits = Value::from_iter(run["commits"].as_object().unwrap().values().map(rounds));
        format!("{} {} {commits}", run["verdict"], run["last_round_reached"])
    };
    desk.twins(&format!("run --json {arguments}")).stdout.lines().map(outcome).collect()
}

#[test]
fn the_authors_votes_travel_on_the_links_of_the_next_round() {
    assert_eq!(outcomes(&desk(), "in/a.json -p fast-hotstuff"), [r#""safe" 3 [[1],[1],[1],[1]]"#]);
}

#[test]
fn every_format_runs_on_every_protocol() {
    let desk = desk();
    for engine in twins::protocols::engines() {
        let output = desk.twins(&format!("run --json in -p {}", engine.spec().name));
        assert!(output.status < 2 && output.stdout.lines().count() == 4, "{}", output.stderr);
        let has_votes = engine.spec().kinds.contains(&"vote");
        assert_eq!(output.stderr.contains("has no `vote` messages"), !has_votes);
    }
}

/// Runs a file of `tests/cases`, and returns the result and the notes.
fn case(name: &str) -> (Value, Output) {
    let text = fs::read_to_string(format!("tests/cases/{name}.json")).unwrap();
    let output = Desk::with(&[("case.json", &text)]).twins("run case.json --json");
    (output.json().remove(0), output)
}

#[test]
fn relabs_timeouts_travel_on_the_links_of_the_next_view() {
    let (run, _) = case("relab-timeout-next-view");
    let blocks = json!([
        {"height": 1, "round": 1, "proposer": "R4"},
        {"height": 2, "round": 3, "proposer": "R2"},
    ]);
    assert_eq!(run["commits"]["R1"], blocks);
}

#[test]
fn monads_liveness_heals_the_network_and_demands_blocks() {
    let (run, output) = case("monad-liveness");
    let demand = json!([{"expect": "(W, X, Y, Z) commit at least 5 blocks", "met": true}]);
    assert_eq!((&run["expectations"], output.status), (&demand, 0));
    assert!(run["commits"]["W"].as_array().unwrap().len() >= 5);
}

#[test]
fn monads_expected_blocks_fail_a_run_that_lacks_them() {
    let halves = r#"{"nodes": ["A", "B", "C", "D"], "twins": [], "expected_block_default": 2,
        "expected_block": {"D": 0}, "partition": [], "default_partition": [["A", "B"], ["C", "D"]]}"#;
    let output = Desk::with(&[("m.json", halves)]).twins("run m.json");
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains("(A, B, C) commit at least 2 blocks"), "{}", output.stderr);
}

#[test]
fn monads_file_with_two_twins_forks_on_a_two_chain_protocol() {
    let (run, output) = case("monad-two-twins");
    assert_eq!((&run["verdict"], output.status), (&json!("safety-violation"), 1));
    assert!(output.stderr.contains("it runs on fast-hotstuff-fixed"), "{}", output.stderr);
}

#[test]
fn a_node_that_monads_file_leaves_out_is_named() {
    let (_, output) = case("monad-missing-node");
    assert!(output.stderr.contains("round 1 leaves out `Z`"), "{}", output.stderr);
}

#[test]
fn the_authors_executor_counts_twins_among_the_nodes() {
    let (run, output) = case("authors-total-count");
    let instances = Vec::from_iter(run["commits"].as_object().unwrap().keys());
    assert_eq!(instances, ["N0", "N0'", "N1", "N2", "N3"]);
    assert!(output.stderr.contains("`num_of_nodes` is ambiguous"), "{}", output.stderr);

    let desk = Desk::with(&[("s.twins", "nodes (A, A', B, C, D); round 1: {_A_, B} {_A'_, C, D}")]);
    assert!(desk.twins("convert s.twins --to authors").stderr.contains("`authors-executor`"));
    let written = desk.twins("convert s.twins --to authors-executor");
    assert!(written.stdout.contains(r#""num_of_nodes":5,"num_of_twins":1"#), "{}", written.stdout);
}

#[test]
fn notes_come_once_and_folders_pass_over_other_json() {
    let desk = desk();
    fs::write(desk.0.path().join("in/settings.json"), r#"{"theme": "dark"}"#).unwrap();
    for command in ["explore --input in --out in/results", "check in", "convert in --to json"] {
        let output = desk.twins(command);
        assert_eq!(output.status, 0, "{}", output.stderr);
        assert_eq!(output.stderr.matches("r.json: `ticks` is ignored").count(), 1);
    }
    assert_eq!(desk.twins("run in/settings.json").status, 2);
}

#[test]
fn json_is_recognised_in_utf16_and_after_space_and_comments() {
    let desk = desk();
    let text = format!("\u{feff}{}// mine\n{AUTHORS}", " ".repeat(40_000));
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(desk.0.path().join("saved.txt"), bytes).unwrap();
    assert_eq!(outcomes(&desk, "saved.txt"), outcomes(&desk, "in/a.json"));
}

#[test]
fn converted_scenarios_run_as_the_originals_do() {
    let desk = desk();
    desk.twins("generate --nodes 4 --twins 1 --partitions 2 --rounds 7 --sample 25 -o all.jsonl");
    let expected = outcomes(&desk, "all.jsonl");
    assert_eq!(expected.len(), 25);
    for format in ["twins", "json", "authors", "authors-executor", "relab", "relab-old"] {
        let output = desk.twins(&format!("convert all.jsonl --to {format} -o {format}"));
        assert_eq!(output.status, 0, "{}", output.stderr);
        assert_eq!(outcomes(&desk, format), expected, "{format}");
    }
}

#[test]
fn a_refusal_leaves_the_output_as_it_was() {
    let desk = Desk::with(&[("r.json", RELAB), ("out", "mine"), ("full/000002.twins", "mine")]);
    for (arguments, cause) in [
        ("r.json r.json zyzzyva --to relab -o out", "zyzzyva: relab/hotstuff's format cannot"),
        ("r.json fast-hotstuff --to authors -o out", "different sizes"),
        ("r.json --to twins -o out", "name a folder"),
        ("r.json --to twins -o full", "it exists"),
    ] {
        let output = desk.twins(&format!("convert {arguments}"));
        assert!(output.status == 2 && output.stderr.contains(cause), "{}", output.stderr);
    }
    assert_eq!([desk.read("out"), desk.read("full/000002.twins")], ["mine", "mine"]);
    assert_eq!(fs::read_dir(desk.0.path().join("full")).unwrap().count(), 1);
}
