//! What people and programs hand to `clp`, beside pool files and records.

pub mod problem;
mod returns;
