//! Where pools are traded. Each venue is one file, behind [`Venue`].

mod kind;

mod allowance;
mod interface;
mod uniswap;
mod v2;
mod v3;

pub use kind::Vault;

use self::interface::no_vault;
pub use self::{
    interface::{Books, Payment, Place, Settings, Venue},
    uniswap::UniswapV4,
    v2::BalancerV2,
    v3::BalancerV3,
};
