//! What users stored with the released version still opens, and gives the same results.
//!
//! That version wrote the files in `tests/fixtures/released`, through the script beside them.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use twins::Scheme;
use twins::protocols::engine;

use crate::cli::Desk;

const CAMPAIGNS: [&str; 2] = ["sampled", "exhaustive"];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released").join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// A desk with a copy of the file or folder `name`, under the last part of that name.
fn desk_with(name: &str) -> Desk {
    let (desk, original) = (Desk::with(&[]), fixture(name));
    let copy = desk.0.path().join(original.file_name().unwrap());
    if original.is_file() {
        fs::copy(original, copy).unwrap();
        return desk;
    }
    fs::create_dir(&copy).unwrap();
    for file in fs::read_dir(original).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), copy.join(file.file_name())).unwrap();
    }
    desk
}

/// Objects may have gained fields since the release. All else must be the same.
#[track_caller]
fn assert_keeps(now: &Value, released: &Value, place: &str) {
    match (now, released) {
        (Value::Object(_), Value::Object(fields)) => {
            for (name, field) in fields {
                let place = format!("{place}.{name}");
                assert_keeps(now.get(name).unwrap_or_else(|| panic!("no {place}")), field, &place);
            }
        }
        (Value::Array(now), Value::Array(released)) if now.len() == released.len() => {
            for (index, (now, released)) in now.iter().zip(released).enumerate() {
                assert_keeps(now, released, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(now, released, "{place}"),
    }
}

#[test]
fn scenario_files_give_the_same_results() {
    for name in ["scenarios", "scenarios.jsonl", "shrunk.twins"] {
        let output = desk_with(name).twins(&format!("run --json {name}"));
        let released = read(&format!("{name}.results")).lines().map(json).collect();
        assert_eq!(output.status, 0, "{name}: {}", output.stderr);
        assert_keeps(&output.json().into(), &released, name);
    }
}

/// The 32-bit FNV-1a hash, which stands in for a commit history to keep the fixture small.
fn digest(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// In `runs.txt`, indented lines follow each scenario: a verdict, the digest of a history, and the
/// protocols that give those.
#[test]
fn varied_scenarios_give_the_same_histories_and_verdicts_on_every_protocol() {
    let (runs, mut scenario, mut count) = (read("runs.txt"), None, 0);
    for line in runs.lines() {
        if !line.starts_with(' ') {
            scenario = Some(line.parse().unwrap());
            continue;
        }
        let words: Vec<_> = line.split_whitespace().collect();
        let (released, protocols) = words.split_at(2);
        for protocol in protocols {
            let engine = engine(protocol).unwrap().with_scheme(Scheme::Symbolic);
            let run = engine.run(scenario.as_ref().unwrap()).unwrap();
            let now = format!("{} {:08x}", run.verdict(), digest(&run.history().to_string()));
            assert_eq!(now, released.join(" "), "on {protocol}:\n{}\n{run}", run.scenario());
            count += 1;
        }
    }
    assert_eq!(count, 2998);
}

fn finished(campaign: &str) -> Value {
    json(&read(&format!("{campaign}/finished/result.json")))
}

/// Gives the campaign's command again, and returns the result that it leaves in `folder`.
fn explore(desk: &Desk, campaign: &str, folder: &str) -> Value {
    let flags = read(&format!("{campaign}/flags"));
    let output = desk.twins(&format!("explore {flags} --out {folder}"));
    assert_eq!(output.status, 1, "{campaign}: {}", output.stderr);
    let news = if folder == "finished" { "already complete, nothing ran" } else { "resuming" };
    assert!(output.stderr.contains(news), "{campaign}: {}", output.stderr);
    json(&desk.read(&format!("{folder}/result.json")))
}

#[test]
fn a_finished_campaign_opens_and_its_counterexample_still_forks() {
    for campaign in CAMPAIGNS {
        let desk = desk_with(&format!("{campaign}/finished"));
        assert_keeps(&explore(&desk, campaign, "finished"), &finished(campaign), campaign);
        let replay = desk.twins("run --json finished/safety-violation-1.twins");
        assert_eq!(replay.json()[0]["verdict"], "safety-violation", "{campaign}");
    }
}

#[test]
fn an_interrupted_campaign_goes_on_to_the_same_result() {
    let reached =
        |result: &Value| -> u64 { result["reached_last_round"].as_str().unwrap().parse().unwrap() };
    for campaign in CAMPAIGNS {
        let desk = desk_with(&format!("{campaign}/interrupted"));
        let (mut stored, mut expected) =
            (json(&desk.read("interrupted/result.json")), finished(campaign));
        assert_eq!(stored["complete"], false);

        // One count starts from nought, so a campaign that began anew would give too high a count.
        expected["reached_last_round"] = (reached(&expected) - reached(&stored)).to_string().into();
        stored["reached_last_round"] = "0".into();
        // What is found is the same, but the shrinker may make it smaller than it did.
        for counterexample in expected["counterexamples"].as_array_mut().unwrap() {
            counterexample.as_object_mut().unwrap().remove("shrunk");
        }
        fs::write(desk.0.path().join("interrupted/result.json"), stored.to_string()).unwrap();
        assert_keeps(&explore(&desk, campaign, "interrupted"), &expected, campaign);
    }
}

#[test]
fn shards_merge_into_the_same_result() {
    for campaign in CAMPAIGNS {
        let desk = desk_with(&format!("{campaign}/shards"));
        let output = desk.twins("merge shards --out merged");
        assert_eq!(output.status, 1, "{campaign}: {}", output.stderr);
        assert_keeps(&json(&desk.read("merged/result.json")), &finished(campaign), campaign);
    }
}

#[test]
fn other_tools_formats_keep_their_released_paths() {
    use twins::notation::peers::{self, Error, Format, Imported, WriteError, Writer};

    let scenario: twins::notation::Scenario = "nodes (A, B)\nround 1: {_A_, B}".parse().unwrap();
    for format in [Format::Authors, Format::Relab, Format::RelabOld] {
        let mut writer = Writer::new(Vec::new(), format);
        let notes: Result<Vec<String>, WriteError> = writer.write(&scenario);
        assert!(notes.unwrap().is_empty());
        let file = writer.finish().unwrap();
        let read: Result<Imported, Error> = peers::read(&file[..]).next().unwrap();
        assert_eq!(read.unwrap().adapted_to(&["vote"]).scenario.rounds(), 1..=1);
    }
}

#[test]
fn printed_json_keeps_the_released_order_of_its_fields() {
    let run = "scenario protocol verdict summary last_round_reached commits height round proposer \
               conflict nodes blocks no_decision outside_fault_model expectations expect met notices";
    for (command, fields) in [
        ("run zyzzyva", format!("{run} controls")),
        ("explain zyzzyva", format!("{run} explanation")),
        ("report zyzzyva -o run.html", format!("{run} against written")),
        ("check zyzzyva", "scenario valid errors warnings".to_owned()),
        ("fmt zyzzyva", "scenario changed text".to_owned()),
        ("protocols", "name summary kinds repair synchronous".to_owned()),
        ("attacks", "name protocol summary text".to_owned()),
    ] {
        let printed = Desk::with(&[]).twins(&format!("{command} --json")).stdout;
        let place = |field| printed.find(&format!("\"{field}\":")).expect(field);
        assert!(fields.split(' ').map(place).is_sorted(), "{printed}");
    }
}
