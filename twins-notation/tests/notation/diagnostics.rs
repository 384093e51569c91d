//! The wording of every diagnostic, and that each mistake gives exactly one.

use twins_notation::{Diagnostics, Source, limits, parse};

use crate::advice::assert_fixes_work;

fn diagnose(text: &str) -> Diagnostics {
    parse(&Source::new("attack.twins", text)).map_or_else(|errors| errors, |it| it.warnings)
}

/// Pins the one diagnostic of each case, which is put in place of the `%` in `frame`.
fn pin(name: &str, frame: &str, cases: &[&str]) {
    let render = |case: &&str| {
        let text = frame.replace('%', case);
        assert_fixes_work(&text);
        let diagnostics = diagnose(&text);
        assert_eq!(diagnostics.iter().count(), 1, "{case}\n{diagnostics}");
        diagnostics.to_string()
    };
    let report = cases.iter().map(render).collect::<Vec<_>>().join("\n\n");
    insta::assert_snapshot!(name, report);
}

#[test]
#[rustfmt::skip]
fn mistakes_in_the_header() {
    pin("header", "%\nround 1: {A̲}", &[
        "", "nodes", "nodes ()", "nodes (A", "nodes (A, A)", "nodes (A, B')", "nodes (A′)",
        "nodes (A̲)", "nodes (A, P1)", "nodes (A, View)", "nodes (A, 2)", "ndoes (A)",
        "nodes (A); nodes (A)", "nodes (A); protocol", "nodes (A); protocol a--b",
        "nodes (A); seed 7 or so", "nodes (A); seed 99999999999999999999", "nodes (A); delay 2",
        "nodes (A); delay 0.0001Δ", "nodes (A); inputs A", "nodes (A); inputs A =",
        "nodes (A); inputs A = x, A = y", "nodes (A); inputs A = \"x", "nodes (A); inputs _A_ = x",
        r#"nodes (A); inputs A = "\q""#, "nodes (A); P = {A̲}", "nodes (A); leader A",
    ]);
}

#[test]
#[rustfmt::skip]
fn mistakes_in_a_round() {
    pin("round", "nodes (A, B, Carol)\nround 1: %\nround 2: leader A", &[
        "{A̲, B̲, E} {E}", "{A̲,\tCarl}", "{A̲, B′}", "{A̲, 节点}", "{A, B}", "{A̲} leader none",
        "leader", "{A̲} P2", "Q = {A̲}", "P = A", "{A̲, B", "{A, B {C̲a̲r̲o̲l̲}", "{A, B leader A",
        r"\{A̲, B", "{A̲, B)", "{{A̲}, {B}}", "{A̲} {}", "{_A, B}", "{A^2}", "(A̲, B)", "{A̲} B",
        "A̲ ← B", "A̲ - B", "A̲ →", "A̲ → B → A", "A̲ -vote B", "A̲@Δ", "A̲ → B@Δ after Δ",
        "{A̲} after Δ", "{A̲} none", "{A̲} drop A → B after Δ", "{A̲} on vote:", "{A̲} on vote {A}",
        "{A̲} on: {A}", "{A̲} on İ: {A}", "{A̲} on vote: drop A → B", "{A̲} on vote: A -cc→ B",
        "{A̲} \u{1b}[31m", "\n    leadr A", "leader A; delay Δ",
    ]);
}

#[test]
#[rustfmt::skip]
fn mistakes_in_the_order_of_rounds_and_the_ending() {
    pin("order", "nodes (A)\n%", &[
        "", "round 0: {A̲}", "rounds 3-1: {A̲}", "rounds 1..3: {A̲}; round 4: {A̲}", "round one: {A̲}",
        "round 1 {A̲}", "round 1: {A̲}\nrond 2: {A̲}\nround 3: {A̲}", "round1: {A̲}",
        "round 1: {A̲}\nround 4: {A̲}\nround 5: {A̲}", "rounds 1-2: {A̲}\nround 2: {A̲}\nround 4: {A̲}",
        "round 5: {A̲}\nround 2: {A̲}",
    ]);
    pin("ending", "nodes (A)\nrounds 1-2: {A̲}\n%", &[
        "repeat 2 times", "repeat round 1", "repeat round 1, 2", "repeat round 1, 0 times",
        "repeat rounds 2-3, 2 times", "heal 3", "heal for 3", "heal for 0 rounds", "heal; heal",
        "heal; {A}", "heal; round 3: {A̲}", "expect", "expect a fork",
        "expect safe\nexpect safety violation", "Nothing happens here.",
    ]);
}

#[test]
#[rustfmt::skip]
fn mistakes_in_stakes_and_faults() {
    pin("stake", "nodes (A, A′)\n%\nround 1: leader A", &[
        "stake", "stake A", "stake A = 0", "stake A = 4294967297", "stake A′ = 2", "stake _A_ = 2",
        "stake A = 2, A = 3", "stake B = 2", "stkae A = 2",
    ]);
    pin("faults", "nodes (A, recover)\nround 1: leader A\n%", &[
        "recover", "recovr A", "⋆ recover", "crash A after", "crash A after 2Δ",
        "crash A@Δ after vote", "restart A after vote", "stake A = 2",
        &"crash ⋆ after vote\n".repeat(limits::CRASHES_AFTER / 2 + 1),
    ]);
}

