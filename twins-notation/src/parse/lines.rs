//! Cuts a line at its semicolons and its remark.

use crate::Diagnostic;
use crate::plain::is_rare_line_break;
use crate::source::{Source, Span};
use crate::syntax::Remark;

/// Takes the lines of a text in order, since a `/* comment */` may go on over several.
#[derive(Default)]
pub(super) struct Splitter {
    /// The `/*` that is not closed yet.
    open_comment: Option<Span>,
}

/// A line in its parts.
pub(super) struct Line {
    /// What stands between the semicolons.
    pub(super) stretches: Vec<Span>,
    pub(super) remark: Option<Remark>,
    pub(super) error: Option<Diagnostic>,
}

impl Splitter {
    pub(super) fn split(&mut self, source: &Source, line: Span) -> Line {
        if self.open_comment.is_some() {
            let (remark, error) = self.block_comment(source, line);
            return Line { stretches: vec![Span::at(line.start)], remark: Some(remark), error };
        }
        let stretches = stretches(source.text(), line);
        let start = stretches.last().map_or(line.end, |last| last.end);
        let after = |marker: usize| Span { start: start + marker, end: line.end };
        let (remark, error) = match source.slice(after(0)).as_bytes() {
            [] => (None, None),
            [b'/', b'/', ..] => (Some(remark(source.slice(after(2)))), None),
            [b'/', ..] => {
                self.open_comment = Some(Span { start, end: start + 2 });
                let (remark, error) = self.block_comment(source, after(2));
                (Some(remark), error)
            }
            _ => (Some(comment(source, after(1))), None),
        };
        Line { stretches, remark, error }
    }

    /// Takes `text` as part of a block comment. Nothing may follow its end.
    fn block_comment(&mut self, source: &Source, text: Span) -> (Remark, Option<Diagnostic>) {
        let Some(length) = source.slice(text).find("*/") else {
            return (comment(source, text), None);
        };
        self.open_comment = None;
        let rest = Span { start: text.start + length + 2, end: text.end };
        if source.slice(rest).trim().is_empty() {
            return (comment(source, Span { end: text.start + length, ..text }), None);
        }
        let help = "a comment ends its line: move it to the end, or this to the next line";
        (comment(source, text), Some(source.error(rest, "this follows a comment", help)))
    }

    /// The error for a block comment that the text ends in.
    pub(super) fn finish(self, source: &Source) -> Option<Diagnostic> {
        Some(source.error(
            self.open_comment?,
            "this comment is never closed",
            "add `*/` at its end",
        ))
    }
}

/// The stretches between the semicolons of `line`. The last ends where a remark begins.
fn stretches(text: &str, line: Span) -> Vec<Span> {
    let mut stretches = Vec::new();
    let (mut start, mut at) = (line.start, line.start);
    let mut quoted = false;
    loop {
        match text.as_bytes()[at..line.end] {
            [] => break,
            [b'/', b'/' | b'*', ..] | [b'%', ..] if !quoted => break,
            [b'#', ..] if !quoted && is_comment(&text[at + 1..line.end]) => break,
            [b'\\', b'\\' | b'"' | b';' | b'%' | b'#', ..] => at += 1,
            [b'"', ..] => quoted = !quoted,
            [b';', ..] if !quoted => {
                stretches.push(Span { start, end: at });
                start = at + 1;
            }
            _ => {}
        }
        at += 1;
    }
    stretches.push(Span { start, end: at });
    stretches
}

/// Whether a `#` before this text begins a comment, and not a hole such as `#seed` or the end of `1A#2`.
fn is_comment(after: &str) -> bool {
    !after.starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

/// A comment in another language's style, as it was written. It is printed with `//`.
fn comment(source: &Source, text: Span) -> Remark {
    let written = source.origin(text);
    let text = source.written()[written.start..written.end].trim_end();
    // A slash straight after the two would turn it into narration.
    Remark::Comment(if text.starts_with('/') { format!(" {text}") } else { text.to_owned() })
}

/// Warns if `remark` runs on past what some editors show as the end of its line.
pub(super) fn hidden_break(source: &Source, remark: Span) -> Option<Diagnostic> {
    let text = source.slice(remark).trim_end();
    let (at, c) = text.char_indices().find(|&(_, c)| is_rare_line_break(c))?;
    let span = Span { start: remark.start + at, end: remark.start + at + c.len_utf8() };
    let title = format!("the line separator U+{:04X} does not end this comment", u32::from(c));
    Some(source.error(span, title, "replace it with an ordinary line break").into_warning())
}

/// As in Rust, four slashes or more begin a plain comment.
fn remark(after_slashes: &str) -> Remark {
    match after_slashes.strip_prefix('/') {
        Some(text) if !text.starts_with('/') => Remark::Narration(text.trim().to_owned()),
        _ => Remark::Comment(after_slashes.trim_end().to_owned()),
    }
}
