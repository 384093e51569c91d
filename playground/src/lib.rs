//! The engine behind the playground page. The page sends a request as JSON, and shows the answer.

mod board;
mod edit;
mod exercises;
#[cfg(target_family = "wasm")]
mod exports;
mod outcome;

use serde::Deserialize;
use serde_json::{Value, json};
use twins::__private::Registry;
use twins::explore::Hunt;
use twins::notation::{Source, Spelling};
use twins::{Engine, Scenario, Scheme, protocols};

use self::edit::Edit;

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
enum Request {
    /// The built-in attacks, the exercises and the protocols.
    List,
    /// Runs the text, and checks it against an exercise if one is named.
    Run { text: String, exercise: Option<String> },
    /// What can be clicked in one stage, for one kind of message or for all.
    Board { text: String, stage: usize, kind: Option<String> },
    /// The text after a click.
    Edit { text: String, edit: Edit },
    /// Hunts on the text's protocol, without the first rule that its honest nodes all skip.
    Hunt { text: String, runs: u64, seed: u64 },
}

/// The answer to `request`, both as JSON. A failure is an object with an `error`.
pub fn answer(request: &str) -> String {
    let request = serde_json::from_str(request).map_err(|cause| cause.to_string());
    request.and_then(handle).unwrap_or_else(|error| json!({"error": error})).to_string()
}

fn handle(request: Request) -> Result<Value, String> {
    match request {
        Request::List => Ok(list()),
        Request::Run { text, exercise } => outcome::of(&Draft::read(&text)?, exercise.as_deref()),
        Request::Board { text, stage, kind } => {
            Ok(board::of(&Draft::read(&text)?, stage, kind.as_deref()))
        }
        Request::Edit { text, edit } => {
            Ok(json!({"text": edit.apply(&Draft::read(&text)?)?.to_notation(Spelling::Paper)}))
        }
        Request::Hunt { text, runs, seed } => hunt(&Draft::read(&text)?, runs, seed),
    }
}

/// What the student has typed, once it has no mistakes.
struct Draft {
    text: String,
    scenario: Scenario,
    warnings: String,
    /// Its protocol. Symbolic signatures give the same runs, sooner.
    engine: Engine,
    registry: Registry,
}

impl Draft {
    fn read(text: &str) -> Result<Self, String> {
        let registry = Registry::default();
        let parsed = registry.parse(&Source::new("scenario", text), None);
        let parsed = parsed.map_err(|mistakes| mistakes.to_string())?;
        Ok(Self {
            text: text.to_owned(),
            engine: registry.subject_of(&parsed.scenario)?.clone().with_scheme(Scheme::Symbolic),
            warnings: parsed.warnings.to_string(),
            scenario: parsed.scenario,
            registry,
        })
    }

    /// Whether every honest node skips `rule` throughout.
    fn is_off(&self, rule: &str) -> bool {
        let cast = self.scenario.cast();
        let skips = self.scenario.script().skips.iter().filter(|skip| skip.rule == rule);
        let obeying = skips.fold(cast.instances_of(cast.honest()), |left, it| left - it.instances);
        obeying.is_empty() && !cast.honest().is_empty()
    }
}

fn list() -> Value {
    let entry = |name: &str, text: &str| json!({"name": name, "text": text});
    let attacks = protocols::attacks().iter().map(|it| entry(it.name(), it.text()));
    json!({
        "attacks": Vec::from_iter(attacks),
        "exercises": exercises::ALL.map(|(name, text)| entry(name, text)),
        "protocols": Vec::from_iter(protocols::engines().iter().map(|it| it.spec().name)),
    })
}

fn hunt(draft: &Draft, runs: u64, seed: u64) -> Result<Value, String> {
    let off = draft.engine.spec().rules.iter().find(|rule| draft.is_off(rule));
    let hunt = Hunt::new(draft.engine.clone()).threads(1).runs(runs).seed(seed);
    let report = off.into_iter().fold(hunt, |hunt, &rule| hunt.without(rule)).run();
    let report = report.map_err(|error| error.to_string())?;
    Ok(json!({
        "subject": report.subject(),
        "runs": report.evidence().runs,
        "text": report.find().map(|find| find.scenario.to_string()),
    }))
}
