//! What a trace means, worked out once for the words, the pictures and the page.

mod chapters;
mod decision;
pub(crate) mod key_events;
pub(crate) mod misbehaviour;
mod relevance;
mod roles;
mod turning_point;

pub(crate) use chapters::chapters;
pub(crate) use roles::{Roles, partitions, scripted_stage};
pub(crate) use turning_point::TurningPoint;
