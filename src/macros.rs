//! The documented names of the macros in `twins-macros`, which tell those where this crate is.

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
/// What is allowed but probably not meant is a compiler warning, which `#[allow(deprecated)]` silences.
///
/// # Holes
///
/// `#name` takes the Rust variable of that name. Its place fixes its type:
///
/// | place | type |
/// |---|---|
/// | `seed #seed`, `rounds 1..=#last:`, `#n times`, `heal for #n rounds` | `u64` |
/// | `delay #usual`, `A → B after #delay`, `crash A@#moment` | [`Time`](crate::Time) |
/// | `leader #who`, `_#who_` | a node: a name such as `"A′"`, a `NodeId` or an `InstanceId` |
/// | `#left #right` | a partition: an array, slice, `Vec` or set of nodes. An empty one is left out |
/// | `#from → #to`, `crash #who`, `{A, #others}`, `expect #who commits 1A` | either of the last two |
///
/// ```
/// use twins::{protocols::DiemBft, twins_scenario};
///
/// for (left, right) in [(["A", "B", "C"], ["A′", "D"]), (["A′", "C", "D"], ["A", "B"])] {
///     for seed in 0..3 {
///         twins::check::<DiemBft>(&twins_scenario!(r"
///             nodes (A, A′, B, C, D)
///             seed #seed
///             rounds 1..=4: leader A, #left #right
///             expect safe
///         "));
///     }
/// }
/// ```
///
/// All else is still checked at compile time. If the values make no scenario, as with an unknown
/// node, the macro panics and shows the line.
///
/// An `include` in a literal looks beside the Rust file, and then beside your `Cargo.toml`.
#[macro_export]
macro_rules! twins_scenario {
    ($($arguments:tt)*) => {
        $crate::__private::scenario!($crate, $($arguments)*)
    };
}

/// Turns a folder of `.twins` files into tests: one for each file, strict, with its insta snapshot.
///
/// ```no_run
/// twins::twins_tests!("protocols/scenarios");
/// # fn main() {}
/// ```
///
/// | form | runs each file on |
/// |---|---|
/// | `twins_tests!("attacks")` | the built-in protocols that it names |
/// | `twins_tests!(Duet, "attacks")` | that [`Protocol`](crate::Protocol), as [`check`](crate::check) does |
/// | `twins_tests!("attacks", checker)` | what this [`Checker`](crate::Checker) expression chooses |
///
/// The folder is relative to that of your `Cargo.toml`, and your crate needs `insta`. The test of
/// `forks/two-twins.twins` is `forks_two_twins`, and it keeps the history of each protocol that it runs.
/// A file that only serves to be included is no test. For several folders, use a module for each.
///
/// Cargo does not rebuild when a file is added. Until it does, one further test checks the new files.
#[macro_export]
macro_rules! twins_tests {
    ($folder:literal $(,)?) => {
        $crate::twins_tests!($folder, $crate::Checker::new());
    };
    ($folder:literal, $checker:expr $(,)?) => {
        $crate::__private::tests!($crate, $folder, $checker);
    };
    ($protocol:ty, $folder:literal $(,)?) => {
        $crate::twins_tests!($folder, $crate::Checker::of($crate::Engine::of::<$protocol>()));
    };
}

/// Everything that an expansion names, and what the playground needs. It is not public API.
#[doc(hidden)]
pub mod __private {
    pub use twins_macros::{scenario, tests};
    pub use twins_notation::template::{Filled, Value};
    pub use twins_protocols::names::Subject;

    pub use crate::registry::Registry;
    pub use crate::strict::{check_file, files_besides};

    /// Those that give a type its `SPEC`.
    pub mod traits {
        pub use crate::Protocol as _;
        #[cfg(feature = "tokio")]
        pub use crate::tokio::AsyncProtocol as _;
    }
}
