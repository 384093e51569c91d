//! From text to a scenario or to tidier text: parse, resolve, print.

use std::str::FromStr;

use crate::parse::{Document, document, time};
use crate::resolve::resolve;
use crate::syntax::Entry;
use crate::{Diagnostics, Mention, Scenario, Source, Spelling, Time, print};

/// A scenario, with what else its text has to tell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The scenario.
    pub scenario: Scenario,
    /// What is allowed, but probably not meant.
    pub warnings: Diagnostics,
    /// The name on the `protocol` line.
    pub protocol: Option<Mention>,
    /// Every place where a message kind is written.
    pub kinds: Vec<Mention>,
}

/// Reads a scenario in any mix of the three spellings.
///
/// ```
/// use twins_notation::{Source, parse};
///
/// let source = Source::new("split.twins", "nodes (A, A', B); rounds 1-3: {_A_, B} {A'}");
/// assert_eq!(parse(&source)?.scenario.rounds(), 1..=3);
/// # Ok::<(), twins_notation::Diagnostics>(())
/// ```
///
/// # Errors
///
/// Lists every independent mistake.
pub fn parse(source: &Source) -> Result<Parsed, Diagnostics> {
    read(source).map(|(_, parsed)| parsed)
}

/// Rewrites a scenario in one spelling, with canonical spacing and indentation.
///
/// Comments, narration, partition names, paragraph breaks and the order of everything are kept.
///
/// ```
/// use twins_notation::{Source, Spelling, format};
///
/// let source = Source::new("split.twins", "nodes(A,A',B);view 1:P1={_A_,B},{A'} // A' is alone");
/// let tidy = "nodes (A, A′, B)\nview 1: P₁ = {A̲, B}, {A′}  // A' is alone\n";
/// assert_eq!(format(&source, Spelling::Paper)?, tidy);
/// # Ok::<(), twins_notation::Diagnostics>(())
/// ```
///
/// # Errors
///
/// Fails as [`parse()`] does.
pub fn format(source: &Source, spelling: Spelling) -> Result<String, Diagnostics> {
    read(source).map(|(entries, _)| print::document(&entries, spelling))
}

fn read(source: &Source) -> Result<(Vec<Entry>, Parsed), Diagnostics> {
    let Document { entries, mentions, errors, warnings, .. } = document(source)?;
    match resolve(source, &entries, errors, warnings) {
        Ok((scenario, warnings)) => {
            let (protocol, kinds) = (mentions.protocol, mentions.kinds);
            Ok((entries, Parsed { scenario, warnings, protocol, kinds }))
        }
        Err(errors) => Err(errors.with_mentions(mentions)),
    }
}

/// As [`parse()`], without the warnings.
impl FromStr for Scenario {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Self, Diagnostics> {
        parse(&Source::new("<scenario>", text)).map(|parsed| parsed.scenario)
    }
}

/// Reads `Δ`, `1.5Δ`, `1.5 delta` or `1.5\Delta`.
impl FromStr for Time {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Self, Diagnostics> {
        Ok(time(&Source::new("<time>", text))?)
    }
}
