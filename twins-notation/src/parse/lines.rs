//! Cuts a line at its semicolons and its remark.

use crate::Diagnostic;
use crate::plain::is_rare_line_break;
use crate::source::{Source, Span};
use crate::syntax::Remark;

/// The stretches between the semicolons of `line`, and the remark that ends it.
pub(super) fn split(source: &Source, line: Span) -> (Vec<Span>, Option<Remark>) {
    let text = source.text();
    let mut stretches = Vec::new();
    let (mut start, mut at) = (line.start, line.start);
    let mut quoted = false;
    loop {
        match text.as_bytes()[at..line.end] {
            [] => break,
            [b'/', b'/', ..] if !quoted => break,
            [b'\\', b'\\' | b'"' | b';', ..] => at += 1,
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
    (stretches, text[at..line.end].strip_prefix("//").map(remark))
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
