//! Mistakes in a text: where they are, and how to fix them.

mod list;
mod mention;
mod render;
mod suggest;

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};

pub use list::Diagnostics;
pub use mention::Mention;
pub(crate) use mention::Mentions;
pub(crate) use render::shorten;
pub use suggest::did_you_mean;

use crate::plain::explain_damage;
use crate::source::{Source, Span};

/// One error or warning. It displays with its line, a caret and the likely fix.
#[derive(Clone)]
pub struct Diagnostic {
    is_error: bool,
    title: String,
    help: String,
    source: Source,
    span: Span,
}

impl Source {
    pub(crate) fn error(
        &self,
        span: Span,
        title: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        let damage = explain_damage(self.written(), self.origin(span));
        let help = damage.map_or_else(|| render::printable(&help.into()), str::to_owned);
        let title = render::printable(&title.into());
        Diagnostic { is_error: true, title, help, source: self.clone(), span }
    }
}

impl Diagnostic {
    pub(crate) fn into_warning(self) -> Self {
        Self { is_error: false, ..self }
    }

    /// Whether this is an error and not just a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// What is wrong, in one line.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The likely fix.
    pub fn help(&self) -> &str {
        &self.help
    }

    /// The whole text with the fix applied, if the help has the form "did you mean `this`?".
    pub fn fixed_text(&self) -> Option<String> {
        let (_, suggestion) = self.help.split_once("did you mean `")?;
        let (new, _) = suggestion.split_once("`?").filter(|(new, _)| !new.ends_with('…'))?;
        let (text, old) = (self.source.written(), self.source.origin(self.span));
        Some([&text[..old.start], new, &text[old.end..]].concat())
    }

    /// Where it begins in the plain text.
    pub(crate) fn offset(&self) -> usize {
        self.span.start
    }

    /// The name of the [`Source`].
    pub fn file(&self) -> &str {
        self.source.name()
    }

    /// The line, counted from 1 or from [`Source::starting_at_line`].
    pub fn line(&self) -> u32 {
        self.source.line_number(self.span.start)
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> u32 {
        self.line_before().chars().count() as u32 + 1
    }

    /// What `Display` writes, less the leading `error: `, which `compile_error!` adds itself.
    pub fn render_body(&self) -> String {
        let whole = self.render(false);
        whole.split_once(": ").map_or(&*whole, |(_, body)| body).to_owned()
    }

    fn line_before(&self) -> &str {
        self.source.line_before(self.span.start)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

/// An object of `severity` (`"error"` or `"warning"`), `title`, `help`, `file`, `line`, `column`.
impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_struct("Diagnostic", 6)?;
        object.serialize_field("severity", if self.is_error { "error" } else { "warning" })?;
        object.serialize_field("title", self.title())?;
        object.serialize_field("help", self.help())?;
        object.serialize_field("file", self.file())?;
        object.serialize_field("line", &self.line())?;
        object.serialize_field("column", &self.column())?;
        object.end()
    }
}
