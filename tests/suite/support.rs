//! Running scenarios by name, and reading traces as short lines.

use twins::protocols::{attack, engine};
use twins::trace::{Event, EventKind};
use twins::{Run, Scenario};

pub fn parse(text: &str) -> Scenario {
    text.parse().unwrap()
}

pub fn run_on(protocol: &str, scenario: &Scenario) -> Run {
    engine(protocol).unwrap().run(scenario).unwrap().checked().unwrap()
}

/// Runs a built-in scenario on `protocol`.
pub fn control(name: &str, protocol: &str) -> Run {
    run_on(protocol, &attack(name).unwrap().scenario())
}

/// Runs a built-in scenario on its own protocol.
pub fn built_in(name: &str) -> Run {
    control(name, attack(name).unwrap().scenario().protocol().unwrap())
}

/// The protocol's steps, such as `B certifies QC 4A` or `E refuses 1F′: Safety Rule 1…`.
pub fn steps(run: &Run) -> Vec<String> {
    run.trace().events().iter().filter_map(|event| step(run, event)).collect()
}

fn step(run: &Run, event: &Event) -> Option<String> {
    let name = |block| &run.trace().block(block).name;
    let what = match &event.kind {
        EventKind::Started { restarted: true, .. } => "restarts".to_owned(),
        EventKind::Crashed => "crashes".to_owned(),
        EventKind::EnteredRound => format!("enters {}", event.round),
        EventKind::Proposed { block, .. } => {
            let parent = name(run.trace().block(*block).parent?);
            format!("proposes {} on {parent} in {}", name(*block), event.round)
        }
        EventKind::Voted { phase, block, .. } => {
            format!("casts {phase} {} in {}", name(*block), event.round)
        }
        EventKind::Refused { block, rule, .. } => format!("refuses {}: {rule}", name(*block)),
        EventKind::IgnoredVote { block, rule, .. } => format!("ignores {}: {rule}", name(*block)),
        EventKind::Certified { name: kind, block, .. } => {
            format!(
                "certifies {kind} {} in {}",
                block.map_or("-", |block| name(block)),
                event.round
            )
        }
        EventKind::Locked { block, .. } => format!("locks {}", name(*block)),
        EventKind::Committed { block, .. } => {
            format!("commits {} in {}", name(*block), event.round)
        }
        EventKind::Waiting { what, .. } => format!("waits for {what}"),
        EventKind::Noted { text, .. } => text.clone(),
        _ => return None,
    };
    Some(format!("{} {what}", run.scenario().cast().name(event.instance)))
}

/// Asserts that steps which begin with `expected` happen, in that order.
#[track_caller]
pub fn assert_steps(run: &Run, expected: &[&str]) {
    let all = steps(run);
    let mut rest = all.iter();
    for wanted in expected {
        assert!(
            rest.any(|step| begins(step, wanted)),
            "`{wanted}` is missing from:\n{}",
            all.join("\n")
        );
    }
}

/// The instances that take a step which begins with `what`, in the order of the cast.
pub fn who(run: &Run, what: &str) -> String {
    let (cast, steps) = (run.scenario().cast(), steps(run));
    let names = cast.instances().iter().map(|id| cast.name(id));
    let doers =
        names.filter(|name| steps.iter().any(|step| begins(step, &format!("{name} {what}"))));
    doers.collect::<Vec<_>>().join(" ")
}

/// Matches whole words, so that `1A` does not match `1A′`.
fn begins(step: &str, words: &str) -> bool {
    step.strip_prefix(words)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', ':', ',']))
}
