//! The command line: output, streams and exit statuses.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

/// A folder to run `twins` in.
pub struct Desk(pub TempDir);

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(TempDir::new().unwrap());
        for (name, content) in files {
            let path = desk.0.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        desk
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_twins"));
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.0)
            .env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn twins(&self, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Output { status: output.status.code().unwrap(), stdout, stderr }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

impl Output {
    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

const FORK: &str = "nodes (A, A', B, B', C, D)\nrounds 1-4: {_A_, B, C} {_A'_, B', D}\n";
const CALM: &str = "nodes (A, B, C, D)\nrounds 1-4: leader A\n";

#[test]
fn the_exit_status_follows_verdicts_and_expectations() {
    let cases = [
        (CALM.to_owned(), 0),
        (FORK.to_owned(), 1),
        (format!("{FORK}expect safety violation"), 0),
        (format!("{FORK}expect safe"), 1),
        (format!("{CALM}expect no commits"), 1),
        (format!("{CALM}expect nonsense"), 2),
    ];
    for (text, status) in cases {
        assert_eq!(Desk::with(&[("s.twins", &text)]).twins("run s.twins").status, status, "{text}");
    }
}

#[test]
fn another_protocol_skips_the_expectations() {
    let output = Desk::with(&[]).twins("run fast-hotstuff --protocol fast-hotstuff-fixed");
    assert_eq!(output.status, 0);
    assert!(output.stdout.contains("safe: ") && output.stderr.contains("skipped"));
}

#[test]
fn json_has_the_promised_fields() {
    let run = &Desk::with(&[("s.twins", FORK)]).twins("run s.twins --json").json()[0];
    assert_eq!(
        (&run["verdict"], &run["last_round_reached"]),
        (&json!("safety-violation"), &json!(4))
    );
    assert_eq!(run["commits"]["B'"], json!([{"height": 1, "round": 1, "proposer": "A'"}]));
    assert_eq!(run["conflict"]["nodes"], json!(["C", "D"]));
}

#[test]
fn a_bad_file_in_a_folder_does_not_hide_the_others() {
    let desk = Desk::with(&[
        ("all/a.twins", "nodes ("),
        ("all/deep/b.twins", CALM),
        ("all/notes.txt", ""),
    ]);
    let output = desk.twins("run all --json");
    assert_eq!((output.status, output.json().len()), (2, 1));
    assert!(output.stderr.contains("a.twins:1"), "{}", output.stderr);
}

#[test]
fn check_reports_syntax_and_names_in_one_go() {
    let desk = Desk::with(&[
        ("kind.twins", "nodes (A, B)\nround 1: {A̲, C}\ndrop A̲ -votes→ B\n"),
        ("protocol.twins", "protocol diem-bft\nnodes (A)\nround 1: leader A\n"),
    ]);
    let output = desk.twins("check kind.twins protocol.twins");
    assert_eq!((output.status, output.stdout.as_str()), (2, ""));
    insta::assert_snapshot!(output.stderr);
    assert_eq!(desk.twins("check kind.twins --json").json()[0]["valid"], false);
}

#[test]
fn unknown_names_on_the_command_line_get_a_suggestion() {
    let cases = [
        ("run fast-hotstuf", "`fast-hotstuff`?"),
        ("run happy-path -p diembf", "`diembft`?"),
        ("attacks amnesiac", "`amnesia`?"),
    ];
    for (arguments, fix) in cases {
        let output = Desk::with(&[]).twins(arguments);
        assert!(output.status == 2 && output.stderr.contains(fix), "{}", output.stderr);
    }
}

#[test]
fn fmt_write_keeps_comments_and_leaves_a_bad_file_alone() {
    let desk = Desk::with(&[("a.twins", &format!("// why\n{FORK}")), ("b.twins", "nodes (")]);
    assert_eq!(desk.twins("fmt --write a.twins b.twins").status, 2);
    assert_eq!(
        desk.read("a.twins"),
        "// why\nnodes (A, A′, B, B′, C, D)\nrounds 1..=4: {A̲, B, C} {A̲′, B′, D}\n"
    );
    assert_eq!(desk.read("b.twins"), "nodes (");
    assert!(desk.twins("fmt --ascii a.twins").stdout.is_ascii());
}

#[test]
fn listings_cover_everything_built_in() {
    let desk = Desk::with(&[]);
    assert_eq!(desk.twins("protocols --json").json().len(), twins::protocols::engines().len());
    assert_eq!(
        desk.twins("attacks")
            .stdout
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .count(),
        twins::protocols::attacks().len()
    );
    assert_eq!(
        desk.twins("attacks amnesia").stdout,
        twins::protocols::attack("amnesia").unwrap().text()
    );
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Desk::with(&[]).twins(&format!("completions {shell}")).stdout;
        assert!(
            script.contains("twins")
                && script.contains("explore")
                && script.contains("quorum-only"),
            "{shell}"
        );
    }
}

#[test]
fn an_unknown_rule_is_pointed_at_for_the_protocol_and_for_its_controls() {
    let nodes = "nodes (A, A′, B, C, D)";
    let slip = format!("{nodes}\nround 1: leader A, A′ skips lokc");
    let control = format!("{nodes}\n⋆ skips lock\nround 1: leader A\nexpect safe on fab");
    let desk = Desk::with(&[("slip.twins", &slip), ("control.twins", &control)]);
    let output = desk.twins("check slip.twins control.twins");
    assert_eq!(output.status, 2);
    for words in ["slip.twins:2:29", "did you mean `lock`?", "fab has no rule `lock`"] {
        assert!(output.stderr.contains(words), "{}", output.stderr);
    }
}

#[test]
fn direction_overrides_are_escaped_in_results_and_errors() {
    let narrated = "/// a\u{202e}b\nnodes (A)\ninputs A = \"c\u{202e}d\"\nrounds 1-4: leader A";
    let desk =
        Desk::with(&[("s.twins", narrated), ("bad\u{202e}.twins", "nodes (A) ? // \u{202e}")]);
    for arguments in ["run s.twins", "explain s.twins -vv", "fmt s.twins --json", "check ."] {
        let Output { stdout, stderr, .. } = desk.twins(arguments);
        let said = stdout + &stderr;
        assert!(!said.contains('\u{202e}') && said.contains("202e"), "{arguments}: {said}");
    }
}
