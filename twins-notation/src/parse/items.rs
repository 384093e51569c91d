//! What a round is made of: leaders, partitions, arrows, drops, faults, beliefs and skips.

use super::contextual::CONTEXTUAL_ITEMS;
use super::cursor::{BACKWARDS, LABELLED_ONE_WAY, LABELLED_TWO_WAY, ONE_WAY, OPEN_BRACE, TWO_WAY};
use super::statements::STATEMENT_KEYWORDS;
use super::{Cursor, Parse, Parser, Place};
use crate::diagnostic::shorten;
use crate::syntax::{Arrow, End, Group, Item, ItemKind, Links, Name};
use crate::{FaultKind, Mention, did_you_mean, names};

pub(super) const ITEM_KEYWORDS: &[&str] = &["leader", "leaders", "on", "drop", "crash", "restart"];

const ARROW_HELP: &str = "arrows are `A → B`, `A ↔ B` and `A -vote→ B`, or `->` and `<->` in ASCII";

impl Parser<'_> {
    /// Reads items up to the end of the line or the next statement.
    pub(super) fn items(&mut self) -> Vec<Item> {
        let mut items = Vec::new();
        loop {
            self.cursor.skip_separators();
            // Partitions are often written `{A, B} | {C, D}`.
            if !items.is_empty() && self.cursor.eat(&["||", "|", "∣", r"\mid"]) {
                continue;
            }
            let keyword = self.cursor.keyword();
            if self.is_done() || keyword.is_some_and(|word| STATEMENT_KEYWORDS.contains(&word)) {
                return items;
            }
            let start = self.cursor;
            let (contextual, deviates) = if items.is_empty() {
                (start.contextual(CONTEXTUAL_ITEMS), start.after_verb().is_some())
            } else {
                (self.later_item_keyword(start), self.sees_later_deviation(start))
            };
            let kind = self.item(keyword.or(contextual), deviates).unwrap_or_else(|error| {
                self.report(error);
                self.skip_item(start);
                ItemKind::Broken
            });
            items.push(Item { kind, span: self.cursor.since(start.offset()) });
        }
    }

    /// Skips an item that failed, up to a partition or keyword that is outside its brackets.
    fn skip_item(&mut self, start: Cursor<'_>) {
        let failed_at = self.cursor.offset() - start.offset();
        let mut depth = 0_usize;
        let mut after_space = false;
        for (index, c) in start.rest().char_indices() {
            if index > failed_at && depth == 0 && after_space && !c.is_whitespace() {
                let mut next = self.cursor;
                next.advance(index - failed_at);
                let starts_item = next.keyword().is_some_and(|word| ITEM_KEYWORDS.contains(&word));
                if starts_item || next.sees(OPEN_BRACE) {
                    self.cursor = next;
                    return;
                }
                // What the probe skipped as layout need not be probed again.
                if next.offset() > start.offset() + index + 1 {
                    break;
                }
            }
            match c {
                '{' | '(' => depth += 1,
                '}' | ')' => depth = depth.saturating_sub(1),
                _ => {}
            }
            after_space = c.is_whitespace();
        }
        self.cursor.skip_rest();
    }

    /// Reads the item ahead, which begins with `keyword` if it has one. Without one, it is a belief or
    /// a skip if it `deviates`, and otherwise links.
    fn item(&mut self, keyword: Option<&str>, deviates: bool) -> Parse<ItemKind> {
        let Some(keyword) = keyword else {
            return if deviates { self.deviation() } else { self.links().map(ItemKind::Links) };
        };
        let before = self.cursor;
        self.cursor.advance(keyword.len());
        match keyword {
            "leader" => self.leaders(Place::Node).map(ItemKind::Leaders),
            "leaders" => self.leaders(Place::Group).map(ItemKind::Leaders),
            "drop" => self.links().map(ItemKind::Drop),
            "crash" => self.fault(FaultKind::Crash),
            "restart" => self.fault(FaultKind::Restart),
            "recover" => self.fault(FaultKind::Recover),
            "none" => Ok(ItemKind::None),
            "on" => {
                let kinds = self.kinds()?;
                self.cursor.require(&[":"], "write `on vote, new-view: {A, B}`")?;
                Ok(ItemKind::On(kinds))
            }
            _ => {
                let help = "a time belongs to an arrow, as in `A → B after 2Δ`, or follows `@`";
                Err(before.expected("a partition or an arrow", help))
            }
        }
    }

    fn leaders(&mut self, place: Place) -> Parse<Vec<Name>> {
        if self.cursor.keyword() == Some("none") {
            self.cursor.eat_word(&["none"]);
            return Ok(Vec::new());
        }
        let help = "write `leader A`, `leaders A, D` or `leader none`";
        self.name_list("a leader", help, place, Self::list_in_round_continues)
    }

    /// Reads `A, B` or `(A, B)`. Without brackets, `continues` moves on to each further name.
    pub(super) fn name_list(
        &mut self,
        what: &str,
        help: &str,
        place: Place,
        continues: fn(&mut Self) -> bool,
    ) -> Parse<Vec<Name>> {
        let before = self.cursor;
        if !(before.sees_name() || before.sees(&["("]) || before.sees(OPEN_BRACE)) {
            return Err(before.expected(what, help));
        }
        match self.group(place)? {
            Group::Set(names) | Group::Braces(names) => Ok(names),
            Group::Everyone => Err(before.expected(what, help)),
            Group::One(first) if first.is_hole() && place != Place::Node => Ok(vec![first]),
            Group::One(first) => {
                let mut names = vec![first];
                while continues(self) {
                    names.push(self.cursor.name()?);
                }
                Ok(names)
            }
        }
    }

    fn links(&mut self) -> Parse<Links> {
        let start = self.cursor.offset();
        if self.cursor.sees_arrow() {
            let help = "an arrow has two ends: write a chain as `A → B, B → C`";
            return Err(self.cursor.expected("a sender", help));
        }
        let from = self.end()?;
        if self.cursor.sees_arrow() {
            return self.arrow(from).map(Links::Arrow);
        }
        if let Some(error) = self.misspelt_verb() {
            return Err(error);
        }
        let written = || shorten(self.cursor.source.slice(self.cursor.since(start)));
        match from.group {
            _ if from.at.is_some() => Err(self.cursor.expected("an arrow", ARROW_HELP)),
            Group::One(name) if self.cursor.sees(&["="]) => self.definition(name),
            Group::One(name) if name.is_hole() && name.primes == 0 && !name.underlined => {
                self.cursor.widen(&name, Place::Partition);
                Ok(Links::Partition(None, Group::One(name)))
            }
            Group::One(name) if !names::is_partition_name(&name.base) => {
                let keywords = [ITEM_KEYWORDS, CONTEXTUAL_ITEMS, &["after"]].concat();
                let help = match did_you_mean(&name.base, keywords) {
                    Some(keyword) if keyword == name.base => {
                        format!("begin a line with the keyword, as in `{keyword} B`")
                    }
                    Some(keyword) => format!("did you mean `{keyword}`?"),
                    None => format!("write a partition `{{{0}}}` or an arrow `{0} → ⋆`", written()),
                };
                let title = format!("`{}` is neither a partition nor an arrow", written());
                Err(self.cursor.error_since(start, title, help))
            }
            Group::Set(_) => {
                let help = "a partition has braces, `{A, B}`; a set begins an arrow, `(A, B) → C`";
                Err(self.cursor.error_since(start, "this set links nothing", help))
            }
            group => Ok(Links::Partition(None, group)),
        }
    }

    fn definition(&mut self, name: Name) -> Parse<Links> {
        if !names::is_partition_name(&name.base) || name.primes > 0 || name.underlined {
            let title = format!("`{}` cannot name a partition", shorten(&name.base));
            let help = "partitions are called `P`, `P1`, `P2` and so on, unmarked";
            return Err(self.cursor.source.error(name.span, title, help));
        }
        self.cursor.eat(&["="]);
        if !self.cursor.sees(OPEN_BRACE) && self.cursor.hole_length().is_none() {
            return Err(self.cursor.expected("`{`", "write `P1 = {A, B}`"));
        }
        Ok(Links::Partition(Some(name), self.group(Place::Group)?))
    }

    fn arrow(&mut self, from: End) -> Parse<Arrow> {
        let (kinds, two_way) = self.shaft()?;
        let to = self.end()?;
        let start = self.cursor.offset();
        let mut after = None;
        if self.cursor.keyword() == Some("after") {
            self.cursor.eat_word(&["after"]);
            after = Some(self.cursor.time()?);
        }
        if after.is_some() && to.at.is_some() {
            let title = "this arrow has both a time of arrival and a delay";
            self.report(self.cursor.error_since(
                start,
                title,
                "keep either the `@` or the `after`",
            ));
        }
        Ok(Arrow { from, kinds, two_way, to, after })
    }

    /// Reads the arrow itself: its kinds, and whether it goes both ways.
    fn shaft(&mut self) -> Parse<(Vec<String>, bool)> {
        let start = self.cursor.offset();
        for (symbol, two_way) in [(ONE_WAY, false), (TWO_WAY, true)] {
            if self.cursor.eat(symbol) {
                return Ok((Vec::new(), two_way));
            }
        }
        for (symbol, two_way) in [(LABELLED_ONE_WAY, false), (LABELLED_TWO_WAY, true)] {
            if self.cursor.eat(symbol) {
                let help = r"write `A \xrightarrow{vote} B`";
                self.cursor.require(&["{"], help)?;
                let kinds = self.kinds()?;
                self.cursor.require(&["}"], help)?;
                return Ok((kinds, two_way));
            }
        }
        let backwards = self.cursor.eat(BACKWARDS);
        if backwards && !(self.cursor.is_adjacent() && self.sees_label()) {
            let help = "put the sender first: `A → B`";
            return Err(self.cursor.error_since(start, "this arrow points backwards", help));
        }
        if !backwards {
            self.cursor.eat(&["-"]);
        }
        if !self.sees_label() {
            return Err(self.cursor.error_since(start, "this arrow has no head", ARROW_HELP));
        }
        let kinds = self.kinds()?;
        if !self.cursor.sees(ONE_WAY) {
            self.cursor.eat(&["-"]);
        }
        let two_way = self.cursor.eat(TWO_WAY);
        if !two_way {
            self.cursor.require(ONE_WAY, ARROW_HELP)?;
        }
        Ok((kinds, backwards || two_way))
    }

    /// Tells the label in `A -vote→ B` from the receiver in `A - B`.
    fn sees_label(&self) -> bool {
        let mut probe = self.cursor;
        probe.hyphenated("", "").is_ok()
            && (self.cursor.is_adjacent() || probe.sees_arrow() || probe.sees(&[",", "("]))
    }

    fn kinds(&mut self) -> Parse<Vec<String>> {
        let mut kinds = vec![self.kind()?];
        while self.cursor.eat(&[","]) {
            kinds.push(self.kind()?);
        }
        Ok(kinds)
    }

    pub(super) fn kind(&mut self) -> Parse<String> {
        let help = "kinds look like `vote` or `NEW-VIEW`";
        let start = self.cursor.offset();
        let kind = names::normalise_kind(&self.cursor.hyphenated("a message kind", help)?);
        if !names::is_kind(&kind) {
            return Err(self.cursor.error_since(start, "this cannot name a message kind", help));
        }
        let mention = Mention::new(kind.clone(), self.cursor.source, self.cursor.since(start));
        self.document.mentions.kinds.push(mention);
        self.skip_contents(start);
        Ok(kind)
    }

    /// Skips the `(v_1)` of the paper's `propose(v_1)`.
    fn skip_contents(&mut self, kind_start: usize) {
        let (start, rest) = (self.cursor.offset(), self.cursor.rest());
        if self.cursor.is_adjacent()
            && rest.starts_with('(')
            && let Some(close) = rest.find(')')
        {
            self.cursor.advance(close + 1);
            let message = self.cursor.source.slice(self.cursor.since(kind_start));
            self.document.ignored += &format!(" {message}");
            let help = "a rule covers every message of its kind; `inputs` sets what is proposed";
            let note = self.cursor.error_since(start, "a message's contents are ignored", help);
            self.document.warnings.push(note.into_warning());
        }
    }
}
