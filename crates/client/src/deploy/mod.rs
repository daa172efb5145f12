//! From a pool file to a funded pool.

mod deposit;
mod plan;

pub use plan::Plan;

pub use crate::{
    live::{NewPool, Toolkit},
    node::create2::{KeylessDeployment, create2_address, create2_step},
    stylus::site::Site,
};
