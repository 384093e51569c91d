//! The scenario's text, line by line.

use std::ops::RangeInclusive;

use itertools::Itertools;
use twins_notation::{Scenario, Spelling};

use crate::svg::escape;

const UNDERLINE: char = '\u{332}';

pub(super) struct Listing {
    lines: Vec<String>,
    /// Whether the numbers are those that the run refers to.
    is_numbered: bool,
    /// The lines of each stage with its narration, counted from 1.
    pub(super) stages: Vec<RangeInclusive<usize>>,
}

impl Listing {
    /// Lists `source`, or else the canonical notation.
    pub(super) fn new(scenario: &Scenario, source: Option<&str>) -> Self {
        let starts = |scenario: &Scenario| {
            scenario.script().stages.iter().map(|it| it.line.0.unwrap_or(0) as usize).collect_vec()
        };
        let text = source.map_or_else(|| scenario.to_notation(Spelling::Paper), str::to_owned);
        let (starts, is_numbered) = match source {
            Some(_) => (starts(scenario), true),
            None => (
                text.parse().map(|canonical| starts(&canonical)).unwrap_or_default(),
                starts(scenario).iter().all(|&line| line == 0),
            ),
        };
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::to_owned).collect_vec();
        let line =
            |number: usize| lines.get(number.wrapping_sub(1)).map_or("", |it| it.trim_start());
        let is_ending =
            |number| ["expect", "heal", "repeat"].iter().any(|it| line(number).starts_with(it));
        let is_gap = |number| line(number).is_empty() || line(number).starts_with("//");
        let stage = |(position, &start): (usize, &usize)| {
            let next = starts.get(position + 1).copied().unwrap_or(lines.len() + 1);
            let body = (start + 1..next).take_while(|&number| !is_ending(number));
            let narration = (1..start).rev().take_while(|&number| line(number).starts_with("///"));
            narration.last().unwrap_or(start)
                ..=body.filter(|&it| !is_gap(it)).last().unwrap_or(start)
        };
        let stages = starts.iter().enumerate().map(stage).collect();
        Self { lines, is_numbered, stages }
    }

    /// An item of a list for each line.
    pub(super) fn html(&self) -> String {
        let mut items = self.lines.iter().map(|line| match line.trim_start().strip_prefix("///") {
            Some(words) => format!(r#"<li class="narration">{}</li>"#, escape(words.trim())),
            None if line.trim_start().starts_with("//") => {
                format!(r#"<li class="comment">{}</li>"#, escape(line.trim()))
            }
            None => format!(r#"<li class="rule">{}</li>"#, formula(&line.replace('\t', "  "))),
        });
        let class = if self.is_numbered { "numbered" } else { "" };
        format!(r#"<ol class="{class}">{}</ol>"#, items.join(""))
    }
}

/// Turns combining underlines, which many fonts misplace, into real ones.
fn formula(line: &str) -> String {
    let (mut html, mut chars) = (String::new(), line.chars().peekable());
    while let Some(c) = chars.next() {
        let text = escape(c.encode_utf8(&mut [0; 4]));
        html +=
            &if chars.next_if_eq(&UNDERLINE).is_some() { format!("<u>{text}</u>") } else { text };
    }
    html.replace("</u><u>", "")
}
