//! The crate's public paths, gathered from its floors.

pub use alloy::signers::local::PrivateKeySigner;
pub(crate) use clp_pool::error;

pub use super::{
    deploy,
    live::{self, locate, one_token, operate, orders, position, price_check, route, upkeep},
    node::{self, Client, Receipt, Step, Tx, safe},
    stylus::{self, programs, releases},
    venue::fronts,
    verify,
};

/// The files and numbers that people write.
pub mod input {
    pub use clp_pool::input::*;

    pub use crate::node::keystore;
}

/// Where pools are traded.
pub mod venue {
    pub use crate::floors::{live::Venue, venue::*};
}
