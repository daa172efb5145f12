//! Balances and portfolio value from outside prices.

use alloc::vec::Vec;

use super::{Model, Shape, dot, read_prices, symmetric};
use crate::{I256, Result, Rounding, U256, num::Real};

/// Balances for an invariant, rounded up so that they reach it.
pub(super) fn scale_up(unit_balances: &[Real], invariant: Real) -> Result<Vec<U256>> {
    unit_balances.iter().map(|&unit| (unit * invariant).to_uint(Rounding::Up)).collect()
}

impl Model {
    /// The balances at an invariant of one that arbitrage leaves at these prices. Outside the range,
    /// that is the curve's end.
    pub(super) fn unit_balances(&self, prices: &[Real]) -> Result<Vec<Real>> {
        Ok(match (&self.shape, prices) {
            // E-CLP paper, proposition 9; for the circle, lemma 3.
            (Shape::Ellipse(ellipse), &[x, y]) => {
                let [low, high] = self.params.price_range()?.map(Real::fixed);
                let (centre, offset) =
                    (ellipse.centre(), ellipse.to_ellipse(&ellipse.tau(&(x / y).max(low).min(high))));
                [centre[0] - offset[0], centre[1] - offset[1]].into()
            }
            // CLP paper, lemma 3.
            (Shape::Product(offsets), &[x, y]) => {
                let root = (x / y).sqrt().max(offsets[1]).min(Real::small(1) / offsets[0]);
                [Real::small(1) / root - offsets[0], root - offsets[1]].into()
            }
            (Shape::Product(offsets), _) => symmetric::unit_balances(offsets[0], prices)?,
            _ => return Err(crate::Error::TokenCount),
        })
    }

    /// The balances and their value, at an invariant of one.
    fn unit_state(&self, prices: &[U256]) -> Result<(Vec<Real>, Real)> {
        let prices = read_prices(prices, self.kind().token_count())?;
        let balances = self.unit_balances(&prices)?;
        let value = dot(&balances, &prices);
        Ok((balances, value))
    }

    /// The balances of a pool with this invariant at these prices, rounded up. They are also what a
    /// liquidity update that adds `invariant` must pay (E-CLP paper, propositions 3 and 11; CLP paper,
    /// propositions 3 and 11).
    pub fn balances_at(&self, prices: &[U256], invariant: U256) -> Result<Vec<U256>> {
        scale_up(&self.unit_state(prices)?.0, Real::int(invariant))
    }

    /// The balances of a pool that is worth `value` at these prices, rounded down so that they cost no
    /// more (CLP paper, lemma 4; E-CLP paper, remark 2).
    pub fn balances_for_value(&self, prices: &[U256], value: U256) -> Result<Vec<U256>> {
        let (balances, unit_value) = self.unit_state(prices)?;
        balances
            .into_iter()
            .map(|unit| (unit * Real::int(value) / unit_value).to_uint(Rounding::Down))
            .collect()
    }

    /// The invariant of a pool that is worth `value` at these prices, rounded down.
    pub fn invariant_for_value(&self, prices: &[U256], value: U256) -> Result<U256> {
        (Real::int(value) / self.unit_state(prices)?.1).to_uint(Rounding::Down)
    }

    /// What a pool with this invariant is worth once arbitrage has brought it to these prices, rounded
    /// down (E-CLP paper, propositions 2 and 10; CLP paper, propositions 2 and 10). It is the least that
    /// any point of the curve is worth, so no swap can lower it.
    pub fn portfolio_value(&self, prices: &[U256], invariant: U256) -> Result<U256> {
        (self.unit_state(prices)?.1 * Real::int(invariant)).to_uint(Rounding::Down)
    }

    /// The ellipse's centre (E-CLP paper, lemma 2 and proposition 7), or the virtual offsets (CLP paper,
    /// lemma 1 and corollary 2), rounded down.
    pub fn offsets(&self, invariant: U256) -> Result<Vec<I256>> {
        let unit: Vec<Real> = match &self.shape {
            Shape::Ellipse(ellipse) => ellipse.centre().into(),
            Shape::Product(offsets) => offsets.clone(),
        };
        unit.into_iter().map(|offset| (offset * Real::int(invariant)).to_int(Rounding::Down)).collect()
    }

    /// The balances once trades of `base` against `quote` alone have brought its price to `price`, or as
    /// near as the curve goes. They are rounded up.
    pub fn balances_at_pair_price(
        &self,
        balances: &[U256],
        base: usize,
        quote: usize,
        price: U256,
    ) -> Result<Vec<U256>> {
        self.price(balances, base, quote)?;
        scale_up(&self.slide(balances, base, quote, read_prices(&[price], 1)?[0])?, Real::small(1))
    }

    /// As [`Self::balances_at_pair_price`], unrounded, for balances and indices that have been checked.
    pub(super) fn slide(
        &self,
        balances: &[U256],
        base: usize,
        quote: usize,
        price: Real,
    ) -> Result<Vec<Real>> {
        let (one, invariant) = (Real::small(1), self.invariant(balances)?);
        let Shape::Product(offsets) = &self.shape else {
            let prices = if base == 0 { [price, one] } else { [one, price] };
            return Ok(self.unit_balances(&prices)?.into_iter().map(|unit| unit * invariant).collect());
        };
        // The pair's virtual reserves keep their product (CLP paper, theorem 2), here per unit of invariant.
        let mut after: Vec<Real> = balances.iter().map(|&balance| Real::int(balance)).collect();
        let product = (after[base] / invariant + offsets[base]) * (after[quote] / invariant + offsets[quote]);
        let reserve = (product / price).sqrt().max(offsets[base]).min(product / offsets[quote]);
        after[base] = (reserve - offsets[base]) * invariant;
        after[quote] = (product / reserve - offsets[quote]).max(Real::small(0)) * invariant;
        Ok(after)
    }
}
