//! A text in the notation, and places in it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::limits;

/// A text in the notation, with the name that diagnostics give it. Cheap to clone.
#[derive(Clone)]
pub struct Source {
    file: Arc<File>,
    first_line: u32,
}

struct File {
    name: String,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn at(offset: usize) -> Self {
        Self { start: offset, end: offset }
    }
}

impl Source {
    /// The text of the file called `name`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        let file = File { name: name.into(), text, line_starts: OnceLock::new() };
        Self { file: Arc::new(file), first_line: 1 }
    }

    /// Numbers the first line `line` instead of 1, for a literal inside a larger file.
    #[must_use]
    pub fn starting_at_line(self, line: u32) -> Self {
        Self { first_line: line, ..self }
    }

    pub(crate) fn name(&self) -> &str {
        &self.file.name
    }

    pub(crate) fn text(&self) -> &str {
        &self.file.text
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text()[span.start..span.end]
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.file, &other.file)
    }

    /// The number of the line that holds `offset`.
    pub(crate) fn line_number(&self, offset: usize) -> u32 {
        self.first_line.saturating_add(self.line_index(offset) as u32)
    }

    /// Where the line that holds `offset` begins.
    pub(crate) fn line_start(&self, offset: usize) -> usize {
        self.line_starts()[self.line_index(offset)]
    }

    /// Every line, without its `\n`, `\r\n` or `\r`.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Span> {
        self.line_starts().iter().map(|&start| {
            let rest = &self.text()[start..];
            Span { start, end: start + rest.find(['\n', '\r']).unwrap_or(rest.len()) }
        })
    }

    fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    fn line_starts(&self) -> &[usize] {
        self.file.line_starts.get_or_init(|| {
            let bytes = self.text().as_bytes();
            let ends_line = |&at: &usize| match bytes[at] {
                b'\r' => bytes.get(at + 1) != Some(&b'\n'),
                byte => byte == b'\n',
            };
            let breaks = (0..bytes.len().min(limits::SOURCE_BYTES)).filter(ends_line);
            std::iter::once(0).chain(breaks.map(|at| at + 1)).collect()
        })
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}
