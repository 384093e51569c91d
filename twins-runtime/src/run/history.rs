//! The commit history: the table that users keep as a snapshot.

use std::fmt;

use twins_notation::{Cast, InstanceId};
use unicode_width::UnicodeWidthStr;

use crate::trace::{BlockInfo, BlockRef, EventKind, Trace};

/// Who committed what. It displays as a table with a row for each height and a column for each
/// instance, and that layout is stable across releases.
#[derive(Clone, PartialEq, Eq)]
pub struct History {
    cast: Cast,
    blocks: Vec<BlockInfo>,
    /// By height from 1, then by instance: the blocks committed there, the earliest first.
    rows: Vec<Vec<Vec<BlockRef>>>,
}

impl History {
    pub(super) fn new(cast: &Cast, trace: &Trace) -> Self {
        let mut rows: Vec<Vec<Vec<BlockRef>>> = Vec::new();
        for event in trace.events() {
            let EventKind::Committed { block } = event.kind else { continue };
            let height = trace.block(block).height as usize;
            if rows.len() < height {
                rows.resize(height, vec![Vec::new(); cast.instances().len()]);
            }
            let cell = &mut rows[height - 1][event.instance.index()];
            if !cell.contains(&block) {
                cell.push(block);
            }
        }
        Self { cast: cast.clone(), blocks: trace.blocks().to_vec(), rows }
    }

    /// The blocks that `instance` committed, by height. One height may have several.
    pub fn commits(&self, instance: InstanceId) -> impl Iterator<Item = &BlockInfo> {
        let cells = self.rows.iter().filter_map(move |row| row.get(instance.index()));
        cells.flatten().map(|block| &self.blocks[block.0])
    }

    /// The greatest height at which an honest node committed.
    pub fn decided(&self) -> u64 {
        self.rows.iter().take_while(|row| self.honest(row).next().is_some()).count() as u64
    }

    fn honest<'a>(&self, row: &'a [Vec<BlockRef>]) -> impl Iterator<Item = &'a BlockRef> + use<'a> {
        let honest = self.cast.instances_of(self.cast.honest());
        honest.iter().flat_map(|instance| &row[instance.index()])
    }

    fn cell(&self, blocks: &[BlockRef]) -> String {
        let names: Vec<_> = blocks.iter().map(|block| self.blocks[block.0].name.as_str()).collect();
        if names.is_empty() { "-".to_owned() } else { names.join("/") }
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header: Vec<_> = self.cast.instances().iter().map(|id| self.cast.name(id)).collect();
        let body: Vec<Vec<_>> =
            self.rows.iter().map(|row| row.iter().map(|cell| self.cell(cell)).collect()).collect();
        let width =
            |column: usize| body.iter().chain([&header]).map(|row| row[column].width()).max();
        let widths: Vec<_> = (0..header.len()).filter_map(width).collect();
        let line = |label: &str, cells: &[String], mark: &str| {
            let padded = cells.iter().zip(&widths);
            let padded =
                padded.map(|(cell, width)| format!("  {cell}{}", " ".repeat(width - cell.width())));
            format!("{label:<6}{}{mark}", padded.collect::<String>()).trim_end().to_owned()
        };

        f.write_str(&line("height", &header, ""))?;
        for (index, (row, cells)) in self.rows.iter().zip(&body).enumerate() {
            let first = self.honest(row).next();
            let mark = if self.honest(row).all(|block| Some(block) == first) {
                ""
            } else {
                "  ← conflict"
            };
            write!(f, "\n{}", line(&(index + 1).to_string(), cells, mark))?;
        }
        if self.rows.is_empty() {
            f.write_str("\n(no commits)")?;
        }
        Ok(())
    }
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
