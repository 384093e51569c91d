//! A hunt's folder: finds, interruptions, refusals and shards.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use tempfile::TempDir;
use twins::explore::HuntReport;

use super::for_forks;
use super::toy::{EDITED, FLAWED, SOUND, Toy};
use crate::cli::{Desk, Output};

const MUTANT: &str = "hunt -p diembft-quorum-2f --runs 50000 --json";

#[track_caller]
fn assert_refused(output: &Output, cause: &str) {
    assert!(output.status == 2 && output.stderr.contains(cause), "{}", output.stderr);
}

#[test]
fn the_find_is_kept_as_a_strict_test_and_no_file_is_replaced() {
    let desk = Desk::with(&[("out/safety-violation-1.twins", "// mine")]);
    let first = desk.twins(&format!("{MUTANT} --out out"));
    let result = first.json().remove(0);
    let file = result["file"].as_str().unwrap();
    assert_eq!((first.status, &result["verdict"]), (1, &"safety-violation".into()));
    assert_eq!(result["scenario"], desk.read(file));
    assert_eq!(desk.twins(&format!("run --strict {file}")).status, 0);
    assert_eq!(desk.read("out/safety-violation-1.twins"), "// mine");

    let again = desk.twins(&format!("{MUTANT} --out out"));
    assert!(again.stderr.contains("already complete, nothing ran"), "{}", again.stderr);
    assert_eq!((again.status, again.stdout), (1, first.stdout));
}

#[test]
fn a_killed_hunt_resumes_to_the_result_of_one_that_never_stopped() {
    let desk = Desk::with(&[]);
    let saved = || {
        HuntReport::load(&desk.0.path().join("cut/result.json")).map_or(0, |it| it.evidence().runs)
    };
    let mut child =
        desk.command("hunt --time 1h --threads 1 --out cut").stdout(Stdio::null()).spawn().unwrap();
    while saved() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    let rival = desk.twins("hunt --runs 1 --out cut");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_refused(&rival, "another process is running this hunt");
    assert_refused(&desk.twins("merge cut"), "unfinished");

    // Each budget ends in the middle of a generation.
    let runs = saved();
    for more in [7, 53] {
        let resumed = desk.twins(&format!("hunt --runs {} --out cut", runs + more));
        assert!(resumed.stderr.contains("resuming after"), "{}", resumed.stderr);
    }
    desk.twins(&format!("hunt --runs {} --out whole", runs + 53));
    assert!(desk.read("cut/result.json") == desk.read("whole/result.json"));
}

#[test]
fn a_folder_of_other_work_is_refused_with_the_difference() {
    let desk = Desk::with(&[]);
    desk.twins("hunt --runs 2 --out out");
    for (flags, cause) in [
        ("--seed 1", "its `seed` is 0, not 1"),
        ("--nodes 5", "`nodes`"),
        ("--only safety", "`only`"),
        ("--without lock", "`without`"),
        ("-p hotstuff", "`protocol`"),
    ] {
        assert_refused(&desk.twins(&format!("hunt --runs 2 --out out {flags}")), cause);
    }
    assert_refused(&desk.twins("explore --sample 1 --out out"), "it is a hunt's");
    desk.twins("explore --sample 1 --out campaign");
    assert_refused(&desk.twins("hunt --runs 2 --out campaign"), "it is a campaign's");
}

#[test]
fn an_all_clear_does_not_outlive_the_code_that_earned_it() {
    let folder = TempDir::new().unwrap();
    let sound = for_forks::<Toy<SOUND>>().runs(200).folder(folder.path());
    assert_eq!(sound.assert_clean().evidence(), sound.assert_clean().evidence());
    for changed in [for_forks::<Toy<FLAWED>>(), for_forks::<Toy<EDITED>>()] {
        let error = changed.runs(200).folder(folder.path()).run().unwrap_err().to_string();
        assert!(error.contains("it ran on other code"), "{error}");
    }
}

#[test]
fn a_damaged_result_is_an_error() {
    let desk = Desk::with(&[]);
    desk.twins("hunt --runs 20 --out out");
    let whole = desk.read("out/result.json");
    for (damaged, cause) in [
        (whole.replace("\"specimen\":0", "\"specimen\":99999"), "damaged"),
        (whole.replace("\"runs\":\"20\"", "\"runs\":\"90\""), "damaged"),
        (whole.replace("\"twins_hunt\":1", "\"twins_hunt\":2"), "version 2"),
        (whole.chars().take(whole.len() / 2).collect(), "not a hunt result"),
        ("{\"twins_hunt\":1}".to_owned(), "damaged"),
    ] {
        fs::write(desk.0.path().join("out/result.json"), damaged).unwrap();
        assert_refused(&desk.twins("hunt --runs 40 --out out"), cause);
    }
}

#[test]
fn shards_share_the_runs_and_their_evidence_adds_up() {
    let desk = Desk::with(&[]);
    let shard = |index| {
        desk.twins(&format!("hunt --runs 41 --json --out out --shard {index}/2")).json().remove(0)
    };
    let first = shard(0);
    assert_refused(&desk.twins("merge out"), "shard 1/2 is missing");
    let second = shard(1);
    let whole = desk.twins("merge out --strict --json --out out").json().remove(0);
    let [first, second, sum] = [&first, &second, &whole]
        .map(|it| it["committed"].as_str().unwrap().parse::<u64>().unwrap());
    assert_eq!((&whole["runs"], sum), (&"41".into(), first + second));
    assert_refused(&desk.twins("hunt --runs 99 --out out"), "no corpus");
    desk.twins("hunt --runs 2 --seed 1 --out other --shard 1/2");
    assert_refused(&desk.twins("merge out/shard-0-of-2.json other"), "`seed`");
}

#[test]
fn merging_keeps_the_earliest_find() {
    let desk = Desk::with(&[]);
    let shards = [0, 1]
        .map(|index| desk.twins(&format!("{MUTANT} --out out --shard {index}/2")).json().remove(0));
    assert_ne!(shards[0]["scenario"], shards[1]["scenario"]);
    let earliest =
        shards.iter().min_by_key(|it| it["runs"].as_str().unwrap().parse::<u64>().unwrap());
    assert_eq!(desk.twins("merge out --out all").status, 1);
    assert_eq!(earliest.unwrap()["scenario"], desk.read("all/safety-violation-1.twins"));
}

#[test]
fn each_rule_keeps_its_attacks_and_fails_on_one_that_obeys_the_rule() {
    let desk = Desk::with(&[]);
    // Without some rules nothing commits, and those hunts use up their budget.
    let output = desk.twins("hunt -p diembft-quorum-2f --each-rule --runs 150 --json --out out");
    let rows = output.json();
    assert_eq!(output.status, 1);
    assert!(rows.iter().any(|row| row["control"] == "safety-violation"));
    for row in rows.iter().filter(|row| row["verdict"] != "safe") {
        assert_eq!(row["scenario"], desk.read(row["file"].as_str().unwrap()));
    }
    assert_eq!(desk.twins("run --strict out").status, 0);
}
