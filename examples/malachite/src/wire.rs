//! What replicas send, and the checks of signatures that the driver leaves to its caller.

use std::hash::Hash;
use std::rc::Rc;

use malachite_types::{
    Context as _, ExtendedCommitCertificate, NilOrVal, PolkaCertificate, RoundCertificate,
    SignedMessage, SignedProposal, SignedVote,
};
use twins::{Block, Context, Message, NodeSet, Round, Signature};

use crate::types::{Ordered, Proposal, Types, Validator, Vote};

pub type Ctx<'a> = Context<'a, Packet>;

pub const KINDS: &[&str] = &["proposal", "prevote", "precommit", "certificate"];

/// A message, with the scenario round whose links it travels on.
#[derive(Clone, Debug)]
pub struct Packet {
    pub round: Round,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub enum Body {
    /// A value that is proposed again comes with its polka.
    Proposal(SignedProposal<Types>, Option<PolkaCertificate<Types>>),
    Vote(SignedVote<Types>),
    /// The polka on which the sender locked. The driver counts one prevote of an equivocator, so
    /// others may have received the same prevotes and seen no polka.
    Polka(PolkaCertificate<Types>),
    /// What brought the sender to this round: its decisions from height 1 on, and the votes that
    /// ended its previous round at this height.
    Certificate(Rc<Vec<Rc<Decision>>>, Option<RoundCertificate<Types>>),
}

/// A decided proposal, and the precommits for it.
#[derive(Debug)]
pub struct Decision {
    pub proposal: Proposal,
    pub certificate: ExtendedCommitCertificate<Types>,
}

impl Message for Packet {
    fn round(&self) -> Round {
        self.round
    }

    fn kind(&self) -> &str {
        match &self.body {
            Body::Proposal(..) => "proposal",
            Body::Vote(vote) => vote.kind(),
            Body::Polka(_) | Body::Certificate(..) => "certificate",
        }
    }

    fn block(&self) -> Option<&Block> {
        match &self.body {
            Body::Proposal(proposal, _) => Some(&proposal.value.0),
            Body::Vote(vote) => vote.block(),
            Body::Polka(polka) => Some(&polka.value_id.0),
            Body::Certificate(..) => None,
        }
    }
}

pub fn sign<S: Hash + 'static>(ctx: &Ctx<'_>, statement: S) -> SignedMessage<Types, S> {
    let signature = Ordered(ctx.sign(&statement));
    SignedMessage::new(statement, signature)
}

pub fn is_signed<S: Hash + 'static>(
    ctx: &Ctx<'_>,
    statement: &S,
    by: Validator,
    signature: &Ordered<Signature>,
) -> bool {
    signature.0.signer() == by.0 && ctx.verify(statement, &signature.0)
}

/// Whether `polka` holds the prevotes of a quorum.
pub fn is_polka(ctx: &Ctx<'_>, polka: &PolkaCertificate<Types>) -> bool {
    let votes = polka.polka_signatures.iter().map(|entry| {
        let value = NilOrVal::Val(polka.value_id.clone());
        (Types.new_prevote(polka.height, polka.round, value, entry.address), &entry.signature)
    });
    is_quorum(ctx, votes)
}

/// Whether a quorum precommitted the proposal of `decision`.
pub fn is_decided(ctx: &Ctx<'_>, decision: &Decision) -> bool {
    let Decision { proposal, certificate } = decision;
    let votes = certificate.commit_signatures.iter().map(|entry| {
        let value = NilOrVal::Val(proposal.value.clone());
        (
            Types.new_precommit(proposal.height, proposal.round, value, entry.address),
            &entry.signature,
        )
    });
    is_quorum(ctx, votes)
}

fn is_quorum<'a>(
    ctx: &Ctx<'_>,
    votes: impl Iterator<Item = (Vote, &'a Ordered<Signature>)>,
) -> bool {
    let valid = votes.filter(|(vote, signature)| is_signed(ctx, vote, vote.voter, signature));
    valid.map(|(vote, _)| vote.voter.0).collect::<NodeSet>().len() >= ctx.committee().quorum
}

/// The votes in a round certificate, not yet verified.
pub fn votes_of(certificate: &RoundCertificate<Types>) -> impl Iterator<Item = SignedVote<Types>> {
    certificate.round_signatures.iter().map(|entry| {
        let vote = Vote {
            phase: entry.vote_type,
            height: certificate.height,
            round: certificate.round,
            value: entry.value_id.clone(),
            voter: entry.address,
        };
        SignedVote::new(vote, entry.signature.clone())
    })
}
