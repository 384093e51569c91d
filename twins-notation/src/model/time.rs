//! Virtual time, in thousandths of Δ.

use std::fmt;
use std::ops::{Add, Mul, Sub};

/// A moment or a span of virtual time, exact to a thousandth of Δ. Arithmetic saturates.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The start of a run, or no delay.
    pub const ZERO: Self = Self(0);
    /// Δ: the longest that a timely message takes.
    pub const DELTA: Self = Self(1000);
    /// 0.5Δ: what a message takes unless the scenario says otherwise.
    pub const HALF_DELTA: Self = Self(500);

    /// `count` times Δ.
    pub const fn deltas(count: u64) -> Self {
        Self(count.saturating_mul(Self::DELTA.0))
    }

    /// `count` thousandths of Δ.
    pub const fn from_ticks(count: u64) -> Self {
        Self(count)
    }

    /// This time in thousandths of Δ.
    pub const fn ticks(self) -> u64 {
        self.0
    }
}

impl Add for Time {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Time {
    type Output = Self;

    #[inline]
    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

/// As in the paper: `0Δ`, `Δ`, `1.5Δ`.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = match (self.0 / Self::DELTA.0, self.0 % Self::DELTA.0) {
            (1, 0) => String::new(),
            (whole, 0) => whole.to_string(),
            (whole, part) => format!("{whole}.{part:03}").trim_end_matches('0').to_owned(),
        };
        f.pad(&format!("{number}Δ"))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
