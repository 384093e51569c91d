//! The space-time diagram.

mod grid;
mod legend;
mod pen;
mod plan;

use std::collections::BTreeMap;

use twins_notation::InstanceSet;
use twins_runtime::Run;
use twins_runtime::trace::MessageRef;

use self::grid::{AXIS, Grid, LOSS_ROW};
use self::pen::{Pen, STUB, stub};
use self::plan::{Mark, Plan};
use super::canvas::{Canvas, GREY, INK, MARGIN, Point, Px, width};
use super::chip::{Chip, ROW};
use super::escape;
use crate::analysis::{partitions, scripted_stage};
use crate::words::{describe, names};

/// The run as a standalone SVG: a lane for each instance, with time from left to right.
///
/// Each moment at which something happens gets a column, so the time axis is not to scale.
/// Messages to oneself and those after the last round are left out.
///
/// For a page that embeds it, the root has the class `twins-diagram`, the lane labels `lanes`, each
/// entry of the legend `key`, and the marks of a fork `fork`. Whatever appears with an event has its position in the trace as
/// `data-event`, and a message has its kind as `data-kind`.
pub fn diagram(run: &Run) -> String {
    let plan = Plan::of(run);
    let grid = Grid::new(run.scenario().cast(), &plan);
    let (diagram, mut svg) = (Diagram { run, plan, grid }, Canvas::default());
    diagram.background(&mut svg);
    diagram.partitions(&mut svg);
    diagram.outages(&mut svg);
    let pens = diagram.messages(&mut svg);
    diagram.marks(&mut svg);
    let healing = diagram.healing(&mut svg);
    let legend = diagram.legend(&mut svg, &pens);
    diagram.lane_labels(&mut svg);
    let size = (diagram.grid.right.max(legend.0.max(healing) + MARGIN), legend.1 + 2 * MARGIN);
    let title = format!("Space-time diagram of a run of {}", run.spec().name);
    svg.finish("twins-diagram", size, &title, &run.summary())
}

const TWIN_TINT: &str = "#fbf3e6";
/// The colours of a round's first, second and further partitions.
pub(crate) const SIDES: [&str; 6] =
    ["#9cc9f5", "#f7b98a", "#a5dba0", "#d9b3ea", "#e8da78", "#c3c9d0"];

struct Diagram<'a> {
    run: &'a Run,
    plan: Plan,
    grid: Grid,
}

