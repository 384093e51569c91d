//! One key for each identity, under a real or a symbolic scheme.

use std::any::TypeId;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ed25519_compact::{KeyPair, Seed};
use twins_notation::{NodeId, limits};
use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128_with_seed};

use super::{Encoding, digest};

/// How statements are signed. Both schemes give the same runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Real signatures. Keys are derived from node numbers, so they protect nothing outside a run.
    #[default]
    Ed25519,
    /// A record of who signed what, which no protocol can construct. Campaigns use it for speed.
    Symbolic,
}

/// An identity's signature on a statement. Twins share a key, so theirs are the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    signer: NodeId,
    /// The signer's stake, which a certificate needs in order to hash itself.
    pub(super) stake: u32,
    proof: Proof,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Proof {
    Symbolic(u64),
    Ed25519(Arc<[u8; 64]>),
}

impl Signature {
    /// The identity that claims to have signed.
    #[inline]
    pub fn signer(&self) -> NodeId {
        self.signer
    }
}

/// The keys of a run.
#[derive(Clone)]
pub(crate) struct Keys {
    /// Under Ed25519, the result for each signature and statement that has been verified.
    ed25519: Option<Arc<Mutex<Verified>>>,
    /// The scenario's seed.
    pub(crate) seed: Option<u64>,
}

type Verified = HashMap<(Signature, Vec<u8>), bool>;

impl Keys {
    pub(crate) fn new(scheme: Scheme) -> Self {
        Self { ed25519: (scheme == Scheme::Ed25519).then(Arc::default), seed: None }
    }

    /// A digest of the scenario's seed, so that a replica cannot tell the order of deliveries from it.
    pub(crate) fn shared_seed(&self) -> u64 {
        xxh3_64_with_seed(&self.seed.unwrap_or(0).to_le_bytes(), self.seed.is_some().into())
    }

    #[inline]
    pub(crate) fn sign<S: Hash + 'static>(
        &self,
        signer: NodeId,
        stake: usize,
        statement: &S,
    ) -> Signature {
        let proof = match self.ed25519 {
            None => Proof::Symbolic(digest(&typed(statement))),
            Some(_) => sign_ed25519(signer, statement),
        };
        Signature { signer, stake: stake as u32, proof }
    }

    /// Whether each of `signatures` is its signer's, on `statement`.
    #[inline]
    pub(crate) fn verify<S: Hash + 'static>(
        &self,
        statement: &S,
        signatures: &[Signature],
    ) -> bool {
        match &self.ed25519 {
            None => {
                let expected = digest(&typed(statement));
                signatures
                    .iter()
                    .all(|it| matches!(it.proof, Proof::Symbolic(it) if it == expected))
            }
            Some(verified) => verify_ed25519(verified, statement, signatures),
        }
    }
}

/// A digest of `message` under a key that only the runtime has for `signer`. It holds nothing that
/// could be reused under another name.
pub(crate) fn sign_bytes(signer: NodeId, message: &[u8]) -> [u8; 32] {
    let half = |which: u8| {
        let key = xxh3_64_with_seed(&[signer.0, which], u64::from_le_bytes(*b"byte key"));
        xxh3_128_with_seed(message, key).to_le_bytes()
    };
    let halves = [half(0), half(1)];
    std::array::from_fn(|index| halves.as_flattened()[index])
}

#[inline(never)]
fn sign_ed25519<S: Hash + 'static>(signer: NodeId, statement: &S) -> Proof {
    Proof::Ed25519(Arc::new(*key(signer).sk.sign(encode(statement), None)))
}

#[inline(never)]
fn verify_ed25519<S: Hash + 'static>(
    verified: &Mutex<Verified>,
    statement: &S,
    signatures: &[Signature],
) -> bool {
    let message = &encode(statement);
    let mut verified = verified.lock().unwrap_or_else(PoisonError::into_inner);
    signatures.iter().all(|signature| {
        let Proof::Ed25519(bytes) = &signature.proof else { return false };
        *verified.entry((signature.clone(), message.to_vec())).or_insert_with(|| {
            let public = &key(signature.signer).pk;
            public.verify(message, &ed25519_compact::Signature::new(**bytes)).is_ok()
        })
    })
}

/// The type is signed too, so that a vote cannot pass for a timeout with the same fields.
fn typed<S: Hash + 'static>(statement: &S) -> impl Hash {
    (TypeId::of::<S>(), statement)
}

fn encode<S: Hash + 'static>(statement: &S) -> Vec<u8> {
    let mut encoding = Encoding::default();
    typed(statement).hash(&mut encoding);
    encoding.0
}

fn key(node: NodeId) -> &'static KeyPair {
    static KEYS: [OnceLock<KeyPair>; limits::INSTANCES] =
        [const { OnceLock::new() }; limits::INSTANCES];
    KEYS[node.index()].get_or_init(|| KeyPair::from_seed(Seed::new([node.0 + 1; 32])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_holds_for_its_statement_and_type_only() {
        for keys in [Keys::new(Scheme::Ed25519), Keys::new(Scheme::Symbolic)] {
            let signature = [keys.sign(NodeId(1), 1, &7_u64)];
            assert!(keys.verify(&7_u64, &signature));
            assert!(!keys.verify(&8_u64, &signature));
            assert!(!keys.verify(&7_i64, &signature));
        }
    }

    #[test]
    fn ed25519_refuses_a_signature_under_another_name_even_once_it_is_cached() {
        let keys = Keys::new(Scheme::Ed25519);
        let genuine = keys.sign(NodeId(1), 1, &"vote");
        let forged = Signature { signer: NodeId(2), ..genuine.clone() };
        assert!(keys.verify(&"vote", &[genuine]));
        assert!(!keys.verify(&"vote", &[forged]));
    }
}
