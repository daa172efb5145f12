//! The parts of the `clp` command. The integration tests use them to set chains up.
//!
//! The command's flags and output formats are stable. This library is not meant for other programs,
//! which should use `clp-client`, `clp-math`, `clp-trade` and `clp-devnode`.

#![doc(hidden)]

pub mod artifacts;
pub mod chart;
pub mod commands;
pub mod gas;
pub mod input;
pub mod output;
pub mod sandbox;
pub mod sources;