impl Diagram<'_> {
    fn background(&self, svg: &mut Canvas) {
        let (cast, grid) = (self.run.scenario().cast(), &self.grid);
        for (top, bottom) in self.twins() {
            svg.rect((0, top + 2), (grid.right, bottom - top - 4), &format!("fill='{TWIN_TINT}'"));
        }
        svg.group("fill-opacity='.04'", |svg| {
            for span in &grid.columns {
                svg.rect((span.start, AXIS), (span.end - span.start, grid.bottom - AXIS), "");
            }
        });
        svg.group(&format!("text-anchor='middle' fill='{GREY}'"), |svg| {
            for (column, span) in self.plan.columns.iter().zip(&grid.columns) {
                svg.text((span.start.midpoint(span.end), AXIS - 11), &column.time.to_string(), "");
            }
        });
        svg.group("stroke='#8c959f' stroke-width='2'", |svg| {
            for lane in cast.instances().iter().map(|instance| grid.lane(instance)) {
                svg.path(format_args!("M{} {}H{}", grid.left, lane.line, grid.right), "");
            }
        });
    }

    /// The top and bottom of each identity that has several lanes.
    fn twins(&self) -> impl Iterator<Item = (Px, Px)> {
        let cast = self.run.scenario().cast();
        cast.nodes().iter().filter_map(|node| {
            let mut lanes = cast.instances_of(node.into()).iter().map(|id| self.grid.lane(id));
            Some((lanes.next()?.top, lanes.last()?.bottom))
        })
    }

    /// The position and the members of the partition that an instance is in as it enters a round, if
    /// that round has several.
    fn side(&self, entry: usize) -> Option<(usize, InstanceSet)> {
        let (trace, event) = (self.run.trace(), &self.run.trace().events()[entry]);
        let is_healed = trace.healing().is_some_and(|healing| entry >= healing.event);
        let stage = scripted_stage(self.run, event.round).filter(|_| !is_healed)?;
        let sides = partitions(stage.rules.iter().filter(|rule| rule.is_plain()));
        let position = sides.iter().position(|side| side.contains(event.instance))?;
        (sides.len() > 1).then_some((position, sides[position]))
    }

    /// Tints each lane with the colour of its partition, for as long as it is in that round.
    fn partitions(&self, svg: &mut Canvas) {
        let grid = &self.grid;
        for &(index, entered, left) in &self.plan.stays {
            let Some((position, members)) = self.side(index) else { continue };
            let event = &self.run.trace().events()[index];
            let end = left.into_iter().chain(self.plan.healed).min();
            let end = end.and_then(|it| grid.columns.get(it)).map_or(grid.right, |it| it.start);
            let (start, y) = (grid.columns[entered].start, grid.lane(event.instance).line);
            let title =
                format!("a partition of round {}: {}", event.round, names(self.run, members));
            svg.event(index, &title, "class='side'", |svg| {
                let style = format!("fill='{}' fill-opacity='.75'", SIDES[position % SIDES.len()]);
                svg.rect((start, y - 6), ((end - start).max(0), 12), &style);
            });
        }
    }

    /// Breaks the lane of an instance while it is down.
    fn outages(&self, svg: &mut Canvas) {
        for &(index, crash, restart) in &self.plan.outages {
            let (event, grid) = (&self.run.trace().events()[index], &self.grid);
            let end = restart.map_or(grid.right, |column| grid.columns[column].start);
            let (start, y) = (grid.columns[crash].start, grid.lane(event.instance).line);
            svg.event(index, &describe(self.run, event), "", |svg| {
                let gaps = "stroke='#fff' stroke-width='4' stroke-dasharray='8 3'";
                svg.path(format_args!("M{start} {y}H{end}"), gaps);
            });
        }
    }

    /// Draws arrows and drops, and returns the kinds among them.
    fn messages(&self, svg: &mut Canvas) -> BTreeMap<usize, &str> {
        let (trace, grid, mut kinds) = (self.run.trace(), &self.grid, BTreeMap::new());
        let mut message = |event: usize, message: MessageRef, draw: &dyn Fn(&mut Canvas, Pen)| {
            let kind = trace.message(message).kind.as_str();
            let pen = Pen::new(kind, self.run.spec().kinds);
            kinds.insert(pen.position, kind);
            let style = format!("data-kind='{}' {}", escape(kind), pen.style());
            let title = describe(self.run, &trace.events()[event]);
            svg.event(event, &title, &style, |svg| draw(svg, pen));
        };
        for arrow in &self.plan.arrows {
            let from = (grid.columns[arrow.from.0].end, grid.lane(arrow.from.1).line);
            let to = (grid.columns[arrow.to.0].start - 2, grid.lane(arrow.to.1).line);
            message(arrow.event, arrow.message, &|svg, pen| pen.arrow(svg, from, to));
        }
        for (column, span) in self.plan.columns.iter().zip(&grid.columns) {
            for (&instance, cell) in &column.cells {
                let line = grid.lane(instance).line;
                for (row, loss) in (0..).zip(&cell.losses) {
                    let y = line + 18 + row * LOSS_ROW;
                    let draw = |svg: &mut Canvas, _| {
                        // Keeps the label legible where a slow message passes behind it.
                        let backing = (width(&loss.text) + 12, LOSS_ROW - 2);
                        svg.rect(
                            (span.start + STUB - 13, y - 7),
                            backing,
                            "fill='#fff' stroke='none'",
                        );
                        stub(svg, (span.start, line), y, &loss.text);
                    };
                    message(loss.event, loss.message, &draw);
                }
            }
        }
        kinds
    }

    fn marks(&self, svg: &mut Canvas) {
        let mut draw = |mark: &Mark, at: Point| {
            let chip = |svg: &mut Canvas| mark.chip.draw(svg, at, &mark.text);
            svg.event(mark.event, &mark.title, mark.chip.class(), chip);
        };
        for (column, span) in self.plan.columns.iter().zip(&self.grid.columns) {
            for (&instance, cell) in &column.cells {
                let line = self.grid.lane(instance).line;
                for (row, mark) in (1..).zip(cell.marks.iter().rev()) {
                    draw(mark, (span.start, line - row * ROW));
                }
                let mut x = span.start + 3;
                for mark in &cell.rounds {
                    draw(mark, (x, line));
                    x += Chip::width(&mark.text) + 3;
                }
            }
        }
    }

    /// Draws the moment of healing, and returns the right edge of its label.
    fn healing(&self, svg: &mut Canvas) -> Px {
        let (trace, grid) = (self.run.trace(), &self.grid);
        let Some(healing) = trace.healing() else { return 0 };
        let column = self.plan.healed.and_then(|column| grid.columns.get(column));
        let (x, y) = (column.map_or(grid.right, |span| span.start) - 6, grid.bottom + 10);
        let (label, title) = ("network heals", format!("the network heals at {}", healing.time));
        svg.event(healing.event.min(trace.events().len().saturating_sub(1)), &title, "", |svg| {
            let style = "stroke='#14683c' stroke-width='3' stroke-dasharray='10 4'";
            svg.path(format_args!("M{x} {AXIS}V{}", y + 8), style);
            svg.text((x + 6, y), label, "fill='#14683c'");
        });
        x + 6 + width(label)
    }

    fn lane_labels(&self, svg: &mut Canvas) {
        let (cast, grid) = (self.run.scenario().cast(), &self.grid);
        svg.group("class='lanes'", |svg| {
            svg.rect((0, 0), (grid.left, grid.bottom), "fill='#fff'");
            svg.text((MARGIN, AXIS - 11), "time", &format!("fill='{GREY}'"));
            for (top, bottom) in self.twins() {
                svg.rect(
                    (0, top + 2),
                    (grid.left, bottom - top - 4),
                    &format!("fill='{TWIN_TINT}'"),
                );
                let bracket = format!("fill='none' stroke='{INK}' stroke-width='1.5'");
                svg.path(format_args!("M26 {}h-5V{}h5", top + 6, bottom - 6), &bracket);
                let y = top.midpoint(bottom);
                let upright = format!("text-anchor='middle' transform='rotate(-90 11 {y})'");
                svg.text((11, y), "twins", &upright);
            }
            for instance in cast.instances().iter() {
                let at = (32, grid.lane(instance).line + 2);
                svg.text(at, &cast.name(instance), "font-size='18' font-weight='bold'");
            }
        });
    }
}
