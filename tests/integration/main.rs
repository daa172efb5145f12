//! The compiled contracts, called by Balancer's real vaults and driven by ethers over JSON-RPC.
//!
//! Each test starts its own embedded node. With `RPC_URL` set they take turns on that node instead, paid
//! for by `PRIVATE_KEY` or by the node's first account.

mod factory;
mod gas;
mod harness;
mod interfaces;
mod math_contract;
mod quotes;
mod shares;
mod v2_controls;
mod v2_liquidity;
mod v2_swaps;
mod v2_views;
mod v3;
