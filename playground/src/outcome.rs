//! Runs a draft, and says how that went.

use serde_json::{Value, json};
use twins::report::Page;
use twins::{Run, Scheme};

use crate::{Draft, exercises};

/// A longer run is not drawn, since that would happen again at every key.
const MOST_EVENTS_DRAWN: usize = 20_000;

pub(crate) fn of(draft: &Draft, exercise: Option<&str>) -> Result<Value, String> {
    let run = draft.engine.run(&draft.scenario).map_err(|error| error.to_string())?;
    let objections = match exercise {
        Some(name) => exercises::objections(draft, name)?,
        None => objections(draft, &run)?,
    };
    Ok(json!({
        "verdict": run.verdict().to_string(),
        "summary": run.summary(),
        "history": run.history().to_string(),
        "warnings": draft.warnings,
        "objections": objections,
        "page": (run.trace().events().len() <= MOST_EVENTS_DRAWN).then(|| page(draft, &run)),
    }))
}

fn page(draft: &Draft, run: &Run) -> String {
    let correct = draft.registry.correct_run(&draft.engine, run);
    correct.iter().fold(Page::new(run).source(&draft.text), Page::against).to_string()
}

/// Why `run`, which was on the draft's protocol, or one of its controls would fail as a strict test.
pub(crate) fn objections(draft: &Draft, run: &Run) -> Result<Vec<String>, String> {
    let mut all = run.objections();
    for control in draft.registry.controls(&draft.engine, run.scenario())? {
        let run = control.engine.clone().with_scheme(Scheme::Symbolic).run(&control.scenario);
        let own = run.map_err(|error| error.to_string())?.objections();
        all.extend(own.iter().map(|objection| format!("on {}: {objection}", control.label)));
    }
    Ok(all)
}
