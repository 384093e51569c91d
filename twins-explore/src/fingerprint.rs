//! Notices that a protocol's code has changed, so that an all-clear for the old code is not passed
//! off as one for the new.

use std::fs::File;
use std::io;

use serde::{Deserialize, Serialize};
use twins_notation::Scenario;
use twins_runtime::trace::EventKind;
use twins_runtime::{Engine, Run, Scheme};
use xxhash_rust::xxh3::Xxh3;

use crate::{Error, Generator, Leaders, Space};

/// How many scenarios of a campaign's own space are probed, unless they are large.
const OWN_PROBES: u64 = 8;
/// The largest such scenario, in instances times rounds.
const LARGEST_PROBE: usize = 400;

/// What a result was obtained on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Tested {
    /// The command that starts a replica, if it is another process.
    command: Option<String>,
    /// A hash of the program's files, unless the protocol is built in or its files are unknown.
    program: Option<String>,
    /// A hash of what the protocol does in a few scenarios.
    probes: String,
}

impl Tested {
    /// The probes are a calm scenario, a few with partitions, and a few of `own`. They are the same
    /// for all the shards of a campaign or a hunt.
    pub(crate) fn new(engine: &Engine, own: Option<&Generator>) -> Result<Self, Error> {
        let mut probes = Vec::new();
        for (partitions, count) in [(1, 1), (2, 5)] {
            let space = Space::new(4, 1, partitions, 5);
            let space =
                Space { leaders: Leaders::All, quorum_only: true, quorum: Some(3), ..space };
            let generator = Generator::new(&space.suited_to(engine.spec()))?;
            probes.extend((0..count).map(|index| generator.sample(0, index)));
        }
        let is_small =
            |it: &Scenario| it.cast().instances().len() * it.rounds().count() <= LARGEST_PROBE;
        let own = own.into_iter().flat_map(|own| (0..OWN_PROBES).map(|it| own.sample(0, it)));
        probes.extend(own.take_while(is_small));

        let (program, mut hasher) = (engine.program(), Xxh3::new());
        for path in &program.files {
            File::open(path)
                .and_then(|mut file| io::copy(&mut file, &mut hasher))
                .map_err(|cause| Error::file(path, cause))?;
        }
        Ok(Self {
            command: program.command.clone(),
            program: (!program.files.is_empty()).then(|| format!("{:016x}", hasher.digest())),
            probes: of_runs(engine, probes.iter()),
        })
    }

    /// How `self`, which belongs to a stored result, differs from `other`.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let command =
            |it: &Self| it.command.as_ref().map_or("no command".into(), |it| format!("`{it}`"));
        if self.command != other.command {
            Some(format!("it ran {}, not {}", command(self), command(other)))
        } else if self.program != other.program {
            Some("it ran on other code: the program's files have changed".to_owned())
        } else {
            let cause = "it ran on other code, or the protocol is not deterministic";
            (self.probes != other.probes).then(|| cause.to_owned())
        }
    }
}

/// A hash of what the protocol declares and does. It leaves out notes, and all else that a later
/// release may word otherwise.
pub(crate) fn of_runs<'a>(
    engine: &Engine,
    scenarios: impl Iterator<Item = &'a Scenario>,
) -> String {
    let (engine, mut hasher) = (engine.clone().with_scheme(Scheme::Symbolic), Xxh3::new());
    let spec = engine.spec();
    let promises = (spec.synchronous, spec.decides_within, spec.in_step_within, spec.single_shot);
    let (committee, checks) = (spec.committee(60), (spec.votes_once, spec.commits_proposals));
    let declared = (spec.kinds, spec.without, promises, committee.f, committee.quorum, checks);
    hasher.update(format!("{declared:?}").as_bytes());
    for run in scenarios.filter_map(|scenario| engine.run(scenario).ok()) {
        hasher.update(run.verdict().to_string().as_bytes());
        behaviour(&run).for_each(|line| hasher.update(line.as_bytes()));
    }
    format!("{:016x}", hasher.digest())
}

/// A line for each message, new round and commit.
fn behaviour(run: &Run) -> impl Iterator<Item = String> {
    let trace = run.trace();
    trace.events().iter().filter_map(move |event| {
        let (what, block) = match event.kind {
            EventKind::Sent { message, .. } => {
                let it = trace.message(message);
                (format!("{} {} {}", it.kind, it.round, it.to.bits()), it.block)
            }
            EventKind::EnteredRound => ("enter".to_owned(), None),
            EventKind::Committed { block, .. } => ("commit".to_owned(), Some(block)),
            _ => return None,
        };
        let block = block.map(|it| trace.block(it)).map(|it| (&it.name, it.height));
        Some(format!(
            "{} {} {} {what} {block:?}\n",
            event.time.ticks(),
            event.instance.0,
            event.round
        ))
    })
}
