//! Why a run ended.

use twins_notation::InstanceId;

/// Why a run ended.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// Some instance reached the last round, and nothing more happened.
    Finished,
    /// Nothing more happened, and no instance had reached the last round.
    Stalled,
    /// A million events passed without any instance entering a new round.
    OutOfBudget,
    /// A replica panicked, or broke its contract with the executor.
    #[non_exhaustive]
    Failed {
        /// The replica.
        instance: InstanceId,
        /// What it did, as words that can follow its name.
        cause: String,
    },
}

impl Ending {
    /// Whether the run was cut off, so that finding no violation proves nothing.
    pub(crate) fn is_abrupt(&self) -> bool {
        matches!(self, Self::OutOfBudget | Self::Failed { .. })
    }
}
