//! Writes collections in the formats of the paper's authors and of relab/hotstuff.

use std::fmt;
use std::io::{self, Write};

use indexmap::IndexMap;
use twins_notation::{InstanceId, InstanceSet, Scenario};

use super::entries::{AuthorsScenario, Entry, RelabMember, RelabView};
use super::fields::Notes;
use super::table::{self, Row, Table};
use super::{authors, relab, scanner};

/// A format that a [`Writer`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// That of the paper's authors: asonnino/twins-simulator and twins-generator.
    Authors,
    /// relab/hotstuff's after v0.5, whose members are objects.
    Relab,
    /// relab/hotstuff's through v0.5, whose members are network IDs.
    RelabOld,
    /// The authors' format as their `twins_executor.py` reads it: `num_of_nodes` counts twins too.
    AuthorsExecutor,
}

impl Format {
    fn is_authors(self) -> bool {
        matches!(self, Self::Authors | Self::AuthorsExecutor)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Authors | Self::AuthorsExecutor => "the authors' format",
            Self::Relab | Self::RelabOld => "relab/hotstuff's format",
        })
    }
}

/// Why a scenario was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The format has no way to say something. Nothing was written, and the writer can go on.
    #[error("{format} cannot express {what}")]
    Inexpressible {
        /// The format.
        format: Format,
        /// What the scenario uses.
        what: String,
    },
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Streams scenarios into one collection, which is whole once [`Writer::finish`] has returned.
///
/// ```
/// use twins_formats::{Format, Writer};
///
/// let mut writer = Writer::new(Vec::new(), Format::RelabOld);
/// writer.write(&"nodes (A, A', B, C, D)\nround 1: {_A_, B, C} {_A'_, D}".parse()?)?;
/// let file = String::from_utf8(writer.finish()?)?;
/// assert!(file.contains(r#"[{"leader":1,"partitions":[[1,3,4],[2,5]]}]"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    format: Format,
    /// The numbers of nodes and twins, once the first scenario has been written.
    size: Option<(usize, usize)>,
    most_rounds: usize,
    most_partitions: usize,
    notes: Notes,
}

/// relab/hotstuff stops a scenario after its `ticks`. This leaves room for every view to time out.
const TICKS_A_VIEW: usize = 25;

/// relab/hotstuff keeps the numbers of views and of partitions in 8 bits.
const RELAB_MOST: usize = 255;

impl<W: Write> Writer<W> {
    /// A writer that has written nothing yet. Give it a buffered `out`.
    pub fn new(out: W, format: Format) -> Self {
        let notes = Notes::default();
        Self { out, format, size: None, most_rounds: 0, most_partitions: 0, notes }
    }

