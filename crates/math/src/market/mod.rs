//! The constant-ellipse cost-function market maker, after Wang's *Automated Market Makers for
//! Decentralized Finance*.
//!
//! With an inventory `q` of outstanding claims, `C(q) = Σ(qᵢ − a)² + b·Σ_{i<j} qᵢqⱼ`, and a trade costs
//! the change in `C`. All numbers have 18 decimals. Costs are rounded up and quantities down, so
//! rounding favours the market.

mod circle;

use alloc::vec::Vec;

pub use circle::Circle;

use crate::{
    Error, I256, ONE, Result, Rounding, U256,
    num::{Real, narrow, product},
};

/// The most assets of a market.
pub const MAX_ASSETS: usize = 16;

/// A market whose cost function is convex. Inventories, quantities and `|a|` must be below 2^128.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Market {
    a: I256,
    b: I256,
    assets: usize,
}

/// An amount in wei, exactly.
fn wei(value: U256) -> Result<Real> {
    if value.bit_len() > 128 { Err(Error::TooLarge) } else { Ok(Real::int(value)) }
}

fn signed_wei(value: I256) -> Result<Real> {
    wei(value.unsigned_abs()).map(|magnitude| if value.is_negative() { -magnitude } else { magnitude })
}

impl Market {
    /// A market of 2 to 16 assets with centre `a` and coupling `b`, where `−2/(n − 1) ≤ b ≤ 2`.
    pub fn new(a: I256, b: I256, assets: usize) -> Result<Self> {
        if !(2..=MAX_ASSETS).contains(&assets) {
            return Err(Error::TokenCount);
        }
        signed_wei(a)?;
        let weight = if b.is_negative() { assets - 1 } else { 1 };
        // ruint's own product would put the builder's folder into the math contract.
        if narrow(b.unsigned_abs()).is_none_or(|b| product(b, weight as u128) > ONE.wrapping_shl(1)) {
            return Err(Error::NotConvex);
        }
        Ok(Self { a, b, assets })
    }

    /// A market of two outcomes.
    pub fn binary(a: I256, b: I256) -> Result<Self> {
        Self::new(a, b, 2)
    }

    /// The circle as a cost function: no coupling. [`Circle`] is its other form.
    pub fn circle(centre: I256, assets: usize) -> Result<Self> {
        Self::new(centre, I256::ZERO, assets)
    }

    fn read(&self, inventory: &[U256]) -> Result<Vec<Real>> {
        if inventory.len() != self.assets {
            return Err(Error::TokenCount);
        }
        inventory.iter().map(|&held| wei(held)).collect()
    }

    /// `C(q)` in wei. It is a whole number over 1e36, so rounding it later is exact.
    fn potential(&self, inventory: &[U256]) -> Result<Real> {
        let (a, one) = (signed_wei(self.a)?, Real::int(ONE));
        let [mut squares, mut pairs, mut earlier] = [Real::small(0); 3];
        for held in self.read(inventory)? {
            (squares, pairs, earlier) =
                (squares + (held - a) * (held - a), pairs + held * earlier, earlier + held);
        }
        Ok((squares * one + signed_wei(self.b)? * pairs) / (one * one))
    }

    /// `Pᵢ = 2(qᵢ − a) + b·Σ_{j≠i} qⱼ` in wei.
    fn marginals(&self, inventory: &[U256]) -> Result<Vec<Real>> {
        let (inventory, a, b) = (self.read(inventory)?, signed_wei(self.a)?, signed_wei(self.b)?);
        let total = inventory.iter().fold(Real::small(0), |sum, &held| sum + held);
        Ok(inventory
            .into_iter()
            .map(|held| Real::small(2) * (held - a) + b * (total - held) / Real::int(ONE))
            .collect())
    }

    /// `C(q)`, rounded up.
    pub fn cost(&self, inventory: &[U256]) -> Result<I256> {
        self.potential(inventory)?.to_int(Rounding::Up)
    }

    /// Each asset's marginal price, rounded up. Prices can be negative.
    pub fn prices(&self, inventory: &[U256]) -> Result<Vec<I256>> {
        self.marginals(inventory)?.into_iter().map(|price| price.to_int(Rounding::Up)).collect()
    }

    /// The prices as shares of their sum, rounded down. No price may be negative, nor all zero.
    pub fn normalized_prices(&self, inventory: &[U256]) -> Result<Vec<U256>> {
        let (prices, mut sum) = (self.marginals(inventory)?, Real::small(0));
        for &price in &prices {
            sum = sum + non_negative(price)?;
        }
        prices
            .into_iter()
            .map(|price| (price / sum).to_fixed(Rounding::Down).map_err(|_| Error::Domain))
            .collect()
    }

    /// What the trader pays to move the inventory, rounded up. If it is negative the trader is paid.
    pub fn trade_cost(&self, before: &[U256], after: &[U256]) -> Result<I256> {
        (self.potential(after)? - self.potential(before)?).to_int(Rounding::Up)
    }

    /// The cost of a block of `quantity` of one asset, `Q² + Pₖ·Q`, rounded up. A negative quantity sells.
    pub fn block_cost(&self, inventory: &[U256], asset: usize, quantity: I256) -> Result<I256> {
        self.read(inventory)?;
        let mut after = inventory.to_vec();
        let held = after.get_mut(asset).ok_or(Error::TokenIndex)?;
        *held = match quantity.is_negative() {
            true => held.checked_sub(quantity.unsigned_abs()).ok_or(Error::OutOfRange)?,
            false => held.saturating_add(quantity.unsigned_abs()),
        };
        self.trade_cost(inventory, &after)
    }

    /// The most of an asset that `spend` buys: `(√(Pₖ² + 4D) − Pₖ)/2`, rounded down. The asset's price
    /// must not be negative, or spending nothing would buy something.
    pub fn quantity_for_spend(&self, inventory: &[U256], asset: usize, spend: U256) -> Result<U256> {
        let price = non_negative(*self.marginals(inventory)?.get(asset).ok_or(Error::TokenIndex)?)?;
        let root = (price * price + Real::small(4) * wei(spend)? * Real::int(ONE)).sqrt();
        // Either neighbour of the root would do as a guess, because the exact cost decides.
        let guess = ((root - price) / Real::small(2)).to_int_truncated()?;
        let (cost, quantity) = (self.block_cost(inventory, asset, guess)?, guess.unsigned_abs());
        Ok(if cost.unsigned_abs() > spend { quantity.saturating_sub(U256::ONE) } else { quantity })
    }
}

fn non_negative(price: Real) -> Result<Real> {
    if price.to_int(Rounding::Down)?.is_negative() { Err(Error::Domain) } else { Ok(price) }
}
