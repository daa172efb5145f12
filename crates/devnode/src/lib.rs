//! An embedded Arbitrum chain: revm for the EVM, wasmi for Stylus programs, and Nitro's gas rules
//! (ArbOS 60 and 61, Stylus version 3) between them.
//!
//! It is a test rig, not a node. It keeps only the latest state, mines each transaction at once,
//! and charges no parent-chain data fee. Use [`Chain`] in process, or [`Server`] for JSON-RPC.

mod accounts;
mod arbos;
mod chain;
mod evm;
mod machine;
mod rpc;
mod stylus;
mod trace;

pub use accounts::ACCOUNTS;
pub use arbos::{ARB_WASM, ARB_WASM_CACHE, CACHE_MANAGER, Quirks, Settings};
pub use chain::{CREATE2_DEPLOYER, Call, Chain, Config};
pub use rpc::Server;
pub use stylus::{Costs, inspect_module};
pub use trace::{Frame, Outcome, ProgramRun, Status};
