//! Bytes to text.

use std::io::{self, Read};

use twins_notation::Decoder;

const TEXT: &str = "nodes (A, A′)\r\n// 𝐴 \u{feff} é\nround 1: {A̲, A′}\n";

/// Gives one byte at a time, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// The text or the error, which must not depend on how the bytes arrive.
fn decode(bytes: &[u8]) -> Result<String, String> {
    let whole = io::read_to_string(Decoder::new(bytes)).map_err(|error| error.to_string());
    let trickled = io::read_to_string(Decoder::new(Trickle(bytes)));
    assert_eq!(whole, trickled.map_err(|error| error.to_string()));
    whole
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_encoding_gives_the_same_text_with_or_without_marks() {
    for text in [String::new(), "A".to_owned(), TEXT.to_owned(), TEXT.repeat(1000)] {
        for marks in ["", "\u{feff}", "\u{feff}\u{feff}"] {
            let saved = format!("{marks}{text}");
            assert_eq!(decode(saved.as_bytes()).as_ref(), Ok(&text));
            assert_eq!(decode(&utf16(&saved, u16::to_le_bytes)).as_ref(), Ok(&text));
            assert_eq!(decode(&utf16(&saved, u16::to_be_bytes)).as_ref(), Ok(&text));
        }
    }
}

#[test]
fn joined_files_lose_every_mark() {
    assert_eq!(decode("\u{feff}{}\n\u{feff}{}\n".as_bytes()).unwrap(), "{}\n{}\n");
}

#[test]
fn utf32_is_refused_by_name() {
    for saved in ["nodes A", "\u{feff}nodes A"] {
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            let bytes: Vec<u8> = saved.chars().map(u32::from).flat_map(order).collect();
            assert_eq!(decode(&bytes).unwrap_err(), "it is UTF-32; save the file as UTF-8");
        }
    }
}

#[test]
fn invalid_bytes_are_refused_with_their_line() {
    for (bytes, start) in [
        (&b"a\nb\r\nc\rA\x92\n"[..], "line 4 is not UTF-8"),
        (b"a\nA\xe2\x80", "line 2 is not UTF-8"),
        (b"a\0\n\0b", "line 2 is not UTF-16LE"),
        (b"\xfe\xff\xd8\x35\0a", "line 1 is not UTF-16BE"),
    ] {
        let error = decode(bytes).unwrap_err();
        assert!(error.starts_with(start) && error.ends_with("save the file as UTF-8"), "{error}");
    }
}

#[test]
fn what_precedes_an_error_is_delivered_and_the_error_stays() {
    let (mut decoder, mut text) = (Decoder::new(&b"caf\xe9 noir"[..]), Vec::new());
    assert!(decoder.read_to_end(&mut text).is_err());
    assert_eq!(text, b"caf");
    assert_eq!(decoder.read(&mut [0]).unwrap_err().kind(), io::ErrorKind::InvalidData);
}
