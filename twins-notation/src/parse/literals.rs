//! Numbers, times and input values.

use super::cursor::{BOLD, Cursor};
use super::{Parse, Place};
use crate::source::Span;
use crate::{Diagnostic, Time, limits};

const TIME_HELP: &str = r"a time is written `1.5Δ`, `1.5 delta` or `1.5\Delta`";
pub(super) const REAL_TIME_HELP: &str =
    "time counts in Δ, the longest that a timely message takes; one usually takes `0.5Δ`";

impl Cursor<'_> {
    pub fn number(&mut self, what: &str, help: &str) -> Parse<u64> {
        if self.hole(Place::Number).is_some() {
            return Ok(1);
        }
        let start = self.offset();
        let digits = leading_digits(self.rest());
        if digits.is_empty() {
            return Err(self.expected(what, help));
        }
        self.advance(digits.len());
        digits.parse().map_err(|_| {
            self.error_since(start, "this number is too large", "it must fit in 64 bits")
        })
    }

    pub fn time(&mut self) -> Parse<Time> {
        if self.hole(Place::Time).is_some() {
            return Ok(Time::DELTA);
        }
        let start = self.offset();
        let whole = leading_digits(self.rest());
        let fraction = self.rest()[whole.len()..].strip_prefix('.').map_or("", leading_digits);
        let length = whole.len() + if fraction.is_empty() { 0 } else { 1 + fraction.len() };
        let number = &self.rest()[..length];
        if length > 0 {
            self.advance(length);
        }
        if !(self.eat(&["Δ", "∆", r"\Delta"]) || self.eat_word(&["delta"])) {
            if number.is_empty() {
                return Err(self.expected("a time", TIME_HELP));
            }
            return Err(self.without_delta(start, number));
        }
        if number.is_empty() {
            return Ok(Time::DELTA);
        }
        let fraction = fraction.trim_end_matches('0');
        if fraction.len() > 3 {
            let help = "time is exact to 0.001Δ: keep three decimals";
            return Err(self.error_since(start, "this time is too precise", help));
        }
        let time = format!("{whole}{fraction:0<3}").parse().ok().map(Time::from_ticks);
        time.filter(|&time| time <= limits::TIME).ok_or_else(|| {
            let help = format!("the limit is {}", limits::TIME);
            self.error_since(start, "this time is too large", help)
        })
    }

    /// The error for a `number` that began at `start` and has no Δ. Adding one would be bad advice if
    /// the number is meant as real time.
    fn without_delta(&mut self, start: usize, number: &str) -> Diagnostic {
        const REAL_UNITS: &[&str] = &[
            "ns",
            "us",
            "µs",
            "μs",
            "ms",
            "millis",
            "milliseconds",
            "s",
            "sec",
            "secs",
            "second",
            "seconds",
            "min",
            "minute",
            "minutes",
        ];
        if self.eat_word(REAL_UNITS) {
            return self.error_since(start, "a scenario has no real time", REAL_TIME_HELP);
        }
        let is_small = number.parse().is_ok_and(|number: f64| number < 50.0);
        let fits = number.split_once('.').is_none_or(|(_, fraction)| fraction.len() <= 3);
        self.eat_word(&["d", "deltas"]);
        let help = match is_small && fits {
            true => format!("did you mean `{number}Δ`? In ASCII, that is `{number} delta`"),
            false => REAL_TIME_HELP.to_owned(),
        };
        self.error_since(start, "this time has no Δ", help)
    }

    /// Reads `@1.5Δ`, or the paper's subscript `_{1.5\Delta}`, if one is ahead.
    pub fn moment(&mut self) -> Parse<Option<Time>> {
        if self.eat(&["@"]) {
            return self.time().map(Some);
        }
        let mut ahead = *self;
        if ahead.eat_word(&["at"])
            && let Err(error) = ahead.time()
            && error.help() == REAL_TIME_HELP
        {
            return Err(error);
        }
        if !self.eat(&["_{"]) {
            return Ok(None);
        }
        let time = self.maybe_bold(Self::time)?;
        self.require(&["}"], r"a subscript is a time: `A_{1.5\Delta}`")?;
        Ok(Some(time))
    }

    /// Reads what `inner` reads, with or without `\bm{…}` around it.
    fn maybe_bold<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let bold = self.open_bold()?;
        let value = inner(self)?;
        self.close_bold(bold)?;
        Ok(value)
    }

    pub fn open_bold(&mut self) -> Parse<bool> {
        let bold = self.eat(BOLD);
        if bold {
            self.require(&["{"], r"bold is written `\bm{…}`")?;
        }
        Ok(bold)
    }

    pub fn close_bold(&mut self, bold: bool) -> Parse<()> {
        if bold { self.require(&["}"], r"bold is written `\bm{…}`") } else { Ok(()) }
    }

    /// Reads the value of an input: a word, or any text in double quotes.
    pub fn value(&mut self) -> Parse<String> {
        let rest = self.rest();
        if rest.starts_with('"') {
            return self.quoted();
        }
        let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '-');
        let word = &rest[..rest.find(|c| !in_word(c)).unwrap_or(rest.len())];
        if word.is_empty() {
            return Err(self.expected("a value", r#"write a word such as `v1`, or `"any text"`"#));
        }
        self.advance(word.len());
        Ok(word.to_owned())
    }

    fn quoted(&mut self) -> Parse<String> {
        let start = self.offset();
        let mut value = String::new();
        let mut rest = &self.rest()[1..];
        while let Some(stop) = rest.find(['"', '\\']) {
            value += &rest[..stop];
            let read = self.rest().len() - rest.len() + stop;
            if rest[stop..].starts_with('"') {
                self.advance(read + 1);
                return Ok(value);
            }
            let Some((c, after)) = escape(&rest[stop + 1..]) else {
                let span = Span { start: start + read, end: start + read + 1 };
                let help = r#"the escapes are `\"`, `\\`, `\n`, `\r`, `\t` and `\u{394}`"#;
                return Err(self.source.error(span, "unknown escape", help));
            };
            value.push(c);
            rest = after;
        }
        let quote = Span { start, end: start + 1 };
        Err(self.source.error(quote, "this quote is never closed", "add `\"` on the same line"))
    }
}

fn leading_digits(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len())]
}

/// The character that the text after a backslash stands for, and what is left of that text.
fn escape(text: &str) -> Option<(char, &str)> {
    let c = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        c @ ('"' | '\\') => c,
        _ => {
            let (hex, after) = text.strip_prefix("u{")?.split_once('}')?;
            return Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, after));
        }
    };
    Some((c, &text[1..]))
}
