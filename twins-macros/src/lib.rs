//! The twins_scenario! macro; use it through twins-bft.
