//! The legend. Each entry is a group of the class `key`, so that a page can lay them out anew.

use std::collections::BTreeMap;

use itertools::Itertools;
use twins_runtime::trace::printable;

use super::pen::{Pen, STUB, stub};
use super::{Diagram, SIDES};
use crate::svg::canvas::{Canvas, Flow, GREY, Point, Px, shorten, width};
use crate::svg::chip::Chip;
use crate::svg::escape;

impl Diagram<'_> {
    /// Draws an entry for each sort of thing in the picture, and any broken invariant. Returns the extent.
    pub(super) fn legend(&self, svg: &mut Canvas, kinds: &BTreeMap<usize, &str>) -> Point {
        let y = self.grid.bottom + if self.run.trace().healing().is_some() { 36 } else { 20 };
        let mut flow = Flow::new(y, self.grid.right.clamp(480, 1200), 22);
        let mut entry = |style: &str, size: Px, label: &str, draw: &dyn Fn(&mut Canvas, Point)| {
            let (x, y) = flow.place(size + 6 + width(label));
            svg.group(format!("class='key' {style}").trim_end(), |svg| {
                draw(svg, (x, y));
                svg.text((x + size + 6, y), label, "");
            });
        };
        for kind in kinds.values() {
            let (pen, style) =
                (Pen::new(kind, self.run.spec().kinds), format!("data-key='{}'", escape(kind)));
            entry(&style, 44, &shorten(&printable(kind)), &|svg, (x, y)| {
                svg.group(&pen.style(), |svg| pen.arrow(svg, (x, y), (x + 44, y)));
            });
        }
        let cells = || self.plan.columns.iter().flat_map(|column| column.cells.values());
        if cells().any(|cell| !cell.losses.is_empty()) {
            entry("", STUB - 4, "lost, and who misses it", &|svg, (x, y)| {
                svg.group(&format!("stroke='{GREY}'"), |svg| stub(svg, (x, y - 8), y, ""));
            });
        }
        if self.plan.stays.iter().any(|&(event, ..)| self.side(event).is_some()) {
            entry("", 36, "sides of a partition", &|svg, (x, y)| {
                for (x, colour) in [x, x + 18].into_iter().zip(SIDES) {
                    svg.rect((x, y - 6), (18, 12), &format!("fill='{colour}'"));
                }
            });
        }
        let marks = cells().flat_map(|cell| cell.rounds.iter().chain(&cell.marks));
        for chip in marks.map(|mark| mark.chip).unique().sorted() {
            let (text, label) = chip.key();
            entry("", Chip::width(text), label, &|svg, at| chip.draw(svg, at, text));
        }
        if let Some(broken) = self.run.broken_invariant() {
            let text = format!("▲ {} does not hold", shorten(&printable(&broken.name)));
            entry("", Chip::width(&text), "", &|svg, at| Chip::Fork.draw(svg, at, &text));
        }
        flow.extent
    }
}
