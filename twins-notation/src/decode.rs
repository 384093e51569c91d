//! Turns the bytes of a file into UTF-8, whichever Unicode encoding it was saved in.

use std::fmt;
use std::io::{self, BufRead, Read};

/// The most bytes read at a time.
const CHUNK: usize = 16 << 10;
/// How many bytes tell the encodings apart.
const SIGNATURE: usize = 4;

/// Reads UTF-8 or UTF-16 as a stream of valid UTF-8.
///
/// UTF-16 is known by its byte-order mark, or else by the zero byte of its first character. Marks
/// are dropped from the start of every line, where joining files leaves them.
///
/// Nothing is guessed or replaced. After the last valid character, a legacy code page, broken
/// UTF-16 or UTF-32 gives an [`InvalidData`](io::ErrorKind::InvalidData) error that names the
/// line and the fix.
///
/// ```
/// use std::io::read_to_string;
/// use twins_notation::Decoder;
///
/// assert_eq!(read_to_string(Decoder::new(&b"\xff\xfeA\x00\x32\x20"[..]))?, "A′");
///
/// let error = read_to_string(Decoder::new(&b"nodes A\n// caf\xe9\n"[..])).unwrap_err();
/// assert!(error.to_string().starts_with("line 2 is not UTF-8"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    reader: R,
    state: State,
    /// Bytes that were read and are not yet decoded.
    input: Vec<u8>,
    output: String,
    /// How much of `output` the caller has had.
    consumed: usize,
    line: u64,
    previous: char,
}

enum State {
    Detecting,
    Decoding(Encoding),
    Finished,
    Failed(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// The text that `bytes` begin with and how many bytes that takes, and whether what follows is
    /// invalid, as opposed to missing or incomplete.
    fn decode(self, bytes: &[u8]) -> (String, usize, bool) {
        let unit = match self {
            Self::Utf16Le => u16::from_le_bytes,
            Self::Utf16Be => u16::from_be_bytes,
            Self::Utf8 => {
                let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                let rest = str::from_utf8(&bytes[text.len()..]);
                return (
                    text.to_owned(),
                    text.len(),
                    rest.is_err_and(|it| it.error_len().is_some()),
                );
            }
        };
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
        let read = 2 * text.encode_utf16().count();
        // No character takes more than 4 bytes.
        (text, read, bytes.len() - read >= 4)
    }
}

impl<R: Read> Decoder<R> {
    /// Decodes `reader`, which needs no buffer of its own.
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            state: State::Detecting,
            input: Vec::new(),
            output: String::new(),
            consumed: 0,
            line: 1,
            previous: '\n',
        }
    }

    /// Adds to the input, and tells whether there was any more.
    fn fetch(&mut self) -> io::Result<bool> {
        let mut chunk = [0; CHUNK];
        let length = loop {
            match self.reader.read(&mut chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        self.input.extend_from_slice(&chunk[..length]);
        Ok(length > 0)
    }

    /// Moves all of the input to the output, or as much as is valid.
    fn decode(&mut self, is_last: bool) {
        let State::Decoding(encoding) = self.state else { return };
        let (text, read, is_invalid) = encoding.decode(&self.input);
        self.input.drain(..read);
        self.emit(text);
        if is_invalid || is_last && !self.input.is_empty() {
            self.state = State::Failed(flaw(encoding, self.line));
        } else if is_last {
            self.state = State::Finished;
        }
    }

    /// Makes `text` the output, less its byte-order marks, and counts its lines.
    fn emit(&mut self, mut text: String) {
        text.retain(|c| {
            match (self.previous, c) {
                ('\n' | '\r', '\u{feff}') => return false,
                ('\r', '\n') => {}
                (_, '\n' | '\r') => self.line += 1,
                _ => {}
            }
            self.previous = c;
            true
        });
        (self.output, self.consumed) = (text, 0);
    }
}

/// Chooses by the first bytes. Neither notation nor JSON has a NUL there in UTF-8.
fn detect(start: &[u8]) -> State {
    let encoding = match start {
        [0xff, 0xfe, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [b'\t'..=b'~', 0, 0, 0, ..]
        | [0, 0, 0, b'\t'..=b'~', ..] => {
            return State::Failed("it is UTF-32; save the file as UTF-8".to_owned());
        }
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, ..] => Encoding::Utf16Le,
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', ..] => Encoding::Utf16Be,
        _ => Encoding::Utf8,
    };
    State::Decoding(encoding)
}

fn flaw(encoding: Encoding, line: u64) -> String {
    let cause = if encoding == Encoding::Utf8 {
        "may be in a legacy code page such as Windows-1252"
    } else {
        "may have been cut short or joined to a file in another encoding"
    };
    let name = match encoding {
        Encoding::Utf8 => "UTF-8",
        Encoding::Utf16Le => "UTF-16LE",
        Encoding::Utf16Be => "UTF-16BE",
    };
    format!("line {line} is not {name}, and {cause}; save the file as UTF-8")
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.output.len() {
            match &self.state {
                State::Detecting => {
                    let is_last = !self.fetch()?;
                    if is_last || self.input.len() >= SIGNATURE {
                        self.state = detect(&self.input);
                        self.decode(is_last);
                    }
                }
                State::Decoding(_) => {
                    let is_last = !self.fetch()?;
                    self.decode(is_last);
                }
                State::Finished => break,
                State::Failed(flaw) => {
                    return Err(io::Error::new(io::ErrorKind::InvalidData, flaw.as_str()));
                }
            }
        }
        Ok(&self.output.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.output.len().min(self.consumed + amount);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("line", &self.line).finish_non_exhaustive()
    }
}
