//! Tells notation from JSON by content, and streams the scenarios of JSON.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::failure::{Failure, Result};
use super::files;
use crate::Scenario;

/// Scenarios as they are read. An error ends the stream.
pub(super) type Stream = Box<dyn Iterator<Item = std::result::Result<Scenario, String>> + Send>;

pub(super) enum Content {
    Notation(String),
    Collection(Stream),
}

pub(super) fn read(path: &Path, reader: impl Read + Send + 'static) -> Result<Content> {
    let mut reader = BufReader::new(reader);
    let start = reader.fill_buf().map_err(|cause| Failure::file("read", path, cause))?;
    let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    if (marks.next(), marks.next()) != (Some(&b'{'), Some(&b'"')) {
        return files::read_notation(path, reader).map(Content::Notation);
    }
    let name = path.display().to_string();
    let scenarios = serde_json::Deserializer::from_reader(reader).into_iter().zip(1_u64..);
    let placed = scenarios.map(move |(scenario, number)| {
        scenario.map_err(|cause| format!("{name}, scenario {number}: {cause}"))
    });
    Ok(Content::Collection(Box::new(placed)))
}
