//! Replicas in other processes: shell scripts that keep the wire protocol, and that break it.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};
use twins::process::Process;
use twins::report::{Detail, Explanation};

use crate::cli::{Desk, Output};

const SCENARIO: &str = "protocol toy\nnodes (A, A', B, C, D)\nround 1: leader A\n";

const HELLO: &str = r#"echo '{"twins":1,"name":"toy","kinds":["ping"]}'"#;

/// `call NAME FIELDS` makes a call, and `finish` ends the event in `$event`.
const HELPERS: &str = r#"
call() { printf '{"call":"%s",%s}\n' "$1" "$2"; }
finish() { seq=${event#*:}; call done "\"seq\":${seq%%,*}"; }
idle() { while read -r event; do finish; done; }
"#;

fn desk(script: &str) -> Desk {
    Desk::with(&[("s.twins", SCENARIO), ("child", &format!("{HELPERS}{script}\n"))])
}

fn command(desk: &Desk, arguments: &str) -> Command {
    let mut command = desk.command(arguments);
    command.args(["--exec", "sh child"]);
    command
}

fn twins(desk: &Desk, arguments: &str) -> Output {
    let output = command(desk, arguments).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
    Output { status: output.status.code().unwrap(), stdout, stderr }
}

#[track_caller]
fn assert_ends(script: &str, flags: &str, status: i32, words: &[&str]) {
    let output = twins(&desk(script), &format!("run s.twins {flags}"));
    let said = output.stdout + &output.stderr;
    assert_eq!(output.status, status, "{script}: {said}");
    assert!(words.iter().all(|word| said.contains(word)) && said.len() < 4000, "{script}: {said}");
}

fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let found = (0..3000).find_map(|_| {
        thread::sleep(Duration::from_millis(10));
        look()
    });
    found.unwrap_or_else(|| panic!("gave up waiting for {what}"))
}

#[test]
fn every_command_takes_a_child() {
    let desk = desk(&format!("{HELLO}; idle"));
    for arguments in ["run", "check", "explain", "report -o page.html", "explore --input"] {
        let output = twins(&desk, &format!("{arguments} s.twins"));
        assert_eq!(output.status, 0, "{arguments}: {}", output.stderr);
    }
}

#[test]
fn a_child_that_misbehaves_is_inconclusive_in_the_handshake_and_after_it() {
    for (deed, flags, cause) in [
        ("exit 7", "", "exit status: 7"),
        ("sleep 600 & exit 7", "", "exit status: 7"),
        ("echo rubbish; idle", "", "wrote `rubbish`"),
        ("printf '\\377\\033[2J\\n'; idle", "", "wrote `\u{fffd}\\u{1b}[2J`"),
        ("cat /dev/zero", "", "a line of more than 4 MiB"),
        ("sleep 600", "--exec-timeout 1", "within 1s"),
        ("yes last words >&2", "--exec-timeout 1", "within 1s"),
    ] {
        for before in ["", &format!("{HELLO}; read -r event;")] {
            let script = format!("{before} echo last words >&2; {deed}");
            assert_ends(&script, flags, 3, &["inconclusive", cause, "| last words"]);
        }
    }
}

#[test]
fn a_bad_call_is_named() {
    for (deed, cause) in [
        (r#"call comit '"block":"genesis"'"#, "unknown variant `comit`"),
        (r#"call commit '"block":"b1"'"#, "the block `b1`, which nobody proposed"),
        (r#"call send '"too":[1],"kind":"ping","round":1'"#, "unknown field `too`"),
        (r#"call send '"to":[200],"kind":"ping","round":1'"#, "the nodes are 0 to 3"),
        (r#"call send '"kind":"pong","round":1'"#, "pong"),
        (r#"call done '"seq":5'"#, "for event 5 during event 0"),
        (r#"yes '{"call":"leaders","round":1}'"#, "100000 calls in one event"),
    ] {
        let script = format!("{HELLO}; read -r event; {deed}; finish; idle");
        assert_ends(&script, "--exec-timeout 100", 3, &[cause]);
    }
}

#[test]
fn a_child_that_stops_reading_cannot_block_the_run() {
    let big = r#"call send "\"to\":[0],\"kind\":\"ping\",\"round\":1,\"body\":\"$(printf %0300000d 0)\"""#;
    let script = format!("{HELLO}; read -r event; {big}; finish; sleep 600");
    assert_ends(&script, "--exec-timeout 1", 3, &["did not send `done` within 1s"]);
}

#[test]
fn a_wrong_command_or_version_is_bad_input_and_a_wrong_hello_is_not() {
    assert_ends("./no-such-program", "", 2, &["cannot start `sh child`", "no-such-program"]);
    assert_ends(r#"echo '{"twins":2}'"#, "", 2, &["speaks version 2"]);
    assert_ends(HELLO, "--exec-timeout 0", 2, &["above 0"]);
    assert_ends(&HELLO.replace("toy", "Toy"), "", 3, &["not in lower case"]);
    assert_ends("sleep 600", "--tcp --exec-timeout 1", 3, &["did not connect"]);
}

#[test]
fn only_a_reusable_child_gets_a_second_life() {
    for (reusable, children) in [(true, 5), (false, 10)] {
        let hello = HELLO.replace(']', &format!(r#"],"reusable":{reusable}"#));
        let desk = desk(&format!("echo $$ >>pids; {hello}; idle"));
        assert_eq!(twins(&desk, "run s.twins s.twins").status, 0);
        assert_eq!(desk.read("pids").lines().count(), children);
    }
}

#[test]
fn twins_are_told_the_same_but_for_their_blocks() {
    let desk = desk(&format!(
        r#"{HELLO}; read -r event
        call sign '"statement":{{"a":1,"b":2}}'; read -r signed
        signature=${{signed#*:}}; signature=${{signature%?}}
        check() {{ call verify "\"statement\":$1,\"signatures\":[$2],\"threshold\":$3"; read -r is; }}
        check '{{"b":2,"a":1}}' "$signature" 1; genuine=$is
        check '{{"b":2,"a":2}}' "$signature" 1; other=$is
        check '{{"a":1,"b":2}}' "$signature,$signature" 2; twice=$is
        call propose '"parent":"genesis"'; read -r block
        echo "[$event,$signed,$genuine,$other,$twice,$block]" >>log; finish; idle"#
    ));
    assert_eq!(twins(&desk, "run s.twins").status, 0);
    let log = desk.read("log");
    let mut told: Vec<Value> = log.lines().map(|line| line.parse().unwrap()).collect();
    told.sort_by_key(|one| one[0]["me"].as_u64());
    let ids: Vec<_> = told.iter_mut().map(|one| one[5]["answer"]["id"].take()).collect();
    assert_ne!(ids[0], ids[1]);
    assert_eq!(told[0], told[1]);
    assert_ne!(told[0][1]["answer"]["proof"], told[2][1]["answer"]["proof"]);
    assert_eq!(
        [2, 3, 4].map(|i| &told[0][i]["answer"]),
        [true, false, false].map(|b| json!(b)).each_ref()
    );
}

#[test]
fn timers_notes_and_bodies_pass_through() {
    let script = format!(
        r#"{HELPERS}{HELLO}; read -r event
        call set_timer '"timer":1,"after":500'; call set_timer '"timer":2,"after":100'
        call cancel_timer '"timer":2'; call note_waiting '"what":"a timer"'; finish
        while read -r event; do
            case $event in
            *'"timer":1'*) call send '"to":[1],"kind":"ping","round":1,"body":[1.10, 99999999999999999999]' ;;
            *'"body":[1.10, 99999999999999999999]'*) call note '"text":"is pinged"' ;;
            *) exit 1 ;;
            esac
            finish
        done"#
    );
    let run = Process::new(script).engine().unwrap().run(&SCENARIO.parse().unwrap()).unwrap();
    assert_eq!(run.verdict(), twins::Verdict::Safe, "{}", run.summary());
    let story = Explanation::new(&run).detail(Detail::Events).to_string();
    assert!(story.contains("B waits for a timer") && story.contains("B is pinged"), "{story}");
}

/// The test takes the child's place, after two callers that do not know the token.
#[test]
fn the_port_admits_only_the_bearer_of_the_token() {
    let desk = desk("echo $TWINS_ADDRESS $TWINS_TOKEN >new; mv new port; sleep 600");
    let mut twins = command(&desk, "check s.twins --tcp").stdout(Stdio::null()).spawn().unwrap();
    let port = eventually("the address", || fs::read_to_string(desk.0.path().join("port")).ok());
    let (address, token) = port.trim().split_once(' ').unwrap();
    let [_silent, mut wrong, mut right] = [(); 3].map(|()| TcpStream::connect(address).unwrap());
    wrong.write_all(format!("{:032}\n{{\"twins\":2}}\n", 0).as_bytes()).unwrap();
    assert_eq!(wrong.read(&mut [0]).unwrap_or(0), 0);
    writeln!(right, "{token}\n{}", json!({"twins": 1, "name": "toy", "kinds": []})).unwrap();
    assert_eq!(twins.wait().unwrap().code(), Some(0));
}

#[test]
fn the_token_may_follow_a_byte_order_mark_and_end_in_crlf() {
    for (mark, end) in [("", "\r\n"), ("\u{feff}", "\n"), ("\u{feff}", "\r\n")] {
        let desk = desk("echo $TWINS_ADDRESS $TWINS_TOKEN >new; mv new port; sleep 600");
        let mut twins =
            command(&desk, "check s.twins --tcp").stdout(Stdio::null()).spawn().unwrap();
        let port =
            eventually("the address", || fs::read_to_string(desk.0.path().join("port")).ok());
        let (address, token) = port.trim().split_once(' ').unwrap();
        let (mut stream, hello) =
            (TcpStream::connect(address).unwrap(), json!({"twins": 1, "name": "toy", "kinds": []}));
        write!(stream, "{mark}{token}{end}{hello}{end}").unwrap();
        assert_eq!(twins.wait().unwrap().code(), Some(0), "{mark:?} {end:?}");
    }
}

#[test]
fn a_byte_order_mark_may_come_before_the_hello() {
    for mark in [r"\357\273\277", r"\357\273\277\r\n"] {
        assert_ends(&format!("printf '{mark}'; {HELLO}; idle"), "", 0, &["safe"]);
    }
}

#[test]
fn a_silent_child_is_asked_whether_it_flushes() {
    // `tail` holds its output back until its input ends.
    let buffered = |lines: &str| format!("{{ {lines}; }} | tail");
    let (early, late) =
        (buffered(&format!("{HELLO}; idle")), format!("{HELLO}; {}", buffered("idle")));
    for (script, awaited) in [(early, "its hello"), (late, "`done`")] {
        assert_ends(&script, "--exec-timeout 1", 3, &[awaited, "flush its output?"]);
    }
}

#[test]
fn a_hello_with_an_impossible_promise_or_share_is_refused() {
    for (field, cause) in [
        (r#""in_step_within":0"#, "in step within 0 rounds"),
        (r#""faults_below":[1,0]"#, "a share of faults"),
        (r#""quorum":{"more_than":[1,0]}"#, "a quorum of more than all the stake"),
    ] {
        assert_ends(&HELLO.replace(']', &format!("],{field}")), "", 3, &[cause]);
    }
}

#[test]
fn a_check_that_gives_no_answer_is_inconclusive() {
    let hello = HELLO.replace(']', r#"],"invariants":["calm"]"#);
    let script = format!(
        "{hello}; while read -r event; do case $event in *check*) exit 7; esac; finish; done"
    );
    assert_ends(&script, "", 3, &["`calm`", "exit status: 7"]);
}

#[test]
fn no_child_or_grandchild_outlives_twins_however_it_ends() {
    for signal in [None, Some("INT"), Some("TERM"), Some("KILL")] {
        let rest = if signal.is_some() { "sleep 600" } else { "idle" };
        let desk =
            desk(&format!("trap '' INT TERM; sleep 600 & echo $$ $! >>pids; {HELLO}; {rest}"));
        let mut twins = command(&desk, "run s.twins").stdout(Stdio::null()).spawn().unwrap();
        let pids = || fs::read_to_string(desk.0.path().join("pids")).ok();
        eventually("a child", || pids().filter(|pids| pids.ends_with('\n')));
        if let Some(signal) = signal {
            let kill = format!("kill -s {signal} {}", twins.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        }
        twins.wait().unwrap();
        for pid in pids().unwrap().split_whitespace() {
            eventually("a process to end", || (!runs(pid)).then_some(()));
        }
    }
}

/// A zombie does not count: in a container, there may be nobody to reap it.
fn runs(pid: &str) -> bool {
    let exists = Command::new("sh").args(["-c", &format!("kill -0 {pid}")]).output().unwrap();
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    exists.status.success() && !stat.contains(") Z ")
}

#[test]
fn an_all_clear_does_not_outlive_a_change_to_the_child() {
    for command in ["explore --sample 3 --out out", "hunt --runs 3 --out out"] {
        let desk = desk(&format!("{HELLO}; idle"));
        assert_eq!(twins(&desk, command).status, 0);
        let again = twins(&desk, command).stderr;
        assert!(again.contains("already complete, nothing ran"), "{again}");

        let edited = desk.read("child") + "# No probe run shows this.\n";
        fs::write(desk.0.path().join("child"), edited).unwrap();
        let Output { status, stderr, .. } = twins(&desk, command);
        assert!(status == 2 && stderr.contains("the program's files have changed"), "{stderr}");
    }
}

#[test]
fn probe_runs_notice_a_change_in_a_file_that_the_command_does_not_name() {
    let desk = desk(&format!("{HELLO}; . ./module"));
    let explore_with = |module: &str| {
        fs::write(desk.0.path().join("module"), module).unwrap();
        twins(&desk, "explore --sample 3 --out out")
    };
    assert_eq!(explore_with("idle").status, 0);
    let changed = explore_with(r#"read -r event; call enter_round '"round":2'; finish; idle"#);
    assert!(changed.status == 2 && changed.stderr.contains("other code"), "{}", changed.stderr);
}

/// Every call, with `%` for each value.
const CALLS: &[&str] = &[
    r#""enter_round","round":%"#,
    r#""elect","leader":%"#,
    r#""send","kind":"ping","to":[%],"round":%"#,
    r#""send","kind":"ping","block":%,"carries":%,"body":%"#,
    r#""set_timer","timer":%,"after":%"#,
    r#""cancel_timer","timer":%"#,
    r#""commit","block":%"#,
    r#""deliver","block":%"#,
    r#""save","key":%,"value":%"#,
    r#""load","key":%"#,
    r#""note_vote","phase":%,"block":%"#,
    r#""note_reason","reason":%"#,
    r#""note_no_commit","block":%,"rule":%"#,
    r#""note_certificate","name":"QC","block":%,"signers":[%]"#,
    r#""leaders","round":%"#,
    r#""obeys","rule":%"#,
    r#""propose","parent":%"#,
    r#""make_block","parent":"genesis","round":%,"content":%"#,
    r#""extends","block":%,"ancestor":%"#,
    r#""sign","statement":%"#,
    r#""verify","statement":%,"signatures":[{"signer":%,"proof":"00"}],"threshold":%"#,
];

/// `TWINS_CASES=100000 cargo test --release --test suite any_call` runs the long version.
#[test]
fn any_call_gives_a_run_that_can_be_told() {
    let values = r#"0 1 2 3 63 64 255 4294967296 18446744073709551615 -1 null "genesis" "genesis"
        "genesis" "" "\u001b\u202e" []"#;
    let values = Vec::from_iter(values.split_whitespace());
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]);
    let mut pick = |from: &[&'static str]| from[rng.next_u64() as usize % from.len()];
    let (scenario, mut verdicts) = (SCENARIO.parse().unwrap(), BTreeSet::new());
    let desk = Desk::with(&[]);
    let calls = desk.0.path().join("calls");
    // Answers to calls are passed over, since only events begin with `seq`.
    let child = format!(
        r#"{HELPERS}{HELLO}; read -r event; cat {}; finish
        while read -r event; do case $event in '{{"seq'*) finish;; esac; done"#,
        calls.display()
    );
    let engine = Process::new(child).engine().unwrap();
    for _ in 0..std::env::var("TWINS_CASES").map_or(200, |cases| cases.parse().unwrap()) {
        let mut lines = format!("{{\"call\":{}}}\n", pick(CALLS));
        lines += &format!("{{\"call\":{}}}\n", pick(CALLS));
        while lines.contains('%') {
            lines = lines.replacen('%', pick(&values), 1);
        }
        fs::write(&calls, &lines).unwrap();
        let run = engine.run(&scenario).unwrap();
        let story = Explanation::new(&run).detail(Detail::Events).to_string();
        assert!(
            !story.contains("panicked") && !story.contains(['\u{1b}', '\u{202e}']),
            "{lines}{story}"
        );
        verdicts.insert(run.verdict());
    }
    assert!(verdicts.contains(&twins::Verdict::Safe) && verdicts.len() > 1, "{verdicts:?}");
}
