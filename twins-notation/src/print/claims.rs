//! Writes what follows `expect`.

use std::fmt;

use super::{Spelling, commas};
use crate::syntax::Name;
use crate::{BlockName, Claim, Deed, Fact};

impl Claim {
    /// The words after `expect`.
    pub fn to_notation(&self, spelling: Spelling) -> String {
        let blocks = commas(self.fact.blocks().iter().map(|block| spelling.block(block)));
        let fact = match &self.fact {
            Fact::Outcome(outcome) => outcome.to_string(),
            Fact::Each(who, deed, _) => format!("{} {blocks}", spelling.doing(who, *deed)),
            Fact::AtLeast(who, count) => {
                let noun = if *count == 1 { "block" } else { "blocks" };
                format!("{} at least {count} {noun}", spelling.doing(who, Deed::Commit))
            }
            Fact::Nobody(deed, _) => format!("nobody {} {blocks}", deed.verbs()[0]),
            Fact::Reached(round) => format!("round {round} reached"),
            Fact::Stall => "stall".to_owned(),
        };
        self.protocol.iter().fold(fact, |fact, protocol| format!("{fact} on {protocol}"))
    }
}

impl Spelling {
    /// `B commits`, or `(B, C) commit`.
    fn doing(self, who: &[String], deed: Deed) -> String {
        let names = self.names(&Vec::from_iter(who.iter().map(|name| Name::of(name))));
        let [one, several] = deed.verbs();
        match who {
            [only] if !only.eq_ignore_ascii_case("nobody") => format!("{} {one}", self.math(names)),
            _ => format!("{} {several}", self.math(format!("({names})"))),
        }
    }

    fn block(self, BlockName { round, proposer, ordinal, value }: &BlockName) -> String {
        let mut text = self.math(format!("{round}{}", self.name(&Name::of(proposer))));
        if *ordinal != 1 {
            text += &format!("{}{ordinal}", self.pick("#", "#", r"\#"));
        }
        if let Some(value) = value {
            // The history writes `2B(v1′)`, so primes need no quotes in the paper's spelling.
            let stem = value.trim_end_matches('′');
            let is_bare = self == Self::Paper && self.value(stem) == stem;
            text += &format!("({})", if is_bare { value.clone() } else { self.value(value) });
        }
        text
    }
}

/// The words after `expect`, in the paper's spelling.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_notation(Spelling::Paper))
    }
}

impl fmt::Display for BlockName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Spelling::Paper.block(self))
    }
}
