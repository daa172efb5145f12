//! A pool on the Balancer V2 Vault, which hands over raw amounts and leaves scaling and fees to it.

use crate::{
    AnyCurve, Curve, Error, ONE, Result, Rounding, Swap, SwapKind, Token, U256, curve, fee, mul_div,
    num::{Down, Up, WAD, product},
    shares,
    swap::exchange,
};

/// The highest swap fee of a V2 pool, 10%.
pub const MAX_SWAP_FEE: U256 = U256::from_limbs([100_000_000_000_000_000, 0, 0, 0]);

/// The shares of the first join that stay locked at the zero address.
pub const MINIMUM_SHARES: U256 = U256::from_limbs([1_000_000, 0, 0, 0]);

/// The other side of `swap`, in raw units, fee included.
pub fn quote(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    swap_fee: U256,
    swap: &Swap,
) -> Result<U256> {
    match swap.kind {
        SwapKind::ExactIn => {
            let net = Swap { amount: fee::subtract_fee(swap.amount, swap_fee)?, ..*swap };
            exchange(curve, tokens, balances_raw, None, &net)
        }
        SwapKind::ExactOut => fee::add_fee(exchange(curve, tokens, balances_raw, None, swap)?, swap_fee),
    }
}

/// The invariant of raw balances.
pub fn invariant(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    rounding: Rounding,
) -> Result<U256> {
    match rounding {
        Rounding::Up => curve::invariant::<Up>(curve, tokens, balances_raw)?.to_u256(),
        Rounding::Down => curve::invariant::<Down>(curve, tokens, balances_raw)?.to_u256(),
    }
}

/// The marginal price of token `base` in token `quote` at raw balances, to the nearest wei. It is
/// the price on the curve, between amounts that have their rates applied.
pub fn spot_price(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    base: usize,
    quote: usize,
) -> Result<U256> {
    curve::spot_price(curve, tokens, balances_raw, base, quote)
}

/// The supply after the first join, rounded down, as in the Solidity pools: the deposit's value in
/// token 1, or three times the invariant for the 3-CLP.
pub fn first_supply(curve: &AnyCurve, tokens: &[Token], amounts_raw: &[U256]) -> Result<U256> {
    let invariant = invariant(curve, tokens, amounts_raw, Rounding::Down)?;
    if invariant.is_zero() {
        return Ok(U256::ZERO);
    }
    let ([x, y], [token_x, token_y, ..]) = (amounts_raw, tokens) else {
        return invariant
            .checked_add(invariant)
            .and_then(|twice| twice.checked_add(invariant))
            .ok_or(Error::TooLarge);
    };
    let mul_down = |a: U256, b: U256| mul_div(a, b, ONE, Rounding::Down);
    let price = spot_price(curve, tokens, amounts_raw, 0, 1)?;
    let value_x = mul_down(mul_down(*x, token_x.scaling_factor())?, price)?;
    value_x.checked_add(mul_down(*y, token_y.scaling_factor())?).ok_or(Error::TooLarge)
}

/// The invariant to remember after a join or exit. It is rounded up, so the protocol never charges
/// for growth that was not.
pub fn checkpoint(curve: &impl Curve, tokens: &[Token], balances_raw: &[U256]) -> Result<U256> {
    invariant(curve, tokens, balances_raw, Rounding::Up)
}

/// The shares due to the protocol for the growth since the last [`checkpoint`], rounded down.
pub fn protocol_fee(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    last_invariant: U256,
    supply: U256,
    percentage: U256,
) -> Result<U256> {
    if percentage.is_zero() {
        return Ok(U256::ZERO);
    }
    shares::protocol_fee(
        invariant(curve, tokens, balances_raw, Rounding::Down)?,
        last_invariant,
        supply,
        percentage,
    )
}

/// `factor · invariant / supply`, rounded down: what a share is worth in units of the invariant.
pub fn invariant_per_share(invariant: U256, supply: U256, factor: u64) -> Result<U256> {
    mul_div(invariant, product(WAD.into(), factor.into()), supply, Rounding::Down)
}

/// The 2-CLP's virtual offsets `L/√β` and `L·√α`, rounded down (CLP paper, lemma 1).
pub fn virtual_offsets(sqrt_alpha: U256, sqrt_beta: U256, invariant: U256) -> Result<[U256; 2]> {
    let scaled =
        |numerator: U256, denominator: U256| mul_div(invariant, numerator, denominator, Rounding::Down);
    Ok([scaled(ONE, sqrt_beta)?, scaled(sqrt_alpha, ONE)?])
}
