//! Prints results to stdout and notes and errors to stderr, and keeps track of the exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use serde::Serialize;

use super::failure::{Failure, Result, Status};
use super::files;
use crate::notation::{Diagnostics, printable_except};
use crate::trace::printable;

pub(super) struct Console {
    /// Whether results are wanted as JSON.
    pub(super) json: bool,
    stdout: BufWriter<io::Stdout>,
    status: Status,
}

/// Notation with escapes for what could steer a terminal or reorder a line.
pub(super) fn for_terminal(text: &str) -> String {
    printable_except(text, &['\n', '\t'])
}

impl Console {
    pub(super) fn new(json: bool) -> Self {
        Self { json, stdout: BufWriter::new(io::stdout()), status: Status::Success }
    }

    /// Whether stdout is a terminal that wants colour.
    pub(super) fn colour(&self) -> bool {
        AutoStream::choice(&io::stdout()) != ColorChoice::Never
    }

    /// Whether a person is looking at stdout, who must not be shown a scenario's comments unescaped.
    pub(super) fn is_terminal(&self) -> bool {
        io::stdout().is_terminal()
    }

    /// `text` in `style`, if stdout wants colour.
    pub(super) fn styled(&self, style: Style, text: impl Display) -> String {
        if self.colour() { format!("{style}{text}{style:#}") } else { text.to_string() }
    }

    /// Prints a result and a line break.
    pub(super) fn print(&mut self, result: impl Display) -> Result {
        writeln!(self.stdout, "{result}").map_err(Failure::Output)
    }

    /// Prints a result as one line of JSON, with its fields in the order of their declaration.
    pub(super) fn print_json(&mut self, result: &impl Serialize) -> Result {
        let json = serde_json::to_string(result).map_err(|cause| Failure::Output(cause.into()))?;
        // JSON leaves characters such as U+202E as they are, but has an escape for each.
        let mut escaped = String::with_capacity(json.len());
        for c in json.chars() {
            if c.is_ascii_graphic() || printable(c.encode_utf8(&mut [0; 4])).starts_with(c) {
                escaped.push(c);
            } else {
                let units = c.encode_utf16(&mut [0; 2]).to_vec();
                escaped.extend(units.iter().map(|unit| format!(r"\u{unit:04x}")));
            }
        }
        self.print(escaped)
    }

    /// Writes a result to the file at `path`, or else to stdout.
    pub(super) fn write(
        &mut self,
        path: Option<&Path>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result {
        match path {
            Some(path) => files::replace(path, write),
            None => write(&mut self.stdout).map_err(Failure::Output),
        }
    }

    /// Shows the results so far, before work that takes a while.
    pub(super) fn flush(&mut self) -> Result {
        self.stdout.flush().map_err(Failure::Output)
    }

    pub(super) fn warning(&mut self, warning: impl Display) {
        self.labelled(AnsiColor::Yellow, "warning", warning);
    }

    pub(super) fn note(&mut self, note: impl Display) {
        self.labelled(AnsiColor::Cyan, "note", note);
    }

    pub(super) fn error(&mut self, error: impl Display) {
        self.labelled(AnsiColor::Red, "error", error);
    }

    pub(super) fn diagnostics(&mut self, diagnostics: &Diagnostics) {
        if !diagnostics.is_empty() {
            self.eprint(diagnostics.render(true).trim_end());
        }
    }

    /// Makes the exit status `status`, unless it is already worse.
    pub(super) fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Reports bad input and carries on, so that one bad file does not hide the others.
    pub(super) fn recover(&mut self, result: Result) -> Result {
        match result {
            Ok(()) | Err(Failure::Output(_)) => return result,
            Err(Failure::Notation(diagnostics)) => self.diagnostics(&diagnostics),
            Err(Failure::Input(message)) => self.error(message),
            Err(Failure::Inconclusive(cause)) => {
                self.labelled(AnsiColor::Yellow, "inconclusive", cause);
                self.raise(Status::Inconclusive);
                return Ok(());
            }
        }
        self.raise(Status::BadInput);
        Ok(())
    }

    pub(super) fn finish(mut self, result: Result) -> ExitCode {
        let result = self.recover(result).and_then(|()| self.flush());
        if let Err(failure) = result {
            self.error(failure);
            self.raise(Status::BadInput);
        }
        ExitCode::from(self.status.code())
    }

    fn labelled(&mut self, colour: AnsiColor, label: &str, text: impl Display) {
        let style = colour.on_default().bold();
        let lines: Vec<_> = text.to_string().lines().map(printable).collect();
        self.eprint(format_args!("{style}{label}{style:#}: {}", lines.join("\n")));
    }

    /// Prints to stderr, after the results so far. Failures are ignored here: `finish` reports one of
    /// stdout, and one of stderr cannot be reported anywhere.
    pub(super) fn eprint(&mut self, text: impl Display) {
        let _ = self.stdout.flush();
        let _ = writeln!(anstream::stderr(), "{text}");
    }
}
