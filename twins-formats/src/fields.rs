//! Reads JSON values as the types that a format expects, and collects notes on what is ignored.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use twins_notation::{did_you_mean, printable};

use super::value::{Object, Value};

/// The error says what is wrong. Callers add where in the file it is.
pub(super) type Result<T> = std::result::Result<T, String>;

/// Text from the file, safe and short enough to print.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    let cut = if text.chars().nth(40).is_some() { "…" } else { "" };
    format!("`{}{cut}`", printable(&shown))
}

fn mismatch(what: &str, wanted: &str, value: &Value) -> String {
    match value {
        Value::Null => format!("{what} is missing; it must be {wanted}"),
        _ => format!(
            "{what} must be {wanted}, not {}",
            quoted(&serde_json::to_string(value).unwrap_or_default())
        ),
    }
}

/// A missing key reads as `null`.
pub(super) fn field<'a>(object: &'a Object, key: &str) -> &'a Value {
    object.get(key).unwrap_or(&Value::Null)
}

pub(super) fn object<'a>(value: &'a Value, what: &str) -> Result<&'a Object> {
    match value {
        Value::Object(object) => Ok(object),
        _ => Err(mismatch(what, "an object", value)),
    }
}

/// `null` reads as an empty array, since that is how Go writes an empty slice.
pub(super) fn array<'a>(value: &'a Value, what: &str) -> Result<&'a [Value]> {
    match value {
        Value::Null => Ok(&[]),
        Value::Array(items) => Ok(items),
        _ => Err(mismatch(what, "an array", value)),
    }
}

pub(super) fn string<'a>(value: &'a Value, what: &str) -> Result<&'a str> {
    match value {
        Value::String(text) => Ok(text),
        _ => Err(mismatch(what, "a string", value)),
    }
}

/// A whole number, also if written as `4.0` or `"4"`.
pub(super) fn number(value: &Value, what: &str, range: RangeInclusive<u64>) -> Result<u64> {
    let whole = |n: f64| (n.fract() == 0.0 && n >= 0.0).then_some(n as u64);
    let number = match value {
        Value::Number(number) => number.as_u64().or_else(|| whole(number.as_f64()?)),
        Value::String(text) => text.trim().parse().ok(),
        _ => None,
    };
    number.filter(|number| range.contains(number)).ok_or_else(|| {
        mismatch(what, &format!("a number from {} to {}", range.start(), range.end()), value)
    })
}

pub(super) fn optional_number(
    object: &Object,
    key: &str,
    range: RangeInclusive<u64>,
) -> Result<Option<u64>> {
    let value = object.get(key).filter(|value| !value.is_null());
    value.map(|value| number(value, &format!("`{key}`"), range)).transpose()
}

/// The lines of a comment or a description.
pub(super) fn narration(object: &Object, key: &str) -> Result<Vec<String>> {
    let value = field(object, key);
    let text = if value.is_null() { "" } else { string(value, &format!("`{key}`"))? };
    let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    Ok(lines.map(str::to_owned).collect())
}

/// The notes for one file. Each is given once, however many scenarios it applies to.
#[derive(Debug, Default)]
pub(super) struct Notes {
    given: BTreeSet<String>,
    due: Vec<String>,
    unknown_keys: usize,
}

impl Notes {
    const MOST_UNKNOWN_KEYS: usize = 20;

    pub fn add(&mut self, note: &str) -> bool {
        self.add_for(note, note)
    }

    /// Adds `note`, unless there has been one on this `topic`.
    pub fn add_for(&mut self, topic: &str, note: &str) -> bool {
        let new = !self.given.contains(topic);
        if new {
            self.given.insert(topic.to_owned());
            self.due.push(note.to_owned());
        }
        new
    }

    pub fn unknown_keys(&mut self, object: &Object, known: &[&str]) {
        for key in object.keys().filter(|key| !known.contains(&key.as_str())) {
            if self.unknown_keys > Self::MOST_UNKNOWN_KEYS {
                return;
            }
            let note = match did_you_mean(&quoted(key).replace('`', ""), known.iter().copied()) {
                _ if self.unknown_keys == Self::MOST_UNKNOWN_KEYS => {
                    "any further unknown keys are ignored too".to_owned()
                }
                Some(meant) => {
                    format!("the unknown key {} is ignored; did you mean `{meant}`?", quoted(key))
                }
                None => format!("the unknown key {} is ignored", quoted(key)),
            };
            self.unknown_keys += usize::from(self.add(&note));
        }
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.due)
    }
}
