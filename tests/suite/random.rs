//! Seeded random scenarios that use all of the language and stay inside a protocol's fault model.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRng, TestRunner};
use twins::notation::{
    Cast, Effect, Fault, FaultKind, Heal, InstanceSet, Rule, Script, Shape, Stage,
};
use twins::{NodeId, NodeSet, Round, Scenario, Spec, Time};

/// Checks `property` on `cases` scenarios, the same ones every time.
pub fn for_scenarios(
    spec: Spec,
    cases: u32,
    property: impl Fn(&Scenario) -> Result<(), TestCaseError>,
) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let scenarios = Just(()).prop_perturb(move |(), rng| Printed(Dice { rng, spec }.scenario()));
    if let Err(failure) = TestRunner::new(config).run(&scenarios, |scenario| property(&scenario.0))
    {
        panic!("{}: {failure}", spec.name);
    }
}

/// Shows a failing scenario in the notation, ready to be run.
struct Printed(Scenario);

impl std::fmt::Debug for Printed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "\n{}", self.0)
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
        script.seed = self.one_in(2).then(|| self.rng.next_u64());
        script.delay = self.one_in(4).then(|| self.half_deltas(2));
        let shortest = self.spec.decides_within.unwrap_or(1);
        script.heal = self.one_in(2).then(|| Heal::lasting(shortest + self.below(3) as u64));
        let (first, calm) = (1 + self.below(3) as Round, 2 + self.below(5));
        for round in first..=first + self.below(10) as Round {
            script.stages.push(self.stage(&script.cast, round, calm));
        }
        Scenario::new(script).unwrap()
    }

    /// The higher `calm` is, the fewer rules there are, and the further runs get.
    fn stage(&mut self, cast: &Cast, round: Round, calm: usize) -> Stage {
        let (all, honest) = (cast.instances(), cast.instances_of(cast.honest()));
        let leaders = [1, 1, 1, 1, 1, 1, 1, 1, 0, 2][self.below(10)];
        let leaders: NodeSet =
            (0..leaders).map(|_| NodeId(self.below(cast.nodes().len()) as u8)).collect();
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
                rule.kinds.push(self.spec.kinds[self.below(self.spec.kinds.len())].to_owned());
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
