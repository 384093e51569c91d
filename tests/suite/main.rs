//! Tests of the library and the command line, as a user meets them.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may unwrap as tests do")]

mod attacks;
#[cfg(feature = "cli")]
mod cli;
mod determinism;
mod diembft;
mod executor;
mod fast_hotstuff;
mod liveness;
#[cfg(feature = "cli")]
mod manual;
mod paper_attacks;
mod probe;
mod random;
mod soundness;
mod support;
