//! A verdict in words.

use crate::trace::printable;
use crate::{Conflict, Ending, Run};

pub(super) fn of(run: &Run) -> String {
    let reason = match (run.conflict(), run.ending()) {
        (Some(found), _) => conflict(run, found),
        (None, Ending::Failed { instance, cause }) => {
            let lines: Vec<_> = cause.lines().map(printable).collect();
            format!("{} {}", run.scenario().cast().name(*instance), lines.join("\n"))
        }
        (None, Ending::OutOfBudget) => {
            "a million events passed without any node entering a new round.".to_owned()
        }
        (None, _) => match run.history().decided() {
            0 => "no honest node commits anything.".to_owned(),
            1 => "honest nodes agree on the 1 block committed.".to_owned(),
            count => format!("honest nodes agree on the {count} blocks committed."),
        },
    };
    format!("{}: {reason}", run.verdict())
}

fn conflict(run: &Run, conflict: &Conflict) -> String {
    let [first, second] = conflict.instances.map(|instance| run.scenario().cast().name(instance));
    let [earlier, later] = conflict.blocks.map(|block| {
        let block = run.trace().block(block);
        format!("round {}'s block {}", block.round, block.name)
    });
    let second = if first == second { "later" } else { &second };
    format!(
        "{first} commits {earlier} and {second} commits {later}, both at height {}.",
        conflict.height
    )
}
