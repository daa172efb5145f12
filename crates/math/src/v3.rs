//! A pool on the Balancer V3 Vault, which scales the amounts and takes the fee itself.

use crate::{
    Curve, Error, MAX_TOKENS, Result, Rounding, Swap, SwapKind, Token, U256, fee, mul_div,
    num::{narrow, one},
    swap::exchange,
};

/// The highest swap fee that the Vault accepts, 99.9999%.
pub const MAX_SWAP_FEE: U256 = U256::from_limbs([999_999_000_000_000_000, 0, 0, 0]);

/// The least that may go into or come out of `onSwap`.
pub const MIN_TRADE: U256 = U256::from_limbs([1_000_000, 0, 0, 0]);

/// The pool's answer to `onSwap`: scaled amounts, no fee. `rated` says which tokens have a rate.
///
/// The Vault rounds rated balances down, so each may truly be up to a wei more. The trade is priced
/// at the worst end of that wei for the trader: the top for the token paid in, the bottom for the
/// token paid out, and both for a third token, which can work either way.
pub fn on_swap(
    curve: &impl Curve,
    balances: &[U256],
    rated: [bool; MAX_TOKENS],
    swap: &Swap,
) -> Result<U256> {
    // Not the constant, which would sit in the data segment and cost gas on every call.
    let plain = [Token::new(18, None)?; MAX_TOKENS];
    if !rated.contains(&true) {
        return exchange(curve, &plain, balances, None, swap);
    }
    let (mut floors, mut ceilings) = (balances.to_vec(), balances.to_vec());
    for (index, ((floor, ceiling), rated)) in
        (0..MAX_TOKENS).zip(floors.iter_mut().zip(&mut ceilings).zip(rated))
    {
        *ceiling = ceiling.saturating_add(U256::from(rated && index != swap.token_out));
        if index == swap.token_in {
            *floor = *ceiling;
        }
    }
    exchange(curve, &plain, &floors, Some(&ceilings), swap)
}

/// Raw balances as the Vault hands them to a swap: scaled, rates applied, rounded down.
pub fn live_balances(tokens: &[Token], balances_raw: &[U256]) -> Result<alloc::vec::Vec<U256>> {
    if tokens.len() < balances_raw.len() {
        return Err(Error::TokenCount);
    }
    let mut balances = balances_raw.to_vec();
    for (balance, token) in balances.iter_mut().zip(tokens) {
        *balance = scale_down(token, *balance)?;
    }
    Ok(balances)
}

#[inline(never)]
fn scale_down(token: &Token, raw: U256) -> Result<U256> {
    mul_div(raw, token.scaling_factor(), one(), Rounding::Down)
}

/// The other side of `swap`, in raw units, fee included, with the Vault's own rounding.
///
/// A zero amount gives zero, although the Vault refuses to execute it.
pub fn quote(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    swap_fee: U256,
    swap: &Swap,
) -> Result<U256> {
    let balances = live_balances(tokens, balances_raw)?;
    let rated = core::array::from_fn(|index| tokens.get(index).is_some_and(Token::has_rate));
    let (Some(token_in), Some(token_out)) = (tokens.get(swap.token_in), tokens.get(swap.token_out)) else {
        return Err(Error::TokenIndex);
    };
    let factor_out = token_out.scaling_factor_up();
    let amount = match swap.kind {
        SwapKind::ExactIn => fee::subtract_fee(scale_down(token_in, swap.amount)?, swap_fee)?,
        SwapKind::ExactOut => mul_div(swap.amount, factor_out, one(), Rounding::Up)?,
    };
    let result = on_swap(curve, &balances, rated, &Swap { amount, ..*swap })?;
    let is_dust = |amount: U256| narrow(amount).is_some_and(|amount| amount < MIN_TRADE.wrapping_to());
    if (is_dust(amount) || is_dust(result)) && narrow(swap.amount) != Some(0) {
        return Err(Error::TradeTooSmall);
    }
    match swap.kind {
        SwapKind::ExactIn => mul_div(result, one(), factor_out, Rounding::Down),
        SwapKind::ExactOut => {
            mul_div(fee::add_fee(result, swap_fee)?, one(), token_in.scaling_factor(), Rounding::Up)
        }
    }
}
