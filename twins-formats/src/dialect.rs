//! How each tool treats some kinds of message, which can be applied only once a protocol is known.

use twins_notation::{Effect, Round, Rule, Scenario, Script, Shape};

pub(super) const VOTE: &str = "vote";
pub(super) const TIMEOUT: &str = "timeout";
/// It belongs to the round that it opens, so it obeys the next round's links as it is.
const NEW_VIEW: &str = "new_view";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Nothing is left to apply.
    Own,
    /// The scenario has rules for `vote` already.
    Authors,
    /// The timeouts of these rounds obey the next round's links.
    Relab(Vec<Round>),
    /// Timeouts cross partitions.
    Monad,
}

impl Dialect {
    /// What a reader must know for as long as [`Dialect::adapt`] has not been applied.
    pub(super) fn caveat(&self) -> Option<&'static str> {
        match self {
            Self::Relab(rounds) if !rounds.is_empty() => Some(
                "relab/hotstuff filters a view's timeouts by the next view's partitions; here that \
                 holds only when this file runs on a protocol with `timeout` or `new_view` messages",
            ),
            Self::Monad => Some(
                "monad-bft lets timeouts cross partitions; here they do so only when this file runs \
                 on a protocol with `timeout` or `new_view` messages",
            ),
            _ => None,
        }
    }

    /// `scenario` for a protocol with these `kinds`, unless the dialect has no bearing on them.
    pub(super) fn adapt(&self, scenario: &Scenario, kinds: &[&str]) -> Option<Scenario> {
        let timeouts =
            Vec::from_iter([TIMEOUT, NEW_VIEW].into_iter().filter(|it| kinds.contains(it)));
        let mut script = scenario.script().clone();
        match self {
            Self::Authors if !kinds.contains(&VOTE) => {
                script
                    .stages
                    .iter_mut()
                    .for_each(|it| it.rules.retain(|rule| rule.kinds.is_empty()));
            }
            Self::Relab(rounds) if kinds.contains(&TIMEOUT) => {
                obey_next_round(&mut script, TIMEOUT, |round| rounds.binary_search(&round).is_ok());
            }
            Self::Relab(_) if kinds.contains(&NEW_VIEW) => {}
            Self::Monad if !timeouts.is_empty() => let_cross(&mut script, &timeouts),
            _ => return None,
        }
        Scenario::new(script).ok()
    }
}

/// Gives `kind` the links of the next round, in each round that `applies` and has other links. Each
/// stage must be one round, with no rules for kinds.
pub(super) fn obey_next_round(script: &mut Script, kind: &str, applies: impl Fn(Round) -> bool) {
    for next in 1..script.stages.len() {
        let (stage, later) = (&script.stages[next - 1], &script.stages[next].rules);
        if applies(*stage.rounds.start()) && stage.rules != *later {
            let for_kind = |rule: &Rule| {
                let mut rule = Rule::new(Effect::Replace, rule.shape);
                rule.kinds.push(kind.to_owned());
                rule
            };
            let rules: Vec<_> = later.iter().map(for_kind).collect();
            script.stages[next - 1].rules.extend(rules);
        }
    }
}

fn let_cross(script: &mut Script, kinds: &[&str]) {
    let all = script.cast.instances();
    let mut rule = Rule::new(Effect::Open, Shape::TwoWay(all, all));
    rule.kinds.extend(kinds.iter().map(ToString::to_string));
    for stage in script.stages.iter_mut().filter(|stage| stage.rules.len() > 1) {
        stage.rules.push(rule.clone());
    }
}
