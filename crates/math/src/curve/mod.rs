//! The three curves, behind one trait.

mod any;
mod clp2;
mod clp3;
mod eclp;
pub(crate) mod ellipse;
mod params;
mod reserves;

pub use any::{AnyCurve, PackedCurve};
pub use clp2::Clp2;
pub use clp3::Clp3;
pub use eclp::Eclp;
pub use ellipse::Derived;
pub use params::{CurveKind, EclpParams, MAX_PRICE, MIN_PRICE, Params};

pub(crate) use self::{reserves::Reserves, sealed::Kernel};
use crate::{
    Error, Result, Rounding, Swap, SwapKind, Token, U256,
    num::{Bound, Down, Dyadic, Side, Up, WAD},
    swap,
    token::{self, PLAIN},
};

/// The most tokens that a pool holds.
pub const MAX_TOKENS: usize = 3;

mod sealed {
    use super::{Bound, Down, Reserves, Result, Side, Up};

    /// The three formulas that make a curve. Its invariant grows with each balance, and is
    /// proportional to them.
    pub trait Kernel {
        /// A bound on the invariant.
        fn invariant_bound<S: Side>(&self, reserves: &Reserves<S>) -> Result<Bound<S>>;

        /// No less than the balance `index` at which the invariant is `invariant`, given the others.
        fn balance_bound(
            &self,
            invariant: Bound<Up>,
            reserves: &Reserves<Down>,
            index: usize,
        ) -> Result<Bound<Up>>;

        /// The marginal price of token `base` in token `quote`, as a numerator and a denominator.
        fn price_ratio(
            &self,
            reserves: &Reserves<Down>,
            base: usize,
            quote: usize,
        ) -> Result<[Bound<Down>; 2]>;
    }
}

/// A trading curve. Balances and amounts have 18 decimals and rates applied, and fees are not
/// included: see [`crate::v2`] and [`crate::v3`] for swaps in raw token units.
///
/// Each method fails unless there is one balance below 2^128 for each token.
pub trait Curve: Kernel + Sized {
    /// How many tokens the curve trades.
    fn token_count(&self) -> usize;

    /// The invariant: `r` of the E-CLP paper, or `L` of the CLP paper.
    fn invariant(&self, balances: &[U256], rounding: Rounding) -> Result<U256> {
        match rounding {
            Rounding::Up => invariant::<Up>(self, &PLAIN, balances)?.to_u256(),
            Rounding::Down => invariant::<Down>(self, &PLAIN, balances)?.to_u256(),
        }
    }

    /// What the pool pays out for `amount_in`, rounded down.
    fn out_given_in(
        &self,
        balances: &[U256],
        token_in: usize,
        token_out: usize,
        amount_in: U256,
    ) -> Result<U256> {
        let swap = Swap { kind: SwapKind::ExactIn, token_in, token_out, amount: amount_in };
        swap::exchange(self, &PLAIN, balances, None, &swap)
    }

    /// What the pool asks for `amount_out`, rounded up.
    fn in_given_out(
        &self,
        balances: &[U256],
        token_in: usize,
        token_out: usize,
        amount_out: U256,
    ) -> Result<U256> {
        let swap = Swap { kind: SwapKind::ExactOut, token_in, token_out, amount: amount_out };
        swap::exchange(self, &PLAIN, balances, None, &swap)
    }

    /// The marginal price of token `base` in units of token `quote`, to the nearest wei.
    fn spot_price(&self, balances: &[U256], base: usize, quote: usize) -> Result<U256> {
        spot_price(self, &PLAIN, balances, base, quote)
    }

    /// The balance of token `index` that keeps the invariant once the others have become those of
    /// `after`, rounded up. For a 3-CLP this trades two tokens against the third (CLP paper,
    /// proposition 12).
    fn balance_after(&self, balances: &[U256], after: &[U256], index: usize) -> Result<U256> {
        balance(self, invariant(self, &PLAIN, balances)?, after, index)
    }

    /// The balance of token `index` that multiplies the invariant by `ratio` while the other
    /// balances stay, rounded up.
    fn balance_for_ratio(&self, balances: &[U256], index: usize, ratio: U256) -> Result<U256> {
        let ratio = Dyadic::new(crate::num::narrow(ratio).ok_or(Error::TooLarge)?);
        balance(self, (invariant(self, &PLAIN, balances)? * ratio).over(wad())?, balances, index)
    }
}

/// The balance `index` that gives at least `target` with the other `balances`.
fn balance(curve: &impl Curve, target: Bound<Up>, balances: &[U256], index: usize) -> Result<U256> {
    if index >= curve.token_count() {
        return Err(Error::TokenIndex);
    }
    curve.balance_bound(target, &token::reserves::<Down>(curve, &PLAIN, balances)?, index)?.to_u256()
}

/// 1e18.
pub(crate) const fn wad<S>() -> Bound<S> {
    const { Dyadic::new(WAD as u128) }.bound()
}

/// A bound on the invariant of raw balances.
pub(crate) fn invariant<S: Side>(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
) -> Result<Bound<S>> {
    curve.invariant_bound(&token::reserves::<S>(curve, tokens, balances_raw)?)
}

/// The marginal price at raw balances, between scaled units. No amount is paid at this price, so it
/// is rounded to nearest.
pub(crate) fn spot_price(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
    base: usize,
    quote: usize,
) -> Result<U256> {
    let reserves = token::reserves::<Down>(curve, tokens, balances_raw)?;
    swap::check_pair(curve, base, quote)?;
    let [numerator, denominator] = curve.price_ratio(&reserves, base, quote)?;
    let half = const { Dyadic::new(1).shift(-1) };
    ((numerator * wad()).over(denominator.pin().bound())? + half).to_u256()
}
