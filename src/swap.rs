//! Swaps. They change nothing in the pool, so they need not check the caller: a direct call is only
//! a quote on the balances given. The Vault has already refused tokens that are not the pool's.

use alloy_primitives::U256;
use clp_contract::{
    Result,
    abi::{self, Args},
    header::Header,
};
use clp_math::{Swap, SwapKind, v2};

use crate::{pause, tokens};

/// `onSwap(request, balanceIn, balanceOut)`, for the E-CLP and the 2-CLP. The tokens are registered
/// in ascending order, so their addresses give their indices.
pub fn on_two_token_swap(args: Args) -> Result {
    let (request, balance_in, balance_out) = (args.nested(0)?, args.word(1)?, args.word(2)?);
    let (token_in, token_out) = (request.word(1)?, request.word(2)?);
    let balances = if token_in < token_out { [balance_in, balance_out] } else { [balance_out, balance_in] };
    quote(request, &balances, (token_in > token_out).into(), (token_out > token_in).into())
}

/// `onSwap(request, balances, indexIn, indexOut)`, for the 3-CLP.
pub fn on_general_swap(args: Args) -> Result {
    quote(args.nested(0)?, &args.list(1)?, args.size(2)?, args.size(3)?)
}

#[inline(never)]
fn quote(request: Args, balances_raw: &[U256], token_in: usize, token_out: usize) -> Result {
    let header = Header::load();
    pause::require_running(header)?;
    let kind = if request.flag(0)? { SwapKind::ExactOut } else { SwapKind::ExactIn };
    let swap = Swap { kind, token_in, token_out, amount: request.word(3)? };
    Ok(abi::word(v2::quote(
        &header.curve()?,
        &tokens::load(header)?,
        balances_raw,
        header.swap_fee(),
        &swap,
    )?))
}
