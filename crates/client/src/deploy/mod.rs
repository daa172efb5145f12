//! From a pool file to a funded pool.

mod creation;
mod deposit;
mod plan;

pub use creation::{NewPool, factory_address, factory_steps};
pub use plan::Plan;
