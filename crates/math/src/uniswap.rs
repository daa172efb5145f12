//! Uniswap's own fee, which a hook charges on top of the pool's.

use crate::{Curve, Error, MAX_TOKENS, Result, Rounding, Swap, SwapKind, Token, U256, mul_div, v2};

/// The highest fee that the PoolManager allows, in millionths.
pub const MAX_FEE_MILLIONTHS: u16 = 1000;
const MILLION: u32 = 1_000_000;

impl Token {
    /// The same token, with Uniswap's fee in millionths for selling it for each token of its pool.
    pub fn with_uniswap_fees(mut self, uniswap_fees: [u16; MAX_TOKENS]) -> Result<Self> {
        let is_allowed = uniswap_fees.iter().all(|&fee| fee <= MAX_FEE_MILLIONTHS);
        self.uniswap_fees = uniswap_fees;
        is_allowed.then_some(self).ok_or(Error::FeeTooHigh)
    }

    /// What [`Self::with_uniswap_fees`] has set.
    pub const fn uniswap_fees(&self) -> [u16; MAX_TOKENS] {
        self.uniswap_fees
    }
}

/// The other side of `swap` for the trader, in raw units. Uniswap's fee is rounded up. It is a part of what the pool
/// pays, or for an exact output, of what the trader pays.
pub fn quote(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    swap_fee: U256,
    swap: &Swap,
) -> Result<U256> {
    let calculated = v2::quote(curve, tokens, balances_raw, swap_fee, swap)?;
    // The quote has checked both indices.
    let fee = tokens[swap.token_in].uniswap_fees[swap.token_out];
    if fee == 0 {
        return Ok(calculated);
    }
    let (whole, rest) = (U256::from(MILLION), U256::from(MILLION - u32::from(fee)));
    match swap.kind {
        SwapKind::ExactIn => mul_div(calculated, rest, whole, Rounding::Down),
        SwapKind::ExactOut => mul_div(calculated, whole, rest, Rounding::Up),
    }
}
