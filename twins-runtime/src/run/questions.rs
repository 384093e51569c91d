//! What a test can ask of a run: the same as `expect` lines can say.

use twins_notation::{BlockName, Claim, Deed, Fact, InstanceSet, Round};

use crate::trace::{BlockRef, EventKind, Trace};
use crate::{Notice, Run, Verdict};

/// Each `who_…` method takes a block's name as the history writes it, such as `4A′` or `1D(v1)`, and
/// gives the names of instances in the order of the `nodes` line. It panics if `block` is no such
/// name, or its proposer is not among the nodes, so that a slip cannot pass for "nobody".
impl Run {
    /// The instances that propose `block`.
    #[track_caller]
    pub fn who_proposes(&self, block: &str) -> Vec<String> {
        self.who(Deed::Propose, block)
    }

    /// The instances that vote for `block`, in any phase.
    #[track_caller]
    pub fn who_votes_for(&self, block: &str) -> Vec<String> {
        self.who(Deed::Vote, block)
    }

    /// The instances that refuse `block`.
    #[track_caller]
    pub fn who_refuses(&self, block: &str) -> Vec<String> {
        self.who(Deed::Refuse, block)
    }

    /// The instances that form a certificate on `block`.
    #[track_caller]
    pub fn who_certifies(&self, block: &str) -> Vec<String> {
        self.who(Deed::Certify, block)
    }

    /// The instances that lock on `block`.
    #[track_caller]
    pub fn who_locks_on(&self, block: &str) -> Vec<String> {
        self.who(Deed::Lock, block)
    }

    /// The instances that commit or deliver `block`.
    #[track_caller]
    pub fn who_commits(&self, block: &str) -> Vec<String> {
        self.who(Deed::Commit, block)
    }

    /// Whether some instance entered `round`. Rounds that only healing led to after a stall do not count.
    pub fn reached(&self, round: Round) -> bool {
        round <= self.stalled_in().unwrap_or(self.last_round_reached)
    }

    /// Whether no instance reached the script's last round.
    pub fn stalled(&self) -> bool {
        self.stalled_in().is_some()
    }

    /// Whether `claim` is true of the run, whatever protocol it names. An inconclusive run bears
    /// nothing out.
    pub fn bears_out(&self, claim: &Claim) -> bool {
        let cast = self.scenario.cast();
        let holds = match &claim.fact {
            Fact::Outcome(outcome) => self.meets(*outcome),
            Fact::Each(who, deed, blocks) => blocks.iter().all(|block| {
                let doers = self.doers(*deed, block);
                who.iter().all(|name| cast.find(name).is_some_and(|id| doers.contains(id)))
            }),
            Fact::Nobody(deed, blocks) => {
                let honest = cast.instances_of(cast.honest());
                blocks.iter().all(|block| (self.doers(*deed, block) & honest).is_empty())
            }
            Fact::AtLeast(who, count) => who.iter().all(|name| self.commit_count(name) >= *count),
            Fact::Reached(round) => self.reached(*round),
            Fact::Stall => self.stalled(),
            _ => false,
        };
        holds && self.verdict != Verdict::Inconclusive
    }

    /// What happened in the matter that `claim` speaks of, for a message about missing it.
    pub(super) fn instead_of(&self, claim: &Claim) -> String {
        let (Fact::Each(_, deed, blocks) | Fact::Nobody(deed, blocks)) = &claim.fact else {
            return match &claim.fact {
                Fact::AtLeast(who, wanted) => {
                    let counts = who.iter().map(|name| (name, self.commit_count(name)));
                    let short = counts.filter(|(_, count)| count < wanted);
                    let short = short.map(|(name, count)| format!("{name} commits {count}"));
                    short.collect::<Vec<_>>().join(", and ")
                }
                Fact::Outcome(_) => format!("the run is {}", self.summary()),
                _ => format!(
                    "the script gets to round {}",
                    self.stalled_in().unwrap_or(self.last_round_reached)
                ),
            };
        };
        let cast = self.scenario.cast();
        let truth = |block: &BlockName| {
            let doers: Vec<_> =
                self.doers(*deed, block).iter().map(|id| cast.ascii_name(id)).collect();
            match self.find_block(block) {
                None => format!("no block {block} is made"),
                Some(_) if doers.is_empty() => {
                    Claim::from(Fact::Nobody(*deed, vec![block.clone()])).to_string()
                }
                Some(_) => {
                    format!("just {}", Claim::from(Fact::Each(doers, *deed, vec![block.clone()])))
                }
            }
        };
        blocks.iter().map(truth).collect::<Vec<_>>().join(", and ")
    }

    /// The height of the highest block that the instance of this name commits.
    fn commit_count(&self, name: &str) -> u64 {
        let instance = self.scenario.cast().find(name);
        let own = self.trace.events().iter().filter(|event| Some(event.instance) == instance);
        let heights = own.filter_map(|event| match event.kind {
            EventKind::Committed { block, .. } => Some(self.trace.block(block).height),
            _ => None,
        });
        heights.max().unwrap_or(0)
    }

    pub(super) fn find_block(&self, name: &BlockName) -> Option<BlockRef> {
        let cast = self.scenario.cast();
        let proposer = cast.find(&name.proposer)?;
        let blocks = self.trace.blocks().iter().enumerate();
        let mut made = blocks.filter(|(_, it)| {
            (it.round, it.proposer, it.entry) == (name.round, Some(proposer), None)
        });
        let (index, block) = made.nth(usize::try_from(name.ordinal.checked_sub(1)?).ok()?)?;
        (name.value.is_none() || name.value == block.value).then_some(BlockRef(index))
    }

    fn stalled_in(&self) -> Option<Round> {
        self.notices.iter().find_map(|notice| match notice {
            Notice::Stalled { reached, .. } => Some(*reached),
            _ => None,
        })
    }

    #[track_caller]
    fn who(&self, deed: Deed, block: &str) -> Vec<String> {
        let cast = self.scenario.cast();
        let name = match block.parse::<BlockName>() {
            Ok(name) => name,
            Err(mistake) => panic!("{block:?} is not the name of a block\n{mistake}"),
        };
        assert!(
            cast.find(&name.proposer).is_some(),
            "the proposer of {name} is not among the nodes"
        );
        self.doers(deed, &name).iter().map(|id| cast.name(id)).collect()
    }

    fn doers(&self, deed: Deed, block: &BlockName) -> InstanceSet {
        let Some(block) = self.find_block(block) else { return InstanceSet::EMPTY };
        let events = self.trace.events().iter();
        events
            .filter(|event| deed_of(&self.trace, &event.kind) == Some((deed, block)))
            .map(|event| event.instance)
            .collect()
    }
}

fn deed_of(trace: &Trace, event: &EventKind) -> Option<(Deed, BlockRef)> {
    Some(match *event {
        EventKind::Proposed { block, .. } => (Deed::Propose, block),
        EventKind::Voted { block, .. } => (Deed::Vote, block),
        EventKind::Refused { block, .. } => (Deed::Refuse, block),
        EventKind::Certified { block, .. } => (Deed::Certify, block?),
        EventKind::Locked { block, .. } => (Deed::Lock, block),
        EventKind::Committed { block, .. } => (Deed::Commit, trace.delivered(block)),
        _ => return None,
    })
}
