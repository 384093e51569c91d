//! Counting signatures until they make a certificate.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use twins_notation::{NodeId, NodeSet, limits};

use super::{Signature, Verifier};

/// Signatures on one statement. Check it with
/// [`Context::verify_certificate`](crate::Context::verify_certificate).
///
/// A protocol cannot ask who signed, so certificates of one size on one statement act alike and
/// hash alike. Exhaustive search merges many more states for that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate<S> {
    statement: S,
    signatures: Arc<[Signature]>,
}

impl<S> Certificate<S> {
    /// Bundles signatures, without checking them. A [`Tally`] is the usual way to get one.
    pub fn new(statement: S, signatures: impl IntoIterator<Item = Signature>) -> Self {
        Self { statement, signatures: signatures.into_iter().collect() }
    }

    /// What was signed.
    pub fn statement(&self) -> &S {
        &self.statement
    }

    #[cfg(feature = "tokio")]
    pub(crate) fn signatures(&self) -> &[Signature] {
        &self.signatures
    }

    /// Whether every signature is valid, and at least `threshold` different identities signed.
    pub(crate) fn is_valid(&self, keys: &super::Keys, threshold: usize) -> bool
    where
        S: Hash + 'static,
    {
        self.signers().len() >= threshold && keys.verify(&self.statement, &self.signatures)
    }

    pub(crate) fn signers(&self) -> NodeSet {
        self.signatures.iter().map(Signature::signer).collect()
    }
}

impl<S: Hash> Hash for Certificate<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.statement.hash(state);
        state.write_u8(self.signers().len() as u8);
    }
}

/// Collects signatures by statement, one for each identity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tally<S> {
    entries: Vec<Entry<S>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry<S> {
    statement: S,
    signers: NodeSet,
    signatures: Vec<Signature>,
}

/// The order in which signatures came makes no difference.
impl<S: Hash> Hash for Entry<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.statement, self.signers).hash(state);
    }
}

impl<S> Default for Tally<S> {
    fn default() -> Self {
        Self { entries: Vec::new() }
    }
}

impl<S: Clone + Eq + Hash + 'static> Tally<S> {
    /// Counts `signature` if it is valid and its signer has not been counted for `statement`.
    ///
    /// Returns a certificate once: when the count comes to `threshold`.
    pub fn add(
        &mut self,
        ctx: &impl Verifier,
        statement: &S,
        signature: &Signature,
        threshold: usize,
    ) -> Option<Certificate<S>> {
        if !ctx.verify(statement, signature) {
            return None;
        }
        let known = self.entries.iter().position(|entry| entry.statement == *statement);
        let index = known.unwrap_or_else(|| {
            let (statement, signers) = (statement.clone(), NodeSet::EMPTY);
            self.entries.push(Entry {
                statement,
                signers,
                signatures: Vec::with_capacity(threshold.min(limits::INSTANCES)),
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        if !entry.signers.insert(signature.signer()) || entry.signers.len() > threshold {
            return None;
        }
        entry.signatures.push(signature.clone());
        let complete = entry.signers.len() == threshold;
        complete.then(|| Certificate::new(statement.clone(), entry.signatures.drain(..)))
    }

    /// The number of identities counted for `statement`, which goes on rising past the threshold.
    pub fn count(&self, statement: &S) -> usize {
        let entry = self.entries.iter().find(|entry| entry.statement == *statement);
        entry.map_or(0, |entry| entry.signers.len())
    }

    /// The statements for which `signer` has been counted.
    pub fn signed_by(&self, signer: NodeId) -> impl Iterator<Item = &S> {
        let entries = self.entries.iter().filter(move |entry| entry.signers.contains(signer));
        entries.map(|entry| &entry.statement)
    }

    /// Forgets the statements that can no longer matter.
    pub fn retain(&mut self, mut matters: impl FnMut(&S) -> bool) {
        self.entries.retain(|entry| matters(&entry.statement));
    }
}
