//! Replicas that live in other processes, written in any language.
//!
//! Each instance of a scenario is one child process. It gets an event as a line of JSON, answers with
//! the calls that a [`Context`](crate::Context) offers, and says when it is done. Time is the
//! executor's, so runs are as repeatable as the child is. `docs/process-protocol.md` has the lines.
//!
//! A child that exits, hangs or breaks the wire protocol makes its run inconclusive.

mod calls;
mod child;
mod group;
mod hello;
mod host;
mod invariants;
mod link;
mod tail;
mod tcp;
mod tokens;
mod wire;

use std::sync::Arc;
use std::time::Duration;

use self::host::{Pool, Remote};
use crate::Engine;
use crate::program::Program;

/// The command that starts one replica, and how to talk to it.
#[derive(Clone, Debug)]
pub struct Process {
    command: String,
    tcp: bool,
    timeout: Duration,
}

impl Process {
    /// A command line for `sh` (`cmd` on Windows), which talks over its standard input and output.
    pub fn new(command: impl Into<String>) -> Self {
        Self { command: command.into(), tcp: false, timeout: Duration::from_secs(10) }
    }

    /// Talks over TCP on loopback, which leaves the child's standard output free for its logs.
    #[must_use]
    pub fn tcp(self) -> Self {
        Self { tcp: true, ..self }
    }

    /// Changes from 10 seconds the real time that a child has to start, and to handle each event.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Starts one child, to learn its [`Spec`](crate::Spec), whose few strings are never freed.
    ///
    /// Idle children are kept until the engine and its clones are dropped.
    ///
    /// # Errors
    ///
    /// If the command cannot be started, or the child does not complete the handshake.
    pub fn engine(self) -> Result<Engine, Error> {
        let program = Program::of_command(&self.command);
        let pool = Arc::new(Pool::new(self)?);
        let spec = pool.hello().leak_spec();
        let invariants = invariants::declared(&pool);
        let host = move || Remote::new(spec, Arc::clone(&pool));
        Ok(Engine::hosted(spec, invariants, host).with_program(program))
    }
}

/// Why a command gave no [`Engine`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The command was not found, or the system would not run it.
    #[error("cannot start `{command}`: {cause}")]
    #[non_exhaustive]
    CannotStart {
        /// The command line.
        command: String,
        /// What the system or the shell said.
        cause: String,
    },
    /// The child speaks a version of the wire protocol that this release does not.
    #[error(
        "`{command}` speaks version {version} of the wire protocol, and Twins speaks version {}",
        hello::VERSION
    )]
    #[non_exhaustive]
    UnknownVersion {
        /// The command line.
        command: String,
        /// The child's version.
        version: u64,
    },
    /// The child exited, hung or wrote something else in place of a valid hello.
    #[error("in the handshake, `{command}` {cause}")]
    #[non_exhaustive]
    Handshake {
        /// The command line.
        command: String,
        /// What it did, and the end of its standard error.
        cause: String,
    },
}
