//! Duet, a small protocol with a planted bug, written against the public API of Twins.

pub mod duet;
pub mod tasks;
