//! The lines of the header, the heads of rounds, and the ending.

use super::contextual::{CONTEXTUAL_ITEMS, CONTEXTUAL_STATEMENTS};
use super::items::ITEM_KEYWORDS;
use super::{Parse, Parser, Place};
use crate::diagnostic::shorten;
use crate::syntax::{Entry, Rounds, Statement};
use crate::{Heal, Mention, did_you_mean, limits, names};

pub(super) const STATEMENT_KEYWORDS: &[&str] = &[
    "protocol", "nodes", "inputs", "input", "delay", "seed", "round", "rounds", "view", "views",
    "repeat", "heal", "expect",
];

pub(super) const ROUND_WORDS: &[&str] = &["round", "rounds", "view", "views"];

impl Parser<'_> {
    pub(super) fn statements(&mut self) {
        loop {
            self.cursor.skip_separators();
            if self.is_done() {
                return;
            }
            let entry = self.entry();
            self.document.entries.push(entry);
        }
    }

    fn entry(&mut self) -> Entry {
        let start = self.cursor.offset();
        let written = self.statement_keyword();
        let keyword = if let Some(keyword) = written {
            self.cursor.advance(keyword.len());
            written
        } else if self.cursor.sees_stray_word()
            && self.cursor.contextual(CONTEXTUAL_ITEMS).is_none()
            && self.cursor.after_verb().is_none()
        {
            self.misspelt_keyword()
        } else {
            let items = Statement::Items(self.items());
            return Entry { span: self.cursor.since(start), ..items.into() };
        };
        let outcome = keyword.map_or(Ok(Statement::Broken(None)), |word| self.head(word, start));
        let span = self.cursor.since(start);
        let mut statement = outcome.unwrap_or_else(|error| {
            // After a guess at the keyword, a second error would only show the guess to be wrong.
            if written.is_some() {
                self.report(error);
            }
            match keyword {
                Some(word) if ROUND_WORDS.contains(&word) => Statement::Round(None, Vec::new()),
                _ => Statement::Broken(written),
            }
        });
        match &mut statement {
            Statement::Round(rounds, items) => {
                self.colon(rounds.is_some());
                *items = self.items();
            }
            Statement::Broken(_) => self.cursor.skip_rest(),
            _ => self.finish_statement(),
        }
        Entry { span, ..statement.into() }
    }

    fn statement_keyword(&self) -> Option<&'static str> {
        let reserved = self.cursor.keyword().filter(|word| STATEMENT_KEYWORDS.contains(word));
        reserved.or_else(|| self.cursor.contextual(CONTEXTUAL_STATEMENTS))
    }

    /// Reports a stray word, and gives the statement keyword that was probably meant.
    fn misspelt_keyword(&mut self) -> Option<&'static str> {
        let start = self.cursor.offset();
        let (word, length) = self.cursor.spelt_word();
        // In `round1:`, only the space is missing.
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        let keywords = [STATEMENT_KEYWORDS, CONTEXTUAL_STATEMENTS, ITEM_KEYWORDS, CONTEXTUAL_ITEMS];
        let guess = did_you_mean(stem, keywords.concat());
        let help = match guess {
            Some(keyword) if stem != word => {
                format!("did you mean `{keyword} {}`?", shorten(&word[stem.len()..]))
            }
            Some(keyword) => format!("did you mean `{keyword}`?"),
            None => "a line begins with a keyword such as `nodes`, `round` or `expect`, \
                     a partition or an arrow; a comment begins with `//`"
                .to_owned(),
        };
        // Underscores at its end are no part of a name, but they do spoil a keyword.
        self.cursor.advance(length.max(self.cursor.word().len()));
        let title = format!(
            "unknown keyword `{}`",
            shorten(self.cursor.source.slice(self.cursor.since(start)))
        );
        self.report(self.cursor.error_since(start, title, help));
        guess.filter(|keyword| STATEMENT_KEYWORDS.contains(keyword))
    }

    /// Refuses anything but another statement on the rest of the line.
    fn finish_statement(&mut self) {
        self.cursor.skip_separators();
        if !self.cursor.is_done() && self.statement_keyword().is_none() {
            let help = "remove this, or move it to a line of its own; a comment begins with `//`";
            self.report(self.cursor.expected("the end of the line", help));
            self.cursor.skip_rest();
        }
    }

    /// Reads the colon of a round. After a head that was not `readable`, skips ahead to it.
    fn colon(&mut self, readable: bool) {
        if !readable {
            let rest = self.cursor.rest();
            self.cursor.advance(rest.find(':').map_or(rest.len(), |colon| colon + 1));
        } else if let Err(error) =
            self.cursor.require(&[":"], "write `round 3:` or `rounds 1..=7:`")
        {
            self.report(error);
            if self.cursor.rest().contains(':') && self.cursor.keyword().is_none() {
                self.colon(false);
            }
        }
    }

    /// Reads what follows `keyword`, which began at `start`.
    fn head(&mut self, keyword: &str, start: usize) -> Parse<Statement> {
        Ok(match keyword {
            "protocol" => {
                let (name, mention) = self.protocol("write `protocol fast-hotstuff`")?;
                self.document.mentions.protocol.get_or_insert(mention);
                Statement::Protocol(name)
            }
            "include" if self.cursor.sees(&["\""]) => Statement::Include(self.cursor.value()?),
            "include" => {
                let help = "write `include \"setup.twins\"`";
                return Err(self.cursor.expected("a file's name in double quotes", help));
            }
            "nodes" => {
                let help = "write `nodes (A, A′, B, C, D)`";
                let nodes =
                    self.name_list("`(`", help, Place::Node, |it| it.cursor.list_continues())?;
                self.note_namesakes(&nodes);
                Statement::Nodes(nodes)
            }
            "stake" => self.stakes()?,
            "input" | "inputs" => self.inputs()?,
            "delay" => Statement::Delay(self.cursor.time()?),
            "seed" => Statement::Seed(self.cursor.number("a number", "write `seed 7`")?),
            "repeat" => self.repeat()?,
            "heal" => Statement::Heal(self.heal()?),
            "expect" => self.claim().map(|(claim, names)| Statement::Expect(claim, names))?,
            _ => Statement::Round(Some(self.rounds(keyword.starts_with('v'), start)?), Vec::new()),
        })
    }

    /// Reads the name of a protocol, and gives it as it is written.
    pub(super) fn protocol(&mut self, help: &str) -> Parse<(String, Mention)> {
        let start = self.cursor.offset();
        let name = self.cursor.hyphenated("the name of a protocol", help)?;
        if !names::is_protocol_name(&name) {
            return Err(self.cursor.error_since(start, "this cannot name a protocol", help));
        }
        let normal = names::normalise_protocol(&name);
        Ok((name, Mention::new(normal, self.cursor.source, self.cursor.since(start))))
    }

    fn stakes(&mut self) -> Parse<Statement> {
        let help = "write `stake A = 3, B = 2`";
        let mut stakes = Vec::new();
        loop {
            let name = self.cursor.name()?;
            self.cursor.require(&["="], help)?;
            let start = self.cursor.offset();
            let stake = u32::try_from(self.cursor.number("a whole number", help)?).ok();
            let Some(stake) = stake.filter(|stake| (1..=limits::STAKE).contains(stake)) else {
                let help = format!("a stake is from 1 to {}", limits::STAKE);
                return Err(self.cursor.error_since(start, "this stake is out of range", help));
            };
            stakes.push((name, stake));
            self.cursor.skip_separators();
            if self.cursor.hole_length().is_none() && !self.cursor.list_continues() {
                return Ok(Statement::Stake(stakes));
            }
        }
    }

    fn inputs(&mut self) -> Parse<Statement> {
        let mut inputs = Vec::new();
        while inputs.is_empty() || self.cursor.list_continues() {
            let name = self.cursor.name()?;
            self.cursor.require(&["="], "write `inputs D = v1, D′ = v2`")?;
            inputs.push((name, self.cursor.value()?));
        }
        Ok(Statement::Inputs(inputs))
    }

    /// Reads `3`, `1..=7` or `1-7`.
    fn rounds(&mut self, called_views: bool, start: usize) -> Parse<Rounds> {
        let help = "write `round 3`, `rounds 1..=7` or `rounds 1-7`";
        let range = self.cursor.offset();
        let first = self.cursor.number("the number of a round", help)?;
        let mut last = first;
        if self.cursor.eat(&["..=", "--", "-", "–"]) {
            last = self.cursor.number("the number of the last round", help)?;
        } else if self.cursor.eat(&["...", "..", "…"]) {
            last = self.cursor.number("the number of the last round", help)?;
            let help = format!("did you mean `{first}..={last}`? It includes round {last}");
            return Err(self.cursor.error_since(range, "a range of rounds needs `..=`", help));
        }
        Ok(Rounds { called_views, range: first..=last, span: self.cursor.since(start) })
    }

    fn repeat(&mut self) -> Parse<Statement> {
        let help = "write `repeat rounds 2..=3, 10 times`";
        let start = self.cursor.offset();
        let called_views = self.cursor.word().starts_with(['v', 'V']);
        if !self.cursor.eat_word(ROUND_WORDS) {
            return Err(self.cursor.expected("`rounds`", help));
        }
        let rounds = self.rounds(called_views, start)?;
        self.cursor.eat(&[","]);
        let times = self.cursor.number("the number of copies", help)?;
        if !self.cursor.eat_word(&["times", "time"]) {
            return Err(self.cursor.expected("`times`", help));
        }
        Ok(Statement::Repeat(rounds, times))
    }

    fn heal(&mut self) -> Parse<Heal> {
        let help = "write `heal` or `heal for 8 rounds`";
        if !self.cursor.eat_word(&["for"]) {
            if self.cursor.is_done() || self.cursor.keyword().is_some() || self.cursor.sees(&[","])
            {
                return Ok(Heal::default());
            }
            return Err(self.cursor.expected("`for`", help));
        }
        let rounds = self.cursor.number("a number of rounds", help)?;
        if !self.cursor.eat_word(ROUND_WORDS) {
            return Err(self.cursor.expected("`rounds`", help));
        }
        Ok(Heal::lasting(rounds))
    }
}
