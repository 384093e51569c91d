//! The command line on files as editors and shells save them.

use std::fs;

use crate::cli::Desk;

const UNTIDY: &str = "/// It’s “split”.\nprotocol diembft\nnodes\u{a0}(𝐴,B,B’,C,D)\n\
                      rounds 1–4:\t{A,Ḇ,C}{B’,D} // café – Ḇ\n";
const TIDY: &str = "/// It’s “split”.\nprotocol diembft\nnodes (A, B, B′, C, D)\n\
                    rounds 1..=4: {A, B̲, C} {B′, D}  // café – Ḇ\n";

/// The ways to save a text, each of which `fmt --write` keeps.
const SAVERS: [fn(&str) -> Vec<u8>; 5] = [
    |text| text.into(),
    |text| text.replace('\n', "\r\n").into(),
    |text| format!("\u{feff}{text}").into(),
    |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
    |text| utf16(text, u16::to_be_bytes),
];

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
}

fn desk(bytes: &[u8]) -> Desk {
    let desk = Desk::with(&[]);
    fs::write(desk.0.path().join("a.twins"), bytes).unwrap();
    desk
}

fn content(desk: &Desk) -> Vec<u8> {
    fs::read(desk.0.path().join("a.twins")).unwrap()
}

#[test]
fn a_run_does_not_depend_on_how_the_file_was_saved() {
    let clean = desk(TIDY.as_bytes()).twins("run a.twins");
    assert_eq!(clean.status, 0, "{}", clean.stderr);
    for save in SAVERS {
        let saved = desk(&save(UNTIDY)).twins("run a.twins");
        assert_eq!((saved.status, &saved.stdout), (0, &clean.stdout), "{}", saved.stderr);
    }
}

#[test]
fn fmt_keeps_remarks_line_ends_and_encoding() {
    for save in SAVERS {
        let desk = desk(&save(UNTIDY));
        assert_eq!(desk.twins("fmt --write a.twins").stderr, "");
        assert_eq!(content(&desk), save(TIDY));
    }
}

#[test]
fn a_legacy_code_page_is_refused_and_left_alone() {
    let bytes = b"nodes (A, B)\r\nround 1: leader A // caf\xe9\r\n";
    let desk = desk(bytes);
    let output = desk.twins("fmt --write a.twins");
    assert_ne!(output.status, 0);
    for part in ["a.twins", "line 2 is not UTF-8", "save the file as UTF-8"] {
        assert!(output.stderr.contains(part), "{}", output.stderr);
    }
    assert_eq!(content(&desk), bytes);
}

#[test]
fn fmt_never_writes_a_file_too_long_to_read_again() {
    let mut text = "nodes(A,B);round 1:{_A_,B}//".to_owned();
    text += &"x".repeat(twins::notation::limits::SOURCE_BYTES - text.len());
    let desk = desk(text.as_bytes());
    let output = desk.twins("fmt --write a.twins");
    assert!(output.stderr.contains("a.twins is left as it is"), "{}", output.stderr);
    assert!(content(&desk) == text.as_bytes());
}
