//! Talking to a chain: any node with Ethereum JSON-RPC and Stylus.

mod client;
pub mod creation;
pub mod live;
pub mod network;
pub mod orders;
pub mod program;
mod revert;

pub use client::{Client, Receipt, Step, Tx};
pub use revert::Reverted;
