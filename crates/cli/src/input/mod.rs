//! What people and programs hand to `clp`, beside pool files and records.

pub mod batch;
mod keys;
pub mod problem;
mod returns;
pub mod table;
