//! Forms that people type before they have read the manual, and what they mean by them.
//!
//! A slip is tried only on a stretch that has a mistake. Its rewriting is offered only if that parses,
//! so the advice is right by construction.

mod rewrites;
mod tokens;

use self::rewrites::SLIPS;
use self::tokens::Tokens;
use super::literals::REAL_TIME_HELP;
use super::{Cursor, Document, Holes, Parser};
use crate::Diagnostic;
use crate::source::{Source, Span};
use crate::syntax::Statement;

/// A longer stretch was not typed by hand, and would be too long to quote.
const LONGEST: usize = 240;

/// How a text fares with the parser.
struct Trial {
    /// The number of errors, and how much text is left at the first. Less is better.
    badness: (usize, usize),
    begins_round: bool,
    /// No rewriting can say how many Δ that would be.
    has_real_time: bool,
}

impl Trial {
    fn of(text: &str) -> Self {
        let (source, holes, mut document) =
            (Source::new("", text), Holes::default(), Document::default());
        let whole = Span { start: 0, end: source.text().len() };
        // What follows `//` is a comment.
        let whole = Span { end: source.text().find("//").unwrap_or(whole.end), ..whole };
        Parser { cursor: Cursor::new(&source, &holes, whole), document: &mut document }
            .statements();
        let left = document.errors.iter().next().map_or(0, |first| whole.end - first.offset());
        let first = document.entries.first().and_then(|entry| entry.statement.as_ref());
        Self {
            badness: (document.errors.iter().count(), left),
            begins_round: matches!(first, Some(Statement::Round(..))),
            has_real_time: document.errors.iter().any(|error| error.help() == REAL_TIME_HELP),
        }
    }
}

/// An error that offers `stretch` without its slips, and whether that begins a round.
pub(super) fn explain(source: &Source, stretch: Span) -> Option<(Diagnostic, bool)> {
    let written = source.slice(stretch);
    let (start, mut text) = (stretch.end - written.trim_start().len(), written.trim().to_owned());
    let span = Span { start, end: start + text.len() };
    if text.len() > LONGEST || text.contains('"') {
        return None;
    }
    let (mut trial, mut titles, mut hints) = (Trial::of(&text), Vec::new(), String::new());
    while trial.badness.0 > 0 {
        if trial.has_real_time {
            return None;
        }
        let (slip, better, its_trial) = SLIPS.iter().find_map(|slip| {
            let mut tokens = Tokens::of(&text);
            (slip.rewrite)(&mut tokens);
            let better =
                Some(tokens.to_string()).filter(|it| *it != text && it.len() < 2 * LONGEST)?;
            let its_trial = Trial::of(&better);
            let (errors, left) = its_trial.badness;
            let is_new = !titles.contains(&slip.title);
            (is_new && (errors < trial.badness.0 || left < trial.badness.1))
                .then_some((slip, better, its_trial))
        })?;
        titles.push(slip.title);
        hints += slip.hint;
        (text, trial) = (better, its_trial);
    }
    let help = format!("did you mean `{text}`?{hints}");
    (!titles.is_empty())
        .then(|| (source.error(span, titles.join(", and "), help), trial.begins_round))
}
