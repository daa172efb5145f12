//! What `clp` and its JavaScript package both work out without a chain, so that they cannot disagree. It builds
//! for wasm32. It is not meant for other programs.

#![doc(hidden)]

pub mod backtest;
pub mod batch;
pub mod design;
pub mod figures;
pub mod keys;
pub mod prices;
pub mod table;
mod time;
