//! Tests of the library and the command line, as a user meets them.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may unwrap as tests do")]

mod attacks;
mod campaigns;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod cli_campaigns;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod cli_limits;
#[cfg(feature = "cli")]
mod cli_peers;
#[cfg(feature = "cli")]
mod cli_report;
#[cfg(feature = "cli")]
mod cli_saved;
#[cfg(feature = "cli")]
mod cli_strict;
mod determinism;
mod diembft;
mod executor;
mod explain;
mod fast_hotstuff;
mod forgetful;
mod generator;
#[cfg(feature = "cli")]
mod hunt;
mod liveness;
#[cfg(feature = "cli")]
mod manual;
mod paper_attacks;
mod probe;
#[cfg(all(feature = "cli", unix))]
mod process;
mod random;
#[cfg(feature = "cli")]
mod released;
mod rules;
mod soundness;
mod strict;
#[cfg(feature = "tokio")]
mod tokio;
mod turning_point;
