//! From a pool file to a funded pool.

mod create2;
mod creation;
mod deposit;
mod plan;
mod site;
mod toolkit;

pub use create2::KeylessDeployment;
pub use creation::NewPool;
pub use plan::Plan;
pub use site::{Site, create2_step};
pub use toolkit::Toolkit;
