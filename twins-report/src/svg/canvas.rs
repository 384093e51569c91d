//! Writing SVG, in whole pixels.

use std::fmt::{Display, Write};

use twins_notation::{printable, printable_except};
use unicode_width::UnicodeWidthChar;

pub(super) type Px = i64;
pub(super) type Point = (Px, Px);

pub(super) const INK: &str = "#1b1f24";
pub(super) const GREY: &str = "#59636e";
pub(super) const RED: &str = "#c1121f";
pub(super) const MARGIN: Px = 12;
/// The font size of labels.
pub(super) const FONT: Px = 13;

/// `text` as XML or HTML text, or as a quoted attribute. What XML forbids is spelled out.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in printable_except(text, &['\n']).chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A generous guess at the width of a label, since the viewer chooses the font.
pub(super) fn width(text: &str) -> Px {
    let tenths = |c: char| match c {
        ' ' | 'i' | 'j' | 'l' | '.' | ',' | ':' | '′' => 39,
        'f' | 'r' | 't' | 'I' | '(' | ')' | '-' => 52,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 125,
        'A'..='Z' | '#' | '&' | '<' | '>' | '=' | '+' => 98,
        _ if c.is_ascii() => 80,
        _ => 100 * c.width().unwrap_or(1) as Px,
    };
    (printable(text).chars().map(tenths).sum::<Px>() + 9) / 10
}

/// `text`, cut to the length of a label. A tooltip has the rest.
pub(super) fn shorten(text: &str) -> String {
    const LONGEST: usize = 28;
    match text.chars().nth(LONGEST) {
        Some(_) => text.chars().take(LONGEST - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// The body of a picture. Text is escaped here; `style` arguments are attributes, written as given.
#[derive(Default)]
pub(super) struct Canvas(String);

impl Canvas {
    fn put(&mut self, markup: impl Display) {
        write!(self.0, "{markup}").expect("a string takes any text");
    }

    pub(super) fn group(&mut self, style: &str, draw: impl FnOnce(&mut Self)) {
        self.put(format_args!("<g {style}>"));
        draw(self);
        self.put("</g>\n");
    }

    /// A group that appears with `event`, and has a tooltip.
    pub(super) fn event(
        &mut self,
        event: usize,
        title: &str,
        style: &str,
        draw: impl FnOnce(&mut Self),
    ) {
        self.group(format!("data-event='{event}' {style}").trim_end(), |svg| {
            svg.put(format_args!("<title>{}</title>", escape(title)));
            draw(svg);
        });
    }

    pub(super) fn rect(&mut self, (x, y): Point, (width, height): Point, style: &str) {
        self.put(format_args!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}""#));
        self.style(style);
        self.put("/>");
    }

    pub(super) fn path(&mut self, path: impl Display, style: &str) {
        self.put(format_args!(r#"<path d="{path}""#));
        self.style(style);
        self.put("/>");
    }

    /// Text that starts at `x`, and is centred on `y`.
    pub(super) fn text(&mut self, (x, y): Point, text: &str, style: &str) {
        self.put(format_args!(r#"<text x="{x}" y="{}""#, y + FONT / 3));
        self.style(style);
        self.put(format_args!(">{}</text>", escape(text)));
    }

    fn style(&mut self, style: &str) {
        if !style.is_empty() {
            self.put(format_args!(" {style}"));
        }
    }

    /// The whole document. The body may be large, so it is not copied.
    pub(super) fn finish(self, class: &str, size: Point, title: &str, about: &str) -> String {
        let ((width, height), title, about) = (size, escape(title), escape(about));
        let head = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' class='{class}' role='img' \
             viewBox='0 0 {width} {height}' width='{width}' height='{height}' \
             font-family='Helvetica, Arial, sans-serif' font-size='{FONT}' fill='{INK}'>\n\
             <title>{title}</title>\n<desc>{about}</desc>\n\
             <rect width='{width}' height='{height}' fill='#fff'/>\n"
        );
        let mut document = self.0.into_bytes();
        document.splice(..0, head.bytes());
        document.extend(b"</svg>\n");
        // Escaped text has no apostrophes, so these are all around attributes.
        document.iter_mut().filter(|byte| **byte == b'\'').for_each(|byte| *byte = b'"');
        String::from_utf8(document).expect("one ASCII character took the place of another")
    }
}

/// Places things left to right, and starts a new line when one is full.
pub(super) struct Flow {
    next: Point,
    limit: Px,
    line_height: Px,
    /// The right edge of the longest line, and the middle of the last.
    pub(super) extent: Point,
}

impl Flow {
    pub(super) fn new(y: Px, limit: Px, line_height: Px) -> Self {
        Self { next: (MARGIN, y), limit, line_height, extent: (0, y) }
    }

    /// The place for something `width` wide.
    pub(super) fn place(&mut self, width: Px) -> Point {
        if self.next.0 > MARGIN && self.next.0 + width > self.limit {
            self.next = (MARGIN, self.next.1 + self.line_height);
        }
        let place = self.next;
        self.extent = (self.extent.0.max(place.0 + width), place.1);
        self.next.0 += width + 18;
        place
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_note_survives_as_text_tooltip_and_attribute() {
        let note = "</g><script>\"'&amp;]]>\u{1b}[31m\0\u{ffff}";
        let mut svg = Canvas::default();
        let kind = format!("data-kind='{}'", escape(note));
        svg.event(0, note, &kind, |svg| svg.text((0, 0), note, ""));
        let svg = svg.finish("test", (1, 1), note, note);

        let document = roxmltree::Document::parse(&svg).unwrap();
        let found = document.descendants().filter_map(|node| match node.tag_name().name() {
            "title" | "desc" | "text" => node.text(),
            _ => node.attribute("data-kind"),
        });
        let spelled = r#"</g><script>"'&amp;]]>\u{1b}[31m\u{0}\u{ffff}"#;
        assert_eq!(found.collect::<Vec<_>>(), [spelled; 5]);
    }
}
