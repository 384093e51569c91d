//! The BFT protocols and attacks of the Twins paper.
//!
//! Each flawed protocol shares its code with its repair, and differs from it in one named rule.

mod attacks;
mod diembft;
mod fast_hotstuff;
mod parts;

use twins_runtime::{Engine, Protocol, Spec};

pub use attacks::{Attack, attack, attacks};
pub use diembft::{DiemBft, DiemBftNoLock, DiemBftQuorum2f, DiemBftVoteTwice};
pub use fast_hotstuff::{FastHotStuff, FastHotStuffFixed};

macro_rules! built_in {
    ($($protocol:ty),* $(,)?) => {
        /// The [`Spec`] of every built-in protocol, for checks at compile time.
        #[doc(hidden)]
        pub const SPECS: &[Spec] = &[$(<$protocol>::SPEC),*];

        /// Every built-in protocol.
        pub fn engines() -> Vec<Engine> {
            vec![$(Engine::of::<$protocol>()),*]
        }
    };
}

built_in![
    DiemBft,
    DiemBftQuorum2f,
    DiemBftVoteTwice,
    DiemBftNoLock,
    FastHotStuff,
    FastHotStuffFixed,
];

/// The built-in protocol called `name`.
pub fn engine(name: &str) -> Option<Engine> {
    engines().into_iter().find(|engine| engine.spec().is_named(name))
}
