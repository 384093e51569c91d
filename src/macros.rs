//! `twins_scenario!`, and what its expansion calls.

#[doc(hidden)]
mod check;
mod spelling;
#[doc(hidden)]
mod table;

/// A [`Scenario`](crate::Scenario) in the paper's notation, parsed and checked at compile time.
///
/// ```
/// use twins::twins_scenario;
///
/// let scenario = twins_scenario!(r"
///     nodes (A, A′, B, B′, C, D)
///     rounds 1..=7: {A̲, B, C} {A̲′, B′, D}
/// ");
/// assert_eq!(scenario.cast().nodes().len(), 4);
/// ```
///
/// | form | message kinds are checked against |
/// |---|---|
/// | `twins_scenario!(r"…")` | the built-in protocol on the `protocol` line, if there is that line |
/// | `twins_scenario!(DiemBft, r"…")` | that [`Protocol`](crate::Protocol), which may be your own |
/// | `twins_scenario!(file = "attacks/fab.twins")` | as in the first form |
/// | `twins_scenario!(DiemBft, file = "attacks/fab.twins")` | as in the second form |
///
/// A path is relative to the folder of your `Cargo.toml`, and editing the file triggers a rebuild.
/// The protocol must be a concrete type, not a generic parameter or `Self`. With it, the `protocol`
/// line may have any name but a near miss of that protocol's or of a built-in one's.
///
/// Each mistake is a compile error that shows its line and the likely fix. This one says
/// ``did you mean `vote`?``:
///
/// ```compile_fail,E0080
/// use twins::{protocols::DiemBft, twins_scenario};
///
/// let scenario = twins_scenario!(DiemBft, r"
///     nodes (A, B, C, D)
///     round 1: leader A; drop B -vot-> A
/// ");
/// ```
///
/// The macro cannot raise warnings, such as for an instance that a round leaves out; `twins check`
/// shows them. For a scenario that is computed at run time, use
/// [`Scenario::builder`](crate::Scenario::builder).
#[macro_export]
macro_rules! twins_scenario {
    ($($arguments:tt)*) => {
        $crate::__private::scenario!($crate, $($arguments)*)
    };
}

/// Everything that an expansion names. It is not public API.
#[doc(hidden)]
pub mod __private {
    pub use core::option::Option::{None, Some};

    pub use twins_macros::scenario;
    pub use twins_notation::{
        Effect, Expectation, FaultKind, InstanceId, InstanceSet, Repeat, Shape, Time,
    };

    pub use super::check::Subject;
    pub use super::table::{RuleRow, ScriptTable, StageRow};
    pub use crate::Protocol;
}
