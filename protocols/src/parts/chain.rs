//! The commit rule of the chained protocols.

use twins_runtime::{Block, Context, Protocol};

use super::obeys;

/// Takes in that `tip` is certified: a chain of `length` certified blocks of consecutive rounds
/// commits the first of them.
#[inline]
pub(crate) fn commit_chain<P: Protocol>(
    ctx: &mut Context<'_, P::Message>,
    tip: &Block,
    length: usize,
) {
    let (mut first, mut consecutive) = (tip, true);
    for _ in 1..length {
        consecutive &= first.round() == first.parent().round() + 1;
        first = first.parent();
    }
    if first.height() == 0 {
        return;
    }
    let (from, to) = (first.round(), tip.round());
    if !consecutive && obeys::<P>(ctx, "consecutive-rounds") {
        return ctx.note_no_commit(
            first,
            format_args!(
                "commit rule: the rounds of its {length}-chain, {from} to {to}, are not consecutive"
            ),
        );
    }
    ctx.note_reason(format_args!(
        "commit rule: it heads a certified {length}-chain, of rounds {from} to {to}"
    ));
    ctx.commit(first);
}
