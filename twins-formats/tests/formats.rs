//! Other tools' files: what they mean, what is refused, and that writing loses nothing.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may unwrap as tests do")]

use std::io::{self, Read};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use twins_formats::{Format, Imported, WriteError, Writer};
use twins_notation::{
    CrashAfter, Effect, FaultKind, InstanceId, InstanceSet, NodeId, NodeSet, Rule, Scenario,
    Script, Shape,
};

const AUTHORS: &str = r#"{"num_of_nodes": 3, "num_of_twins": 1, "scenarios": [{
    "round_leaders": {"2": [0, 3], "3": [2]},
    "round_partitions": {"2": [[0, 1], [1, 3]], "3": [[0, 1, 2], [3]]},
    "firewall": {"3": {"2": [0]}}}]}"#;
const MONAD: &str = r#"{"description": "Eve splits.", "nodes": ["Eve", "Flo"], "twins": ["Eve_b"],
    "expected_block_default": 2, "timeout_ms": 900, "partition": [[["Eve"], ["Eve_b", "Flo"]]],
    "default_partition": [["Eve", "Flo", "Eve_b"]]}"#;

fn one(file: &str) -> Imported {
    let mut all: Vec<_> = twins_formats::read(file.as_bytes()).collect::<Result<_, _>>().unwrap();
    assert_eq!(all.len(), 1);
    all.remove(0)
}

fn error(file: &str) -> String {
    twins_formats::read(file.as_bytes()).find_map(Result::err).unwrap().to_string()
}

fn reach(scenario: &Scenario, round: u64, kind: &str, sender: &str) -> String {
    let cast = scenario.cast();
    let reached = scenario.stage(round).unwrap().reach(cast, kind, cast.find(sender).unwrap());
    reached.iter().map(|id| cast.ascii_name(id)).collect::<Vec<_>>().join(" ")
}

fn written(scenario: &Scenario, format: Format) -> Result<String, WriteError> {
    let mut writer = Writer::new(Vec::new(), format);
    writer.write(scenario)?;
    Ok(String::from_utf8(writer.finish()?).unwrap())
}

/// Every link and leader, whatever the names and the rules that give them.
fn meaning(scenario: &Scenario) -> Vec<(u64, u64, Vec<InstanceSet>)> {
    let cast = scenario.cast();
    let round = |round| {
        let stage = scenario.stage(round).unwrap();
        let links = |kind| cast.instances().iter().map(move |id| stage.reach(cast, kind, id));
        (round, stage.leaders.bits(), links("propose").chain(links("vote")).collect())
    };
    scenario.rounds().map(round).collect()
}

#[test]
fn the_authors_votes_obey_the_next_round() {
    let Imported { scenario, notes, .. } = one(AUTHORS);
    assert_eq!((scenario.rounds(), notes.len()), (2..=3, 0));
    assert_eq!(reach(&scenario, 2, "propose", "N1"), "N0 N0' N1");
    assert_eq!(reach(&scenario, 2, "propose", "N2"), "N2");
    assert_eq!(reach(&scenario, 2, "vote", "N2"), "N1 N2");
    assert_eq!(reach(&scenario, 3, "propose", "N2"), "N1 N2");
    assert_eq!(reach(&scenario, 3, "propose", "N0"), "N0 N1 N2");
    let again = written(&scenario, Format::Authors).unwrap();
    assert!(!again.contains("votes_in_own_round"));
    assert_eq!(meaning(&one(&again).scenario), meaning(&scenario));
}

