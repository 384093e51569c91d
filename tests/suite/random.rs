//! Seeded random scenarios that use all of the language and stay inside a protocol's fault model.

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};
use twins::notation::{
    Cast, Effect, Fault, FaultKind, Heal, InstanceSet, Rule, Script, Shape, Stage,
};
use twins::{NodeId, NodeSet, Round, Scenario, Spec, Time};

/// An endless stream of scenarios, the same ones every time.
pub fn scenarios(spec: Spec) -> impl Iterator<Item = Scenario> + Send {
    let mut dice = Dice { rng: TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]), spec };
    std::iter::repeat_with(move || dice.scenario())
}

/// Checks `property` on the first `cases` of those. A failure shows its scenario, ready to be run.
pub fn for_scenarios(
    spec: Spec,
    cases: usize,
    property: impl Fn(&Scenario) -> Result<(), TestCaseError>,
) {
    for scenario in scenarios(spec).take(cases) {
        if let Err(failure) = property(&scenario) {
            panic!("{}: {failure}\n{scenario}", spec.name);
        }
    }
}

struct Dice {
    rng: TestRng,
    spec: Spec,
}

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        (self.rng.next_u64() % bound as u64) as usize
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn half_deltas(&mut self, most: usize) -> Time {
        Time::HALF_DELTA * self.below(most + 1) as u64
    }

    fn some_of(&mut self, all: InstanceSet) -> InstanceSet {
        let one = all.iter().nth(self.below(all.len())).unwrap();
        all & InstanceSet::from_bits(self.rng.next_u64()) | one.into()
    }

    fn node_among(&mut self, nodes: NodeSet) -> NodeId {
        nodes.iter().nth(self.below(nodes.len())).unwrap()
    }

    fn kind(&mut self) -> String {
        self.spec.kinds[self.below(self.spec.kinds.len())].to_owned()
    }

    fn scenario(&mut self) -> Scenario {
        let n = [4, 4, 4, 5, 7][self.below(5)];
        let f = self.spec.committee(n).f;
        let (twins, start) = (if self.one_in(4) { self.below(f) } else { f }, self.below(n));
        let names = ["A", "B", "C", "D", "E", "F", "G"];
        let mut instances: Vec<_> = names[..n].iter().map(|name| (*name, 0)).collect();
        for node in (start..start + twins).map(|node| node % n) {
            for primes in 1..=1 + u8::from(self.one_in(8)) {
                instances.insert(self.below(instances.len() + 1), (names[node], primes));
            }
        }

        let mut script = Script::default();
        script.cast = Cast::new(instances);
        // Only an honest node gets more stake, so that the twins stay within f.
        if self.spec.counts_stake && self.one_in(5) {
            script.stakes.insert(self.node_among(script.cast.honest()), 2 + self.below(2) as u32);
        }
        script.seed = self.one_in(2).then(|| self.rng.next_u64());
        script.delay = self.one_in(4).then(|| self.half_deltas(2));
        // With no promise, the length of healing is the scenario's claim. Laggards may use up one round.
        let shortest = self.spec.decides_within.unwrap_or(2);
        script.heal = self.one_in(2).then(|| Heal::lasting(shortest + self.below(3) as u64));
        let (first, calm) = (1 + self.below(3) as Round, 2 + self.below(5));
        let (rough, last) = (self.one_in(2), first + self.below(10) as Round);
        let is_steady = self.one_in(4);
        for round in first..=last {
            // A fork takes several rounds under the same partition.
            let stage = if let Some(before) =
                script.stages.last().filter(|_| is_steady && !self.one_in(6))
            {
                let mut stage = Stage::new(round..=round, before.leaders);
                stage.rules.clone_from(&before.rules);
                stage
            } else if rough {
                self.rough_stage(&script.cast, round, calm)
            } else {
                self.skewing_stage(&script.cast, round)
            };
            script.stages.push(stage);
        }
        // Liveness is put to the test only where good rounds follow the trouble.
        if !rough || self.one_in(3) {
            for round in last + 1..=last + shortest + self.below(3) as Round {
                let leader = self.node_among(script.cast.honest());
                script.stages.push(Stage::new(round..=round, leader.into()));
            }
        }
        Scenario::new(script).unwrap()
    }

    /// A round that most nodes get through, but not all at the same time: at most one rule keeps one
    /// kind of message from some of them, or holds it up. This is what puts nodes out of step.
    fn skewing_stage(&mut self, cast: &Cast, round: Round) -> Stage {
        let (all, leader) = (cast.instances(), self.node_among(cast.nodes()).into());
        let mut stage = Stage::new(round..=round, leader);
        let from = if self.one_in(3) { self.some_of(all) } else { cast.instances_of(leader) };
        let mut to = self.some_of(all);
        let honest = cast.instances_of(cast.honest());
        if self.spec.synchronous && !(from & honest).is_empty() {
            to = to - honest;
        }
        if !to.is_empty() && !self.one_in(3) {
            let mut rule = Rule::new(Effect::Drop, Shape::OneWay(from, to));
            if self.one_in(3) {
                (rule.effect, rule.timing.after) = (Effect::Open, Some(self.half_deltas(12)));
            }
            rule.kinds.push(self.kind());
            stage.rules.push(rule);
        }
        stage
    }

    /// The higher `calm` is, the fewer rules there are, and the further runs get.
    fn rough_stage(&mut self, cast: &Cast, round: Round, calm: usize) -> Stage {
        let (all, honest) = (cast.instances(), cast.instances_of(cast.honest()));
        let leaders = [1, 1, 1, 1, 1, 1, 1, 1, 0, 2][self.below(10)];
        let leaders: NodeSet = (0..leaders).map(|_| self.node_among(cast.nodes())).collect();
        let mut stage = Stage::new(round..=round, leaders);

        // A synchronous protocol is promised timely links among honest nodes.
        let protected = if self.spec.synchronous { honest } else { InstanceSet::EMPTY };
        if !self.one_in(3) {
            stage.rules.extend(self.partitions(Effect::Open, all, protected));
        }
        for kind in self.spec.kinds {
            if self.one_in(2 * calm) {
                for mut rule in self.partitions(Effect::Replace, all, protected) {
                    rule.kinds.push((*kind).to_owned());
                    stage.rules.push(rule);
                }
            }
        }
        while self.one_in(calm) {
            let (from, to) = (self.some_of(all), self.some_of(all));
            let must_be_timely = !(from & protected).is_empty() && !(to & protected).is_empty();
            let mut rule = Rule::new(Effect::Open, Shape::OneWay(from, to));
            match self.below(4) {
                _ if must_be_timely => rule.timing.after = Some(self.half_deltas(2)),
                0 => rule.effect = Effect::Drop,
                1 => rule.timing.after = Some(self.half_deltas(2)),
                2 => rule.timing.after = Some(self.half_deltas(24)),
                _ => rule.timing.leave = Some(self.half_deltas(60)),
            }
            if self.one_in(2) {
                rule.kinds.push(self.kind());
            }
            stage.rules.push(rule);
        }
        for instance in (all - honest).iter() {
            if self.one_in(6 * calm) {
                let kind = if self.one_in(3) { FaultKind::Crash } else { FaultKind::Restart };
                let mut fault = Fault::new(kind, instance);
                fault.at = self.one_in(3).then(|| self.half_deltas(60));
                stage.faults.push(fault);
            }
        }
        if self.spec.saves_state && self.one_in(2 * calm) {
            let unlucky = self.some_of(honest).iter();
            stage.faults.extend(unlucky.map(|instance| Fault::new(FaultKind::Recover, instance)));
        }
        stage
    }

    /// Two sides, one of them usually small, and one more partition for the `protected`.
    fn partitions(
        &mut self,
        effect: Effect,
        all: InstanceSet,
        protected: InstanceSet,
    ) -> Vec<Rule> {
        let side = self.some_of(all);
        let side = if self.one_in(3) { side } else { self.some_of(side) };
        let sides = [side, all - side, protected].into_iter().filter(|side| !side.is_empty());
        sides.map(|side| Rule::new(effect, Shape::Partition(side))).collect()
    }
}
