//! How deep a pool is: its marginal price, slippage and largest swap (CLP paper, section 2.3).

use super::{Model, Shape};
use crate::{
    Curve, Error, Result, Rounding, Swap, SwapKind, Token, U256, curve::ellipse::dot, fee, num::Real, v2,
};

/// The next small trade of one token for another. Prices are of the token paid out, in the token paid
/// in, and amounts are in whole tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marginal {
    /// The price with the fee, rounded up (CLP paper, lemma 6).
    pub price: U256,
    /// How fast that price rises with the amount paid in, rounded up (lemmas 2, 5 and 6).
    pub price_per_amount_in: U256,
    /// How fast it rises with the amount paid out, rounded up.
    pub price_per_amount_out: U256,
    /// One over the rate at which slippage grows with the amount paid in, rounded down (lemma 7).
    pub normalized_liquidity: U256,
}

impl Model {
    /// The price and its derivatives at these balances.
    pub fn marginal(
        &self,
        balances: &[U256],
        token_in: usize,
        token_out: usize,
        swap_fee: U256,
    ) -> Result<Marginal> {
        let (price, invariant) = (self.price(balances, token_out, token_in)?, self.invariant(balances)?);
        let (one, two, kept) = (Real::small(1), Real::small(2), Real::fixed(fee::complement(swap_fee)?));
        // The wei paid out for each unit of price: the inverse of the curve's second derivative.
        let depth = match &self.shape {
            // `λ²·r·n³`, where `n` is the paid-in token's part of the normal `Aᵀτ`.
            Shape::Ellipse(ellipse) => {
                let tau = ellipse.tau(&if token_out == 0 { price } else { one / price });
                ellipse.lambda.pow(2) * dot(&ellipse.columns()[token_in], &tau).pow(3) * invariant
            }
            Shape::Product(offsets) => {
                (Real::int(balances[token_out]) + offsets[token_out] * invariant) / (two * price)
            }
        };
        let slope = Real::int(crate::ONE) / depth;
        Ok(Marginal {
            price: (price / kept).to_fixed(Rounding::Up)?,
            price_per_amount_in: (slope / price).to_fixed(Rounding::Up)?,
            price_per_amount_out: (slope / kept).to_fixed(Rounding::Up)?,
            normalized_liquidity: (two * price * price * depth / kept).to_uint(Rounding::Down)?,
        })
    }

    /// How far the price of a whole trade lies above the marginal price, as a fraction, rounded up (CLP
    /// paper, lemma 7).
    pub fn slippage(&self, balances: &[U256], swap_fee: U256, swap: &Swap) -> Result<U256> {
        let result = v2::quote(&self.curve, &crate::token::PLAIN, balances, swap_fee, swap)?;
        let (paid, received) =
            if swap.kind == SwapKind::ExactIn { (swap.amount, result) } else { (result, swap.amount) };
        let marginal =
            self.price(balances, swap.token_out, swap.token_in)? / Real::fixed(fee::complement(swap_fee)?);
        (Real::int(paid) / Real::int(received) / marginal - Real::small(1))
            .max(Real::small(0))
            .to_fixed(Rounding::Up)
    }
}

/// The largest amount that a swap can pay in, fee included, and what it pays out, in raw units with the
/// V2 pool's rounding (E-CLP paper, propositions 4 and 7; CLP paper, lemma 1).
pub fn largest_swap(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    swap_fee: U256,
    token_in: usize,
    token_out: usize,
) -> Result<(U256, U256)> {
    let quote = |kind: SwapKind, amount: U256| {
        v2::quote(curve, tokens, balances_raw, swap_fee, &Swap { kind, token_in, token_out, amount })
    };
    let all = quote(SwapKind::ExactOut, *balances_raw.get(token_out).ok_or(Error::TokenIndex)?)?;
    // Buying everything is rounded up to just past the curve's end: by a unit, and by 2^-120 of the balance there.
    let noise = all.saturating_add(balances_raw[token_in]).wrapping_shr(116);
    for step in [U256::ZERO, U256::ONE, noise.saturating_add(U256::from(2))] {
        let amount = all.saturating_sub(step);
        if let Ok(received) = quote(SwapKind::ExactIn, amount) {
            return Ok((amount, received));
        }
    }
    Err(Error::OutOfRange)
}
