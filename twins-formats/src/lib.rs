//! The scenario files of other Twins tools. `docs/formats.md` says how each maps to ours.
//!
//! Programs reach this crate as `twins::notation::peers`.
//!
//! ```
//! let file = r#"{"num_nodes": 4, "num_twins": 1, "ticks": 100,
//!                "scenarios": [[{"leader": 1, "partitions": [[1, 3, 4], [2, 5]]}]]}"#;
//! for imported in twins_formats::read(file.as_bytes()) {
//!     let imported = imported?;
//!     assert!(imported.scenario.cast().find("R1′").is_some());
//!     assert!(imported.notes[0].contains("`ticks`"));
//! }
//! # Ok::<(), twins_formats::Error>(())
//! ```

mod authors;
mod dialect;
mod entries;
mod error;
mod fields;
mod links;
mod monad;
mod relab;
mod scanner;
mod stream;
mod table;
mod value;
mod write;

use std::io::Read;

use twins_notation::Scenario;

use dialect::Dialect;
pub use error::Error;
pub use write::{Format, WriteError, Writer};

/// A scenario read from a file, with notes on what the file says and the scenario does not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// The scenario. If it comes from another tool, `vote` is the only message kind that its rules name.
    pub scenario: Scenario,
    /// What the file asks for and the scenario does not do. A stream gives each note once.
    pub notes: Vec<String>,
    dialect: Dialect,
    origin: Origin,
    /// Whether it is the first scenario of its file, which carries the notes about all of them.
    is_first: bool,
}

/// The tool whose format a scenario was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// Our own JSON.
    Twins,
    /// The simulator or the generator of the paper's authors.
    Authors,
    /// relab/hotstuff.
    Relab,
    /// monad-bft.
    Monad,
}

impl Imported {
    /// Completes the scenario for a protocol that has these message `kinds`, so that it means what it
    /// means in its own tool, and removes the note that this is still to be done.
    ///
    /// In monad-bft's files, timeouts cross partitions. In relab/hotstuff's they obey the next view's.
    /// The authors' files lose their rules for `vote` if the protocol has no such kind.
    #[must_use]
    pub fn adapted_to(mut self, kinds: &[&str]) -> Self {
        if let Some(scenario) = self.dialect.adapt(&self.scenario, kinds) {
            if self.dialect == Dialect::Authors && self.is_first {
                let note = "the authors' simulator filters a vote by the next round's links, but \
                            this protocol has no `vote` messages, so all obey their own round";
                self.notes.push(note.to_owned());
            }
            self.notes.retain(|note| Some(note.as_str()) != self.dialect.caveat());
            (self.scenario, self.dialect) = (scenario, Dialect::Own);
        }
        self
    }

    /// The tool that it comes from.
    pub fn origin(&self) -> Origin {
        self.origin
    }
}

/// Streams the scenarios of a JSON file, whose format is recognised by its content: that of the
/// paper's authors, of relab/hotstuff, of monad-bft, or our own.
///
/// Memory does not grow with the number of scenarios. The stream goes on after a scenario that is
/// invalid, and ends after broken JSON, a bad header or a failed read.
pub fn read(reader: impl Read) -> impl Iterator<Item = Result<Imported, Error>> {
    stream::Stream::new(reader)
}
