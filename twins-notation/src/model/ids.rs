//! Identities, instances, and sets of either that fit in one word.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use serde::{Deserialize, Serialize};

/// What a [`Set`] can hold: a [`NodeId`] or an [`InstanceId`].
pub trait Id: Copy + From<u8> + Into<u8> {}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u8);

        impl $name {
            /// The position, counted from 0.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<u8> for $name {
            #[inline]
            fn from(index: u8) -> Self {
                Self(index)
            }
        }

        impl From<$name> for u8 {
            #[inline]
            fn from(id: $name) -> Self {
                id.0
            }
        }

        impl Id for $name {}
    };
}

id! {
    /// An identity: one key, and one vote in a quorum. Twins share it.
    NodeId
}

id! {
    /// One running copy of a node, numbered by its place on the `nodes` line.
    InstanceId
}

/// A set of identities.
pub type NodeSet = Set<NodeId>;

/// A set of instances.
pub type InstanceSet = Set<InstanceId>;

/// A set of ids below 64, iterated in rising order. Higher ids are never members.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set<T>(u64, PhantomData<T>);

impl<T: Id> Set<T> {
    /// The set with no members.
    pub const EMPTY: Self = Self::from_bits(0);

    /// The set that holds id `i` if bit `i` is set.
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits, PhantomData)
    }

    /// The inverse of [`Set::from_bits`].
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The ids below `count`.
    pub const fn below(count: usize) -> Self {
        Self::from_bits(if count >= 64 { u64::MAX } else { (1 << count) - 1 })
    }

    /// The set of just `id`.
    pub fn only(id: T) -> Self {
        Self::from_bits(1_u64.checked_shl(u32::from(id.into())).unwrap_or(0))
    }

    /// Whether `id` is a member.
    pub fn contains(self, id: T) -> bool {
        !(self & Self::only(id)).is_empty()
    }

    /// Adds `id`, and says whether it was new.
    pub fn insert(&mut self, id: T) -> bool {
        let before = self.0;
        *self |= Self::only(id);
        self.0 != before
    }

    /// Takes `id` out.
    pub fn remove(&mut self, id: T) {
        *self = *self - Self::only(id);
    }

    /// The number of members.
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether there are no members.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The lowest member.
    pub fn first(self) -> Option<T> {
        (!self.is_empty()).then(|| T::from(self.0.trailing_zeros() as u8))
    }

    /// The members, in rising order.
    pub fn iter(mut self) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || {
            let next = self.first()?;
            self.0 &= self.0 - 1;
            Some(next)
        })
    }
}

impl<T: Id> Default for Set<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Id> From<T> for Set<T> {
    fn from(id: T) -> Self {
        Self::only(id)
    }
}

impl<T: Id> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(ids: I) -> Self {
        ids.into_iter().fold(Self::EMPTY, |set, id| set | Self::only(id))
    }
}

impl<T: Id> BitOr for Set<T> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::from_bits(self.0 | other.0)
    }
}

impl<T: Id> BitOrAssign for Set<T> {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl<T: Id> BitAnd for Set<T> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::from_bits(self.0 & other.0)
    }
}

impl<T: Id> Sub for Set<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::from_bits(self.0 & !other.0)
    }
}

impl<T: Id> fmt::Debug for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(Into::<u8>::into)).finish()
    }
}
