//! Cuts a line at its semicolons and its remark.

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

/// As in Rust, four slashes or more begin a plain comment.
fn remark(after_slashes: &str) -> Remark {
    match after_slashes.strip_prefix('/') {
        Some(text) if !text.starts_with('/') => Remark::Narration(text.trim().to_owned()),
        _ => Remark::Comment(after_slashes.trim_end().to_owned()),
    }
}
