//! What follows `expect`.

use super::statements::ROUND_WORDS;
use super::{Cursor, Parse, Parser, Place};
use crate::syntax::{Group, Name};
use crate::{BlockName, Claim, Deed, Expectation, Fact};

const HELP: &str = "write `safe`, `safety violation`, `liveness violation`, `invariant violation`, \
    `no commits`, `stall`, `round 7 reached`, `B commits 1A` or `nobody commits 1A`";
const BLOCK_HELP: &str = "a block is named by its round and its proposer, as in the history: `1A′`";

impl Parser<'_> {
    /// Reads a claim, and gives it with the names of instances that it has.
    pub(super) fn claim(&mut self) -> Parse<(Claim, Vec<Name>)> {
        let mut names = Vec::new();
        let mut claim = Claim::from(self.fact(&mut names)?);
        if self.cursor.eat_word(&["on"]) {
            let (name, mention) = self.protocol("write `expect safe on diembft`")?;
            self.document.mentions.expected_on.push(mention);
            claim.protocol = Some(name);
        }
        Ok((claim, names))
    }

    fn fact(&mut self, names: &mut Vec<Name>) -> Parse<Fact> {
        let start = self.cursor;
        if let Some(fact) = self.outcome() {
            return Ok(fact);
        }
        if self.cursor.eat_word(ROUND_WORDS) {
            let help = "write `expect round 7 reached`";
            let round = self.cursor.number("the number of a round", help)?;
            if !self.cursor.eat_word(&["reached"]) {
                return Err(self.cursor.expected("`reached`", help));
            }
            return Ok(Fact::Reached(round));
        }
        if self.cursor.is_done() {
            return Err(self.cursor.expected("an outcome", HELP));
        }
        let nobody = self.cursor.spelt_word().1 == "nobody".len() && {
            let mut probe = self.cursor;
            probe.eat_word(&["nobody"]) && probe.deed().is_some()
        };
        let Some((who, deed)) = self.subjects().zip(self.cursor.deed()) else {
            self.cursor = start;
            self.cursor.advance(start.rest().trim_end().len());
            return Err(self.cursor.error_since(start.offset(), "unknown outcome", HELP));
        };
        let instances = who.iter().map(Name::ascii).collect();
        names.extend(who.into_iter().filter(|_| !nobody));
        if deed == Deed::Commit && !nobody && self.cursor.eat_phrase("at least") {
            let help = "write `expect B commits at least 5 blocks`";
            let count = self.cursor.number("a number of blocks", help)?;
            if !self.cursor.eat_word(&["blocks", "block"]) {
                return Err(self.cursor.expected("`blocks`", help));
            }
            return Ok(Fact::AtLeast(instances, count));
        }
        let mut blocks = vec![self.cursor.block(names)?];
        while self.cursor.blocks_continue() {
            blocks.push(self.cursor.block(names)?);
        }
        Ok(if nobody { Fact::Nobody(deed, blocks) } else { Fact::Each(instances, deed, blocks) })
    }

    /// Reads `B`, `(B, C)` or `B, C`. Without brackets the commas count, since a verb follows.
    fn subjects(&mut self) -> Option<Vec<Name>> {
        let mut names = match self.group(Place::Group).ok()? {
            Group::Set(names) | Group::Braces(names) => return Some(names),
            Group::One(name) => vec![name],
            Group::Everyone => return None,
        };
        while !names[0].is_hole() && self.cursor.eat(&[","]) {
            names.push(self.cursor.name().ok()?);
        }
        Some(names)
    }

    /// Reads a fact that is just a phrase. In `no commits 1A`, the `no` is a node.
    fn outcome(&mut self) -> Option<Fact> {
        use Expectation::{
            InvariantViolation, LivenessViolation, NoCommits, Safe, SafetyViolation,
        };
        let outcomes = [Safe, SafetyViolation, LivenessViolation, InvariantViolation, NoCommits]
            .map(Fact::Outcome);
        outcomes.into_iter().chain([Fact::Stall]).find(|fact| {
            let mut probe = self.cursor;
            let found = probe.eat_phrase(&Claim::from(fact.clone()).to_string())
                && (probe.is_done() || probe.keyword().is_some() || probe.sees(&[",", "."]));
            if found {
                self.cursor = probe;
            }
            found
        })
    }
}

impl Cursor<'_> {
    fn deed(&mut self) -> Option<Deed> {
        Deed::ALL.into_iter().find(|deed| deed.verbs().iter().any(|verb| self.eat_phrase(verb)))
    }

    fn sees_number(&self) -> bool {
        self.rest().starts_with(|c: char| c.is_ascii_digit()) || self.hole_length().is_some()
    }

    /// Moves to the next block of a list, if there is one.
    fn blocks_continue(&mut self) -> bool {
        let mut next = *self;
        next.skip_separators();
        next.eat_word(&["and"]);
        if next.sees_number() {
            *self = next;
        }
        next.sees_number()
    }

    /// Reads the name of a block, and adds its proposer to `names`.
    pub(super) fn block(&mut self, names: &mut Vec<Name>) -> Parse<BlockName> {
        let round = self.number("a block", BLOCK_HELP)?;
        if !self.sees_name() || self.keyword().is_some() {
            return Err(self.expected("the block's proposer", BLOCK_HELP));
        }
        let name = self.name()?;
        let mut block = BlockName { round, proposer: name.ascii(), ordinal: 1, value: None };
        names.push(name);
        if self.hole_length().is_none() && self.eat(&["#", r"\#"]) {
            block.ordinal = self.number("a number", "A's second block of round 1 is `1A#2`")?;
        }
        if self.eat(&["("]) {
            block.value = Some(match self.rest().split_once(')') {
                Some((bare, _)) if !bare.starts_with('"') => {
                    self.advance(bare.len());
                    bare.trim_end().to_owned()
                }
                _ => self.value()?,
            });
            self.require(&[")"], "a block's value stands in brackets: `1D(v1)`")?;
        }
        Ok(block)
    }
}