#[test]
#[rustfmt::skip]
fn input_past_a_limit() {
    let nodes: String = (0..10_000).map(|index| format!("n{index}, ")).collect();
    pin("limits", "nodes (A)\nround 1: {A̲}\n%", &[
        "rounds 2..=4000000000: {A̲}", "round 4294967296: {A̲}", "heal for 10000 rounds",
        "repeat round 1, 18446744073709551615 times", "crash A@1000001Δ",
        &format!("crash A{}", "'".repeat(256)),
        &format!("{}A{}", "{".repeat(100_000), "}".repeat(100_000)),
        &format!("on {}: {}", "k".repeat(100_000), "{A}".repeat(1000)),
        &" ".repeat(limits::SOURCE_BYTES),
    ]);
    pin("instances", "nodes (%)\nround 1: {_n9999_}", &[&nodes]);
}

#[test]
#[rustfmt::skip]
fn warnings() {
    pin("warnings", "nodes (A, B, C)\nround 1: %", &[
        "{A̲, B}", "{A̲, A, B, C}", "{A̲, B, C} drop A → B, B → C", "A̲ -propose(v1)→ B",
    ]);
}

#[test]
#[rustfmt::skip]
fn mistakes_in_expect_lines_includes_and_holes() {
    pin("expect", "nodes (A, B)\ninputs A = v\nround 1: leader A\n%", &[
        "expect B commits", "expect C commits 1A", "expect B commits 1C", "expect B commits A1",
        "expect B commits 1", "expect B commits 0A", "expect B commits 1A(w)", "expect B comits 1A",
        "expect _B_ commits 1A", "expect round 3", "expect round 0 reached", "expect safe on",
        "expect safe on fab\nexpect safety violation on FAB", "include setup.twins", "heal for #n rounds",
    ]);
}

#[test]
#[rustfmt::skip]
fn misreadings_draw_warnings_and_their_neighbours_do_not() {
    pin("misreadings", "%", &[
        "nodes (n0, twin0)\nround 1: leader n0", "nodes (A, Aprime)\nround 1: leader A",
        "nodes (A); P = {A}\nround 1: leader A",
        "nodes (A)\nround 1: leader A\nP = {A}\nround 2: leader A, P",
        "nodes (A)\nround 1: leader A\n\ncrash A\n\nround 2: leader A",
    ]);
    for fine in [
        "nodes (A, Twinkle, Ann_2, Ann)\nround 1: leader A",
        "nodes (A); P = {A}; P2 = {P}\nround 1: leader A, P2",
        "nodes (A)\nround 1: leader A\n  P = {A}\nround 2: leader A, P",
        "nodes (A)\nround 1:\nP = {_A_}\nround 2: leader A, P",
        "nodes (A)\nround 1: leader A\n\n  crash A\nround 2: leader A",
        "nodes (include, stall, nobody)\nround 1: leader stall\ninclude <-> *\nexpect stall commits 1stall",
    ] {
        assert_eq!(diagnose(fine).to_string(), "");
    }
}

#[test]
fn rubbish_gives_a_bounded_report() {
    for unit in ["?\n", "{", "x;", "{a}", "\u{0}"] {
        let report = diagnose(&unit.repeat(limits::SOURCE_BYTES / 64 / unit.len()));
        assert!((1..=50).contains(&report.iter().count()) && report.to_string().len() < 50_000);
    }
    let report = diagnose(&"?\n".repeat(limits::SOURCE_BYTES / 2)).to_string();
    assert!(report.ends_with("only the first 50 are shown"));
}

#[test]
fn independent_mistakes_come_together_with_the_mentions() {
    let mut errors = diagnose(
        "protocol Fast_HotStuff\nnodes (A, B)\nround 1: {A̲, X} {B, Y\non NEW-VEIW: P3\nround 3: {A}",
    );
    let (protocol, kinds) = errors.mentions();
    assert_eq!((protocol.unwrap().name(), kinds[0].name()), ("fast-hotstuff", "new_veiw"));
    errors.push(kinds[0].error("unknown message kind", "did you mean `new_view`?"));
    let places: Vec<_> = errors.iter().map(|error| (error.line(), error.column())).collect();
    assert_eq!(places, [(3, 15), (3, 18), (3, 22), (4, 4), (4, 14), (5, 1), (5, 1)]);

    let first = errors.iter().next().unwrap();
    assert_eq!(format!("error: {}", first.render_body()), first.to_string());
    assert!(errors.render(true).contains('\u{1b}') && !errors.render(false).contains('\u{1b}'));
    let json = serde_json::to_value(first).unwrap();
    assert_eq!((&json["severity"], &json["column"]), (&"error".into(), &15.into()));
}
