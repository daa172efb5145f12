//! Reads tables and price histories, as people save them. It knows nothing of pools, and builds for wasm32.

#![allow(missing_docs, reason = "only `clp` and its JavaScript package use the readers")]

mod columns;
mod container;
mod file;
mod history;
mod json;
mod limits;
mod lines;
mod number;
mod options;
mod prices;
mod sample;
pub mod table;
mod time;
mod workbook;

pub use file::column_names;
pub use history::History;
pub use number::Decimal;
pub use options::*;
pub use prices::Prices;
