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
//! | swap, join and exit | [`orders`], [`route`] |
//! | deploy a pool file | [`input::pool_file`], [`deploy::Plan`] |
//! | check a pool's code and settings | [`verify`] |
//! | pause, and change fees, caps and roles | [`operate`] |
//! | hand steps to a multisig | [`safe`] |
//! | renew and cache programs | [`upkeep`] |

#![deny(clippy::print_stdout, clippy::print_stderr)]

mod activation;
pub mod asset;
pub mod deploy;
mod error;
pub mod fronts;
pub mod input;
pub mod live;
pub mod locate;
pub mod network;
pub mod node;
pub mod operate;
pub mod orders;
pub mod pool;
pub mod programs;
pub mod refusal;
pub mod releases;
pub mod route;
pub mod safe;
pub mod show;
pub mod storage;
pub mod stylus;
pub mod upkeep;
pub mod venue;
pub mod verify;

pub use alloy::{
    primitives::{Address, B256, I256, U256},
    signers::local::PrivateKeySigner,
};
pub use clp_math as math;
pub use error::{Answered, Error, ErrorKind, Result};
pub use node::{Client, Receipt, Step, Tx};
