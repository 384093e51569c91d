//! Scenarios whose `expect` lines do not hold yet.

use twins::explore::Control;
use twins::{Notice, Scenario};

use crate::{Draft, outcome};

macro_rules! exercises {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../exercises/", $name, ".twins")))),*]
    };
}

pub(crate) const ALL: [(&str, &str); 5] =
    exercises!["no-quorum", "second-twin", "small-quorum", "missing-rule", "defuse-zyzzyva"];

/// Why the draft does not solve the exercise `name`. It is held to the exercise's own protocol and
/// `expect` lines, whatever has become of them in the text, and to the fault model.
pub(crate) fn objections(draft: &Draft, name: &str) -> Result<Vec<String>, String> {
    let (_, text) = ALL.iter().find(|it| it.0 == name).ok_or("there is no such exercise")?;
    let task = Draft::read(text)?;
    let (spec, wanted) = (task.engine.spec(), task.scenario.script());
    if draft.engine.spec().name != spec.name {
        return Ok(vec![format!("the exercise is on {}", spec.name)]);
    }
    let mut script = draft.scenario.script().clone();
    (script.expectations, script.claims) = (wanted.expectations.clone(), wanted.claims.clone());
    let scenario = match Scenario::new(script.clone()) {
        Ok(scenario) => scenario,
        Err(invalid) => return Ok(vec![invalid.to_string()]),
    };
    let run = draft.engine.run(&scenario).map_err(|error| error.to_string())?;
    let mut objections = outcome::objections(draft, &run)?;

    let may_skip = wanted.expect_lines().any(|it| it.protocol.as_deref() == Some("correct"));
    let obedient = Control::Correct.apply(&script, spec);
    if !may_skip && (obedient.skips, obedient.stages) != (script.skips, script.stages) {
        objections.push("honest nodes must obey every rule here".to_owned());
    }
    let outside = run.notices().iter().filter(|it| matches!(it, Notice::OutsideFaultModel { .. }));
    objections.extend(outside.map(ToString::to_string));
    Ok(objections)
}
