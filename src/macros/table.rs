//! A script in a form that can be a constant.

use twins_notation::{
    Cast, Effect, Expectation, Fault, FaultKind, Heal, InstanceId, Line, NodeSet, Repeat, Round,
    Rule, Scenario, Script, Shape, Stage, Time,
};

type Texts = &'static [&'static str];

/// A [`Script`].
pub struct ScriptTable {
    pub narration: Texts,
    pub protocol: Option<&'static str>,
    pub instances: &'static [(&'static str, u8)],
    pub inputs: &'static [(InstanceId, &'static str)],
    pub delay: Option<Time>,
    pub seed: Option<u64>,
    /// The distinct rules of all stages.
    pub rules: &'static [RuleRow],
    pub stages: &'static [StageRow],
    pub repeats: &'static [Repeat],
    /// Whether the network heals, and if so, whether the scenario says for how long.
    pub heal: Option<Option<u64>>,
    pub expectations: &'static [Expectation],
}

/// A [`Stage`].
pub struct StageRow {
    pub first: Round,
    pub last: Round,
    pub narration: Texts,
    /// The bits of a [`NodeSet`].
    pub leaders: u64,
    /// For each rule, its position in [`ScriptTable::rules`] and its line.
    pub rules: &'static [(usize, u32)],
    pub faults: &'static [(FaultKind, InstanceId, Option<Time>)],
    pub line: u32,
}

/// A [`Rule`].
pub struct RuleRow {
    effect: Effect,
    shape: Shape,
    kinds: Texts,
    times: [Option<Time>; 3],
}

impl ScriptTable {
    #[must_use]
    pub fn to_scenario(&self) -> Scenario {
        let mut script = Script::default();
        script.narration = owned(self.narration);
        script.protocol = self.protocol.map(str::to_owned);
        script.cast = Cast::new(self.instances.iter().copied());
        script.inputs = self.inputs.iter().map(|&(id, value)| (id, value.to_owned())).collect();
        script.delay = self.delay;
        script.seed = self.seed;
        script.stages = self.stages.iter().map(|row| row.to_stage(self.rules)).collect();
        script.repeats = self.repeats.to_vec();
        script.heal = self.heal.map(|rounds| rounds.map_or_else(Heal::default, Heal::lasting));
        script.expectations = self.expectations.to_vec();
        Scenario::new(script).expect("the script was validated when the macro expanded")
    }
}

impl StageRow {
    fn to_stage(&self, rules: &[RuleRow]) -> Stage {
        let fault = |&(kind, instance, at)| {
            let mut fault = Fault::new(kind, instance);
            fault.at = at;
            fault
        };
        let mut stage = Stage::new(self.first..=self.last, NodeSet::from_bits(self.leaders));
        stage.narration = owned(self.narration);
        stage.rules = self.rules.iter().map(|&(row, line)| rules[row].to_rule(line)).collect();
        stage.faults = self.faults.iter().map(fault).collect();
        stage.line = Line(Some(self.line));
        stage
    }
}

impl RuleRow {
    pub const fn new(effect: Effect, shape: Shape) -> Self {
        Self { effect, shape, kinds: &[], times: [None; 3] }
    }

    pub const fn kinds(self, kinds: Texts) -> Self {
        Self { kinds, ..self }
    }

    pub const fn timed(
        self,
        leave: Option<Time>,
        arrive: Option<Time>,
        after: Option<Time>,
    ) -> Self {
        Self { times: [leave, arrive, after], ..self }
    }

    fn to_rule(&self, line: u32) -> Rule {
        let mut rule = Rule::new(self.effect, self.shape);
        rule.kinds = owned(self.kinds);
        [rule.timing.leave, rule.timing.arrive, rule.timing.after] = self.times;
        rule.line = Line(Some(line));
        rule
    }
}

fn owned(texts: Texts) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}
