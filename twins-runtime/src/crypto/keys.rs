//! One key for each identity, under a real or a symbolic scheme.

use std::any::TypeId;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ed25519_dalek::{Signer, SigningKey, Verifier};
use twins_notation::{NodeId, limits};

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
pub(crate) enum Keys {
    Symbolic,
    /// With the result for each signature and statement that has been verified.
    Ed25519(Arc<Mutex<Verified>>),
}

type Verified = HashMap<(Signature, Vec<u8>), bool>;

impl Keys {
    pub(crate) fn new(scheme: Scheme) -> Self {
        match scheme {
            Scheme::Ed25519 => Self::Ed25519(Arc::default()),
            Scheme::Symbolic => Self::Symbolic,
        }
    }

    pub(crate) fn sign<S: Hash + 'static>(&self, signer: NodeId, statement: &S) -> Signature {
        let proof = match self {
            Self::Symbolic => Proof::Symbolic(digest(&typed(statement))),
            Self::Ed25519(_) => {
                Proof::Ed25519(Arc::new(key(signer).sign(&encode(statement)).to_bytes()))
            }
        };
        Signature { signer, proof }
    }

    /// Whether each of `signatures` is its signer's, on `statement`.
    pub(crate) fn verify<S: Hash + 'static>(
        &self,
        statement: &S,
        signatures: &[Signature],
    ) -> bool {
        match self {
            Self::Symbolic => {
                let expected = Proof::Symbolic(digest(&typed(statement)));
                signatures.iter().all(|signature| signature.proof == expected)
            }
            Self::Ed25519(verified) => verify_ed25519(verified, &encode(statement), signatures),
        }
    }
}

fn verify_ed25519(verified: &Mutex<Verified>, message: &[u8], signatures: &[Signature]) -> bool {
    let mut verified = verified.lock().unwrap_or_else(PoisonError::into_inner);
    signatures.iter().all(|signature| {
        let Proof::Ed25519(bytes) = &signature.proof else { return false };
        *verified.entry((signature.clone(), message.to_vec())).or_insert_with(|| {
            let public = key(signature.signer).verifying_key();
            public.verify(message, &ed25519_dalek::Signature::from_bytes(bytes)).is_ok()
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

fn key(node: NodeId) -> &'static SigningKey {
    static KEYS: [OnceLock<SigningKey>; limits::INSTANCES] =
        [const { OnceLock::new() }; limits::INSTANCES];
    KEYS[node.index()].get_or_init(|| SigningKey::from_bytes(&[node.0; 32]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_holds_for_its_statement_and_type_only() {
        for keys in [Keys::new(Scheme::Ed25519), Keys::new(Scheme::Symbolic)] {
            let signature = [keys.sign(NodeId(1), &7_u64)];
            assert!(keys.verify(&7_u64, &signature));
            assert!(!keys.verify(&8_u64, &signature));
            assert!(!keys.verify(&7_i64, &signature));
        }
    }

    #[test]
    fn ed25519_refuses_a_signature_under_another_name_even_once_it_is_cached() {
        let keys = Keys::new(Scheme::Ed25519);
        let genuine = keys.sign(NodeId(1), &"vote");
        let forged = Signature { signer: NodeId(2), ..genuine.clone() };
        assert!(keys.verify(&"vote", &[genuine]));
        assert!(!keys.verify(&"vote", &[forged]));
    }
}
