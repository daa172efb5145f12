//! The two-asset pool `(x + L/√β)(y + L√α) = L²` (CLP paper, lemma 1).
//!
//! The formulas are multiplied through by `√β · 1e36`, which makes their coefficients products of
//! the integer parameters, and saves the divisions.

use super::{Curve, Kernel, Reserves, wad};
use crate::{
    Error, Result, U256,
    num::{Bound, Down, Dyadic, Side, Up, narrow},
};

/// The roots of the price limits: 1e-6 and 1e6.
const LIMITS: core::ops::RangeInclusive<u128> = 10_u128.pow(12)..=10_u128.pow(24);

/// The 2-CLP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clp2 {
    pub(super) sqrt_alpha: u128,
    pub(super) sqrt_beta: u128,
}

/// `√α`, `√β` and `√β − √α`, with 18 decimals.
struct Roots {
    low: Dyadic,
    high: Dyadic,
    gap: Dyadic,
}

impl Clp2 {
    /// Validates the parameters.
    pub fn new(sqrt_alpha: U256, sqrt_beta: U256) -> Result<Self> {
        let checked =
            |root: U256| narrow(root).filter(|root| LIMITS.contains(root)).ok_or(Error::PriceBounds);
        if sqrt_alpha >= sqrt_beta {
            return Err(Error::PriceBounds);
        }
        Ok(Self { sqrt_alpha: checked(sqrt_alpha)?, sqrt_beta: checked(sqrt_beta)? })
    }

    fn roots(&self) -> Roots {
        Roots {
            low: Dyadic::new(self.sqrt_alpha),
            high: Dyadic::new(self.sqrt_beta),
            gap: Dyadic::new(self.sqrt_beta.abs_diff(self.sqrt_alpha)),
        }
    }
}

impl Roots {
    /// The virtual offset of token `index` for each unit of invariant: `1/√β` or `√α`.
    fn offset<S: Side>(&self, index: usize) -> Bound<S> {
        if index == 0 { const { Dyadic::new(10_u128.pow(36)) }.bound() } else { self.low.bound() * self.high }
    }

    /// One.
    fn unit<S: Side>(&self) -> Bound<S> {
        wad() * self.high
    }

    /// `1 − √α/√β`.
    fn width<S: Side>(&self) -> Bound<S> {
        wad() * self.gap
    }
}

impl Curve for Clp2 {
    fn token_count(&self) -> usize {
        2
    }
}

impl Kernel for Clp2 {
    /// CLP paper, proposition 1.
    fn invariant_bound<S: Side>(&self, reserves: &Reserves<S>) -> Result<Bound<S>> {
        let [x, y, _] = **reserves;
        let roots = self.roots();
        let half = (roots.offset(1) * x + roots.offset(0) * y).shift(-1);
        (half + (half * half + roots.width() * roots.unit() * x * y).sqrt()).over(roots.width())
    }

    /// CLP paper, proposition 4, with the virtual offset taken out before the division:
    /// `y = L·(L·(1 − √α/√β) − x·√α)/(x + L/√β)`, and likewise for `x`.
    fn balance_bound(
        &self,
        invariant: Bound<Up>,
        reserves: &Reserves<Down>,
        index: usize,
    ) -> Result<Bound<Up>> {
        let [x, y, _] = **reserves;
        let roots = self.roots();
        // A higher invariant only asks for a higher balance.
        let invariant = invariant.pin();
        let (other, other_index) = if index == 0 { (y, 1) } else { (x, 0) };
        let room = (roots.width() * invariant).minus(roots.offset(index) * other).ok_or(Error::OutOfRange)?;
        (room * invariant).over(roots.unit() * other + roots.offset(other_index) * invariant)
    }

    /// The price of `x` is `y′/x′`, the ratio of the virtual reserves.
    fn price_ratio(&self, reserves: &Reserves<Down>, base: usize, quote: usize) -> Result<[Bound<Down>; 2]> {
        let (roots, invariant) = (self.roots(), self.invariant_bound(reserves)?);
        let virtual_reserve =
            |index: usize| roots.unit() * reserves[index % 2] + roots.offset(index) * invariant;
        Ok([virtual_reserve(quote), virtual_reserve(base)])
    }
}
