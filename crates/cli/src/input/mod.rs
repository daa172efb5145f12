//! What people and programs hand to `clp`, beside pool files and records.

pub mod batch;
mod keys;
pub mod prices;
pub mod problem;
mod returns;
pub mod table;
mod time;
