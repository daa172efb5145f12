//! The circle as an invariant: `(μx − c)² + (μy − c)² = r²`, on its lower left arc.

use super::wei;
use crate::{
    Error, Result, Rounding, U256,
    num::{Dyadic, Real},
};

/// A circle with centre `(c, c)` in balances scaled by `μ`. Its radius is that of the balances given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circle {
    /// `c`, below 2^128.
    pub centre: U256,
    /// `μ`, above zero.
    pub scale: U256,
}

impl Circle {
    /// `c − μ·balance`, which is not negative on the arc.
    fn gap(&self, balance: U256) -> Result<Real> {
        let gap = wei(self.centre)? - wei(self.scale)? * wei(balance)? / Real::int(crate::ONE);
        if self.scale.is_zero() || gap.below(Real::small(0))? { Err(Error::Domain) } else { Ok(gap) }
    }

    fn radius_squared(&self, x: U256, y: U256) -> Result<Real> {
        Ok(self.gap(x)?.pow(2) + self.gap(y)?.pow(2))
    }

    /// `r`, rounded down.
    pub fn radius(&self, x: U256, y: U256) -> Result<U256> {
        self.radius_squared(x, y)?.sqrt().to_uint(Rounding::Down)
    }

    /// The marginal price of `x` in `y`, `(c − μx)/(c − μy)`, rounded down.
    pub fn exchange_rate(&self, x: U256, y: U256) -> Result<U256> {
        (self.gap(x)? / self.gap(y)?).to_fixed(Rounding::Down)
    }

    /// What `amount_in` of `x` buys of `y`, rounded down: `y′ = (c − √(r² − (μx′ − c)²))/μ`.
    pub fn out_given_in(&self, x: U256, y: U256, amount_in: U256) -> Result<U256> {
        let radius_squared = self.radius_squared(x, y)?;
        let gap = self.gap(x.saturating_add(amount_in)).map_err(|_| Error::OutOfRange)?;
        let left = (wei(self.centre)? - (radius_squared - gap.pow(2)).sqrt()) / Real::fixed(self.scale);
        if left.below(Real::small(0))? {
            return Err(Error::OutOfRange);
        }
        // More than the noise that a conversion ignores, so that none of it favours the trader.
        let margin = Real::from_dyadic(Dyadic::new(1).shift(-100));
        Ok(y.saturating_sub((left + margin).to_uint(Rounding::Up)?))
    }
}
