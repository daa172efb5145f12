//! Each venue's calls. A venue is one file, and is given plain values.

mod allowance;
pub mod creating;
pub mod fronts;
pub mod history;
pub mod markets;
pub mod reading;
mod receipt;
pub mod trading;
mod uniswap;
mod v2;
mod v3;

pub use clp_pool::venue::{Vault, VenueKind};

pub use self::{
    reading::{Books, Facts, Place, Settings},
    trading::{Payment, Payout},
    uniswap::UniswapV4,
    v2::BalancerV2,
    v3::BalancerV3,
};
