//! A stretch as words and symbols, with patterns to rewrite them by.

use std::fmt;

use crate::names;
use crate::plain::UNDERLINE;

#[derive(Clone)]
struct Token {
    /// Whether a space comes before it.
    is_spaced: bool,
    text: String,
}

pub(super) struct Tokens(Vec<Token>);

/// Symbols of several characters, the longest first.
const SYMBOLS: &[&str] = &["<-->", "<->", "<=>", "-->", "..=", "->", "=>", "--", "..", "||"];

fn is_in_name(c: char) -> bool {
    names::starts_name(c)
        || c.is_ascii_digit()
        || ['_', UNDERLINE].contains(&c)
        || names::split_primes(c.encode_utf8(&mut [0; 4])).1 > 0
}

fn is_name(text: &str) -> bool {
    let is_keyword = names::KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text));
    text.trim_start_matches('_').starts_with(names::starts_name) && !is_keyword
}

impl Tokens {
    pub(super) fn of(text: &str) -> Self {
        let (mut tokens, mut rest) = (Vec::new(), text);
        while let Some(first) = rest.trim_start().chars().next() {
            let (is_spaced, ahead) = (rest.starts_with(char::is_whitespace), rest.trim_start());
            let run = |fits: fn(char) -> bool| ahead.find(|c| !fits(c)).unwrap_or(ahead.len());
            let length = match SYMBOLS.iter().find(|symbol| ahead.starts_with(**symbol)) {
                Some(symbol) => symbol.len(),
                None if first.is_ascii_digit() => run(|c| c.is_ascii_digit()),
                None if is_in_name(first) => run(is_in_name),
                None => first.len_utf8(),
            };
            tokens.push(Token { is_spaced, text: ahead[..length].to_owned() });
            rest = &ahead[length..];
        }
        Self(tokens)
    }

    /// Replaces each match of `pattern` by `template`, in which `$1` is what the first element matched.
    ///
    /// Spaces separate the pattern's elements. An element is a choice of words, such as `kill/stop`, in
    /// any case, or else one of these. With `~` in front, it must follow with no space.
    ///
    /// | element | matches |
    /// |---|---|
    /// | `^`, `$` | the start, and the end |
    /// | `NAME`, `NUMBER` | one of those |
    /// | `NAMES`, `LIST` | names with commas between them: at least one, and at least two |
    /// | `END` | the end of an arrow: a name, a star, or names in brackets |
    /// | `ARROW` | a plain arrow |
    /// | `REST` | all that is left |
    pub(super) fn replace(&mut self, pattern: &str, template: &str) {
        let mut start = 0;
        while start < self.0.len() {
            let Some(bounds) = self.find(pattern, start) else {
                start += 1;
                continue;
            };
            let mut text = template.to_owned();
            for (number, part) in bounds.windows(2).enumerate() {
                let part = Self(self.0[part[0]..part[1]].to_vec()).to_string();
                text = text.replace(&format!("${}", number + 1), &part);
            }
            let (mut new, end) = (Self::of(&text).0, bounds[bounds.len() - 1]);
            new.iter_mut().take(1).for_each(|first| first.is_spaced = self.0[start].is_spaced);
            let next = start + new.len().max(usize::from(end == start));
            self.0.splice(start..end, new);
            start = next;
        }
    }

    /// Where each element of `pattern` begins and the last ends, if it matches from `start`.
    fn find(&self, pattern: &str, start: usize) -> Option<Vec<usize>> {
        let mut bounds = vec![start];
        for element in pattern.split(' ') {
            let at = bounds[bounds.len() - 1];
            let tight = element.strip_prefix('~');
            if tight.is_some() && self.0.get(at)?.is_spaced {
                return None;
            }
            bounds.push(self.end_of(tight.unwrap_or(element), at)?);
        }
        Some(bounds)
    }

    fn end_of(&self, element: &str, at: usize) -> Option<usize> {
        let text = |at: usize| self.0.get(at).map_or("", |token| &token.text);
        let one = |fits: bool| fits.then_some(at + 1);
        match element {
            "^" => (at == 0).then_some(at),
            "$" => (at == self.0.len()).then_some(at),
            "REST" => Some(self.0.len()),
            "NAME" => one(is_name(text(at))),
            "NUMBER" => one(text(at).starts_with(|c: char| c.is_ascii_digit())),
            "ARROW" => self.end_of("->/→/<->/↔", at),
            "NAMES" => {
                let mut end = self.end_of("NAME", at)?;
                // A name before an arrow begins the next item.
                while text(end) == ","
                    && is_name(text(end + 1))
                    && !text(end + 2).starts_with(['-', '→', '<', '↔'])
                {
                    end += 2;
                }
                Some(end)
            }
            "LIST" => self.end_of("NAMES", at).filter(|&end| end > at + 1),
            "END" => self
                .end_of("NAME", at)
                .or(self.end_of("*/⋆", at))
                .or_else(|| self.end_of(")/}", self.end_of("NAMES", self.end_of("(/{", at)?)?)),
            words => one(words.split('/').any(|word| word.eq_ignore_ascii_case(text(at)))),
        }
    }

    /// Rewrites the first token.
    pub(super) fn map_first(&mut self, rewrite: impl Fn(&str) -> Option<String>) {
        if let Some(new) = self.0.first().and_then(|first| rewrite(&first.text)) {
            self.0.splice(..1, Self::of(&new).0);
        }
    }
}

impl fmt::Display for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, Token { is_spaced, text }) in self.0.iter().enumerate() {
            write!(f, "{}{text}", if *is_spaced && position > 0 { " " } else { "" })?;
        }
        Ok(())
    }
}
