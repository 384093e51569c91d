//! The notation as text: what it means, how it is printed, and how mistakes are reported.

#![cfg(test)]

mod abilities;
mod advice;
mod decoding;
mod deviations;
mod diagnostics;
mod meaning;
mod pasting;
mod printing;
mod properties;
