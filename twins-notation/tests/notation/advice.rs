//! What people type before they have read the manual: it is accepted, or the advice is right.

use twins_notation::{Diagnostic, Scenario, Source, Spelling, format, parse};

const FRAME: &str = "nodes (A, B, C, D)\nround 1: leader A\n";

fn errors(text: &str) -> Vec<Diagnostic> {
    let errors = parse(&Source::new("typed.twins", text)).err();
    errors.map_or_else(Vec::new, |errors| errors.iter().cloned().collect())
}

/// Applies each fix that is offered for `text`, and checks that its error is then gone.
pub fn assert_fixes_work(text: &str) {
    let identity = |error: &Diagnostic| (error.line(), error.column(), error.title().to_owned());
    for error in errors(text) {
        let Some(fixed) = error.fixed_text() else { continue };
        let is_gone = errors(&fixed).iter().all(|left| identity(left) != identity(&error));
        assert!(is_gone, "{error}\nbecomes\n{fixed}");
    }
}

#[track_caller]
fn meaning(text: &str) -> Scenario {
    text.parse().unwrap_or_else(|errors| panic!("{errors}"))
}

#[test]
fn what_is_unambiguous_is_accepted() {
    for (typed, meant) in [
        ("# note; crash B", ""),
        ("% note", ""),
        ("/* note */", ""),
        ("/* a long\n crash B\n note */", ""),
        ("crash B # note", "crash B"),
        ("crash B % note", "crash B"),
        ("crash B /* note */", "crash B"),
        ("{A, B} | {C, D}", "{A, B} {C, D}"),
        ("expect B commits 1A#2 # note", "expect B commits 1A#2"),
    ] {
        let typed = format!("{FRAME}{typed}");
        assert_eq!(meaning(&typed), meaning(&format!("{FRAME}{meant}")));
        let tidy = format(&Source::new("typed.twins", &typed), Spelling::Ascii).unwrap();
        assert_eq!(
            (meaning(&tidy), tidy.contains("note")),
            (meaning(&typed), typed.contains("note"))
        );
    }
}

#[test]
fn following_the_advice_gives_what_was_meant() {
    let in_round = [
        ("drop vote A -> B", "drop A -vote-> B"),
        ("drop vote from A to B", "drop A -vote-> B"),
        ("drop A -> B, C", "drop A -> (B, C)"),
        ("A, B -> C", "(A, B) -> C"),
        ("drop A", "drop A <-> *"),
        ("isolate A, B", "drop (A, B) <-> *"),
        ("A => B", "A -> B"),
        ("crash B at 6", "crash B@6Δ"),
        ("kill B at 1.5 delta", "crash B@1.5Δ"),
        ("A -> B after 2", "A -> B after 2Δ"),
        ("partition A, B | C, D", "{A, B} {C, D}"),
        ("[A, B] [C, D]", "{A, B} {C, D}"),
        ("R2: leader B", "round 2: leader B"),
        ("round 2: B leads", "round 2: leader B"),
        ("expect fork", "expect safety violation"),
        ("-- note", ""),
    ];
    let in_header = [
        ("nodes (A); delay 1,5 delta", "nodes (A); delay 1.5Δ"),
        ("nodes (A, node-1)", "nodes (A, node_1)"),
        ("nodes: (A)", "nodes (A)"),
        ("nodes (A); stake_ A = 2", "nodes (A); stake A = 2"),
    ];
    let in_round = in_round.map(|(typed, meant)| [typed, meant].map(|it| format!("{FRAME}{it}")));
    let in_header =
        in_header.map(|(typed, meant)| [typed, meant].map(|it| format!("{it}\nround 1: leader A")));
    for [typed, meant] in in_round.into_iter().chain(in_header) {
        let [error] = &errors(&typed)[..] else { panic!("{typed}\n{:#?}", errors(&typed)) };
        let fixed = error.fixed_text().unwrap_or_else(|| panic!("no fix in\n{error}"));
        assert_eq!(meaning(&fixed), meaning(&meant), "{error}");
    }
}

#[test]
fn real_time_is_never_turned_into_deltas() {
    for typed in ["A -> B after 100ms", "A -> B after 100", "crash B@2s", "crash B at 100 ms"] {
        let error = &errors(&format!("{FRAME}{typed}"))[0];
        assert!(
            error.help().contains("time counts in Δ") && error.fixed_text().is_none(),
            "{error}"
        );
    }
}

#[test]
fn a_lone_drop_also_offers_a_crash() {
    assert!(errors(&format!("{FRAME}drop A"))[0].help().contains("`crash`"));
}

#[test]
fn a_block_comment_must_be_closed_and_end_its_line() {
    for (typed, title) in
        [("/* a\ncrash B", "never closed"), ("/* a */ crash B", "follows a comment")]
    {
        assert!(errors(&format!("{FRAME}{typed}"))[0].title().contains(title));
    }
}
