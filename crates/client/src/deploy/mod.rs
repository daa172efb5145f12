//! From a pool file to a funded pool.

mod creation;
mod deposit;
mod plan;
mod toolkit;

pub use creation::NewPool;
pub use plan::Plan;
pub use toolkit::Toolkit;
