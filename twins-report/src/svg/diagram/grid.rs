//! Where the lanes and columns lie. Each is just large enough for its labels.

use std::ops::Range;

use twins_notation::{Cast, InstanceId};

use super::pen::STUB;
use super::plan::{Cell, Plan};
use crate::svg::canvas::{MARGIN, Px, width};
use crate::svg::chip::{Chip, ROW};

/// The height of the time axis.
pub(super) const AXIS: Px = 28;
/// The height of a dropped message.
pub(super) const LOSS_ROW: Px = 16;
/// The least space before a column at which arrows end.
const FLIGHT: Px = 44;

#[derive(Clone, Copy, Default)]
pub(super) struct Lane {
    pub(super) top: Px,
    pub(super) line: Px,
    pub(super) bottom: Px,
}

pub(super) struct Grid {
    lanes: Vec<Lane>,
    pub(super) columns: Vec<Range<Px>>,
    /// The right edge of the lane labels.
    pub(super) left: Px,
    pub(super) right: Px,
    pub(super) bottom: Px,
}

impl Grid {
    pub(super) fn new(cast: &Cast, plan: &Plan) -> Self {
        let mut lanes = vec![Lane::default(); cast.instances().len()];
        let mut bottom = AXIS;
        for node in cast.nodes().iter() {
            for instance in cast.instances_of(node.into()).iter() {
                let cells = || plan.columns.iter().filter_map(|c| c.cells.get(&instance));
                let above = cells().map(|cell| cell.marks.len()).max().unwrap_or(0) as Px;
                let below = cells().map(|cell| cell.losses.len()).max().unwrap_or(0) as Px;
                let (top, line) = (bottom, bottom + 16 + above * ROW);
                bottom = line + 14 + below * LOSS_ROW;
                lanes[instance.index()] = Lane { top, line, bottom };
            }
        }

        // Lane labels are half as large again as others.
        let names = cast.instances().iter().map(|instance| width(&cast.name(instance)) * 3 / 2);
        let left = names.max().unwrap_or(0) + 42;
        // Arrows across many lanes need more room to fan out.
        let (mut x, flight) = (left, FLIGHT.max(bottom / 12));
        let columns = plan.columns.iter().map(|column| {
            let start = x + if column.receives { flight } else { MARGIN };
            let widest = column.cells.values().map(cell_width).max().unwrap_or(0);
            x = start + widest.max(width(&column.time.to_string()));
            start..x
        });
        let columns = columns.collect();
        Self { lanes, columns, left, right: x + 2 * MARGIN, bottom }
    }

    pub(super) fn lane(&self, instance: InstanceId) -> Lane {
        self.lanes[instance.index()]
    }
}

fn cell_width(cell: &Cell) -> Px {
    let marks = cell.marks.iter().map(|mark| Chip::width(&mark.text));
    let losses = cell.losses.iter().map(|loss| STUB + width(&loss.text));
    let rounds = cell.rounds.iter().map(|mark| Chip::width(&mark.text) + 3).sum::<Px>() + 3;
    marks.chain(losses).fold(rounds, Px::max)
}
