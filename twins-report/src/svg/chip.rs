//! Boxed labels. Their words carry the meaning, and their colours repeat it.

use super::canvas::{Canvas, GREY, INK, Point, Px, RED, width};

/// The height of a chip, with the space between two.
pub(super) const ROW: Px = 19;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Chip {
    Round,
    Leader,
    Proposal,
    Certificate,
    Refusal,
    Lock,
    Commit,
    Save,
    Fault,
    Misbehaviour,
    Fork,
}

impl Chip {
    pub(super) fn width(text: &str) -> Px {
        width(text) + 8
    }

    /// A sample text, and what the legend says that it means.
    pub(super) fn key(self) -> (&'static str, &'static str) {
        match self {
            Self::Round => ("2", "enters round 2"),
            Self::Leader => ("★2", "leads it"),
            Self::Proposal => (" ", "proposal"),
            Self::Certificate => ("  ", "certificate"),
            Self::Refusal => (" ", "held back by a rule"),
            Self::Lock => (" ", "lock"),
            Self::Commit => (" ", "commit"),
            Self::Save => (" ", "write to storage"),
            Self::Fault => (" ", "fault"),
            Self::Misbehaviour => ("  ", "misbehaviour"),
            Self::Fork => ("▲", "conflicting commit"),
        }
    }

    /// The attributes of the group that holds the chip.
    pub(super) fn class(self) -> &'static str {
        if self == Self::Fork { "class='fork'" } else { "" }
    }

    /// Draws the chip from `x`, centred on `y`.
    pub(super) fn draw(self, svg: &mut Canvas, (x, y): Point, text: &str) {
        let (fill, stroke, ink, radius) = match self {
            Self::Proposal => ("#e3effb", "#0b5cad", INK, 0),
            Self::Certificate => ("#fff3cd", "#8a6100", INK, 8),
            Self::Refusal => ("#fff", RED, RED, 0),
            Self::Lock => ("#f1f2f4", GREY, INK, 3),
            Self::Commit => ("#14683c", "#14683c", "#fff", 3),
            Self::Save => ("#e2f5f3", "#0b6b63", INK, 0),
            Self::Fault => (GREY, GREY, "#fff", 0),
            Self::Misbehaviour => ("#f6e6fb", "#7b2d96", "#5d1a75", 8),
            Self::Fork => (RED, RED, "#fff", 0),
            Self::Round => ("#fff", INK, INK, 8),
            Self::Leader => (INK, INK, "#fff", 8),
        };
        let (width, weight) = (Self::width(text), if self == Self::Fork { 3 } else { 1 });
        let style =
            format!("rx='{radius}' fill='{fill}' stroke='{stroke}' stroke-width='{weight}'");
        svg.rect((x, y - 9), (width, ROW - 2), &style);
        svg.text((x + width / 2, y), text, &format!("text-anchor='middle' fill='{ink}'"));
    }
}
