//! Arrows. Each kind of message has its own colour, dashes and head.

use crate::svg::canvas::{Canvas, Point, Px, RED};

/// The width of a dropped message, without its label.
pub(super) const STUB: Px = 38;

/// A colour goes by the kind's name, so that it is the same in every protocol. The commonest names
/// have colours of their own, and the others share the rest.
const COMMON: [(&str, &str); 4] =
    [("propose", "#0b5cad"), ("vote", "#b85c00"), ("timeout", "#59636e"), ("new_view", "#00796b")];
const COLOURS: [&str; 7] =
    ["#8e3b9c", "#7a6a00", "#b0306a", "#2e7d1e", "#4a3fc4", "#8a4a3a", "#007a99"];
const DASHES: [&str; 5] = ["none", "7 3", "2 3", "9 3 2 3", "14 4"];
/// Outlines, as distances behind the tip and beside the shaft.
const HEADS: [&[(f64, f64)]; 3] = [
    &[(0., 0.), (9., 3.5), (9., -3.5)],
    &[(0., 0.), (10., 4.), (6., 0.), (10., -4.)],
    &[(0., 0.), (5., 3.), (10., 0.), (5., -3.)],
];

/// The style of a message kind. Within one protocol, dashes and heads tell any two apart.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    /// The kind's position in the protocol's list.
    pub(super) position: usize,
    colour: &'static str,
}

impl Pen {
    pub(super) fn new(kind: &str, kinds: &[&str]) -> Self {
        let sum = kind.bytes().fold(0, |sum, byte| (sum * 3 + usize::from(byte)) % COLOURS.len());
        let common = COMMON.iter().find(|(name, _)| *name == kind);
        Self {
            position: kinds.iter().position(|&other| other == kind).unwrap_or(kinds.len()),
            colour: common.map_or(COLOURS[sum], |&(_, colour)| colour),
        }
    }

    /// The attributes of a group that this pen draws in.
    pub(super) fn style(self) -> String {
        let (colour, dashes) = (self.colour, DASHES[self.position % DASHES.len()]);
        format!("stroke='{colour}' fill='{colour}' stroke-width='1.5' stroke-dasharray='{dashes}'")
    }

    pub(super) fn arrow(self, svg: &mut Canvas, from: Point, to: Point) {
        svg.path(format_args!("M{} {}L{} {}", from.0, from.1, to.0, to.1), "");
        let (dx, dy) = ((to.0 - from.0) as f64, (to.1 - from.1) as f64);
        let length = (dx * dx + dy * dy).sqrt();
        let (dx, dy) = (dx / length, dy / length);
        let corners = HEADS[self.position % HEADS.len()].iter().map(|(behind, beside)| {
            let x = to.0 as f64 - behind * dx - beside * dy;
            format!("{x:.1} {:.1}", to.1 as f64 - behind * dy + beside * dx)
        });
        svg.path(format_args!("M{}z", corners.collect::<Vec<_>>().join(" ")), "stroke='none'");
    }
}

/// A line that leaves `from`, runs along at height `y` and ends in a cross, with a label.
pub(super) fn stub(svg: &mut Canvas, from: Point, y: Px, label: &str) {
    let x = from.0;
    svg.path(format_args!("M{x} {}L{} {y}h22", from.1, x + 5), "fill='none'");
    let cross = format!("stroke='{RED}' stroke-width='2' stroke-dasharray='none'");
    svg.path(format_args!("M{} {}l8 8m0-8l-8 8", x + 26, y - 4), &cross);
    svg.text((x + STUB, y), label, "stroke='none'");
}
