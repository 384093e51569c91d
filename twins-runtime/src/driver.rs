//! The executor without traces or `Scenario`s, for `twins-explore`. This is not public API.

use std::hash::Hash;

pub use crate::check::{Outcome, Summary};
use crate::crypto::Encoding;
pub use crate::executor::DynExecutor;
use crate::executor::Executor;
use crate::host::Host;
pub use crate::program::Program;
pub use crate::schedule::{Schedule, Setup};
use crate::scripted::Scripted;
use crate::{Engine, Error, Scheme};

/// An executor whose state can be copied and compared.
pub trait ForkableExecutor: DynExecutor {
    /// A copy.
    fn fork(&self) -> Box<dyn ForkableExecutor>;

    /// The highest round that any instance has entered.
    fn round(&self) -> twins_notation::Round;

    /// Replaces `bytes` with an encoding of all that bears on the rest of the run.
    fn encode(&self, bytes: &mut Vec<u8>);
}

impl<H: Host<Replica: Clone + Hash, Message: Hash> + Clone> ForkableExecutor for Executor<H> {
    fn fork(&self) -> Box<dyn ForkableExecutor> {
        Box::new(self.clone())
    }

    fn round(&self) -> twins_notation::Round {
        self.highest_round()
    }

    fn encode(&self, bytes: &mut Vec<u8>) {
        let mut encoding = Encoding(std::mem::take(bytes));
        encoding.0.clear();
        self.hash(&mut encoding);
        *bytes = encoding.0;
    }
}

/// An executor with symbolic signatures.
pub fn executor(engine: &Engine) -> Box<dyn DynExecutor> {
    engine.executor(Scheme::Symbolic)
}

/// The same, if the engine was made by [`Engine::searchable`].
pub fn forkable(engine: &Engine) -> Option<Box<dyn ForkableExecutor>> {
    engine.forkable_executor()
}

/// A written scenario as a schedule for `engine`.
pub fn schedule<'a>(
    engine: &Engine,
    scenario: &'a twins_notation::Scenario,
) -> Result<impl Schedule + use<'a>, Error> {
    Scripted::new(scenario, engine.spec())
}
