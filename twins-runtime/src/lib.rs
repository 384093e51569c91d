//! The deterministic executor and the checkers of Twins.
