//! Text that has been through a word processor, an input method, a PDF or Unicode normalisation.

use twins_notation::{Diagnostic, Scenario, Source, Spelling, format, parse};
use unicode_normalization::UnicodeNormalization;

const CLEAN: &str = r#"protocol fast-hotstuff
nodes (B, B', B'', D, É, 한, h)
inputs B = "x y", D = v1
delay 1.5Δ
rounds 1-2: P1 = {B̲, B', É̲, 한̲} {B'', D̲, h}
round 3: leader h
    on confirm: B -> (D, É)
    B'@2Δ -new-view-> *
"#;

fn scenario(text: &str) -> Scenario {
    text.parse().unwrap_or_else(|errors| panic!("{errors}"))
}

fn first_error(text: &str) -> Diagnostic {
    text.parse::<Scenario>().unwrap_err().iter().next().unwrap().clone()
}

/// `CLEAN` with `change` made to every character outside the quoted value.
fn restyled(change: impl Fn(char) -> Option<String>) -> String {
    let restyle = |part: &str| -> String {
        part.chars().map(|c| change(c).unwrap_or(c.to_string())).collect()
    };
    CLEAN.split("x y").map(restyle).collect::<Vec<_>>().join("x y")
}

fn shifted(c: char, from: char, to: char) -> Option<String> {
    char::from_u32(c as u32 - from as u32 + to as u32).map(String::from)
}

#[track_caller]
fn assert_reads_as_clean(text: &str) {
    assert_ne!(text, CLEAN);
    assert_eq!(scenario(text), scenario(CLEAN), "{text}");
    let tidy = |text| format(&Source::new("saved.twins", text), Spelling::Paper).unwrap();
    assert_eq!(tidy(text), tidy(CLEAN));
}

#[test]
fn lookalikes_read_as_what_they_look_like() {
    for (clean, lookalikes) in [
        (
            '\n',
            &["\r\n", "\r", " \t\n", "\u{2028}", "\u{85}", "\u{b}", "\n\u{feff}", "\n\u{c}"][..],
        ),
        (' ', &["\t", "\u{a0}", "\u{202f}", "\u{2009}", "\u{3000}", " \u{200b}"]),
        ('\'', &["’", "‘", "ʼ", "´", "′", "ʹ", "＇", " ′"]),
        ('-', &["‐", "‑", "–", "—", "−"]),
        (',', &["、"]),
        ('Δ', &["∆", "𝛥", "𝚫"]),
        ('\u{332}', &["\u{331}"]),
        ('h', &["ℎ"]),
    ] {
        for lookalike in lookalikes {
            assert_reads_as_clean(&restyled(|c| (c == clean).then(|| lookalike.to_string())));
        }
    }
    for (clean, saved) in [
        ("\"x y\"", "“x y”"),
        ("\"x y\"", "„x y“"),
        ("''", "”"),
        ("fi", "ﬁ"),
        (" -> ", " ➔\u{fe0f} "),
        ("h}", "h}."),
        ("*\n", "*\n\u{1a}"),
    ] {
        assert_reads_as_clean(&CLEAN.replace(clean, saved));
    }
}

#[test]
fn invisible_characters_are_ignored_even_inside_words() {
    for invisible in ['\u{200b}', '\u{200d}', '\u{200e}', '\u{2060}', '\u{ad}', '\u{feff}'] {
        assert_reads_as_clean(&restyled(|c| (c != '"').then(|| format!("{c}{invisible}"))));
    }
}

#[test]
fn styled_alphabets_read_as_plain_ones() {
    assert_reads_as_clean(&restyled(|c| c.is_ascii_graphic().then(|| shifted(c, '!', '！'))?));
    for (capital, small, zero) in [('𝐴', '𝑎', '0'), ('𝐀', '𝐚', '𝟎'), ('𝑨', '𝒂', '𝟎')]
    {
        assert_reads_as_clean(&restyled(|c| match c {
            'h' => None,
            'A'..='Z' => shifted(c, 'A', capital),
            'a'..='z' => shifted(c, 'a', small),
            '0'..='9' => shifted(c, '0', zero),
            _ => None,
        }));
    }
}

#[test]
fn every_normal_form_means_the_same() {
    let paper = CLEAN.replace("''", "″").replace("P1", "P₁").replace('\u{332}', "\u{331}");
    let fused: String = paper.nfc().collect();
    assert!(fused.contains('Ḇ') && fused.contains('Ḏ'));
    for text in [fused, paper.nfd().collect(), paper.nfkc().collect(), paper.nfkd().collect()] {
        assert_reads_as_clean(&text);
    }
}

#[test]
fn latex_lists_and_delimiters_are_skipped() {
    let latex = "nodes (A, B)\nround 1:\n\\item \\(\\{\\underline{A}\\}\\).\n\
                 \t\\item[] $A \\to B$~and\u{a0}$B\\!\\to\\:A$";
    assert_eq!(scenario(latex), scenario("nodes (A, B); round 1: {_A_}, A -> B, B -> A"));
}

#[test]
fn formatting_keeps_the_contents_of_a_message_as_a_comment() {
    let text = "nodes (A, B)\nround 1: leader A\n$A \\myrightarrow{propose(v_1)} B$ // first";
    let tidy = format(&Source::new("paper.twins", text), Spelling::Ascii).unwrap();
    assert!(tidy.ends_with("    // propose(v_1)\n    A -propose-> B  // first\n"), "{tidy}");
}

#[test]
fn remarks_and_quoted_values_stay_as_written() {
    let odd = "Ḇ’s “𝐴”\u{a0}–\u{200b}，e\u{301}";
    let text = format!("／／／ {odd}\nnodes (A)  // {odd}\ninputs A = \"{odd}\"\nround 1: {{A̲}}\n");
    let read = scenario(&text);
    assert_eq!(read.script().narration, [odd]);
    assert_eq!(read.script().inputs.values().collect::<Vec<_>>(), [odd]);
    let tidy = format(&Source::new("saved.twins", text), Spelling::Ascii).unwrap();
    assert!(tidy.starts_with(&format!("/// {odd}\nnodes (A)  // {odd}\n")), "{tidy}");
    assert_eq!(scenario(&tidy), read);
}

#[test]
fn a_styled_value_is_printed_in_quotes() {
    let read = scenario("nodes (A); inputs A = \"𝑣1\"; round 1: leader A");
    assert!(read.to_string().contains("\"𝑣1\""), "{read}");
}

#[test]
fn a_caret_points_into_the_line_as_written() {
    let error =
        first_error("nodes（𝐴，Ḃ）\r\u{200b}\nround\u{a0}1：{𝐴\u{331}，\u{200b}𝑍，B\u{307}}");
    assert_eq!((error.line(), error.column()), (3, 14));
    let drawn = error.to_string();
    let [line, caret] = ['𝑍', '^'].map(|mark| {
        let before = drawn.lines().find_map(|line| line.split_once(mark)).unwrap().0;
        unicode_width::UnicodeWidthStr::width(before)
    });
    assert_eq!(line, caret, "{drawn}");
}

#[test]
fn what_cannot_be_undone_is_named() {
    for (members, cause) in [
        ("_A_, A?", "legacy code page"),
        ("_A_, A\u{fffd}", "legacy code page"),
        ("_A_, Aâ€²", "saved again"),
        ("AÌ², A'", "saved again"),
        ("_A_, \u{202e}A'", "changes the order"),
        ("_A_, \u{1b}[31mA'", "colour code"),
        ("_A_,\0 A'", "UTF-16"),
    ] {
        let error = first_error(&format!("nodes (A, A'); round 1: {{{members}}}"));
        assert!(error.help().contains(cause), "{error}");
    }
    assert_eq!(
        first_error("nodes (Ḇ); round 1: leader B").title(),
        "an underline on the `nodes` line"
    );
    assert!(first_error("nodes (A); round 1²: leader A").title().contains('²'));
}

#[test]
fn a_comment_that_seems_to_end_early_draws_a_warning() {
    let source = Source::new("saved.twins", "nodes A; round 1: leader A // one\u{2028}heal");
    let warnings = parse(&source).unwrap().warnings.to_string();
    assert!(warnings.contains("U+2028 does not end this comment"), "{warnings}");
}
