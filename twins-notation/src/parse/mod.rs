//! Reads text into [`syntax`](crate::syntax), and carries on after a mistake.
//!
//! There is no token stream, since `-`, `_` and `{` mean different things in different places.
//! Nothing recurses, and no look-ahead passes more than one group and the words after it.

mod claims;
mod contextual;
mod cursor;
mod deviations;
mod faults;
mod groups;
mod holes;
mod items;
mod lines;
mod literals;
mod slips;
mod statements;
mod words;

use std::collections::BTreeSet;

use cursor::Cursor;
use holes::Holes;
pub use holes::Place;
use lines::{Line, Splitter};

use crate::diagnostic::Mentions;
use crate::source::{Source, Span};
use crate::syntax::{Entry, Item, ItemKind, Remark, Statement};
use crate::{BlockName, Claim, Diagnostic, Diagnostics, Time, limits};

type Parse<T> = Result<T, Diagnostic>;

/// All that could be read of a text.
#[derive(Default)]
pub(crate) struct Document {
    pub entries: Vec<Entry>,
    pub holes: Vec<(Span, Place)>,
    pub mentions: Mentions,
    pub errors: Diagnostics,
    pub warnings: Diagnostics,
    /// If no round names a leader, the errors for a protocol that does not elect its own.
    pub leaderless: Diagnostics,
    /// The current line's messages with contents, such as `propose(v_1)`. A comment keeps them.
    ignored: String,
    /// The nodes that are called like the keyword of an item.
    namesakes: BTreeSet<String>,
}

/// Reads the statements of one stretch of a line into a [`Document`].
struct Parser<'a> {
    cursor: Cursor<'a>,
    document: &'a mut Document,
}

/// Fails only if the text is too long to look at.
pub(crate) fn document(source: &Source) -> Parse<Document> {
    if source.written().len() > limits::SOURCE_BYTES {
        let title = format!("the text is longer than {} MiB", limits::SOURCE_BYTES >> 20);
        let help = "shorten it with ranges such as `rounds 1..=7:` and with `repeat`";
        return Err(source.error(Span::at(0), title, help));
    }
    let mut document = Document::default();
    let holes = Holes::default();
    let mut after_blank_line = false;
    let mut splitter = Splitter::default();
    for line in source.lines() {
        let first = document.entries.len();
        let Line { stretches, remark, error } = splitter.split(source, line);
        let remark_start = stretches.last().map_or(line.end, |last| last.end);
        for stretch in stretches {
            document.read(source, &holes, stretch);
        }
        if let Some(error) = error {
            document.errors.push(error);
            document.entries.push(Statement::Broken(None).into());
        }
        if let Some(warning) = lines::hidden_break(source, Span { start: remark_start, ..line }) {
            document.warnings.push(warning);
        }
        if document.errors.overflowed() {
            document.entries.push(Statement::Broken(None).into());
            break;
        }
        if remark.is_some() && document.entries.len() == first {
            document.entries.push(Entry::default());
        }
        if !document.ignored.is_empty() {
            let remark = Some(Remark::Comment(std::mem::take(&mut document.ignored)));
            document.entries.insert(first, Entry { remark, ..Entry::default() });
        }
        let on_line = &mut document.entries[first..];
        if let Some(entry) = on_line.first_mut() {
            entry.after_blank_line = after_blank_line;
        }
        if let Some(entry) = on_line.last_mut() {
            entry.remark = remark;
        }
        after_blank_line = on_line.is_empty();
    }
    document.errors.extend(splitter.finish(source));
    document.holes = holes.into_inner().into_values().collect();
    Ok(document)
}

impl Document {
    /// Adds the statements of `stretch`. If it has mistakes that a known slip explains, the rewritten
    /// stretch takes their place as the advice.
    fn read(&mut self, source: &Source, holes: &Holes, stretch: Span) {
        let (first, earlier) = (self.entries.len(), std::mem::take(&mut self.errors));
        Parser { cursor: Cursor::new(source, holes, stretch), document: self }.statements();
        let own = std::mem::replace(&mut self.errors, earlier);
        if own.is_empty() {
            return;
        }
        let Some((error, begins_round)) = slips::explain(source, stretch) else {
            return self.errors.absorb(own);
        };
        self.errors.push(error);
        // What was read of it is misread, and would only draw further errors.
        holes.borrow_mut().retain(|at, _| !(stretch.start..stretch.end).contains(at));
        let broken = vec![Item { kind: ItemKind::Broken, span: stretch }];
        let was_items = self
            .entries
            .get(first)
            .is_some_and(|it| matches!(it.statement, Some(Statement::Items(_))));
        let stand_in = match (begins_round, was_items) {
            (true, _) => Statement::Round(None, broken),
            (false, true) => Statement::Items(broken),
            (false, false) => Statement::Broken(None),
        };
        self.entries.truncate(first);
        self.entries.push(Entry { span: stretch, ..stand_in.into() });
    }
}

/// Reads a text that is just a time.
pub(crate) fn time(source: &Source) -> Parse<Time> {
    alone(source, |parser| parser.cursor.time())
}

/// Reads a text that is just the words after `expect`.
pub(crate) fn claim(source: &Source) -> Parse<Claim> {
    alone(source, |parser| parser.claim().map(|(claim, _)| claim))
}

/// Reads a text that is just the name of a block.
pub(crate) fn block(source: &Source) -> Parse<BlockName> {
    alone(source, |parser| parser.cursor.block(&mut Vec::new()))
}

fn alone<T>(source: &Source, read: impl FnOnce(&mut Parser<'_>) -> Parse<T>) -> Parse<T> {
    let (holes, mut document) = (Holes::default(), Document::default());
    let cursor = Cursor::new(source, &holes, Span { start: 0, end: source.text().len() });
    let mut parser = Parser { cursor, document: &mut document };
    let value = read(&mut parser)?;
    if !parser.cursor.is_done() {
        return Err(parser.cursor.expected("nothing more", "remove this"));
    }
    holes.take().values().next().map_or(Ok(value), |&(span, _)| Err(stray_hole(source, span)))
}

/// The error for a hole in a text that no macro fills in.
pub(crate) fn stray_hole(source: &Source, span: Span) -> Diagnostic {
    let help = "only `twins_scenario!` fills a hole, in its own text: write the value here. \
                A comment begins with `//`";
    source.error(span, "nothing fills this hole", help)
}

impl Parser<'_> {
    fn report(&mut self, error: Diagnostic) {
        self.document.errors.push(error);
    }

    fn is_done(&self) -> bool {
        self.cursor.is_done() || self.document.errors.overflowed()
    }
}
