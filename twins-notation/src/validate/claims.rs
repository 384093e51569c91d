//! What `expect` lines must satisfy.

use std::collections::BTreeSet;

use super::Validator;
use crate::invalid::Place;
use crate::{BlockName, Claim, Expectation, Fact, Script, names};

impl Validator<'_> {
    pub(super) fn claims(&mut self) {
        let (script, mut seen) = (self.script, BTreeSet::new());
        for claim in script.expect_lines() {
            let mut refuse = |cause: String| self.mistakes.add(Place::Keyword("expect"), cause);
            claim_flaws(script, &claim).into_iter().for_each(&mut refuse);
            seen.insert(scoped(script, &claim).to_string());
            if scoped_opposite(script, &claim).is_some_and(|it| seen.contains(&it.to_string())) {
                refuse("`safe` and `safety violation` cannot both hold".to_owned());
            }
        }
    }
}

/// `claim` with the protocol that it is for spelled out, so that two can be compared.
pub(crate) fn scoped(script: &Script, claim: &Claim) -> Claim {
    Claim { fact: claim.fact.clone(), protocol: script.protocol_of(claim) }
}

/// The claim that contradicts `claim` on the same protocol.
pub(crate) fn scoped_opposite(script: &Script, claim: &Claim) -> Option<Claim> {
    let opposite = match claim.fact {
        Fact::Outcome(Expectation::Safe) => Expectation::SafetyViolation,
        Fact::Outcome(Expectation::SafetyViolation) => Expectation::Safe,
        _ => return None,
    };
    Some(Claim { fact: Fact::Outcome(opposite), protocol: script.protocol_of(claim) })
}

/// Why `claim` makes no sense under the header of `script`. A slip in a block's name would
/// otherwise let `nobody commits …` pass.
pub(crate) fn claim_flaws(script: &Script, claim: &Claim) -> Vec<String> {
    let mut flaws = Vec::new();
    if let Some(name) = claim.protocol.as_ref().filter(|name| !names::is_protocol_name(name)) {
        flaws.push(format!("{name:?} is no protocol name; those look like `fast-hotstuff`"));
    }
    match &claim.fact {
        Fact::AtLeast(_, 0) => flaws.push("every run commits at least 0 blocks".to_owned()),
        Fact::Each(who, ..) | Fact::AtLeast(who, _) if who.is_empty() => {
            flaws.push("it names no instance".to_owned())
        }
        Fact::Each(.., blocks) | Fact::Nobody(_, blocks) if blocks.is_empty() => {
            flaws.push("it names no block".to_owned());
        }
        Fact::Each(who, ..) | Fact::AtLeast(who, _) => {
            flaws.extend(who.iter().filter_map(|name| stranger(script, name)))
        }
        Fact::Reached(0) => flaws.push("rounds are numbered from 1".to_owned()),
        _ => {}
    }
    flaws.extend(claim.fact.blocks().iter().filter_map(|block| block_flaw(script, block)));
    flaws
}

fn stranger(script: &Script, name: &str) -> Option<String> {
    let known = script.cast.find(name).is_some_and(|id| script.cast.ascii_name(id) == name);
    (!known).then(|| format!("`{name}` is not among the nodes, as ASCII writes them"))
}

fn block_flaw(script: &Script, block: &BlockName) -> Option<String> {
    let input = script.cast.find(&block.proposer).and_then(|id| script.inputs.get(&id));
    if block.round == 0 || block.ordinal == 0 {
        Some(format!("there is no block {block}: rounds and blocks are numbered from 1"))
    } else if block.value.is_some() && block.value.as_ref() != input {
        let right = BlockName { value: input.cloned(), ..block.clone() };
        Some(format!("that value is not its proposer's input; write `{right}`"))
    } else {
        stranger(script, &block.proposer)
    }
}
