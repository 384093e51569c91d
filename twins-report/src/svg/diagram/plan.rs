//! What the diagram shows, moment by moment, before anything has a position.

use std::collections::{BTreeMap, HashMap, HashSet};

use itertools::Itertools;
use twins_notation::{Deed, InstanceId, InstanceSet, Round, Time};
use twins_runtime::Run;
use twins_runtime::trace::{BlockRef, DropCause, Event, EventKind, MessageRef, printable};

use crate::analysis::Roles;
use crate::analysis::misbehaviour;
use crate::svg::canvas::shorten;
use crate::svg::chip::Chip;
use crate::words::{commit_verb, describe, is_always_skipped};

pub(super) struct Mark {
    pub(super) event: usize,
    pub(super) chip: Chip,
    pub(super) text: String,
    pub(super) title: String,
}

/// A message that missed some receivers.
pub(super) struct Loss {
    pub(super) event: usize,
    pub(super) message: MessageRef,
    pub(super) text: String,
}

/// What one instance does in one column.
#[derive(Default)]
pub(super) struct Cell {
    /// Above the lane.
    pub(super) marks: Vec<Mark>,
    /// On the lane.
    pub(super) rounds: Vec<Mark>,
    /// Below the lane.
    pub(super) losses: Vec<Loss>,
}

/// One moment. A message without delay splits it in two, so that every arrow points right.
pub(super) struct Column {
    pub(super) time: Time,
    pub(super) cells: BTreeMap<InstanceId, Cell>,
    /// Whether an arrow ends here.
    pub(super) receives: bool,
}

pub(super) struct Arrow {
    pub(super) event: usize,
    pub(super) message: MessageRef,
    /// Column and lane.
    pub(super) from: (usize, InstanceId),
    pub(super) to: (usize, InstanceId),
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) columns: Vec<Column>,
    pub(super) arrows: Vec<Arrow>,
    /// The first column after the network heals.
    pub(super) healed: Option<usize>,
    /// Each crash, with its column and that of the restart.
    pub(super) outages: Vec<(usize, usize, Option<usize>)>,
    /// Each entry into a round, with its column and that of the instance's next.
    pub(super) stays: Vec<(usize, usize, Option<usize>)>,
}

impl Plan {
    pub(super) fn of(run: &Run) -> Self {
        let trace = run.trace();
        let (mut plan, mut marks) = (Self::default(), marks(run));
        let delivered: HashSet<_> = trace.events().iter().filter_map(|e| arrival(run, e)).collect();
        let (mut sent_in, mut down, mut staying) = (HashMap::new(), HashMap::new(), HashMap::new());

        for (index, event) in trace.events().iter().enumerate() {
            if trace.healing().is_some_and(|healing| healing.event == index) {
                plan.healed = Some(plan.columns.len());
            }
            let (marks, loss) = (marks.remove(&index).unwrap_or_default(), loss(run, index));
            let arrival = arrival(run, event).and_then(|got| Some((got, *sent_in.get(&got)?)));
            let departure = match event.kind {
                EventKind::Sent { message, .. } if delivered.contains(&message) => Some(message),
                _ => None,
            };
            if marks.is_empty() && loss.is_none() && arrival.is_none() && departure.is_none() {
                continue;
            }

            let earliest = arrival.map(|(_, sent)| sent + 1).max(plan.healed).unwrap_or(0);
            let column = plan.column(event.time, earliest);
            sent_in.extend(departure.map(|message| (message, column)));
            if let Some((message, sent)) = arrival {
                let (from, to) = ((sent, trace.message(message).from), (column, event.instance));
                plan.arrows.push(Arrow { event: index, message, from, to });
                plan.columns[column].receives = true;
            }
            if event.kind == EventKind::Crashed {
                down.insert(event.instance, plan.outages.len());
                plan.outages.push((index, column, None));
            } else if matches!(event.kind, EventKind::Started { .. })
                && let Some(outage) = down.remove(&event.instance)
            {
                plan.outages[outage].2 = Some(column);
            }
            if event.kind == EventKind::EnteredRound {
                if let Some(before) = staying.insert(event.instance, plan.stays.len()) {
                    plan.stays[before].2 = Some(column);
                }
                plan.stays.push((index, column, None));
            }
            let cell = plan.columns[column].cells.entry(event.instance).or_default();
            cell.losses.extend(loss);
            marks.into_iter().for_each(|mark| cell.add(mark));
        }
        plan
    }

    /// The last column, or a new one if that is for another time or lies before `earliest`.
    fn column(&mut self, time: Time, earliest: usize) -> usize {
        if self.columns.len() <= earliest || self.columns.last().is_none_or(|c| c.time != time) {
            self.columns.push(Column { time, cells: BTreeMap::new(), receives: false });
        }
        self.columns.len() - 1
    }
}

impl Cell {
    /// Adds a mark. Equal marks share a row, and a run of commits, as in catching up, shares two.
    fn add(&mut self, mut mark: Mark) {
        if matches!(mark.chip, Chip::Round | Chip::Leader) {
            return self.rounds.push(mark);
        }
        if let Some(last) = self.marks.last_mut().filter(|last| last.text == mark.text) {
            last.title += &format!("\n{}", mark.title);
            return;
        }
        if let [.., first, second] = self.marks.as_slice()
            && [first, second, &mark].iter().all(|mark| mark.chip == Chip::Commit)
            && let Some(skipped) = self.marks.pop()
        {
            mark.text = format!("… up to {}", mark.text.split_once(' ').unwrap_or_default().1);
            mark.title = skipped.title + "\n" + &mark.title;
        }
        self.marks.push(mark);
    }
}

