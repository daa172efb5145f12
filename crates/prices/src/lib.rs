//! Reads tables and price histories, as people save them. It knows nothing of pools, and builds for wasm32.

#![allow(missing_docs, reason = "only `clp` and its JavaScript package use the readers")]

mod file;
mod history;
pub mod table;
mod time;

pub use file::*;
pub use history::History;
