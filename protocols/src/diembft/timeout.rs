//! Timeouts and their certificates.
//!
//! A timeout names the round of its sender's highest QC. Otherwise a faulty node could hand the next
//! leader a certificate with a stale QC, and the locked nodes would refuse what that leader proposes.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use twins_runtime::Round;

use super::Ctx;
use crate::parts::{Status, signers, stake};

/// The round that the signer gives up, and the round of its highest QC.
pub(super) type Timeout = Status<Round>;

fn highest_qc_round(timeouts: &[Timeout]) -> Option<Round> {
    timeouts.iter().map(|timeout| *timeout.claim()).max()
}

/// A timeout certificate: a quorum's timeouts of one round.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Tc {
    pub(super) round: Round,
    stake: usize,
    timeouts: Arc<[Timeout]>,
}

impl Tc {
    pub(super) fn new(ctx: &Ctx<'_>, round: Round, timeouts: &[Timeout]) -> Self {
        Self { round, stake: stake(ctx, timeouts), timeouts: timeouts.into() }
    }

    pub(super) fn is_valid(&self, ctx: &mut Ctx<'_>, quorum: usize) -> bool {
        let is_genuine = |timeout: &Timeout| timeout.view() == self.round && timeout.is_signed(ctx);
        stake(ctx, &*self.timeouts) >= quorum && self.timeouts.iter().all(is_genuine)
            || !ctx.obeys("verify-certificates")
    }

    /// Whether a signer knew a QC from above `round`.
    pub(super) fn names_qc_above(&self, round: Round) -> bool {
        highest_qc_round(&self.timeouts) > Some(round)
    }
}

/// Who signed makes no difference, and exhaustive search merges more states for that.
impl Hash for Tc {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.round, self.stake, highest_qc_round(&self.timeouts)).hash(state);
    }
}

/// The timeouts of the current round, one for each identity.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Timeouts(Vec<Timeout>);

impl Timeouts {
    /// Counts `timeout`, and returns the certificate if that makes a quorum.
    pub(super) fn add(
        &mut self,
        ctx: &mut Ctx<'_>,
        timeout: &Timeout,
        quorum: usize,
    ) -> Option<Tc> {
        let mut signers = signers(&self.0);
        if !signers.insert(timeout.signer()) || !timeout.is_signed(ctx) {
            return None;
        }
        self.0.push(timeout.clone());
        (ctx.committee().stake_of(signers) >= quorum).then(|| {
            ctx.note_signers("TC", None, signers);
            Tc::new(ctx, timeout.view(), &self.0)
        })
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}

/// The order in which they came makes no difference.
impl Hash for Timeouts {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (signers(&self.0), highest_qc_round(&self.0)).hash(state);
    }
}
