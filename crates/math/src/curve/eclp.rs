//! The elliptic pool.
//!
//! With `Q = AᵀA`, `g = Qχ` and `D = χᵀQχ − 1`, proposition 13 of the E-CLP paper reads
//!
//! ```text
//! r = h·t + √(tᵀMt),    h = g/D,    M = (ggᵀ − DQ)/D².
//! ```
//!
//! All five entries of `h` and `M` are positive, so the cancellation that a large stretch causes
//! happens once, at creation, and `r` grows with each of them.

use super::{
    Curve, EclpParams, Kernel, Reserves,
    ellipse::{Ellipse, dot},
};
use crate::{
    Error, Result,
    num::{Bound, Down, Dyadic, Real, Side, Up},
};

/// The terms that the constants are made of carry an absolute error below 2^-300. If each is at
/// least 2^-100, the constants are good to far more than the 140 bits that `dyadic_below` needs.
const CONDITION_BITS: usize = 100;

/// 1 + 2^-126: each true constant is below the stored one times this.
const CONSTANT_SLACK: Dyadic = Dyadic::from_parts((1 << 127) + 2, -127);

/// The E-CLP, as five constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Eclp {
    /// `h_x, h_y, m_xx, m_yy, m_xy`, each just below its true value. The curve that they define
    /// therefore never has a higher invariant than the true one.
    pub(super) constants: [Dyadic; 5],
}

impl Eclp {
    /// Validates the parameters and derives the constants.
    pub fn new(params: &EclpParams) -> Result<Self> {
        let ellipse = Ellipse::new(params)?;
        let centre = ellipse.to_circle(&ellipse.centre());
        let [a_x, a_y] = ellipse.columns();
        let d = dot(&centre, &centre) - Real::small(1);
        let (g_x, g_y) = (dot(&a_x, &centre), dot(&a_y, &centre));
        let constant = |numerator: Real, denominator: &Real| {
            if !(numerator.reaches_inverse_power(CONDITION_BITS) && d.reaches_inverse_power(CONDITION_BITS)) {
                return Err(Error::Degenerate);
            }
            (numerator / *denominator).dyadic_below()
        };
        let d_squared = d * d;
        let constants = [
            constant(g_x, &d)?,
            constant(g_y, &d)?,
            constant(g_x * g_x - d * dot(&a_x, &a_x), &d_squared)?,
            constant(g_y * g_y - d * dot(&a_y, &a_y), &d_squared)?,
            constant(g_x * g_y - d * dot(&a_x, &a_y), &d_squared)?,
        ];
        Ok(Self { constants })
    }

    /// `√(tᵀMt)`.
    fn radical<S: Side>(&self, reserves: &Reserves<S>) -> Bound<S> {
        let [x, y, _] = **reserves;
        let [_, _, m_xx, m_yy, m_xy] = self.constants;
        ((m_xx.bound() * x + m_xy.shift(1).bound() * y) * x + m_yy.bound() * y * y).sqrt()
    }

    /// The constants and balances, renamed so that token `index` is `y`.
    fn oriented(&self, reserves: &Reserves<Down>, index: usize) -> ([Dyadic; 5], Dyadic, Dyadic) {
        let [x, y, _] = **reserves;
        let [h_x, h_y, m_xx, m_yy, m_xy] = self.constants;
        if index == 1 { (self.constants, x, y) } else { ([h_y, h_x, m_yy, m_xx, m_xy], y, x) }
    }
}

impl Curve for Eclp {
    fn token_count(&self) -> usize {
        2
    }
}

impl Kernel for Eclp {
    fn invariant_bound<S: Side>(&self, reserves: &Reserves<S>) -> Result<Bound<S>> {
        let ([h_x, h_y, ..], [x, y, _]) = (self.constants, **reserves);
        let stored = h_x.bound() * x + h_y.bound() * y + self.radical::<S>(reserves);
        Ok(S::select(stored, || stored * CONSTANT_SLACK))
    }

    /// E-CLP paper, proposition 14, in the form without cancellation. With `w = r − h_x·x`, the
    /// balance solves `(h_y² − m_yy)·y² − 2b·y + c = 0`, so `y = c/(b + √(k + m_yy·c))` for the
    /// positive `b`, `c` and `k` below.
    fn balance_bound(
        &self,
        invariant: Bound<Up>,
        reserves: &Reserves<Down>,
        index: usize,
    ) -> Result<Bound<Up>> {
        let ([h_x, h_y, m_xx, m_yy, m_xy], x, _) = self.oriented(reserves, index);
        // A higher `w` is a higher invariant.
        let w = invariant.minus(h_x.bound() * x).ok_or(Error::OutOfRange)?.pin();
        let square: Bound<Down> = m_xx.bound() * x * x;
        // `y` grows with `c`, although `c` is also under the root.
        let c = (w.bound::<Up>() * w).minus(square).ok_or(Error::OutOfRange)?.pin();
        let (along, across) = (h_y.bound() * w, m_xy.bound() * x);
        let b = along + across;
        let k = across * (b + along) + square * h_y * h_y;
        c.bound().over(b + (k + m_yy.bound() * c).sqrt())
    }

    /// The ratio of the invariant's partial derivatives, equal to proposition 12 of the E-CLP paper.
    fn price_ratio(&self, reserves: &Reserves<Down>, base: usize, quote: usize) -> Result<[Bound<Down>; 2]> {
        let radical = self.radical(reserves);
        let slope = |index: usize| {
            let ([_, h_y, _, m_yy, m_xy], x, y) = self.oriented(reserves, index);
            radical * h_y + m_xy.bound() * x + m_yy.bound() * y
        };
        Ok([slope(base), slope(quote)])
    }
}
