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
    pub leaders: NodeSet,
    pub rules: &'static [RuleRow],
    pub faults: &'static [(FaultKind, InstanceId, Option<Time>)],
    pub line: Option<u32>,
}

/// A [`Rule`].
pub struct RuleRow {
    effect: Effect,
    shape: Shape,
    kinds: Texts,
    times: [Option<Time>; 3],
    line: Option<u32>,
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
        script.stages = self.stages.iter().map(StageRow::to_stage).collect();
        script.repeats = self.repeats.to_vec();
        script.heal = self.heal.map(|rounds| rounds.map_or_else(Heal::default, Heal::lasting));
        script.expectations = self.expectations.to_vec();
        Scenario::new(script).expect("the script was validated when the macro expanded")
    }
}

impl StageRow {
    fn to_stage(&self) -> Stage {
        let fault = |&(kind, instance, at)| {
            let mut fault = Fault::new(kind, instance);
            fault.at = at;
            fault
        };
        let mut stage = Stage::new(self.first..=self.last, self.leaders);
        stage.narration = owned(self.narration);
        stage.rules = self.rules.iter().map(RuleRow::to_rule).collect();
        stage.faults = self.faults.iter().map(fault).collect();
        stage.line = Line(self.line);
        stage
    }
}

impl RuleRow {
    pub const fn new(effect: Effect, shape: Shape, line: Option<u32>) -> Self {
        Self { effect, shape, kinds: &[], times: [None; 3], line }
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

    fn to_rule(&self) -> Rule {
        let mut rule = Rule::new(self.effect, self.shape);
        rule.kinds = owned(self.kinds);
        [rule.timing.leave, rule.timing.arrive, rule.timing.after] = self.times;
        rule.line = Line(self.line);
        rule
    }
}

fn owned(texts: Texts) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}
