//! The scenario, typeset from its canonical notation.

use itertools::Itertools;
use twins_notation::{Scenario, Spelling};

use crate::svg::escape;

const UNDERLINE: char = '\u{332}';

/// The header, each stage and each closing line as a block, with its narration.
pub(super) fn typeset(scenario: &Scenario) -> String {
    let notation = scenario.to_notation(Spelling::Paper);
    let mut stages = scenario.script().stages.iter();
    let (mut html, mut narration) = (String::from("<div>"), Vec::new());
    for line in notation.lines().map(str::trim_end).filter(|line| !line.is_empty()) {
        if let Some(words) = line.trim_start().strip_prefix("///") {
            narration.push(escape(words.trim()));
            continue;
        }
        let mut body = line.trim_start();
        if let Some((head, rest)) = head(line)
            && let Some(stage) = stages.next()
        {
            let (first, head) = (stage.rounds.start(), escape(&head.replace("..=", "–")));
            html += &format!(r#"</div><div class="stage" data-stage="{first}">"#);
            html += &format!("<button>{head}</button>");
            body = rest.trim_start();
        } else if !line.starts_with(' ') && stages.len() == 0 {
            html += "</div><div>";
        }
        if !narration.is_empty() {
            html += &format!(r#"<p class="narration">{}</p>"#, narration.drain(..).join(" "));
        }
        if !body.is_empty() {
            html += &format!(r#"<p class="rule">{}</p>"#, formula(body));
        }
    }
    html + "</div>"
}

/// Splits `rounds 1..=7: …` at its colon.
fn head(line: &str) -> Option<(&str, &str)> {
    line.split_once(':').filter(|_| line.starts_with("round") || line.starts_with("view"))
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
