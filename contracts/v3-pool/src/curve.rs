//! What the Vault asks of the curve. None of it changes state, so none of it checks the caller: a
//! direct call is only a computation on the balances given.

use alloy_primitives::U256;
use clp_contract::{Result, abi::Args, header::Header};
use clp_math::{Curve, CurveKind, Rounding, Swap, SwapKind, v3};

pub fn on_swap(request: Args) -> Result<U256> {
    let header = Header::load();
    let kind = if request.flag(0)? { SwapKind::ExactOut } else { SwapKind::ExactIn };
    let swap =
        Swap { kind, amount: request.word(1)?, token_in: request.size(3)?, token_out: request.size(4)? };
    Ok(v3::on_swap(&header.curve()?, &request.list(2)?, header.rated(), &swap)?)
}

#[inline(never)]
pub fn compute_invariant(args: Args) -> Result<U256> {
    let rounding = if args.flag(1)? { Rounding::Down } else { Rounding::Up };
    Ok(Header::load().curve()?.invariant(&args.list(0)?, rounding)?)
}

#[inline(never)]
pub fn compute_balance(args: Args) -> Result<U256> {
    Ok(Header::load().curve()?.balance_for_ratio(&args.list(0)?, args.size(1)?, args.word(2)?)?)
}

/// How far one unbalanced operation may move the invariant. The mathematics needs no bound; these
/// are the Solidity pools', which integrators expect.
#[inline(never)]
pub fn invariant_ratio_bounds() -> Result<[U256; 2]> {
    Ok(match Header::load().kind()? {
        CurveKind::Eclp => {
            [U256::from(600_000_000_000_000_000_u64), U256::from(5_000_000_000_000_000_000_u64)]
        }
        CurveKind::Clp2 | CurveKind::Clp3 => [U256::ZERO, U256::MAX],
    })
}
