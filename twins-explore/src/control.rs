//! Controls that keep the protocol, and take the cause of the attack out of the scenario.

use twins_notation::Script;
use twins_runtime::Spec;

use crate::shrink::remove_twin;

/// What may follow `expect … on` in place of a protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// `correct`: honest nodes skip no rule.
    Correct,
    /// `f-twins`: the last twins are left out, until the protocol tolerates the rest.
    FTwins,
}

impl Control {
    /// The control of this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Correct, Self::FTwins].into_iter().find(|control| control.name() == name)
    }

    /// The word after `on`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Correct => "correct",
            Self::FTwins => "f-twins",
        }
    }

    /// `script` as this control runs it on `spec`, with only the `expect` lines that are for it.
    pub fn apply(self, script: &Script, spec: &Spec) -> Script {
        let mut script = script.clone();
        match self {
            Self::Correct => script.restore_rules(|_| true),
            Self::FTwins => remove_surplus_twins(&mut script, spec),
        }
        let own = script.expect_lines();
        let own = own.filter(|line| script.protocol_of(line).as_deref() == Some(self.name()));
        script.claims = own.map(|line| line.on(spec.name)).collect();
        script.expectations.clear();
        script
    }
}

fn remove_surplus_twins(script: &mut Script, spec: &Spec) {
    loop {
        let cast = &script.cast;
        let stakes = cast.nodes().iter().map(|node| script.stakes.get(&node).map_or(1, |&it| it));
        let committee = twins_runtime::Committee::with_stakes(spec, stakes);
        let twinned = cast.nodes() - cast.honest();
        match cast.instances_of(twinned).iter().last() {
            Some(last) if committee.stake_of(twinned) > committee.f => remove_twin(script, last),
            _ => return,
        }
    }
}
