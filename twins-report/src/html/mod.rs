//! A run as one web page. Rust decides what is true at each event, and the script only shows it.

mod data;
mod scenario;
mod timeline;

use std::fmt;

use itertools::Itertools;
use twins_runtime::{Run, Verdict};

use self::timeline::Timeline;
use crate::svg::{block_tree, diagram, escape};

/// A self-contained HTML page that steps through a run. It fetches nothing.
///
/// It displays as the whole document.
#[derive(Clone, Debug)]
#[must_use]
pub struct Page<'a> {
    run: &'a Run,
    against: Option<&'a Run>,
    title: Option<String>,
}

impl<'a> Page<'a> {
    /// The page of `run`, with its protocol's name as the title.
    pub fn new(run: &'a Run) -> Self {
        Self { run, against: None, title: None }
    }

    /// Sets the title, which is plain text.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = Some(title.into());
        self
    }

    /// Sets another run of the scenario beside the first, and marks where they first differ.
    pub fn against(mut self, other: &'a Run) -> Self {
        self.against = Some(other);
        self
    }
}

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      img-src data:; base-uri 'none'; form-action 'none'";

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = [self.run].into_iter().chain(self.against).collect_vec();
        let timeline = Timeline::new(self.run, self.against);
        write!(
            f,
            include_str!("page.html"),
            policy = POLICY,
            title = escape(self.title.as_deref().unwrap_or(self.run.spec().name)),
            style = include_str!("page.css"),
            filters = filters(&runs),
            difference = difference(&runs, &timeline),
            scenario = scenario::typeset(self.run.scenario()),
            runs = runs.iter().map(|run| panel(run)).join(""),
            data = data::script_json(&runs, &timeline),
            script = include_str!("page.js"),
        )
    }
}

/// A checkbox for each kind of message that was sent.
fn filters(runs: &[&Run]) -> String {
    let messages = runs.iter().flat_map(|run| run.trace().messages());
    let kinds = messages.map(|message| &message.kind).unique().map(|kind| escape(kind));
    kinds
        .map(|kind| {
            format!(r#"<label><input type="checkbox" value="{kind}" checked> {kind}</label>"#)
        })
        .join("\n")
}

fn difference(runs: &[&Run], timeline: &Timeline) -> String {
    let Some(difference) = &timeline.difference else {
        let alike = r#"<p id="difference">The two runs behave alike from start to end.</p>"#;
        return if runs.len() > 1 { alike.to_owned() } else { String::new() };
    };
    let mut sides = runs.iter().zip(difference.events).map(|(run, event)| {
        let act = match event.map(|event| &run.trace().events()[event]) {
            Some(event) => format!("at {}, {}", event.time, crate::words::describe(run, event)),
            None => "nothing more happens".to_owned(),
        };
        format!("In <b>{}</b>, {}.", escape(run.spec().name), escape(&act))
    });
    let button = r#"<button id="differ" aria-keyshortcuts="D">≠ First difference</button>"#;
    format!(r#"<p id="difference">{button} {}</p>"#, sides.join(" "))
}

fn panel(run: &Run) -> String {
    let (tone, sign) = match run.verdict() {
        Verdict::Safe => ("good", '✓'),
        Verdict::Inconclusive => ("open", '?'),
        _ => ("bad", '✗'),
    };
    let (cast, summary) = (run.scenario().cast(), run.summary());
    let mut nodes = cast.instances().iter().map(|instance| {
        let role = if cast.honest().contains(cast.node_of(instance)) { "" } else { "faulty" };
        let name = escape(&cast.name(instance));
        format!(r#"<tr><th scope="row">{name} <small>{role}</small></th></tr>"#)
    });
    let notice =
        |notice| format!(r#"<p class="notice">Note: {}</p>"#, escape(&format!("{notice}")));
    format!(
        include_str!("run.html"),
        protocol = escape(run.spec().name),
        tone = tone,
        sign = sign,
        verdict = run.verdict().to_string().replace('-', " "),
        summary = escape(summary.strip_prefix(&format!("{}: ", run.verdict())).unwrap_or(&summary)),
        notices = run.notices().iter().map(notice).join(""),
        diagram = diagram(run),
        tree = block_tree(run),
        nodes = nodes.join("\n"),
    )
}
