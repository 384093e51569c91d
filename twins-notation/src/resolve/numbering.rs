//! Checks that rounds follow one another, and that there are not too many.

use std::ops::RangeInclusive;

use super::Resolver;
use crate::source::Span;
use crate::syntax::Rounds;
use crate::{Heal, Repeat, Round, limits};

#[derive(Default)]
pub(super) struct Numbering {
    /// The number that the next round must have, if that is known.
    due: Option<Round>,
    /// What would be due if the last head had a slip in its number and was otherwise in place.
    due_after_slip: Option<Round>,
    /// Whether some rounds could not be read or placed.
    is_incomplete: bool,
    /// Rounds so far, repeated and healed ones included.
    total: u64,
}

impl Numbering {
    pub fn lose_track(&mut self) {
        *self = Self { is_incomplete: true, total: self.total, ..Self::default() };
    }
}

impl Resolver<'_> {
    pub(super) fn number(&mut self, rounds: &Rounds) {
        if self.has_hole(rounds.span) || !self.is_sound(rounds) {
            return self.numbering.lose_track();
        }
        let (first, last) = rounds.range.clone().into_inner();
        let length = last - first + 1;
        let excused = self.numbering.due_after_slip.take() == Some(first);
        if let Some(due) = self.numbering.due.filter(|&due| due != first && !excused) {
            self.out_of_turn(rounds, due);
            self.numbering.due_after_slip = Some(due + length);
            self.numbering.is_incomplete = true;
        }
        self.numbering.due = Some(last + 1);
        self.count(length, rounds.span);
    }

    fn out_of_turn(&mut self, rounds: &Rounds, due: Round) {
        let first = *rounds.range.start();
        let earlier = self.script.stages.iter().find(|stage| stage.rounds.contains(&first));
        let (title, help) = if let Some(line) = earlier.and_then(|stage| stage.line.0) {
            let help = format!("line {line} scripts it already; round {due} comes next");
            (format!("round {first} is scripted twice"), help)
        } else if first > due {
            let missing = describe(&(due..=first - 1));
            let help = format!("add `{missing}:` above, or go on with round {due} here");
            (format!("gap in the rounds: nothing scripts {missing}"), help)
        } else {
            let help = format!("write the rounds in rising order; round {due} comes next");
            (format!("round {first} is out of order"), help)
        };
        self.error(rounds.span, title, help);
    }

    /// Checks a range by itself.
    fn is_sound(&mut self, rounds: &Rounds) -> bool {
        let (first, last) = rounds.range.clone().into_inner();
        if first > last {
            let help = format!("did you mean `rounds {last}..={first}`?");
            self.error(rounds.span, "this range runs backwards", help);
        } else if first == 0 {
            self.error(rounds.span, "there is no round 0", "number the rounds from 1 or higher");
        } else if last > limits::ROUND_NUMBER {
            let help = format!("the highest is {}", limits::ROUND_NUMBER);
            self.error(rounds.span, "this round number is too large", help);
        } else {
            return true;
        }
        false
    }

    pub(super) fn repeat(&mut self, rounds: &Rounds, times: u64, span: Span) {
        if times == 0 {
            self.error(span, "this repeats nothing", "ask for at least 1 copy, or remove the line");
        }
        if self.has_hole(rounds.span) || !self.is_sound(rounds) {
            return;
        }
        let (first, last) = rounds.range.clone().into_inner();
        let stages = &self.script.stages;
        if let (Some(head), Some(tail)) = (stages.first(), stages.last()) {
            let written = *head.rounds.start()..=*tail.rounds.end();
            let is_written = written.contains(&first) && written.contains(&last);
            if !is_written && !self.numbering.is_incomplete {
                let help = format!("the lines above script {}", describe(&written));
                return self.error(rounds.span, "only written rounds can be repeated", help);
            }
        }
        self.count((last - first + 1).saturating_mul(times), span);
        self.script.repeats.push(Repeat::new(first..=last, times));
    }

    pub(super) fn heal(&mut self, heal: Heal, span: Span) {
        if heal.rounds == Some(0) {
            self.error(span, "this heals nothing", "heal for at least 1 round, or remove the line");
        }
        self.count(heal.rounds.unwrap_or(0), span);
        self.script.heal = Some(heal);
    }

    /// Counts further rounds, and reports the statement that passes the limit.
    fn count(&mut self, rounds: u64, span: Span) {
        let before = self.numbering.total;
        self.numbering.total = before.saturating_add(rounds);
        if before <= limits::ROUNDS && self.numbering.total > limits::ROUNDS {
            let left = limits::ROUNDS - before;
            let help = format!("only {left} more fit here; `repeat` and `heal for` count too");
            self.error(span, format!("more than {} rounds", limits::ROUNDS), help);
        }
    }
}

/// `round 3` or `rounds 3..=5`.
pub(super) fn describe(rounds: &RangeInclusive<Round>) -> String {
    match (rounds.start(), rounds.end()) {
        (first, last) if first == last => format!("round {first}"),
        (first, last) => format!("rounds {first}..={last}"),
    }
}
