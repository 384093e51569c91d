//! Makes an attack as small as it can be without losing its verdict.

mod cast;
mod deviations;
mod edits;
mod layout;
mod links;
mod size;
mod stage;

use twins_notation::{Fact, Scenario, Script};
use twins_runtime::{Engine, Notice, Run, Scheme, Spec, Verdict};

pub(crate) use self::cast::remove_twin;
use self::layout::{rolled, unrolled};
use self::size::Size;
use crate::Error;

/// Removes rounds, nodes, twins, stakes, cuts, faults, beliefs and skips, and writes what is left
/// more plainly, until no single change keeps the verdict
/// and, for a broken invariant, that same invariant.
///
/// A scenario inside the protocol's fault model stays inside it. The result names its protocol, has
/// the `expect` lines that make it a strict test, and has been replayed with Ed25519. Narration and
/// other `expect` lines are dropped, as rounds and blocks get new numbers.
///
/// # Errors
///
/// If the scenario is safe or does not suit the protocol, or the protocol is not deterministic.
pub fn shrink(engine: &Engine, scenario: &Scenario) -> Result<Scenario, Error> {
    let fast = engine.clone().with_scheme(Scheme::Symbolic);
    let original = fast.run(scenario)?;
    let verdict = original.verdict();
    if verdict == Verdict::Safe {
        return Err(Error::NothingToShrink(engine.spec().name));
    }
    let still_attacks = |script: &Script| {
        let run = Scenario::new(script.clone()).ok().and_then(|scenario| fast.run(&scenario).ok());
        run.is_some_and(|run| {
            finding(&run) == finding(&original)
                && broken_assumptions(&run) <= broken_assumptions(&original)
        })
    };

    let script = smallest(unrolled(scenario), engine.spec(), still_attacks);
    replayed(engine, rolled(script), verdict)
}

/// Makes each edit that leaves `script` smaller and `is_good`, until none is left.
fn smallest(mut script: Script, spec: &Spec, is_good: impl Fn(&Script) -> bool) -> Script {
    let (mut edits, mut size) = (edits::of(&script, spec), Size::of(&script));
    // After a success the same position is tried again, since another edit has moved into it.
    let (mut position, mut changed) = (0, false);
    loop {
        match edits.get(position).map(|edit| edit.apply(&script)) {
            Some(smaller) if Size::of(&smaller) < size && is_good(&smaller) => {
                (edits, size) = (edits::of(&smaller, spec), Size::of(&smaller));
                (script, changed) = (smaller, true);
            }
            Some(_) => position += 1,
            None if changed => (position, changed) = (0, false),
            None => return script,
        }
    }
}

/// What to keep of a scenario that a search has `found` to have `verdict`.
pub(crate) fn counterexample(
    engine: &Engine,
    found: &Scenario,
    verdict: Verdict,
) -> Result<Scenario, Error> {
    let labelled = replayed(engine, found.script().clone(), verdict)?;
    // A replica that hangs would make each attempt at shrinking wait for it.
    if verdict == Verdict::Inconclusive { Ok(labelled) } else { shrink(engine, found) }
}

/// The verdict, with the name of the invariant if it is about one.
fn finding(run: &Run) -> (Verdict, Option<&str>) {
    let broken = run.broken_invariant().filter(|_| run.verdict() == Verdict::InvariantViolation);
    (run.verdict(), broken.map(|broken| broken.name.as_str()))
}

fn broken_assumptions(run: &Run) -> usize {
    run.notices().iter().filter(|notice| matches!(notice, Notice::OutsideFaultModel { .. })).count()
}

/// Labels `script` with its protocol and verdict, and checks the verdict with real signatures.
fn replayed(engine: &Engine, mut script: Script, verdict: Verdict) -> Result<Scenario, Error> {
    let protocol = engine.spec().name;
    script.protocol = Some(protocol.to_owned());
    (script.expectations, script.claims) = (Vec::new(), Vec::new());
    let valid = |script| Scenario::new(script).map_err(|invalid| Error::Input(invalid.to_string()));
    let run = engine.clone().with_scheme(Scheme::Ed25519).run(&valid(script.clone())?)?;
    if run.verdict() != verdict {
        let (second, scenario) = (run.verdict(), run.scenario().to_string());
        return Err(Error::Unrepeatable { protocol, first: verdict, second, scenario });
    }
    if let Some(outcome) = verdict.expectation() {
        script.expect(outcome);
        script.claims.extend(run.stalled().then(|| Fact::Stall.into()));
    }
    valid(script)
}
