//! What a protocol declares about itself.

use twins_notation::{Scenario, Time, limits};

use crate::{Committee, Quorum};

/// A protocol's name, message kinds and assumptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spec {
    /// The name on `protocol` lines and the command line, in lower case with hyphens.
    pub name: &'static str,
    /// The message kinds, in lower case with underscores.
    pub kinds: &'static [&'static str],
    /// The names of the rules that a scenario can make an instance skip, in lower case with hyphens.
    pub rules: &'static [&'static str],
    /// Those of the rules that every replica always skips, which makes this a mutant.
    pub without: &'static [&'static str],
    /// One line for listings.
    pub summary: &'static str,
    /// The name of the protocol that repairs this one's flaw.
    pub repair: Option<&'static str>,
    /// Whether safety rests on honest messages arriving within Δ.
    pub synchronous: bool,
    /// In how many consecutive good rounds the protocol promises a decision.
    pub decides_within: Option<u64>,
    /// Whether that promise leaves out the rounds in which a straggler can be heard.
    pub bars_stragglers: bool,
    /// After how many consecutive calm rounds the protocol promises that its nodes are in step.
    pub in_step_within: Option<u64>,
    /// Whether the protocol decides one value and no more.
    pub single_shot: bool,
    /// How long no instance may enter a new round before the run counts as stalled.
    pub patience: Time,
    /// The share of the stake, as numerator and denominator, that the faulty must stay below, if it
    /// is not the usual third or, for a synchronous protocol, half.
    pub faults_below: Option<(u16, u16)>,
    /// The size of a quorum, if it is not the usual one.
    pub quorum: Option<Quorum>,
    /// Whether the protocol chooses its leaders, whatever the scenario says.
    pub elects_leaders: bool,
    /// Whether the protocol weighs nodes by their stake.
    pub counts_stake: bool,
    /// Whether the protocol saves enough for an honest node to recover from a crash.
    pub saves_state: bool,
    /// Whether every run is checked for an honest node that votes twice.
    pub votes_once: bool,
    /// Whether every run is checked for a commit of a block that nobody proposed.
    pub commits_proposals: bool,
}

impl Spec {
    /// A partially synchronous protocol that tolerates f < n/3 faults.
    pub const fn new(name: &'static str, kinds: &'static [&'static str]) -> Self {
        Self {
            name,
            kinds,
            rules: &[],
            without: &[],
            summary: "",
            repair: None,
            synchronous: false,
            decides_within: None,
            bars_stragglers: false,
            in_step_within: None,
            single_shot: false,
            patience: Time::deltas(200),
            faults_below: None,
            quorum: None,
            elects_leaders: false,
            counts_stake: false,
            saves_state: false,
            votes_once: false,
            commits_proposals: false,
        }
    }

    /// Describes the protocol in one line.
    pub const fn summary(mut self, summary: &'static str) -> Self {
        self.summary = summary;
        self
    }

    /// Names the rules that replicas ask about with [`Context::obeys`](crate::Context::obeys): at
    /// most 64. By convention the check of a proposer is `leader`, and the check of a lock is `lock`.
    pub const fn rules(mut self, rules: &'static [&'static str]) -> Self {
        assert!(rules.len() <= 64, "a protocol may name 64 rules at most");
        self.rules = rules;
        self
    }

