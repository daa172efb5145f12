//! Results that hold for the 3-CLP alone (CLP paper, section 3 and appendix B).

use super::{Model, Shape, read_prices};
use crate::{Curve, Error, Params, Result, Rounding, U256, num::Real};

/// A 3-CLP whose price bounds are not symmetric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Asymmetric {
    /// The virtual offsets `a, b, c` for an invariant of one, rounded down.
    pub offsets: [U256; 3],
    /// The highest price of `y`, which the other three bounds fix, rounded down.
    pub beta_y: U256,
}

/// The offsets for which `x` trades between `alpha_x` and `beta_x`, and `y` from `alpha_y` up, all in
/// units of `z` (proposition 8).
pub fn asymmetric_offsets(alpha_x: U256, beta_x: U256, alpha_y: U256) -> Result<Asymmetric> {
    if alpha_x.is_zero() || alpha_y.is_zero() || alpha_x >= beta_x {
        return Err(Error::PriceBounds);
    }
    let [alpha_x, beta_x, alpha_y] = [alpha_x, beta_x, alpha_y].map(Real::fixed);
    let a = (alpha_y / (alpha_x * beta_x)).root(3);
    let results = [a, a * alpha_x / alpha_y, (alpha_y / a).sqrt(), alpha_y / alpha_x * beta_x];
    let [a, b, c, beta_y] = results.map(|value| value.to_fixed(Rounding::Down));
    Ok(Asymmetric { offsets: [a?, b?, c?], beta_y: beta_y? })
}

impl Model {
    /// `∛α`, if this is a 3-CLP.
    fn root3_alpha(&self) -> Result<Real> {
        match &self.shape {
            Shape::Product(offsets) if offsets.len() == 3 => Ok(offsets[0]),
            _ => Err(Error::UnknownCurve),
        }
    }

    /// Whether some balances of this 3-CLP have these three prices (proposition 9).
    pub fn is_feasible(&self, prices: &[U256]) -> Result<bool> {
        let (alpha, prices) = (self.root3_alpha()?.pow(3), read_prices(prices, 3)?);
        let dearest = prices[0].max(prices[1]).max(prices[2]);
        // The paper's three conditions, with each token in turn as the numéraire. The dearest binds.
        let margin = prices.iter().fold(Real::small(1), |product, &price| product * price / dearest) - alpha;
        Ok(margin.to_signed(Rounding::Down)? >= crate::I256::ZERO)
    }

    /// The balances after the most valuable trade that takes token `index` to `new_balance` (theorem 1).
    /// The other two keep their relative price, unless one runs out. Both are rounded up.
    pub fn best_two_asset_trade(
        &self,
        balances: &[U256],
        index: usize,
        new_balance: U256,
    ) -> Result<[U256; 3]> {
        let offset = self.root3_alpha()? * self.invariant(balances)?;
        let mut after: [U256; 3] = balances.try_into().map_err(|_| Error::TokenCount)?;
        let old_balance = core::mem::replace(after.get_mut(index).ok_or(Error::TokenIndex)?, new_balance);
        let (first, second) = ((index + 1) % 3, (index + 2) % 3);
        let (scarce, plentiful) =
            if after[first] < after[second] { (first, second) } else { (second, first) };

        let shrink = ((Real::int(old_balance) + offset) / (Real::int(new_balance) + offset)).sqrt();
        let left = (Real::int(after[scarce]) + offset) * shrink - offset;
        after[scarce] = left.max(Real::small(0)).to_uint(Rounding::Up)?;
        after[plentiful] = self.curve.balance_after(balances, &after, plentiful)?;
        Ok(after)
    }

    /// The 2-CLP along which the other two tokens trade while token `fixed` stays, with its price
    /// bounds rounded inward, and its invariant, rounded down (theorem 2).
    pub fn marginal_clp2(&self, balances: &[U256], fixed: usize) -> Result<(Params, U256)> {
        let (root, invariant) = (self.root3_alpha()?, self.invariant(balances)?);
        let scale = (Real::int(*balances.get(fixed).ok_or(Error::TokenIndex)?) / invariant + root).sqrt();
        let sqrt_alpha = (root * scale).to_fixed(Rounding::Up)?;
        let sqrt_beta = (Real::small(1) / (root * scale)).to_fixed(Rounding::Down)?;
        Ok((Params::Clp2 { sqrt_alpha, sqrt_beta }, (invariant / scale).to_uint(Rounding::Down)?))
    }
}
