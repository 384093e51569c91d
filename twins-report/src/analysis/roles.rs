//! Who leads each round, and who recovers.

use std::collections::BTreeMap;

use twins_notation::{InstanceSet, NodeSet, Round};
use twins_runtime::Run;
use twins_runtime::trace::EventKind;

/// The parts that instances play in a run, gathered in one pass over its trace.
pub(crate) struct Roles<'a> {
    run: &'a Run,
    /// Whom any instance took for the leader, if the protocol elects its own.
    elected: BTreeMap<Round, NodeSet>,
    /// The instances that recover at some point. What the others save is never read.
    pub(crate) recovering: InstanceSet,
}

impl<'a> Roles<'a> {
    pub(crate) fn of(run: &'a Run) -> Self {
        let mut roles = Self { run, elected: BTreeMap::new(), recovering: InstanceSet::EMPTY };
        for event in run.trace().events() {
            match event.kind {
                EventKind::Elected { leader, .. } if run.spec().elects_leaders => {
                    *roles.elected.entry(event.round).or_default() |= leader.into();
                }
                EventKind::Started { recovered: true, .. } => {
                    roles.recovering |= event.instance.into();
                }
                _ => {}
            }
        }
        roles
    }

    /// The identities that the protocol elected in `round`, if it reported any.
    pub(crate) fn elected(&self, round: Round) -> Option<NodeSet> {
        self.elected.get(&round).copied()
    }

    /// The elected leaders of `round`, or else the scripted ones. A healed round has no script.
    pub(crate) fn leaders(&self, round: Round) -> Option<NodeSet> {
        let healed = self.run.trace().healing().is_some_and(|it| round > it.last_scripted);
        let stage = self.run.scenario().stage(round).filter(|_| !healed);
        self.elected(round).or(stage.map(|stage| stage.leaders))
    }
}
