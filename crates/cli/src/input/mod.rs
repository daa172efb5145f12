//! What people and programs hand to `clp`, beside pool files and records.

pub mod problem;
mod returns;

use clp_offline::keys;
pub use clp_offline::{batch, prices, table};
