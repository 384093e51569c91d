//! The Twins scenario language: model, parser and printer.

mod builder;
mod invalid;
mod json;
mod model;
mod names;
mod validate;

pub use builder::{Links, RoundBuilder, ScenarioBuilder};
pub use invalid::{InvalidScenario, Mistake};
pub use model::{
    Cast, Effect, Expectation, Fault, FaultKind, Heal, Id, InstanceId, InstanceSet, Line, NodeId,
    NodeSet, Repeat, Round, Rule, Scenario, Script, Set, Shape, Stage, Time, Timing, limits,
};
