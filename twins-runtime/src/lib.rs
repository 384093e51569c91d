//! The deterministic executor and the checkers of Twins. Use it through the `twins-bft` package.
//!
//! A [`Protocol`] is a state machine that acts through a [`Context`]. An [`Engine`] runs one copy of
//! it for each instance of a scenario and returns a [`Run`]: trace, commits and verdict.

#![deny(unused_variables, reason = "a field that is taken apart and not used is a forgotten one")]

mod action;
mod block;
mod check;
mod committee;
mod context;
mod crypto;
mod deviations;
#[doc(hidden)]
pub mod driver;
mod engine;
mod executor;
mod host;
mod invariant;
pub mod process;
mod program;
mod protocol;
mod query;
mod run;
mod schedule;
mod scripted;
mod spec;
mod storage;
#[cfg(feature = "tokio")]
pub mod tokio;
pub mod trace;
pub mod wrap;

pub use block::{Block, BlockId};
pub use check::{Conflict, NoDecision, Notice, Verdict};
pub use committee::{Committee, Quorum};
pub use context::Context;
pub use crypto::{Certificate, Scheme, Signature, Tally, Verifier};
pub use engine::{Engine, Execution, run};
pub use executor::Ending;
pub use invariant::{BrokenInvariant, Invariant, Observed};
pub use protocol::{Message, NO_ROUND, Protocol, Timer};
pub use run::{Error, History, Run};
pub use spec::Spec;
pub use twins_notation::{NodeId, NodeSet, Round, Time};
