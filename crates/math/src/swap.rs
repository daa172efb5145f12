//! A swap without fees, on any curve.

use crate::{
    Curve, Error, Result, Token, U256, curve,
    num::{Down, Up, narrow},
    token,
};

/// Which side of a swap is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SwapKind {
    /// The amount paid in is given; the result is the amount paid out.
    ExactIn,
    /// The amount paid out is given; the result is the amount to pay in.
    ExactOut,
}

/// A request to trade one token of a pool for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swap {
    /// Which side `amount` is.
    pub kind: SwapKind,
    /// The index of the token that the pool receives.
    pub token_in: usize,
    /// The index of the token that the pool pays.
    pub token_out: usize,
    /// The given amount.
    pub amount: U256,
}

impl Swap {
    /// The indices of the token whose amount is given, and of the token whose amount results.
    pub const fn given_and_calculated(&self) -> (usize, usize) {
        match self.kind {
            SwapKind::ExactIn => (self.token_in, self.token_out),
            SwapKind::ExactOut => (self.token_out, self.token_in),
        }
    }
}

pub(crate) fn check_pair(curve: &impl Curve, a: usize, b: usize) -> Result<()> {
    if a == b || a.max(b) >= curve.token_count() { Err(Error::TokenIndex) } else { Ok(()) }
}

/// The other side of `swap`, in raw units.
///
/// It takes an upper bound of the invariant before, and lower bounds of the balances after, and
/// rounds the one unknown balance up. So the exact invariant cannot fall, whatever was rounded.
/// `ceilings_raw`, if given, bounds the true balances from above, where `balances_raw` does not.
pub(crate) fn exchange(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    ceilings_raw: Option<&[U256]>,
    swap: &Swap,
) -> Result<U256> {
    let mut after = token::reserves::<Down>(curve, tokens, balances_raw)?;
    check_pair(curve, swap.token_in, swap.token_out)?;
    let amount = narrow(swap.amount).ok_or(Error::OutOfRange)?;
    if amount == 0 {
        return Ok(U256::ZERO);
    }
    let invariant = curve::invariant::<Up>(curve, tokens, ceilings_raw.unwrap_or(balances_raw))?;

    let (given, calculated) = swap.given_and_calculated();
    let side = |index: usize| Some((tokens.get(index)?, narrow(*balances_raw.get(index)?)?));
    let (given_token, given_before) = side(given).ok_or(Error::TokenIndex)?;
    let (calculated_token, calculated_before) = side(calculated).ok_or(Error::TokenIndex)?;
    let given_after = match swap.kind {
        SwapKind::ExactIn => given_before.checked_add(amount),
        SwapKind::ExactOut => given_before.checked_sub(amount),
    };
    after.set(given, given_token.scale::<Down>(given_after.ok_or(Error::OutOfRange)?)?)?;
    let calculated_after = calculated_token.unscale(curve.balance_bound(invariant, &after, calculated)?)?;

    // Dust can be worth less than the rounding, and then buys nothing.
    Ok(U256::from(match swap.kind {
        SwapKind::ExactIn => calculated_before.saturating_sub(calculated_after),
        SwapKind::ExactOut => calculated_after.saturating_sub(calculated_before),
    }))
}
