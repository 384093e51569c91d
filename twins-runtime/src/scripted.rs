//! A written scenario as a [`Schedule`].

use std::cell::RefCell;
use std::collections::HashMap;

use twins_notation::{Fault, InstanceId, InstanceSet, NodeSet, Round, Scenario, Stage, Timing};

use crate::schedule::{Frame, Schedule};
use crate::{Error, Spec};

/// Works each link out once for its stage, since a stage may have many rules and many rounds.
pub(crate) struct Scripted<'a> {
    pub(crate) scenario: &'a Scenario,
    kinds: &'static [&'static str],
    frame: Frame,
    reach: RefCell<HashMap<(usize, usize, InstanceId), InstanceSet>>,
    timings: RefCell<HashMap<(usize, usize, InstanceId, InstanceId), Timing>>,
}

impl<'a> Scripted<'a> {
    /// Refuses a scenario that names a kind the protocol lacks: that rule would silently do nothing.
    pub(crate) fn new(scenario: &'a Scenario, spec: &Spec) -> Result<Self, Error> {
        for stage in &scenario.script().stages {
            for rule in &stage.rules {
                if let Some(kind) =
                    rule.kinds.iter().find(|kind| !spec.kinds.contains(&kind.as_str()))
                {
                    return Err(Error::UnknownKind {
                        kind: kind.clone(),
                        round: *stage.rounds.start(),
                        line: rule.line.0,
                        protocol: Box::new(*spec),
                    });
                }
            }
        }
        Ok(Self {
            scenario,
            kinds: spec.kinds,
            frame: Frame::of(scenario),
            reach: RefCell::default(),
            timings: RefCell::default(),
        })
    }

    fn stage(&self, round: Round) -> (usize, &Stage) {
        let index = self.scenario.stage_index(round).unwrap_or_default();
        (index, &self.scenario.script().stages[index])
    }
}

impl Schedule for Scripted<'_> {
    fn frame(&self) -> &Frame {
        &self.frame
    }

    fn seed(&self) -> Option<u64> {
        self.scenario.script().seed
    }

    fn leaders(&self, round: Round) -> NodeSet {
        self.stage(round).1.leaders
    }

    fn reach(&self, round: Round, kind: usize, from: InstanceId) -> InstanceSet {
        let (index, stage) = self.stage(round);
        let reach = || stage.reach(&self.frame.cast, self.kinds[kind], from);
        *self.reach.borrow_mut().entry((index, kind, from)).or_insert_with(reach)
    }

    fn timing(&self, round: Round, kind: usize, from: InstanceId, to: InstanceId) -> Timing {
        let (index, stage) = self.stage(round);
        let timing = || stage.timing(self.kinds[kind], from, to);
        *self.timings.borrow_mut().entry((index, kind, from, to)).or_insert_with(timing)
    }

    fn faults(&self, round: Round) -> &[Fault] {
        &self.stage(round).1.faults
    }
}
