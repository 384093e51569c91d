//! Recognises harm to a text that cannot be undone, so that an error names its real cause.

use crate::source::Span;

/// How primes, underlines, subscripts, arrows, `⋆` and `Δ` begin when UTF-8 is read as
/// Windows-1252, Latin-1 or Mac Roman.
const GARBLED: &[&str] =
    &["â€", "Ì²", "â‚", "â†", "â‹", "Î”", "â\u{80}", "â\u{86}", "Î\u{94}", "‚Ä", "Ã≤", "‚Ü"];
/// How many bytes of a garbled symbol may lie outside the span of the error that it causes.
const MARGIN: usize = 4;

/// The help for an error at `span` of the `written` text, if the text is damaged there.
pub(crate) fn explain_damage(written: &str, span: Span) -> Option<&'static str> {
    let from = written.floor_char_boundary(span.start.saturating_sub(MARGIN));
    let around = &written[from..written.ceil_char_boundary(span.end + MARGIN)];
    if GARBLED.iter().any(|garbled| around.contains(garbled)) {
        return Some(
            "this is UTF-8 that was opened in a legacy code page and saved again; retype it",
        );
    }
    match written[span.start..].chars().next()? {
        '?' | '\u{fffd}' => Some(
            "a symbol was lost if the file was saved in a legacy code page; \
             retype it, and save as UTF-8",
        ),
        '\u{1b}' => Some("this is a terminal's colour code; copy the text without colours"),
        '\0' => Some("this part of the file may be UTF-16; save all of it as UTF-8"),
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            Some("it is invisible, and changes the order in which the line is shown; delete it")
        }
        _ => None,
    }
}
