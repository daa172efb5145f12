//! What people and programs hand to `clp`.

pub mod batch;
pub mod problem;
pub mod returns;

pub use clp_client::input::{number, pool_file, prices, record, text};
