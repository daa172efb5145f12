//! The symmetric pool of `n` assets, `∏(xᵢ + L·ρ) = Lⁿ`, in which `ρ` is the `n`-th root of the lowest
//! price `α` (CLP paper, after propositions 9 and 10). The 3-CLP is the case `n = 3`.

use alloc::vec::Vec;

use super::{dot, read_prices, value::scale_up};
use crate::{Error, ONE, Result, Rounding, U256, num::Real};

/// The most assets.
pub const MAX_ASSETS: usize = 8;

/// The balances at an invariant of one: `ⁿ√∏p / pᵢ − ρ` (proposition 9). Where that is negative the
/// prices are not feasible. The dearest assets have then run out, and the rest share the product.
pub(super) fn unit_balances(root: Real, prices: &[Real]) -> Result<Vec<Real>> {
    let cheapest = prices.iter().copied().reduce(Real::min).ok_or(Error::TokenCount)?;
    let relative: Vec<Real> = prices.iter().map(|&price| price / cheapest).collect();
    let mut held = relative.clone();
    // Each round but the last drops an asset.
    for gone in 0..prices.len() {
        let level = held
            .iter()
            .fold(Real::small(1) / root.pow(gone), |product, &price| product * price)
            .root(held.len());
        let mut dearest = 0;
        for index in 1..held.len() {
            if held[dearest].below(held[index])? {
                dearest = index;
            }
        }
        if !(level / held.swap_remove(dearest)).below(root)? {
            return Ok(relative.iter().map(|&price| (level / price - root).max(Real::small(0))).collect());
        }
    }
    Err(Error::Domain)
}

fn unit_state(root_alpha: U256, prices: &[U256]) -> Result<(Vec<Real>, Vec<Real>)> {
    if !(2..=MAX_ASSETS).contains(&prices.len()) {
        return Err(Error::TokenCount);
    }
    if root_alpha.is_zero() || root_alpha >= ONE {
        return Err(Error::PriceBounds);
    }
    let prices = read_prices(prices, prices.len())?;
    Ok((unit_balances(Real::fixed(root_alpha), &prices)?, prices))
}

/// The balances at these prices, rounded up.
pub fn balances_at(root_alpha: U256, prices: &[U256], invariant: U256) -> Result<Vec<U256>> {
    scale_up(&unit_state(root_alpha, prices)?.0, Real::int(invariant))
}

/// The portfolio value at these prices, rounded down.
pub fn portfolio_value(root_alpha: U256, prices: &[U256], invariant: U256) -> Result<U256> {
    let (balances, prices) = unit_state(root_alpha, prices)?;
    (dot(&balances, &prices) * Real::int(invariant)).to_uint(Rounding::Down)
}
