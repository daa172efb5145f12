//! Where pools are traded. Each venue is one file, behind [`Venue`].

#[cfg(feature = "chain")]
mod allowance;
#[cfg(feature = "chain")]
mod interface;
#[cfg(feature = "chain")]
mod uniswap;
#[cfg(feature = "chain")]
mod v2;
#[cfg(feature = "chain")]
mod v3;

pub use clp_pool::venue::Vault;

#[cfg(feature = "chain")]
use self::interface::no_vault;
#[cfg(feature = "chain")]
pub use self::{
    interface::{Books, Payment, Place, Settings, Venue},
    uniswap::UniswapV4,
    v2::BalancerV2,
    v3::BalancerV3,
};
