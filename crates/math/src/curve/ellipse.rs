//! The E-CLP's geometry: everything that follows from its parameters alone.

use super::{EclpParams, MAX_PRICE, MIN_PRICE};
use crate::{
    Error, I256, ONE, Result, U256,
    num::{Real, WAD, narrow},
};

/// 1e8.
const MAX_STRETCH: u128 = 10_u128.pow(26);

/// 1e-15, with 36 decimals.
const NORM_TOLERANCE: u128 = 1_000_000_000_000_000_000_000;

/// A point of the plane.
pub type Point = [Real; 2];

/// The ellipse `|A(t − rχ)| = r` (E-CLP paper, section 2.2), with `(c, s)` scaled to unit length.
#[derive(Clone, Debug)]
pub struct Ellipse {
    c: Real,
    s: Real,
    pub lambda: Real,
    /// `τ(α)` and `τ(β)`.
    tau_bounds: [Point; 2],
    /// The length of the given `(c, s)`.
    norm: Real,
}

impl Ellipse {
    pub fn new(params: &EclpParams) -> Result<Self> {
        params.check()?;
        let (c, s) = (Real::fixed(params.c), Real::fixed(params.s));
        let norm = dot(&[c, s], &[c, s]).sqrt();
        let (c, s, lambda) = (c / norm, s / norm, Real::fixed(params.lambda));
        let mut ellipse = Self { c, s, lambda, tau_bounds: [[c, s]; 2], norm };
        ellipse.tau_bounds =
            [ellipse.tau(&Real::fixed(params.alpha)), ellipse.tau(&Real::fixed(params.beta))];
        Ok(ellipse)
    }

    /// `τ = η ∘ ζ`, the point of the unit circle that has this price (E-CLP paper, definitions 1 to 3).
    #[inline(never)]
    pub fn tau(&self, price: &Real) -> Point {
        let direction = [self.lambda * (self.c * *price - self.s), self.c + self.s * *price];
        let length = dot(&direction, &direction).sqrt();
        [direction[0] / length, direction[1] / length]
    }

    /// `A·t`: from the ellipse to the circle.
    #[inline(never)]
    pub fn to_circle(&self, &[x, y]: &Point) -> Point {
        [(self.c * x - self.s * y) / self.lambda, self.s * x + self.c * y]
    }

    /// `A⁻¹·t`: from the circle to the ellipse.
    #[inline(never)]
    pub fn to_ellipse(&self, &[x, y]: &Point) -> Point {
        let stretched = self.lambda * x;
        [self.c * stretched + self.s * y, self.c * y - self.s * stretched]
    }

    /// `χ`, the centre at an invariant of one (E-CLP paper, propositions 7 and 8).
    pub fn centre(&self) -> Point {
        [self.to_ellipse(&self.tau_bounds[1])[0], self.to_ellipse(&self.tau_bounds[0])[1]]
    }

    /// `A·e_x` and `A·e_y`.
    pub fn columns(&self) -> [Point; 2] {
        [[self.c / self.lambda, self.s], [-self.s / self.lambda, self.c]]
    }
}

#[inline(never)]
pub fn dot(a: &Point, b: &Point) -> Real {
    a[0] * b[0] + a[1] * b[1]
}

/// The values that the Solidity E-CLP takes from its deployer, with 38 decimals, cut toward zero.
/// Swaps here use none of them; they serve integrators who quote with that pool's formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Derived {
    /// `τ(α)`, scaled to the length of `(c, s)`.
    pub tau_alpha: [I256; 2],
    /// `τ(β)`, scaled likewise.
    pub tau_beta: [I256; 2],
    /// `s·c·(τ(β).x − τ(α).x)`.
    pub u: I256,
    /// `s²·τ(β).y + c²·τ(α).y`.
    pub v: I256,
    /// `s·c·(τ(β).y − τ(α).y)`.
    pub w: I256,
    /// `c²·τ(β).x + s²·τ(α).x`.
    pub z: I256,
    /// `c² + s²`.
    pub d_sq: I256,
}

impl Derived {
    /// The nine values in the order of the fields, which is the ABI's.
    pub const fn values(&self) -> [I256; 9] {
        let Self { tau_alpha: [ax, ay], tau_beta: [bx, by], u, v, w, z, d_sq } = *self;
        [ax, ay, bx, by, u, v, w, z, d_sq]
    }
}

impl EclpParams {
    /// The constant-circle market maker (E-CLP paper, section 1): no stretch, so no rotation matters.
    pub const fn constant_circle(alpha: U256, beta: U256) -> Self {
        Self { alpha, beta, c: ONE, s: U256::ZERO, lambda: ONE }
    }

    fn check(&self) -> Result<()> {
        let within =
            |value: U256, low: u128, high: u128| narrow(value).filter(|value| (low..=high).contains(value));
        let price = |value: U256| {
            within(value, MIN_PRICE.wrapping_to(), MAX_PRICE.wrapping_to()).ok_or(Error::PriceBounds)
        };
        if price(self.alpha)? >= price(self.beta)? {
            return Err(Error::PriceBounds);
        }
        // Each square is at most 1e36, so their sum is below 2^121.
        let one = u128::from(WAD);
        let square =
            |value: U256| within(value, 0, one).map(|value| value.wrapping_mul(value)).ok_or(Error::Rotation);
        if square(self.c)?.wrapping_add(square(self.s)?).abs_diff(one * one) > NORM_TOLERANCE {
            return Err(Error::RotationNorm);
        }
        within(self.lambda, one, MAX_STRETCH).ok_or(Error::Stretch)?;
        Ok(())
    }

    /// The derived parameters of *E-CLP: Technical Overview*.
    pub fn derived(&self) -> Result<Derived> {
        let Ellipse { c, s, tau_bounds: [[ax, ay], [bx, by]], norm, .. } = Ellipse::new(self)?;
        let one = Real::int(U256::from(const { 10_u128.pow(38) }));
        // The given `(c, s)` and both `τ` are `norm` times as long as the unit vectors used here.
        let (linear, square) = (one * norm, norm * norm);
        let cubic = linear * square;
        let cut = |value: Real, scale: &Real| (value * *scale).to_int_truncated();
        Ok(Derived {
            tau_alpha: [cut(ax, &linear)?, cut(ay, &linear)?],
            tau_beta: [cut(bx, &linear)?, cut(by, &linear)?],
            u: cut(s * c * (bx - ax), &cubic)?,
            v: cut(s * s * by + c * c * ay, &cubic)?,
            w: cut(s * c * (by - ay), &cubic)?,
            z: cut(c * c * bx + s * s * ax, &cubic)?,
            d_sq: cut(square, &one)?,
        })
    }
}
