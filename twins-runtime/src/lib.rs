//! The deterministic executor and the checkers of Twins. Use it through the `twins-bft` package.
//!
//! A [`Protocol`] is a state machine that acts through a [`Context`]. An [`Engine`] runs one copy of
//! it for each instance of a scenario and returns a [`Run`]: trace, commits and verdict.

mod block;
mod check;
mod context;
mod crypto;
#[doc(hidden)]
pub mod driver;
mod engine;
mod executor;
mod host;
pub mod process;
mod protocol;
mod run;
mod schedule;
mod scripted;
mod spec;
#[cfg(feature = "tokio")]
pub mod tokio;
pub mod trace;

pub use block::Block;
pub use check::{Conflict, NoDecision, Notice, Verdict};
pub use context::Context;
pub use crypto::{Certificate, Scheme, Signature, Tally, Verifier};
pub use engine::{Engine, Execution, run};
pub use executor::Ending;
pub use protocol::{Message, Protocol, Timer};
pub use run::{Error, History, Run};
pub use spec::{Committee, Spec};
pub use twins_notation::{NodeId, NodeSet, Round, Time};
