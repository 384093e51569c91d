//! Pieces that several protocols share.

mod chain;
mod durable;
mod qc;
mod status;
mod two_phase;

pub(crate) use chain::commit_chain;
pub(crate) use durable::{Core, Durable, Step};
pub(crate) use qc::{Qc, accepts};
pub(crate) use status::{Inbox, Status, is_quorum, signers, stake};
use twins_runtime::{Context, Protocol};
pub(crate) use two_phase::{Ballot, Phase, Votes};

/// [`Context::obeys`], for a rule that `P` may be a mutant of. The mutant stays one inside a protocol
/// that wraps it and has a `Spec` of its own.
#[inline(always)]
pub(crate) fn obeys<P: Protocol>(ctx: &mut Context<'_, P::Message>, rule: &str) -> bool {
    ctx.obeys(rule) && !P::SPEC.without.contains(&rule)
}
