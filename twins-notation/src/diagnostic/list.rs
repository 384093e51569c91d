//! All the diagnostics of a text.

use std::fmt;

use super::{Diagnostic, Mention, Mentions};

/// How many diagnostics are kept.
const CAPACITY: usize = 50;

/// Errors or warnings in the order of the text: the first 50, if there are more.
///
/// `Debug` renders them as `Display` does, so that `?` in a test gives a readable failure.
#[derive(Clone, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    overflowed: bool,
    mentions: Box<Mentions>,
}

impl Diagnostics {
    /// Adds a diagnostic at its place in the text.
    pub fn push(&mut self, new: Diagnostic) {
        let is_later =
            |old: &&Diagnostic| old.source.is(&new.source) && old.span.start > new.span.start;
        let later = self.list.iter().rev().take_while(is_later).count();
        self.list.insert(self.list.len() - later, new);
        self.overflowed |= self.list.len() > CAPACITY;
        self.list.truncate(CAPACITY);
    }

    /// Each diagnostic.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.list.iter()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The protocol and the message kinds in the text that failed, so that a caller who knows the
    /// protocols can report mistakes in those along with the rest.
    pub fn mentions(&self) -> (Option<&Mention>, &[Mention]) {
        (self.mentions.protocol.as_ref(), &self.mentions.kinds)
    }

    /// The rules that the text that failed names, for the same purpose.
    pub fn mentioned_rules(&self) -> &[Mention] {
        &self.mentions.rules
    }

    /// All of them with their excerpts, in ANSI colours if asked, without a final line break.
    pub fn render(&self, colour: bool) -> String {
        let mut parts: Vec<_> = self.iter().map(|diagnostic| diagnostic.render(colour)).collect();
        if self.overflowed {
            parts.push(format!("note: only the first {CAPACITY} are shown"));
        }
        parts.join("\n\n")
    }

    /// Adds all of `other`, and that it had more than it kept.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.overflowed |= other.overflowed;
        self.extend(other.list);
    }

    /// Whether it is pointless to look for more.
    pub(crate) fn overflowed(&self) -> bool {
        self.overflowed
    }

    pub(crate) fn with_mentions(self, mentions: Mentions) -> Self {
        Self { mentions: Box::new(mentions), ..self }
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::from_iter([diagnostic])
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

impl FromIterator<Diagnostic> for Diagnostics {
    fn from_iter<I: IntoIterator<Item = Diagnostic>>(diagnostics: I) -> Self {
        let mut all = Self::default();
        all.extend(diagnostics);
        all
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostics {}
