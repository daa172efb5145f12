//! The invariant at today's rates, and the protocol's fee on its growth.

use alloy_primitives::U256;
use clp_contract::{
    Result,
    header::Header,
    slot::{self, Slot},
};
use clp_math::{AnyCurve, Error, MAX_TOKENS, Rounding, Token, mul_div, v2};

use crate::tokens;

/// The curve with its tokens' current rates.
pub struct Pricing {
    pub curve: AnyCurve,
    pub tokens: [Token; MAX_TOKENS],
}

impl Pricing {
    #[inline(never)]
    pub fn load(header: Header) -> Result<Self> {
        Ok(Self { curve: header.curve()?, tokens: tokens::load(header)? })
    }

    /// The shares due to the protocol for the invariant's growth since the last join or exit.
    #[inline(never)]
    pub fn protocol_fee(&self, balances: &[U256], percentage: U256) -> Result<U256> {
        let (last, supply) = (slot::get(Slot::LastInvariant), slot::get(Slot::Supply));
        Ok(v2::protocol_fee(&self.curve, &self.tokens, balances, last, supply, percentage)?)
    }

    /// The invariant from which growth is measured, once `amounts` have been moved by `apply`.
    #[inline(never)]
    pub fn checkpoint(
        &self,
        balances: &[U256],
        amounts: &[U256],
        apply: fn(U256, U256) -> Option<U256>,
    ) -> Result<U256> {
        let mut after = balances.to_vec();
        for (balance, &amount) in after.iter_mut().zip(amounts) {
            *balance = apply(*balance, amount).ok_or(Error::TooLarge)?;
        }
        Ok(v2::checkpoint(&self.curve, &self.tokens, &after)?)
    }
}

/// The invariant to remember at a new supply: `checkpoint`, unless the last one was higher for each share. So a
/// rate that falls and comes back is not charged as growth. It is rounded up, and saturates.
#[inline(never)]
pub fn highest(checkpoint: U256, supply_after: U256) -> U256 {
    let (last, supply) = (slot::get(Slot::LastInvariant), slot::get(Slot::Supply));
    let kept = mul_div(last, supply_after, supply, Rounding::Up).unwrap_or(U256::MAX);
    kept.max(checkpoint)
}
