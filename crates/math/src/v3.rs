//! A pool on the Balancer V3 Vault, which scales the amounts and takes the fee itself.

use crate::{
    Curve, Error, MAX_TOKENS, ONE, Result, Rounding, Swap, SwapKind, Token, U256, fee, mul_div, num::WAD,
    swap::exchange, token::PLAIN,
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
    if rated == [false; MAX_TOKENS] {
        return exchange(curve, &PLAIN, balances, None, swap);
    }
    let (mut floors, mut ceilings) = (balances.to_vec(), balances.to_vec());
    for (index, ((floor, ceiling), rated)) in
        (0..MAX_TOKENS).zip(floors.iter_mut().zip(&mut ceilings).zip(rated))
    {
        if rated && index != swap.token_out {
            *ceiling = ceiling.saturating_add(U256::ONE);
        }
        if index == swap.token_in {
            *floor = *ceiling;
        }
    }
    exchange(curve, &PLAIN, &floors, Some(&ceilings), swap)
}

/// Raw balances as the Vault hands them to a swap: scaled, rates applied, rounded down.
pub fn live_balances(tokens: &[Token], balances_raw: &[U256]) -> Result<alloc::vec::Vec<U256>> {
    if tokens.len() < balances_raw.len() {
        return Err(Error::TokenCount);
    }
    tokens.iter().zip(balances_raw).map(|(token, &raw)| scale_down(token, raw)).collect()
}

fn scale_down(token: &Token, raw: U256) -> Result<U256> {
    mul_div(raw, token.scaling_factor(), ONE, Rounding::Down)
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
    // The Vault rounds the rate of the token paid out up, unless it is whole. Below 2^189.
    let fractional = token_out.rate().wrapping_to::<u128>() % u128::from(WAD) != 0;
    let factor_out =
        token_out.multiplier().wrapping_mul(token_out.rate().wrapping_add(U256::from(fractional)));
    let trade = |amount: U256| {
        let result = on_swap(curve, &balances, rated, &Swap { amount, ..*swap })?;
        if amount.min(result) < MIN_TRADE && !swap.amount.is_zero() {
            Err(Error::TradeTooSmall)
        } else {
            Ok(result)
        }
    };
    match swap.kind {
        SwapKind::ExactIn => {
            let out = trade(fee::subtract_fee(scale_down(token_in, swap.amount)?, swap_fee)?)?;
            mul_div(out, ONE, factor_out, Rounding::Down)
        }
        SwapKind::ExactOut => {
            let net = trade(mul_div(swap.amount, factor_out, ONE, Rounding::Up)?)?;
            mul_div(fee::add_fee(net, swap_fee)?, ONE, token_in.scaling_factor(), Rounding::Up)
        }
    }
}
