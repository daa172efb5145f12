//! The swap fee.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::IV2Pool::{SwapFeePercentageChanged, setSwapFeePercentageCall};
use clp_contract::{Result, abi::Args, header::Header, host, selector, topic};
use clp_math::{fee, v2};

use crate::{access, pause};

/// `setSwapFeePercentage(fee)`.
pub fn set(args: Args) -> Result {
    access::require_owner(selector!(setSwapFeePercentageCall))?;
    pause::require_running(Header::load())?;
    store(Header::load(), args.word(0)?).map(|()| Vec::new())
}

/// Stores `header` with a new swap fee.
#[inline(never)]
pub fn store(header: Header, swap_fee: U256) -> Result<()> {
    fee::check(swap_fee, v2::MAX_SWAP_FEE)?;
    header.with_swap_fee(swap_fee).store();
    host::emit(1, &[topic!(SwapFeePercentageChanged), swap_fee]);
    Ok(())
}