    /// Makes a mutant, in which every replica skips these of the named rules.
    pub const fn without(mut self, rules: &'static [&'static str]) -> Self {
        self.without = rules;
        self
    }

    /// Names the protocol that repairs this one.
    pub const fn repaired_by(mut self, name: &'static str) -> Self {
        self.repair = Some(name);
        self
    }

    /// Declares that the protocol assumes timely links, and tolerates f < n/2 faults in return.
    pub const fn synchronous(mut self) -> Self {
        self.synchronous = true;
        self
    }

    /// Promises a decision in any `rounds` consecutive good rounds, which must be at least 1.
    ///
    /// Without a promise, liveness is checked only after `heal`.
    pub const fn decides_within(mut self, rounds: u64) -> Self {
        assert!(rounds > 0, "no protocol decides in 0 rounds");
        self.decides_within = Some(rounds);
        self
    }

    /// Weakens the promise of [`Spec::decides_within`] to good rounds in which no straggler can be
    /// heard: an instance that is out of step with the leader, or has a link slower than Δ.
    ///
    /// This admits that one slow or faulty node can keep the protocol from deciding for ever.
    pub const fn barring_stragglers(mut self) -> Self {
        self.bars_stragglers = true;
        self
    }

    /// Promises that the pacemaker works: after `rounds` consecutive calm rounds without a decision,
    /// the nodes are in step in each further one. `rounds` must be at least 1.
    ///
    /// A calm round has an honest leader and a quorum with timely links. The nodes are in step if that
    /// quorum enters it within Δ of the leader. Without this promise, drift is a
    /// [notice](crate::Notice::OutOfStep) and no violation.
    pub const fn in_step_within(mut self, rounds: u64) -> Self {
        assert!(rounds > 0, "no protocol gets back in step in 0 rounds");
        self.in_step_within = Some(rounds);
        self
    }

    /// Declares that one decision is all that the protocol owes.
    pub const fn single_shot(mut self) -> Self {
        self.single_shot = true;
        self
    }

    /// Changes the patience from 200Δ. It must exceed the protocol's longest round.
    ///
    /// Only a protocol that keeps its timers going while it is stuck ever uses it up.
    pub const fn patience(mut self, patience: Time) -> Self {
        self.patience = patience;
        self
    }

    /// Declares that the faulty have less than this share of the stake: `(1, 5)` is f < n/5.
    pub const fn faults_below(mut self, numerator: u16, denominator: u16) -> Self {
        assert!(
            0 < numerator && numerator <= denominator,
            "the share must be above 0 and at most 1"
        );
        self.faults_below = Some((numerator, denominator));
        self
    }

    /// Changes the size of a quorum from n − f or, for a synchronous protocol, from f + 1.
    pub const fn quorum(mut self, quorum: Quorum) -> Self {
        assert!(quorum.is_sound(), "the share of a quorum must be below 1");
        self.quorum = Some(quorum);
        self
    }

    /// Declares that the protocol chooses its own leaders, or has none, so that a scenario need not
    /// name any. Good rounds go by the leaders that replicas report with
    /// [`Context::elect`](crate::Context::elect).
    pub const fn elects_leaders(mut self) -> Self {
        self.elects_leaders = true;
        self
    }

    /// Declares that the protocol weighs nodes by their stake, so that a search may vary it.
    /// [`Tally`](crate::Tally) and certificates do; counts of your own must use the [`Committee`].
    pub const fn counts_stake(mut self) -> Self {
        self.counts_stake = true;
        self
    }

    /// Declares that replicas [save](crate::Context::save) what they must not forget. An honest node
    /// that crashes and recovers is then inside the fault model.
    pub const fn saves_state(mut self) -> Self {
        self.saves_state = true;
        self
    }

    /// Asks for the invariant `votes-once`: an honest node never notes votes for two blocks in one
    /// round and phase, not even across a recovery.
    pub const fn votes_once(mut self) -> Self {
        self.votes_once = true;
        self
    }

    /// Asks for the invariant `commits-proposals`: an honest node commits or delivers only blocks
    /// that some node has proposed.
    pub const fn commits_proposals(mut self) -> Self {
        self.commits_proposals = true;
        self
    }

    /// The position of `kind` in [`Spec::kinds`]. Equal literals mostly share an address, which
    /// spares comparing their text for each message.
    #[inline]
    pub(crate) fn kind_position(&self, kind: &str) -> Option<usize> {
        let same_address = self.kinds.iter().position(|&known| std::ptr::eq(known, kind));
        same_address.or_else(|| self.kinds.iter().position(|&known| known == kind))
    }

    /// Whether `name` names this protocol. Case does not matter, and `_` passes for `-`.
    pub fn is_named(&self, name: &str) -> bool {
        name.to_lowercase().replace('_', "-") == self.name
    }

    /// The thresholds of this protocol among `n` identities that have a stake of 1 each.
    pub const fn committee(&self, n: usize) -> Committee {
        Committee::new(self, n, [1; limits::INSTANCES], n)
    }

    /// The thresholds of this protocol among the identities of `scenario`, with their stake.
    pub fn committee_in(&self, scenario: &Scenario) -> Committee {
        let stakes = scenario.cast().nodes().iter().map(|node| scenario.stake(node));
        Committee::with_stakes(self, stakes)
    }
}
