//! What a tally needs of a replica's surroundings.

use std::hash::Hash;

use super::Signature;
use crate::{Context, Message};

/// Checks signatures for a [`Tally`](super::Tally): a [`Context`], or an async replica's `Node`.
pub trait Verifier: Sealed {
    /// Whether `signature` is its signer's, on `statement`.
    fn verify<S: Hash + 'static>(&self, statement: &S, signature: &Signature) -> bool;
}

pub trait Sealed {}

impl<M> Sealed for Context<'_, M> {}

impl<M: Message> Verifier for Context<'_, M> {
    fn verify<S: Hash + 'static>(&self, statement: &S, signature: &Signature) -> bool {
        Context::verify(self, statement, signature)
    }
}
