//! The wrapper: events become the driver's inputs, and its outputs become actions.

use std::collections::BTreeMap;
use std::rc::Rc;

use malachite_driver::{Driver, Input, Output, ThresholdParams};
use malachite_types::{ExtendedCommitCertificate, LinearTimeouts, Round, Timeout, Validity};
use twins::{Block, NodeId, Protocol, Spec, Time, Timer};

use crate::notes;
use crate::types::{Height, Ordered, Proposal, Types, Validator, Validators};
use crate::wire::{self, Body, Ctx, Decision, Packet};

/// `malachite`: one validator, run by Malachite's [`Driver`].
///
/// Round 0 of a height is the scenario round after the one in which its parent block was *made*.
/// Validators may decide one block in different rounds, but they agree on that one, and so on every
/// proposer. After a block that was proposed again, the next height goes over some rounds again.
pub struct Malachite {
    driver: Driver<Types>,
    /// One for each height below the driver's.
    decisions: Rc<Vec<Rc<Decision>>>,
    /// Messages for heights that the driver has not come to.
    early: BTreeMap<Height, Vec<Body>>,
    /// The timeouts of the current round. A timer is an index into them.
    timeouts: Vec<Timeout>,
}

impl Protocol for Malachite {
    type Message = Packet;

    const SPEC: Spec =
        Spec::new("malachite", wire::KINDS).summary("Tendermint, by Malachite's core driver");

    fn start(ctx: &mut Ctx<'_>) -> Self {
        let (validators, me) = (Validators::new(ctx.committee().n), Validator(ctx.me()));
        let mut replica = Self {
            driver: Driver::new(Types, Height(1), validators, me, ThresholdParams::default()),
            decisions: Rc::default(),
            early: BTreeMap::new(),
            timeouts: Vec::new(),
        };
        replica.enter(ctx, Round::ZERO);
        replica
    }

    fn on_message(&mut self, ctx: &mut Ctx<'_>, _: NodeId, packet: &Packet) {
        self.receive(ctx, &packet.body);
        self.receive_early(ctx);
    }

    fn on_timer(&mut self, ctx: &mut Ctx<'_>, timer: Timer) {
        self.process(ctx, Input::TimeoutElapsed(self.timeouts[timer.0 as usize]));
        self.receive_early(ctx);
    }
}

impl Malachite {
    fn receive(&mut self, ctx: &mut Ctx<'_>, body: &Body) {
        let height = self.driver.height();
        match body {
            Body::Proposal(proposal, _) if proposal.height > height => {
                self.early.entry(proposal.height).or_default().push(body.clone());
            }
            Body::Vote(vote) if vote.height > height => {
                self.early.entry(vote.height).or_default().push(body.clone());
            }
            Body::Polka(polka) if polka.height > height => {
                self.early.entry(polka.height).or_default().push(body.clone());
            }
            Body::Proposal(proposal, polka) if proposal.height == height => {
                if self.proposer(ctx, proposal.round) != Some(proposal.proposer)
                    || !wire::is_signed(
                        ctx,
                        &proposal.message,
                        proposal.proposer,
                        &proposal.signature,
                    )
                {
                    return ctx.note_refusal(&proposal.value.0, "the proposer did not sign it");
                }
                if let Some(polka) = polka.as_ref().filter(|polka| wire::is_polka(ctx, polka)) {
                    self.process(ctx, Input::PolkaCertificate(polka.clone()));
                }
                if self.driver.height() == height {
                    let validity = Validity::from_bool(self.is_valid(proposal));
                    self.process(ctx, Input::Proposal(proposal.clone(), validity));
                }
            }
            Body::Vote(vote) if vote.height == height => {
                if wire::is_signed(ctx, &vote.message, vote.voter, &vote.signature) {
                    self.process(ctx, Input::Vote(vote.clone()));
                }
            }
            Body::Polka(polka) if polka.height == height => {
                if wire::is_polka(ctx, polka) {
                    self.process(ctx, Input::PolkaCertificate(polka.clone()));
                }
            }
            Body::Certificate(decisions, entry) => {
                for decision in decisions.iter().skip(self.decisions.len()) {
                    self.catch_up(ctx, decision);
                }
                for vote in entry.iter().flat_map(wire::votes_of) {
                    self.receive(ctx, &Body::Vote(vote));
                }
            }
            Body::Proposal(..) | Body::Vote(_) | Body::Polka(_) => {}
        }
    }

    fn receive_early(&mut self, ctx: &mut Ctx<'_>) {
        while let Some(due) =
            self.early.first_entry().filter(|due| *due.key() <= self.driver.height())
        {
            for body in due.remove() {
                self.receive(ctx, &body);
            }
        }
    }

    /// Shows the driver another validator's decision. Whether to follow it is the driver's choice.
    fn catch_up(&mut self, ctx: &mut Ctx<'_>, decision: &Decision) {
        if self.is_valid(&decision.proposal) && wire::is_decided(ctx, decision) {
            self.process(ctx, Input::CommitCertificate(decision.certificate.clone()));
            if self.driver.height() == decision.proposal.height {
                self.process(ctx, Input::SyncDecision(decision.proposal.clone()));
            }
        }
    }