    /// Appends a scenario, and returns notes on what was left out, each once in a collection.
    ///
    /// # Errors
    ///
    /// If the output fails, or the scenario uses something that the format cannot express.
    pub fn write(&mut self, scenario: &Scenario) -> Result<Vec<String>, WriteError> {
        let format = self.format;
        let refuse = |what| WriteError::Inexpressible { format, what };
        let table = Table::new(scenario).map_err(refuse)?;
        let (nodes, twins) = (table.nodes, table.twins);
        if let Some((all, twinned)) = self.size.filter(|&size| size != (nodes, twins)) {
            let sizes = format!("{all}+{twinned} nodes and twins, then {nodes}+{twins}");
            return Err(refuse(format!("scenarios of different sizes in one file ({sizes})")));
        }
        let (entry, keys) = match format {
            Format::Authors | Format::AuthorsExecutor => (self.authors(&table), authors::SIZES),
            Format::Relab | Format::RelabOld => (self.relab(&table), relab::SIZES),
        };
        let entry = serde_json::to_string(&entry.map_err(refuse)?).map_err(io::Error::from)?;
        // Each value but the first of a list follows a comma, and each list has its bracket.
        let values = entry.bytes().filter(|byte| b",[{".contains(byte)).count();
        if values >= scanner::VALUES || entry.len() > scanner::TEXT_BYTES {
            return Err(refuse(
                "a scenario this large in a file that can be read again".to_owned(),
            ));
        }
        match self.size.replace((nodes, twins)) {
            Some(_) => writeln!(self.out, ",")?,
            None => {
                let [nodes_key, twins_key] = keys;
                let (mark, nodes) = match format {
                    Format::AuthorsExecutor => {
                        (format!(r#""{}":true,"#, authors::COUNTS_TWINS), nodes + twins)
                    }
                    _ => (String::new(), nodes),
                };
                writeln!(
                    self.out,
                    r#"{{{mark}"{nodes_key}":{nodes},"{twins_key}":{twins},"scenarios":["#
                )?;
            }
        }
        self.out.write_all(entry.as_bytes())?;
        self.note_losses(scenario, &table);
        Ok(self.notes.take())
    }

    /// Closes the collection, and flushes.
    ///
    /// # Errors
    ///
    /// Those of the output.
    pub fn finish(mut self) -> io::Result<W> {
        let (out, views, partitions) = (&mut self.out, self.most_rounds, self.most_partitions);
        write!(out, "{}]", if self.size.is_some() { "\n" } else { r#"{"scenarios":["# })?;
        if self.format == Format::RelabOld {
            write!(out, r#","rounds":{views}"#)?;
        }
        if !self.format.is_authors() {
            let ticks = TICKS_A_VIEW * views.max(4);
            write!(out, r#","views":{views},"partitions":{partitions},"ticks":{ticks}"#)?;
            write!(out, r#","shuffle":false,"seed":0"#)?;
        }
        writeln!(out, "}}")?;
        out.flush()?;
        Ok(self.out)
    }

    fn note_losses(&mut self, scenario: &Scenario, table: &Table<'_>) {
        let script = scenario.script();
        let narrated_rounds = script.stages.iter().any(|stage| !stage.narration.is_empty());
        let narrated = !script.narration.is_empty() || narrated_rounds && self.format.is_authors();
        let losses = [
            (script.protocol.is_some(), "the `protocol` line"),
            (script.expect_lines().next().is_some(), "`expect` lines"),
            (narrated, "this narration"),
        ];
        for (_, what) in losses.iter().filter(|(lost, _)| *lost) {
            self.notes.add(&format!("{} has no place for {what}", self.format));
        }
        if self.format == Format::Authors && table.twins > 0 {
            self.notes.add(
                "the authors' twins_executor.py counts twins in `num_of_nodes`, so it would run this \
                 file without them, and crash if one leads; for it, write the format `authors-executor`",
            );
        }
        if !table.order.is_sorted() {
            self.notes.add(
                "twins are moved to the front, each after its original, \
                 which can change the order of simultaneous messages",
            );
        }
    }

    fn authors(&mut self, table: &Table<'_>) -> Result<Entry, String> {
        if table.rows.iter().any(|row| row.timeouts != row.reach) {
            return Err("links for some message kinds only (`timeout`)".to_owned());
        }
        let next = table.rows.iter().skip(1).chain(table.rows.last());
        let shifted = table.rows.iter().zip(next).all(|(row, next)| row.votes == next.reach);
        if let (false, Some(row)) = (shifted, table.rows.iter().find(|row| row.votes != row.reach))
        {
            return Err(format!("links for `vote` messages only (round {})", row.round));
        }
        let number = |id| match table.identity(id) {
            (node, 2) => table.nodes + node,
            (node, _) => node,
        };
        let numbers = |set: InstanceSet| {
            let mut numbers = Vec::from_iter(set.iter().map(number));
            numbers.sort_unstable();
            numbers
        };
        let all = InstanceSet::below(table.order.len());
        let mut entry =
            AuthorsScenario { votes_in_own_round: !shifted, ..AuthorsScenario::default() };
        for row in &table.rows {
            let leads =
                |&id: &InstanceId| row.leaders.contains((table.identity(id).0 as u8).into());
            let open = table::both_ways(&row.reach);
            let walls = all.iter().map(|id| (id, open[id.index()] - row.reach[id.index()]));
            let walls: IndexMap<_, _> = walls
                .filter(|(_, blocked)| !blocked.is_empty())
                .map(|(sender, blocked)| (number(sender), numbers(blocked)))
                .collect();
            let partitions = table::partitions(&open).into_iter().map(numbers).collect();
            entry.round_leaders.insert(row.round, numbers(all.iter().filter(leads).collect()));
            entry.round_partitions.insert(row.round, partitions);
            entry.firewall.extend((!walls.is_empty()).then_some((row.round, walls)));
        }
        if !shifted {
            self.notes.add(
                "the authors' simulator filters a vote by the next round's links, so its runs may \
                 differ from ours on the scenarios marked `votes_in_own_round`",
            );
        }
        Ok(Entry::Authors(entry))
    }

    fn relab(&mut self, table: &Table<'_>) -> Result<Entry, String> {
        if let Some(first) = table.rows.first().filter(|row| row.round != 1) {
            return Err(format!("a first round other than 1 (round {})", first.round));
        }
        if table.rows.len() > RELAB_MOST {
            return Err(format!("more than {RELAB_MOST} views (there are {})", table.rows.len()));
        }
        let member = |id: InstanceId| match (self.format, table.identity(id)) {
            (Format::RelabOld, _) => RelabMember::NetworkId(id.index() + 1),
            (_, (node, twin)) => RelabMember::Replica { replica: node + 1, twin },
        };
        let mut most_partitions = self.most_partitions;
        let view = |(row, next): (&Row<'_>, &Row<'_>)| {
            let refuse = |what| Err(format!("{what} (round {})", row.round));
            let leader = match row.leaders.first() {
                None => return refuse("a round without a leader"),
                Some(_) if row.leaders.len() > 1 => return refuse("several leaders in a round"),
                Some(leader) => leader.index() + 1,
            };
            if row.votes != row.reach {
                return refuse("links for `vote` messages only");
            }
            if row.reach != table::both_ways(&row.reach) {
                return refuse("one-way links");
            }
            let timeouts_in_own_view = row.timeouts != next.reach;
            if timeouts_in_own_view && row.timeouts != row.reach {
                return refuse("links for `timeout` messages other than the next view's");
            }
            let partitions = table::partitions(&row.reach);
            if partitions.len() > RELAB_MOST {
                return refuse("links that take more than 255 partitions");
            }
            most_partitions = most_partitions.max(partitions.len());
            let partitions =
                partitions.iter().map(|set| set.iter().map(member).collect()).collect();
            let comment = (!row.narration.is_empty()).then(|| row.narration.join("\n"));
            Ok(RelabView { leader, partitions, comment, timeouts_in_own_view })
        };
        let next = table.rows.iter().skip(1).chain(table.rows.last());
        let views: Vec<_> = table.rows.iter().zip(next).map(view).collect::<Result<_, _>>()?;
        if views.iter().any(|view| view.timeouts_in_own_view) {
            self.notes.add(
                "relab/hotstuff filters a view's timeouts by the next view's partitions, so its runs \
                 may differ from ours in the views marked `timeouts_in_own_view`",
            );
        }
        self.most_partitions = most_partitions;
        self.most_rounds = self.most_rounds.max(table.rows.len());
        Ok(Entry::Relab(views))
    }
}
