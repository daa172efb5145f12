//! The Balancer V3 pool. One program serves the E-CLP, the 2-CLP and the 3-CLP.
//!
//! The Vault keeps the balances, shares, rates and fees, so the pool is its curve and a facade. Its
//! interface is `IPool` and `IV3Pool` of `clp-abi`.

#![cfg(target_arch = "wasm32")]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]
#![allow(missing_docs, unsafe_code, unexpected_cfgs, reason = "`#[entrypoint]` generates the export")]

extern crate alloc;

mod curve;
mod shares;
mod views;

use alloc::vec::Vec;

use alloy_sol_types::SolCall;
use clp_abi::IV3Pool::*;
use clp_contract::{
    Result, Revert,
    abi::{self, Args},
    config, host, route,
    slot::Slot,
};
use clp_math::{ONE, fee};
use stylus_sdk::{ArbResult, host::VM, prelude::*};

#[entrypoint]
fn main(input: Vec<u8>, _: VM) -> ArbResult {
    dispatch(&input).map_err(Revert::into_custom_error)
}

fn dispatch(input: &[u8]) -> Result {
    host::refuse_value()?;
    let (selector, args) = Args::of_call(input)?;
    Ok(abi::word(route!(selector, {
        onSwapCall => curve::on_swap(args.nested(0)?)?,
        computeInvariantCall => curve::compute_invariant(args)?,
        computeBalanceCall => curve::compute_balance(args)?,
        getMinimumInvariantRatioCall => curve::invariant_ratio_bounds()?[0],
        getMaximumInvariantRatioCall => curve::invariant_ratio_bounds()?[1],
        getMinimumSwapFeePercentageCall => fee::MIN_SWAP_FEE,
        getMaximumSwapFeePercentageCall => ONE,
        initializeCall => return initialize(args),
        // Each module passes on what is not its own: shares, views, config.
        else => return shares::route(selector, args),
    })))
}

/// `initialize(vault, config)`. Anyone may call it once, so the factory calls it, and registers the
/// pool, in the transaction that deploys it.
#[inline(never)]
fn initialize(args: Args) -> Result {
    config::initialize(args.nested(1)?)?;
    Slot::Vault.set(args.account(0)?);
    Ok(Vec::new())
}
