//! What the papers say of a pool beyond its swaps: its balances and value at a price, its depth, and
//! the best arbitrage against it.
//!
//! Balances are scaled, as in [`Curve`](crate::Curve). Where a function takes `prices`, they are one
//! positive 18-decimal price for each token, in any common unit. Results are computed with 384
//! fractional bits, from an invariant that is good to 120, and are rounded once.

mod arbitrage;
mod depth;
pub mod symmetric;
pub mod three;
mod value;

use alloc::vec::Vec;

pub use arbitrage::Arbitrage;
pub use depth::{Marginal, largest_swap};

use crate::{
    AnyCurve, CurveKind, Error, Params, Result, U256,
    curve::{self, Kernel, ellipse::Ellipse},
    num::{Down, Real},
    swap::check_pair,
    token::{self, PLAIN},
};

/// A curve, with the geometry that the analytics need.
#[derive(Clone, Debug)]
pub struct Model {
    params: Params,
    curve: AnyCurve,
    shape: Shape,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one at a time, and a box would allocate on chain")]
enum Shape {
    Ellipse(Ellipse),
    /// A product of virtual reserves, with each token's offset at an invariant of one.
    Product(Vec<Real>),
}

impl Model {
    /// Validates the parameters.
    pub fn new(params: &Params) -> Result<Self> {
        let curve = params.build()?;
        let shape = match *params {
            Params::Eclp(ref params) => Shape::Ellipse(Ellipse::new(params)?),
            Params::Clp2 { sqrt_alpha, sqrt_beta } => {
                Shape::Product([Real::small(1) / Real::fixed(sqrt_beta), Real::fixed(sqrt_alpha)].into())
            }
            Params::Clp3 { root3_alpha } => Shape::Product([Real::fixed(root3_alpha); 3].into()),
        };
        Ok(Self { params: *params, curve, shape })
    }

    /// The curve, for swaps.
    pub const fn curve(&self) -> &AnyCurve {
        &self.curve
    }

    const fn kind(&self) -> CurveKind {
        self.params.kind()
    }

    fn invariant(&self, balances: &[U256]) -> Result<Real> {
        Ok(Real::from_dyadic(curve::invariant::<Down>(&self.curve, &PLAIN, balances)?.pin()))
    }

    /// The marginal price of `base` in `quote`. It also checks the balances and the indices.
    fn price(&self, balances: &[U256], base: usize, quote: usize) -> Result<Real> {
        check_pair(&self.curve, base, quote)?;
        let [numerator, denominator] =
            self.curve.price_ratio(&token::reserves::<Down>(&self.curve, &PLAIN, balances)?, base, quote)?;
        Ok(Real::from_dyadic(numerator.over(denominator.pin().bound())?.pin()))
    }
}

/// Positive prices, `count` of them.
fn read_prices(prices: &[U256], count: usize) -> Result<Vec<Real>> {
    if prices.len() != count {
        return Err(Error::TokenCount);
    }
    prices
        .iter()
        .map(|&price| if price.is_zero() { Err(Error::Domain) } else { Ok(Real::fixed(price)) })
        .collect()
}

/// `a·b`.
fn dot(a: &[Real], b: &[Real]) -> Real {
    a.iter().zip(b).fold(Real::small(0), |sum, (&a, &b)| sum + a * b)
}
