//! Walks a file's documents, recognises their formats, and takes collections a scenario at a time.

use std::collections::VecDeque;
use std::io::Read;
use std::mem;

use serde::Deserialize;
use twins_notation::Scenario;

use super::dialect::Dialect;
use super::error::{Error, Position};
use super::fields::Notes;
use super::scanner::{self, Load, Scanner};
use super::value::{Object, Value};
use super::{Imported, Origin, authors, monad, relab};

const UNKNOWN_FORMAT: &str = "this JSON is in no known format: it has none of the keys \
    `twins_scenario` (ours), `scenarios` (the authors', relab/hotstuff's) and `partition` (monad-bft's)";

pub(super) struct Stream<R> {
    scanner: Scanner<R>,
    /// Whether the documents stand in an array, as `jq --slurp` leaves them.
    in_array: bool,
    /// The collection whose `scenarios` are being read.
    open: Option<Collection>,
    ready: VecDeque<Result<Imported, Error>>,
    notes: Notes,
    /// Scenarios so far, valid or not.
    count: u64,
    ended: bool,
}

#[derive(Default)]
struct Collection {
    header: Object,
    /// Scenarios that cannot be built yet, because the numbers of nodes and twins come after them.
    held: Vec<(Position, Value)>,
    load: Load,
}

impl<R: Read> Iterator for Stream<R> {
    type Item = Result<Imported, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.ended {
            self.scanner.load = Load::default();
            let step = match self.open.take() {
                Some(collection) => self.entry(collection),
                None => self.document(),
            };
            if let Err(error) = step {
                self.ready.push_back(Err(error));
                self.ended = true;
            }
        }
        self.ready.pop_front()
    }
}

impl<R: Read> Stream<R> {
    pub fn new(reader: R) -> Self {
        Self {
            scanner: Scanner::new(reader),
            in_array: false,
            open: None,
            ready: VecDeque::new(),
            notes: Notes::default(),
            count: 0,
            ended: false,
        }
    }

    /// Reads a document that is one scenario, or the header of a collection up to its first scenario.
    fn document(&mut self) -> Result<(), Error> {
        self.scanner.eat(',')?;
        if self.scanner.eat(if self.in_array { ']' } else { '[' })? {
            self.in_array = !self.in_array;
            return Ok(());
        }
        if self.scanner.mark()?.is_none() && !self.in_array {
            self.ended = true;
            return Ok(());
        }
        let (at, number) = (self.scanner.at, self.count + 1);
        if !self.scanner.eat('{')? {
            let expected = "`{`, which begins a scenario or a collection";
            return self.scanner.expected(expected).map_err(Error::of_other_json);
        }
        let (mut header, mut more) = (Object::new(), !self.scanner.eat('}')?);
        while more {
            let key = self.scanner.key(&header).map_err(|error| error.in_scenario(number))?;
            if key == "twins_campaign" {
                return Err(
                    Error::new(at, "these are a campaign's results, not scenarios").of_other_json()
                );
            }
            if key == "scenarios" && self.scanner.mark()? == Some('[') {
                header.insert(key, Value::Null);
                return self.begin(Collection { header, ..Collection::default() });
            }
            header.insert(key, self.scanner.value(1).map_err(|error| error.in_scenario(number))?);
            more = self.scanner.more('}').map_err(|error| error.in_scenario(number))?;
        }
        if header.contains_key("twins_scenario") {
            self.emit(at, own_scenario(&Value::Object(header)).map(|it| (it, Dialect::Own)));
        } else if header.contains_key("partition") || header.contains_key("default_partition") {
            let scenario = monad::scenario(&header, &mut self.notes);
            self.emit(at, scenario.map(|it| (it, Dialect::Monad)));
        } else if header.contains_key("scenarios") {
            return Err(Error::new(at, "`scenarios` must be an array"));
        } else {
            return Err(Error::new(at, UNKNOWN_FORMAT).of_other_json());
        }
        Ok(())
    }

    fn begin(&mut self, mut collection: Collection) -> Result<(), Error> {
        self.scanner.eat('[')?;
        if self.scanner.eat(']')? {
            return self.trailer(&mut collection.header);
        }
        self.open = Some(collection);
        Ok(())
    }

    /// Reads a collection's next scenario and, after its last, the rest of the header.
    fn entry(&mut self, mut collection: Collection) -> Result<(), Error> {
        let number = self.count + collection.held.len() as u64 + 1;
        self.scanner.mark()?;
        let at = self.scanner.at;
        let entry = self.scanner.value(2).map_err(|error| error.in_scenario(number))?;
        let sizes = if entry.is_array() { relab::SIZES } else { authors::SIZES };
        collection.held.push((at, entry));
        collection.load.values += self.scanner.load.values;
        collection.load.bytes += self.scanner.load.bytes;

        let more = self.scanner.more(']').and_then(|more| {
            if more { Ok(true) } else { self.trailer(&mut collection.header).map(|()| false) }
        });
        let missing = sizes.into_iter().find(|&key| !collection.header.contains_key(key));
        let Load { values, bytes } = collection.load;
        let full = values > scanner::VALUES / 2 || bytes > scanner::TEXT_BYTES;
        match missing {
            Some(_) if more.is_err() => {}
            Some(_) if more == Ok(true) && !full => {}
            Some(key) if more == Ok(true) && !relab::names_twins(&collection.held[0].1) => {
                let cause = format!("in a file this large, `{key}` must come before `scenarios`");
                return Err(Error::new(collection.held[0].0, cause));
            }
            _ => self.release(&mut collection)?,
        }
        self.open = more?.then_some(collection);
        Ok(())
    }

    fn trailer(&mut self, header: &mut Object) -> Result<(), Error> {
        self.scanner.load = Load::default();
        while self.scanner.more('}')? {
            header.insert(self.scanner.key(header)?, self.scanner.value(1)?);
        }
        Ok(())
    }

    fn release(&mut self, collection: &mut Collection) -> Result<(), Error> {
        collection.load = Load::default();
        for (at, entry) in mem::take(&mut collection.held) {
            let (header, notes) = (&collection.header, &mut self.notes);
            let in_header = |cause| Error::new(at, format!("in the header before this, {cause}"));
            let scenario = if entry.is_array() {
                relab::scenario(relab::header(header, notes).map_err(in_header)?, &entry, notes)
            } else {
                let header = authors::header(header, notes).map_err(in_header)?;
                authors::scenario(header, &entry, notes).map(|it| (it, Dialect::Authors))
            };
            self.emit(at, scenario);
        }
        Ok(())
    }

    fn emit(&mut self, at: Position, read: Result<(Scenario, Dialect), String>) {
        self.count += 1;
        self.ready.push_back(match read {
            Ok((scenario, dialect)) => {
                dialect.caveat().into_iter().for_each(|caveat| _ = self.notes.add(caveat));
                let origin = match dialect {
                    Dialect::Own => Origin::Twins,
                    Dialect::Authors => Origin::Authors,
                    Dialect::Relab(_) => Origin::Relab,
                    Dialect::Monad => Origin::Monad,
                };
                let (notes, is_first) = (self.notes.take(), self.count == 1);
                Ok(Imported { scenario, notes, dialect, origin, is_first })
            }
            Err(cause) => Err(Error::new(at, cause).in_scenario(self.count)),
        });
    }
}

/// Reads our own format. Tracking which field is being read is slow, so that is done only after a
/// failure, in a second attempt whose error names the field.
fn own_scenario(document: &Value) -> Result<Scenario, String> {
    Scenario::deserialize(document)
        .or_else(|_| serde_path_to_error::deserialize(document))
        .map_err(|error| error.to_string())
}
