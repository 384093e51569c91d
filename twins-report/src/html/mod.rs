//! A run as one web page. Rust decides what is true at each event, and the script only shows it.

mod data;
mod listing;

use std::fmt;

use itertools::Itertools;
use twins_runtime::{Run, Verdict};

use self::listing::Listing;
use crate::analysis::TurningPoint;
use crate::comparison::{Comparison, labels};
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
    source: Option<&'a str>,
}

impl<'a> Page<'a> {
    /// The page of `run`, with its protocol's name as the title.
    pub fn new(run: &'a Run) -> Self {
        Self { run, against: None, title: None, source: None }
    }

    /// Sets the title, which is plain text.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = Some(title.into());
        self
    }

    /// Adds a correct run of the scenario, and opens on the decision at which the two part.
    pub fn against(mut self, other: &'a Run) -> Self {
        self.against = Some(other);
        self
    }

    /// Shows the text that the scenario was parsed from, whose line numbers the page refers to.
    pub fn source(mut self, text: &'a str) -> Self {
        self.source = Some(text);
        self
    }
}

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      img-src data:; base-uri 'none'; form-action 'none'";

const SCRIPT: &str = concat!(
    include_str!("script/dom.js"),
    include_str!("script/picture.js"),
    include_str!("script/panel.js"),
    include_str!("script/sidebar.js"),
    include_str!("script/controls.js"),
);

/// The pictures and the data can be large, so each is written as soon as it is made.
impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (run, listing) = (self.run, Listing::new(self.run.scenario(), self.source));
        let point = self.against.and_then(|other| TurningPoint::find(run, other));
        let runs = [run].into_iter().chain(self.against).collect_vec();
        let names = labels(run, self.against.unwrap_or(run));
        write!(
            f,
            include_str!("page.html"),
            policy = POLICY,
            title = escape(self.title.as_deref().unwrap_or(run.spec().name)),
            style = include_str!("page.css"),
            tabs = runs.iter().zip(&names).map(|(run, name)| tab(run, name)).join("\n"),
            lead = lead(run, self.against, point.as_ref()),
            scenario = listing.html(),
            runs =
                fmt::from_fn(|f| runs.iter().zip(&names).try_for_each(|it| panel(f, it.0, it.1))),
            data = fmt::from_fn(|f| data::write(f, &runs, point.as_ref(), &listing)),
            script = SCRIPT,
        )
    }
}

/// The comparison, or else the commits that conflict.
fn lead(run: &Run, against: Option<&Run>, point: Option<&TurningPoint>) -> String {
    let Comparison { heading, rows } = match against {
        Some(other) => Comparison::new(run, other, point),
        None if run.conflict().is_some() => Comparison::of_commits(run),
        None => return String::new(),
    };
    let mut rows = rows
        .iter()
        .map(|(label, text)| format!("<dt>{}</dt><dd>{}</dd>", escape(label), escape(text)));
    format!(
        r#"<section id="lead"><h2>{}</h2><dl>{}</dl></section>"#,
        escape(&heading),
        rows.join("")
    )
}

fn verdict(run: &Run) -> String {
    let (tone, sign) = match run.verdict() {
        Verdict::Safe => ("good", '✓'),
        Verdict::Inconclusive => ("open", '?'),
        _ => ("bad", '✗'),
    };
    let words = run.verdict().to_string().replace('-', " ");
    format!(r#"<span class="verdict {tone}">{sign} {words}</span>"#)
}

fn tab(run: &Run, name: &str) -> String {
    format!(r#"<button class="tab">{} {}</button>"#, escape(name), verdict(run))
}

fn panel(f: &mut fmt::Formatter<'_>, run: &Run, name: &str) -> fmt::Result {
    let (cast, summary) = (run.scenario().cast(), run.summary());
    let mut nodes = cast.instances().iter().map(|instance| {
        let is_honest = cast.honest().contains(cast.node_of(instance));
        let role = if is_honest { "" } else { r#" class="faulty" title="a twin""# };
        let name = escape(&cast.name(instance));
        format!(r#"<tbody><tr><th scope="row" rowspan="2"{role}>{name}</th></tr><tr></tr></tbody>"#)
    });
    let notice =
        |notice| format!(r#"<p class="notice">Note: {}</p>"#, escape(&format!("{notice}")));
    write!(
        f,
        include_str!("run.html"),
        name = escape(name),
        verdict = verdict(run),
        summary = escape(summary.strip_prefix(&format!("{}: ", run.verdict())).unwrap_or(&summary)),
        notices = run.notices().iter().map(notice).join(""),
        diagram = fmt::from_fn(|f| f.write_str(&diagram(run))),
        tree = fmt::from_fn(|f| f.write_str(&block_tree(run))),
        nodes = nodes.join("\n"),
    )
}