/// The message that `event` receives from another instance.
fn arrival(run: &Run, event: &Event) -> Option<MessageRef> {
    let EventKind::Received { message, .. } = event.kind else { return None };
    (run.trace().message(message).from != event.instance).then_some(message)
}

fn loss(run: &Run, event: usize) -> Option<Loss> {
    let EventKind::Dropped { message, to, cause, .. } = run.trace().events()[event].kind else {
        return None;
    };
    let (info, cast) = (run.trace().message(message), run.scenario().cast());
    (cause != DropCause::AfterLastRound).then(|| {
        let whom = match to.len() {
            3.. if to == cast.instances() - InstanceSet::only(info.from) => "all".to_owned(),
            ..=5 => to.iter().map(|instance| cast.name(instance)).join(" "),
            count => format!("{count} of {}", info.to.len()),
        };
        Loss { event, message, text: shorten(&whom) }
    })
}

/// The marks of each event that has any.
fn marks(run: &Run) -> HashMap<usize, Vec<Mark>> {
    let events = run.trace().events();
    let proposers = events.iter().filter(|event| matches!(event.kind, EventKind::Proposed { .. }));
    let proposers = proposers.map(|event| (event.instance, event.round)).collect();
    let roles = Roles::of(run);
    let plain = events.iter().enumerate().filter_map(|(index, event)| {
        let (chip, text) = label(run, &roles, event, &proposers)?;
        let title = describe(run, event);
        Some((index, Mark { event: index, chip, text: shorten(&text), title }))
    });
    let misdeeds = misbehaviour::find(run).into_iter().map(|found| {
        // The text reads `D votes twice: …`, and the lane already says who.
        let charge = found.text.split(':').next().unwrap_or_default();
        let text = shorten(charge.split_once(' ').map_or(charge, |(_, deed)| deed));
        let (event, title) = (found.event, found.text);
        (event, Mark { event, chip: Chip::Misbehaviour, text, title })
    });
    // The first commit becomes part of a fork only with the second.
    let forks = run.conflict().into_iter().flat_map(|conflict| {
        conflict.events.map(|commit| {
            let (event, text) = (conflict.events[1], "▲ FORK".to_owned());
            (commit, Mark { event, chip: Chip::Fork, text, title: run.summary() })
        })
    });
    plain.chain(misdeeds).chain(forks).into_group_map()
}

fn label(
    run: &Run,
    roles: &Roles<'_>,
    event: &Event,
    proposers: &HashSet<(InstanceId, Round)>,
) -> Option<(Chip, String)> {
    let name = |block: &BlockRef| &run.trace().block(*block).name;
    Some(match &event.kind {
        EventKind::EnteredRound if leads(run, roles, event, proposers) => {
            (Chip::Leader, format!("★{}", event.round))
        }
        EventKind::EnteredRound => (Chip::Round, event.round.to_string()),
        EventKind::Started { recovered: true, .. } => (Chip::Fault, "recover".to_owned()),
        EventKind::Saved { key, .. } => (Chip::Save, format!("save {}", printable(key))),
        EventKind::Elected { leader, .. }
            if roles.leaders(event.round) != Some((*leader).into()) =>
        {
            (Chip::Round, format!("elect {}", run.scenario().cast().node_name(*leader)))
        }
        EventKind::Started { restarted, .. } if *restarted || event.time > Time::ZERO => {
            (Chip::Fault, if *restarted { "restart" } else { "start" }.to_owned())
        }
        EventKind::Crashed => (Chip::Fault, "crash".to_owned()),
        EventKind::Proposed { block, .. } => (Chip::Proposal, format!("propose {}", name(block))),
        EventKind::Skipped { rule, .. } if !is_always_skipped(run, rule) => {
            (Chip::Fault, format!("skip {}", printable(rule)))
        }
        EventKind::IgnoredVote { .. } => (Chip::Refusal, "ignore vote".to_owned()),
        EventKind::Refused { block, .. } => (Chip::Refusal, format!("refuse {}", name(block))),
        EventKind::Withheld { deed, block, .. } => {
            let verb = if *deed == Deed::Lock { "lock" } else { "commit" };
            (Chip::Refusal, format!("no {verb} {}", name(block)))
        }
        EventKind::Locked { block, .. } => (Chip::Lock, format!("lock {}", name(block))),
        EventKind::Committed { block, .. } => {
            (Chip::Commit, format!("{} {}", commit_verb(run, *block), name(block)))
        }
        EventKind::Certified { name: kind, block, .. } => {
            let kind = printable(kind);
            (Chip::Certificate, [&kind].into_iter().chain(block.iter().map(name)).join(" "))
        }
        _ => return None,
    })
}

/// Whether the instance leads the round that it enters. Where neither the script nor an election
/// says, as in a healed round, it is whoever proposes.
fn leads(
    run: &Run,
    roles: &Roles<'_>,
    event: &Event,
    proposers: &HashSet<(InstanceId, Round)>,
) -> bool {
    match roles.leaders(event.round) {
        Some(leaders) => leaders.contains(run.scenario().cast().node_of(event.instance)),
        None => proposers.contains(&(event.instance, event.round)),
    }
}
