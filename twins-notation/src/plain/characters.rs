//! What word processors, input methods and PDF viewers make of the notation's characters.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// The mark of a leader.
pub(crate) const UNDERLINE: char = '\u{332}';
/// It looks like [`UNDERLINE`], and normalisation fuses it with some letters: `Ḇ`, `Ḏ`.
const MACRON_BELOW: char = '\u{331}';

/// Whether `c` ends a line in some programs and not in others.
pub(crate) fn is_rare_line_break(c: char) -> bool {
    matches!(c, '\u{b}' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Whether `text` is ASCII without the vertical tab, which alone of it needs changing.
pub(super) fn is_plain_ascii(text: &str) -> bool {
    text.is_ascii() && !text.as_bytes().contains(&0x0b)
}

pub(super) fn is_typeset_quote(c: char) -> bool {
    matches!(c, '“' | '”' | '„' | '‟' | '«' | '»' | '＂')
}

/// Whether `c` has no width and no meaning. Controls that reorder a line are not among these.
fn is_invisible(c: char) -> bool {
    matches!(
        c,
        '\u{ad}' | '\u{34f}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}'
            | '\u{fe00}'..='\u{fe0f}' | '\u{feff}'
    )
}

/// The first character of `text` with the marks that belong to it.
pub(super) fn first_cluster(text: &str) -> &str {
    let is_hangul_tail = |c| matches!(c, '\u{1160}'..='\u{11ff}');
    let joins = |c: char| !c.is_ascii() && (is_combining_mark(c) || is_hangul_tail(c));
    let next = text.char_indices().skip(1).find(|&(_, c)| !joins(c));
    &text[..next.map_or(text.len(), |(at, _)| at)]
}

/// Appends the plain form of `cluster`: composed, and with any underline last.
pub(super) fn push_plain(cluster: &str, plain: &mut String) {
    if is_plain_ascii(cluster) {
        return plain.push_str(cluster);
    }
    let mut unstyled = String::new();
    for c in cluster.chars().filter(|&c| !is_invisible(c)) {
        if is_styled(c) {
            decompose_compatible(c, |c| unstyled.push(c));
        } else {
            unstyled.push(lookalike(c));
        }
    }
    let is_underline = |c: &char| matches!(*c, UNDERLINE | MACRON_BELOW);
    plain.extend(unstyled.nfd().filter(|c| !is_underline(c)).nfc());
    plain.extend(unstyled.nfd().any(|c| is_underline(&c)).then_some(UNDERLINE));
}

/// Whether `c` is a mathematical, full-width or ligated form of other characters.
///
/// NFKC as a whole would go too far: it reads `round 1²` as `round 12`.
fn is_styled(c: char) -> bool {
    match c {
        '\u{1d400}'..='\u{1d7ff}' | '！'..='～' | 'ﬀ'..='ﬆ' => true,
        // The mathematical alphabets borrow some letters from this block, such as the italic `ℎ`.
        '\u{2100}'..='\u{214f}' => c.is_alphabetic(),
        _ => false,
    }
}

fn lookalike(c: char) -> char {
    match c {
        '‘' | '‛' | 'ʼ' | '´' | '‵' => '\'',
        '”' => '″',
        '\u{2010}'..='\u{2015}' | '−' => '-',
        '➔' | '➜' | '➝' | '➞' | '⭢' => '→',
        '、' => ',',
        '∶' => ':',
        _ if is_rare_line_break(c) => ';',
        _ if c.is_whitespace() && !c.is_ascii() => ' ',
        _ => c,
    }
}
