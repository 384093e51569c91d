//! The Twins scenario language: model, parser and printer.

mod model;

pub use model::{
    Cast, Effect, Expectation, Fault, FaultKind, Heal, Id, InstanceId, InstanceSet, Line, NodeId,
    NodeSet, Repeat, Round, Rule, Scenario, Script, Set, Shape, Stage, Time, Timing, limits,
};
