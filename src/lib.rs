//! The Balancer V2 pool. One program serves the E-CLP, the 2-CLP and the 3-CLP.
//!
//! Its interface is `IPool` and `IV2Pool` of `clp-abi`, its storage is laid out in `clp-contract`, and
//! all its arithmetic and rounding is in `clp-math`.

#![cfg(target_arch = "wasm32")]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]
#![allow(missing_docs, unsafe_code, unexpected_cfgs, reason = "`#[entrypoint]` generates the export")]

extern crate alloc;

mod access;
mod cap;
mod create;
mod errors;
mod liquidity;
mod pause;
mod shares;
mod swap;
mod tokens;
mod views;

use alloc::vec::Vec;

use alloy_sol_types::SolCall;
use clp_abi::IV2Pool::*;
use clp_contract::{Result, abi::Args, host, route};
use stylus_sdk::{ArbResult, host::VM, prelude::*};

#[entrypoint]
fn main(input: Vec<u8>, _: VM) -> ArbResult {
    dispatch(&input).map_err(errors::into_reason)
}

fn dispatch(input: &[u8]) -> Result {
    host::refuse_value()?;
    let (selector, args) = Args::of_call(input)?;
    route!(selector, {
        onSwap_0Call => swap::on_two_token_swap(args),
        onSwap_1Call => swap::on_general_swap(args),
        onJoinPoolCall => liquidity::on_join(args),
        onExitPoolCall => liquidity::on_exit(args),
        queryJoinCall => liquidity::query_join(args),
        queryExitCall => liquidity::query_exit(args),
        initializeCall => create::initialize(args),
        // Each module passes on what is not its own: shares, access, pause, cap, views, config.
        else => shares::route(selector, args),
    })
}
