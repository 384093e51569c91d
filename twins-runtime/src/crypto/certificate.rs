//! Counting signatures until they make a certificate.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use twins_notation::{NodeId, NodeSet, limits};

use super::{Signature, Verifier};

/// Signatures on one statement. Check it with
/// [`Context::verify_certificate`](crate::Context::verify_certificate).
///
/// A protocol cannot ask who signed, so certificates of equal stake on one statement act alike and
/// hash alike. Exhaustive search merges many more states for that.
#[derive(Clone, Debug)]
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

    /// Whether every signature is valid.
    #[inline]
    pub(crate) fn is_signed(&self, keys: &super::Keys) -> bool
    where
        S: Hash + 'static,
    {
        keys.verify(&self.statement, &self.signatures)
    }

    pub(crate) fn signers(&self) -> NodeSet {
        self.signatures.iter().map(Signature::signer).collect()
    }
}

/// Most certificates that meet are copies of one, whose signatures need no comparing.
impl<S: PartialEq> PartialEq for Certificate<S> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.statement == other.statement
            && (Arc::ptr_eq(&self.signatures, &other.signatures)
                || self.signatures == other.signatures)
    }
}

impl<S: Eq> Eq for Certificate<S> {}

impl<S: Hash> Hash for Certificate<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.statement.hash(state);
        let mut signers = NodeSet::EMPTY;
        let distinct =
            self.signatures.iter().filter(|signature| signers.insert(signature.signer()));
        state.write_u32(distinct.map(|signature| signature.stake).sum());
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
    /// The stake of the signers.
    stake: usize,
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
    /// Returns a certificate once: when the signers' stake reaches `threshold`.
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
                stake: 0,
                signatures: Vec::with_capacity(threshold.min(limits::INSTANCES)),
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        if !entry.signers.insert(signature.signer()) {
            return None;
        }
        let before = entry.stake;
        entry.stake += ctx.stake(signature.signer());
        if before >= threshold {
            return None;
        }
        entry.signatures.push(signature.clone());
        let complete = entry.stake >= threshold;
        complete.then(|| Certificate::new(statement.clone(), entry.signatures.drain(..)))
    }

    /// The number of identities counted for `statement`, which goes on rising past the threshold.
    pub fn count(&self, statement: &S) -> usize {
        let entry = self.entries.iter().find(|entry| entry.statement == *statement);
        entry.map_or(0, |entry| entry.signers.len())
    }

    /// The stake of the identities counted for `statement`.
    pub fn stake(&self, statement: &S) -> usize {
        self.entries
            .iter()
            .find(|entry| entry.statement == *statement)
            .map_or(0, |entry| entry.stake)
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
