//! Read, deploy and trade against stylus-clp pools from a program. This is all that `clp` does with a
//! chain; it prints nothing, and reports through return values and [`Error`].
//!
//! ```no_run
//! use clp_client::{Client, asset::find_asset, locate::Location};
//! use clp_math::{Swap, SwapKind};
//!
//! let client = Client::connect("http://127.0.0.1:8547")?.with_dev_account()?;
//! let pool = Location::find("pool.toml", client.chain_id)?.load(&client, None)?;
//! let (token_in, token_out) = (find_asset(&pool.assets, "USDC")?, find_asset(&pool.assets, "USDT")?);
//! let swap = Swap { kind: SwapKind::ExactIn, token_in, token_out, amount: pool.assets[token_in].parse("100")? };
//! let order = pool.plan_swap(&client, &swap, "0.1%".parse()?)?;
//! client.send_all(&order.steps, |_| {})?;
//! # Ok::<(), clp_client::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | talk to a node | [`Client`] |
//! | find and read a pool | [`locate::Location`], [`live::LivePool`] |
//! | quote | [`pool::PoolState`] |
//! | swap, join and exit | [`orders`], [`route`], [`one_token`] |
//! | check a deposit's price | [`price_check`] |
//! | value an account's shares | [`position`] |
//! | list a chain's pools | [`verify::census`] |
//! | deploy a pool file | [`input::pool_file`], [`deploy::Plan`] |
//! | check a pool's code and settings | [`verify`] |
//! | pause, and change fees, caps and roles | [`operate`] |
//! | hand steps to a multisig | [`safe`] |
//! | renew and cache programs | [`upkeep`] |

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub use clp_math as math;
#[cfg(feature = "storage")]
pub use clp_pool::storage;
pub use clp_pool::{
    Address, Answered, B256, Error, ErrorKind, I256, Result, U256, asset, exposure, network, refusal, show,
    split, state as pool, worth,
};
#[cfg(not(feature = "chain"))]
pub use clp_pool::{input, venue};
#[cfg(feature = "chain")]
pub use floors::paths::*;

/// All that needs a chain, from the bottom up. Each floor uses only those before it.
#[cfg(feature = "chain")]
#[path = "."]
mod floors {
    pub mod node;

    pub mod stylus;

    pub mod venue;

    pub mod live;

    pub mod deploy;
    pub mod verify;

    mod connect;
    pub mod paths;
}