    /// Gives the driver one input, and does what it asks. An error makes the run inconclusive.
    fn process(&mut self, ctx: &mut Ctx<'_>, input: Input<Types>) {
        let height = self.driver.height();
        let lock = self.driver.round_state().locked.clone();
        let outputs = self.driver.process(input).unwrap_or_else(|error| panic!("driver: {error}"));
        notes::evidence(ctx, &mut self.driver);
        if self.driver.round_state().locked != lock {
            notes::lock(ctx, &self.driver);
            self.publish_lock(ctx);
        }
        for output in outputs {
            if self.driver.height() == height {
                self.perform(ctx, output);
            }
        }
    }

    fn perform(&mut self, ctx: &mut Ctx<'_>, output: Output<Types>) {
        match output {
            Output::NewRound(_, round) => self.enter(ctx, round),
            Output::GetValue(_, round, _) => {
                let block = ctx.propose(self.tip());
                self.process(ctx, Input::ProposeValue(round, Ordered(block)));
            }
            Output::Propose(proposal) => {
                if proposal.pol_round.is_defined() {
                    ctx.note_proposal(&proposal.value.0);
                }
                let polka = self.driver.polka_certificate(proposal.pol_round, &proposal.value);
                let round = proposal.round;
                self.broadcast(
                    ctx,
                    round,
                    Body::Proposal(wire::sign(ctx, proposal), polka.cloned()),
                );
            }
            Output::Vote(vote) => {
                notes::vote(ctx, &self.driver, &vote);
                self.broadcast(ctx, vote.round, Body::Vote(wire::sign(ctx, vote)));
            }
            Output::ScheduleTimeout(timeout) => {
                // Malachite's default timeouts, with a second for Δ.
                let duration = LinearTimeouts::default().duration_for(timeout);
                let after = Time::from_ticks(duration.as_millis() as u64);
                ctx.set_timer(Timer(self.timeouts.len() as u64), after);
                self.timeouts.push(timeout);
            }
            Output::Decide(_, proposal) => self.decide(ctx, proposal),
        }
    }

    fn enter(&mut self, ctx: &mut Ctx<'_>, round: Round) {
        for (timer, _) in (0..).zip(self.timeouts.drain(..)) {
            ctx.cancel_timer(Timer(timer));
        }
        let height = self.driver.height();
        ctx.enter_round(self.scenario_round(ctx, round));
        ctx.note(format_args!("starts round {round} of height {height}"));
        ctx.note_waiting("a proposal");

        let entry = self.driver.round_certificate().map(|entry| entry.certificate.clone());
        if entry.is_some() || !self.decisions.is_empty() {
            self.broadcast(ctx, round, Body::Certificate(self.decisions.clone(), entry));
        }
        // The driver needs a proposer even in a round without one. Any other validator will do.
        let other = Validator(NodeId(u8::from(ctx.me().0 == 0 && ctx.committee().n > 1)));
        let proposer = self.proposer(ctx, round).unwrap_or(other);
        self.process(ctx, Input::NewRound(height, round, proposer));
    }

    fn decide(&mut self, ctx: &mut Ctx<'_>, proposal: Proposal) {
        let Proposal { height, round, ref value, .. } = proposal;
        let certificate =
            self.driver.commit_certificate(round, value).cloned().unwrap_or_else(|| {
                let precommits = self.driver.restore_precommits(round, value);
                ExtendedCommitCertificate::from_votes(height, round, value.clone(), precommits)
            });
        notes::decision(ctx, &certificate);
        ctx.commit(&value.0);
        Rc::make_mut(&mut self.decisions).push(Rc::new(Decision { proposal, certificate }));
        self.driver.move_to_height(Height(height.0 + 1), self.driver.validator_set().clone());
        self.enter(ctx, Round::ZERO);
    }

    fn publish_lock(&self, ctx: &mut Ctx<'_>) {
        if let Some(lock) = &self.driver.round_state().locked
            && let Some(polka) = self.driver.polka_certificate(lock.round, &lock.value)
        {
            self.broadcast(ctx, lock.round, Body::Polka(polka.clone()));
        }
    }

    fn broadcast(&self, ctx: &mut Ctx<'_>, round: Round, body: Body) {
        ctx.broadcast(Packet { round: self.scenario_round(ctx, round), body });
    }

    /// The last block decided.
    fn tip(&self) -> &Block {
        self.decisions.last().map_or(Block::genesis(), |decision| &decision.proposal.value.0)
    }

    fn is_valid(&self, proposal: &Proposal) -> bool {
        proposal.value.0.parent() == self.tip()
    }

    /// Where `round` of the driver's height lies in the scenario.
    fn scenario_round(&self, ctx: &Ctx<'_>, round: Round) -> twins::Round {
        let start =
            if self.decisions.is_empty() { ctx.first_round() } else { self.tip().round() + 1 };
        start.saturating_add_signed(round.as_i64())
    }

    /// Tendermint has one proposer a round, so it is the first of several leaders.
    fn proposer(&self, ctx: &Ctx<'_>, round: Round) -> Option<Validator> {
        ctx.leaders(self.scenario_round(ctx, round)).iter().next().map(Validator)
    }
}
