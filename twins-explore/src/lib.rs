//! The scenario generator, campaigns, exhaustive search and shrinking.
//!
//! A [`Space`] describes scenarios, and a [`Generator`] numbers them. A [`Campaign`] runs them and
//! gives a [`Report`], whose counterexamples have been through [`shrink()`]. A [`Hunt`] needs no space:
//! it looks for a violation by itself.

mod campaign;
mod control;
mod dice;
mod error;
mod fingerprint;
mod generator;
mod hunt;
mod replace;
mod search;
mod shrink;
mod space;

pub use campaign::{Campaign, Counterexample, Counts, Progress, Report, Selection, Shard};
#[doc(hidden)]
pub use control::Control;
pub use error::Error;
pub use generator::{Generator, Size};
pub use hunt::{Evidence, Find, Hunt, HuntReport, Only, RuleReport};
pub use num_bigint::BigUint;
#[doc(hidden)]
pub use replace::replace_file;
pub use shrink::shrink;
pub use space::{Arrangement, Leaders, Limit, Space};