#[test]
fn relabs_members_mean_the_same_in_both_styles_wherever_the_header_is() {
    let old = r#"[[{"leader": 2, "partitions": [[1, 3], [], null, [2, 4]]}]]"#;
    let new = r#"[[{"leader": 2, "partitions": [[{"ReplicaID": 1, "TwinID": 1}, {"ReplicaID": 2}],
        [{"ReplicaID": 1, "TwinID": 2}, {"ReplicaID": 3, "TwinID": 0}]]}]]"#;
    let expected: Scenario =
        "nodes (R1, R1', R2, R3)\nround 1: {R1, _R2_} {R1', R3}".parse().unwrap();
    for file in [
        format!(r#"{{"num_nodes": 3, "num_twins": 1, "scenarios": {old}}}"#),
        format!(r#"{{"scenarios": {old}, "num_twins": 1, "num_nodes": 3}}"#),
        format!(r#"{{"num_nodes": 3, "scenarios": {old}}}"#),
        format!(r#"[{{"num_nodes": 3, "num_twins": 1, "scenarios": {new}}}]"#),
        format!(r#"{{"scenarios": {new}}}"#),
    ] {
        assert_eq!(one(&file).scenario, expected, "{file}");
    }
}

#[test]
fn monads_timeouts_cross_partitions_where_a_protocol_has_them() {
    let imported = one(MONAD);
    let warns = |imported: &Imported| imported.notes.iter().any(|note| note.contains("cross"));
    assert!(imported.notes.iter().any(|note| note.contains("`timeout_ms`")));
    assert!(warns(&imported.clone().adapted_to(&["propose", "vote"])));
    let adapted = imported.adapted_to(&["vote", "timeout"]);
    assert!(!warns(&adapted));
    assert_eq!(adapted.scenario.rounds(), 1..=17);
    assert_eq!(reach(&adapted.scenario, 1, "vote", "Flo"), "Flo Eve'");
    assert_eq!(reach(&adapted.scenario, 1, "timeout", "Flo"), "Eve Flo Eve'");
    assert_eq!(reach(&adapted.scenario, 2, "vote", "Flo"), "Eve Flo Eve'");
}

#[test]
fn json_as_people_save_it_reads_the_same() {
    let mut open = false;
    let curl = |c| {
        open ^= c == '"';
        if c != '"' {
            c
        } else if open {
            '“'
        } else {
            '”'
        }
    };
    for variant in [
        format!("\u{feff}// mine\r\n{}\u{1a}", AUTHORS.replace('\n', " /* */\r\n")),
        AUTHORS.replace(' ', "\u{a0}"),
        AUTHORS.replace(']', ",]").replace('}', ",}"),
        AUTHORS.replace(": 3,", ": 3.0,").replace(": 1,", ": \"1\","),
        format!("```json\n{AUTHORS}\n```\n"),
        AUTHORS.chars().map(curl).collect(),
    ] {
        assert_eq!(one(&variant), one(AUTHORS), "{variant}");
    }
    assert_eq!(one(&MONAD.replace("Flo", "Zoe\u{308}")), one(&MONAD.replace("Flo", "Zoë")));
}

#[test]
fn each_note_comes_once_and_a_bad_scenario_hides_no_others() {
    let view = |leader| format!(r#"[{{"leader": {leader}, "partitions": [], "colour": 1}}]"#);
    let views = [1, 9, 1].map(view).join(",\n");
    let file = format!(r#"{{"num_nodes": 2, "num_twins": 0, "scenarios": [{views}], "ticks": 5}}"#);
    let read = twins_formats::read(file.as_bytes()).map(|read| match read {
        Ok(imported) => imported.notes.join("; "),
        Err(error) => error.to_string(),
    });
    assert_eq!(
        read.collect::<Vec<_>>(),
        [
            "the unknown key `colour` is ignored",
            "scenario 2, line 2, column 1: round 1: `leader` must be a number from 1 to 2, not `9`",
            "`ticks` is ignored: a run lasts until its rounds end or nothing more happens",
        ]
    );
}

#[test]
fn errors_name_the_cause() {
    for (file, cause) in [
        (AUTHORS.replace(": 3,", ": 10000,"), "`num_of_nodes` must be a number from 1 to 64"),
        (AUTHORS.replace(": 3,", ": 64,"), "over the limit of 64 instances"),
        (AUTHORS.replace(": 3,", ": 1e999,"), "a number in range"),
        (AUTHORS.replace("\"3\"", "\"4000000000\""), "rounds are over the limit of 10000"),
        (AUTHORS.replace("\"3\"", "\"2\""), "line 2, column 36: the key `2` comes twice"),
        (AUTHORS.replace("[1, 3]", "[4]"), "round 2: an instance must be a number from 0 to 3"),
        (AUTHORS[..90].to_owned(), "cut short"),
        (MONAD.replace("[\"Eve\"]", "[\"Gus\"]"), "round 1: `Gus` is in neither"),
        (format!("{{\"a\": {}", "[".repeat(100_000)), "nested more than 32 deep"),
        (r#"{"twins_scenario": 1, "rounds": [{"first": "x"}]}"#.to_owned(), "rounds[0].first: "),
        ("{\"name\": 1}".to_owned(), "no known format"),
    ] {
        assert!(error(&file).contains(cause), "{}", error(&file));
    }
}

/// Repeats its text for ever.
struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(buffer.iter_mut().zip(&mut self.0).map(|(slot, byte)| *slot = byte).count())
    }
}

#[test]
fn an_endless_collection_streams_and_an_endless_scenario_is_refused() {
    let read = |start: &'static str, rest: &'static str| {
        twins_formats::read(start.as_bytes().chain(Endless(rest.bytes().cycle())))
    };
    let (header, view) =
        (r#"{"num_nodes":1,"num_twins":0,"scenarios":["#, r#"[{"leader":1,"partitions":[[1]]}],"#);
    assert!(read(header, view).nth(5000).unwrap().is_ok());
    for (mut stream, cause) in [
        (read(r#"{"scenarios":[["#, "0,"), "JSON values"),
        (read(r#"{"scenarios":["#, "[0,0,0,0,0,0,0],"), "must come before `scenarios`"),
    ] {
        assert!(stream.next().unwrap().unwrap_err().cause.contains(cause));
        assert!(stream.next().is_none());
    }
}

#[test]
fn what_a_format_cannot_express_is_refused_by_name() {
    for (format, script, what) in [
        (Format::Authors, "round 1: {_A_, B}\nheal", "`heal`"),
        (Format::Authors, "round 1: {_A_, B}\n crash B", "crashes"),
        (Format::Authors, "round 1: {_A_, B}\n on propose: none", "(`propose`)"),
        (Format::Authors, "round 1: {_A_, B}\n on vote: none", "`vote` messages only (round 1)"),
        (Format::Relab, "rounds 1-256: {_A_, B}", "more than 255 views"),
        (Format::Relab, "round 2: {_A_, B}", "first round"),
        (Format::Relab, "round 1: {_A_, _B_}", "several leaders"),
        (Format::RelabOld, "round 1: _A_ -> B", "one-way links"),
    ] {
        let scenario = format!("nodes (A, B)\n{script}").parse().unwrap();
        let refusal = written(&scenario, format).unwrap_err().to_string();
        assert!(refusal.contains(what), "{refusal}");
    }
}

#[test]
fn stakes_elections_recoveries_and_crashes_after_a_message_are_refused() {
    let refuses = |what: &str, lines: &str, edit: fn(&mut Script)| {
        let text = format!("nodes (A, B)\nround 1: {{_A_, B}}\n{lines}");
        let mut script = text.parse::<Scenario>().unwrap().script().clone();
        edit(&mut script);
        let scenario = Scenario::new(script).unwrap();
        for format in [Format::Authors, Format::Relab, Format::RelabOld] {
            let refusal = written(&scenario, format).unwrap_err().to_string();
            assert!(refusal.contains(what), "{refusal}");
        }
    };
    refuses("stakes", "", |script| script.stakes.extend([(NodeId(0), 3)]));
    refuses("elects", "", |script| {
        script.elected = true;
        script.stages[0].leaders = NodeSet::EMPTY;
    });
    refuses("crashes after a message", "", |script| {
        script.stages[0].crashes_after.push(CrashAfter::new(InstanceId(1), "vote"));
    });
    refuses("recoveries", "crash B\nround 2: {_A_, B}\nrestart B", |script| {
        script.stages[1].faults[0].kind = FaultKind::Recover;
    });
}

#[test]
fn beliefs_and_skips_are_refused() {
    for (lines, what) in [
        ("A believes it is a quorum; round 1: leader B", "beliefs"),
        ("round 1: leader B, A believes it leads", "beliefs"),
        ("B skips lock; round 1: leader B", "skipped rules"),
        ("round 1: leader B, A skips lock", "skipped rules"),
    ] {
        let scenario = format!("nodes (A, A', B); {lines}").parse().unwrap();
        for format in [Format::Authors, Format::Relab, Format::RelabOld] {
            let refusal = written(&scenario, format).unwrap_err().to_string();
            assert!(refusal.contains(what), "{refusal}");
        }
    }
}

#[test]
fn keys_are_read_in_the_order_of_the_file() {
    let notes = one(&AUTHORS.replacen('{', r#"{"zebra": 1, "ant": 2,"#, 1)).notes;
    assert!(notes[0].contains("`zebra`") && notes[1].contains("`ant`"), "{notes:?}");
    let newer = error(r#"{"twins_scenario": 2, "novelty": true}"#);
    assert!(newer.contains("`twins_scenario` is 2"), "{newer}");
}

#[test]
fn rounds_and_fields_are_written_in_order() {
    let text = "nodes (A, B)\nround 9: {_A_, B}\nround 10: {_B_, A}";
    let file = written(&text.parse().unwrap(), Format::Authors).unwrap();
    assert!(file.contains(r#"{"round_leaders":{"9":[0],"10":[1]},"round_partitions""#), "{file}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_reads_back_with_the_same_links(
        arrows in prop::collection::vec((0..3_usize, 0..6_u8, 1..64_u64), 0..12),
        format in prop::sample::select(&[Format::Authors, Format::AuthorsExecutor, Format::Relab, Format::RelabOld]),
    ) {
        let text = "nodes (A, A', B, B', C, D)\nround 1: leader A\nround 2: leader D\nround 3: leader B";
        let mut script = text.parse::<Scenario>().unwrap().script().clone();
        for (stage, from, to) in arrows {
            let shape = if matches!(format, Format::Authors | Format::AuthorsExecutor) { Shape::OneWay } else { Shape::TwoWay };
            let shape = shape(InstanceId(from).into(), InstanceSet::from_bits(to));
            script.stages[stage].rules.push(Rule::new(Effect::Open, shape));
        }
        let scenario = Scenario::new(script).unwrap();
        let again = one(&written(&scenario, format).unwrap()).scenario;
        prop_assert_eq!(meaning(&again), meaning(&scenario));
    }
}
