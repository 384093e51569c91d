//! The scenario files of other Twins tools. `docs/formats.md` says how each maps to ours.
//!
//! ```
//! let file = r#"{"num_nodes": 4, "num_twins": 1, "ticks": 100,
//!                "scenarios": [[{"leader": 1, "partitions": [[1, 3, 4], [2, 5]]}]]}"#;
//! for imported in twins_notation::peers::read(file.as_bytes()) {
//!     let imported = imported?;
//!     assert!(imported.scenario.cast().find("R1′").is_some());
//!     assert!(imported.notes[0].contains("`ticks`"));
//! }
//! # Ok::<(), twins_notation::peers::Error>(())
//! ```

mod authors;
mod error;
mod fields;
mod links;
mod monad;
mod relab;
mod scanner;
mod stream;
mod table;
mod write;

use std::io::Read;

pub use error::Error;
pub use write::{Format, WriteError, Writer};

use crate::Scenario;

/// A scenario from a file, and what did not carry over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// The scenario. From another tool's file, it names no message kind but `vote`.
    pub scenario: Scenario,
    /// What the file asks for and the scenario does not do. A stream gives each note once.
    pub notes: Vec<String>,
    timeouts_cross: bool,
}

impl Imported {
    /// Adds the rules that depend on a protocol's message `kinds`, and drops the note that they
    /// are missing: in monad-bft's files, `timeout` and `new_view` messages cross partitions.
    #[must_use]
    pub fn adapted_to(mut self, kinds: &[&str]) -> Self {
        if self.timeouts_cross
            && let Some(scenario) = monad::let_timeouts_cross(&self.scenario, kinds)
        {
            self.scenario = scenario;
            self.notes.retain(|note| note != monad::TIMEOUTS_NOTE);
            self.timeouts_cross = false;
        }
        self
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
