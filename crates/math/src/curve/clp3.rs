//! The symmetric three-asset pool `(x + k)(y + k)(z + k) = L³`, whose offset is `k = L·∛α` (CLP
//! paper, corollary 2).
//!
//! With `w = 1/α − 1` and the symmetric sums `s₁, s₂, s₃` of the balances, the cubic of its
//! section 3.1.1 is `w·k³ = s₁·k² + s₂·k + s₃`.

use super::{Curve, Kernel, Reserves, wad};
use crate::{
    Error, Result, U256,
    num::{Bound, Down, Dyadic, Side, Up, WAD},
};

/// The cube roots of 0.004 and 0.9999, as in the Solidity pool.
const LIMITS: core::ops::RangeInclusive<u64> = 158_740_105_196_819_970..=999_966_665_555_493_800;

/// The first guess is at most 5.4 times the root, from where 11 steps suffice. Deployed ranges take 3.
const MAX_STEPS: usize = 16;

/// After a step this small, the error is its square: at the last bit.
const FINAL_STEP_BITS: i32 = 64;

/// The 3-CLP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clp3 {
    pub(super) root3_alpha: u64,
}

impl Clp3 {
    /// Validates the parameter.
    pub fn new(root3_alpha: U256) -> Result<Self> {
        let root3_alpha = u64::try_from(root3_alpha).ok().filter(|root| LIMITS.contains(root));
        Ok(Self { root3_alpha: root3_alpha.ok_or(Error::Root3Alpha)? })
    }

    fn root<S>(&self) -> Bound<S> {
        Dyadic::new(self.root3_alpha.into()).bound()
    }

    /// `α`, with 54 decimals.
    fn alpha<S: Side>(&self) -> Bound<S> {
        let root = self.root();
        root * root * root
    }

    /// `1 − α = (1 − ∛α)(1 + ∛α + ∛α²)`, with 54 decimals.
    fn complement<S: Side>(&self) -> Bound<S> {
        // The root is below 1e18, so the second factor is below 2^122.
        let (root, one) = (u128::from(self.root3_alpha), u128::from(WAD));
        let factor = root.wrapping_add(one).wrapping_mul(root).wrapping_add(one * one);
        Dyadic::new(one.abs_diff(root)).bound() * Dyadic::new(factor)
    }

    /// A bound on the offset `k`.
    fn offset<S: Side>(&self, reserves: &Reserves<S>) -> Result<Bound<S>> {
        let [x, y, z] = **reserves;
        let (sum, product) = (x.bound::<S>() + y, x.bound() * y);
        let inverse_width = self.alpha().over(self.complement())?;
        let [b, c, d] =
            [inverse_width * (sum + z), inverse_width * (product + sum * z), inverse_width * product * z];
        if b.pin().is_zero() {
            return Ok(b);
        }
        // The root is the fixed point of the falling function `g(k) = b + c/k + d/k²`, so it lies
        // between any `k` and `g(k)`. The bound holds however good Newton's estimate is.
        let k = newton(b.pin().bound(), c.pin().bound(), d.pin().bound())?;
        let image = (b + (c * k + d).over(k.bound() * k)?).pin();
        Ok(S::select(image.min(k), || image.max(k)).bound())
    }
}

/// An estimate of the positive root of `k³ − b·k² − c·k − d` (CLP paper, appendix A.2). It starts at
/// `b + c/b`, which is above the root, where the cubic is convex, so the steps fall monotonically.
fn newton(b: Bound<Down>, c: Bound<Down>, d: Bound<Down>) -> Result<Dyadic> {
    let estimate = |value: Bound<Down>| value.pin().bound::<Up>();
    let mut k = b + c.over(estimate(b))?;
    for _ in 0..MAX_STEPS {
        let excess = k.minus(estimate(b)).unwrap_or(Dyadic::ZERO.bound()) + k;
        // `k − f/f′ = (k²·(2k − b) + d)/(k·(2·(2k − b) − k) − c)`.
        let slope = excess.shift(1).minus(estimate(k)).and_then(|factor| (k * factor).minus(estimate(c)));
        let next = (k * k * excess + d).over(estimate(slope.ok_or(Error::NoConvergence)?))?;
        if k.minus(estimate(next)).is_none_or(|step| step.shift(FINAL_STEP_BITS).pin() < next.pin()) {
            return Ok(next.pin());
        }
        k = next;
    }
    Err(Error::NoConvergence)
}

impl Curve for Clp3 {
    fn token_count(&self) -> usize {
        3
    }
}

impl Kernel for Clp3 {
    fn invariant_bound<S: Side>(&self, reserves: &Reserves<S>) -> Result<Bound<S>> {
        (self.offset(reserves)? * wad()).over(self.root())
    }

    /// CLP paper, proposition 12, with the virtual offset taken out before the division:
    /// `z = k·(w·k² − (x + y)·k − x·y)/((x + k)(y + k))`.
    fn balance_bound(
        &self,
        invariant: Bound<Up>,
        reserves: &Reserves<Down>,
        index: usize,
    ) -> Result<Bound<Up>> {
        let [x, y] = match index {
            0 => [reserves[1], reserves[2]],
            1 => [reserves[0], reserves[2]],
            _ => [reserves[0], reserves[1]],
        };
        // A higher offset is a higher invariant.
        let k = (invariant * self.root::<Up>()).over(wad())?.pin();
        let alpha = self.alpha();
        let filled = alpha * ((x.bound() + y) * k + x.bound() * y);
        let room = (self.complement() * k * k).minus(filled).ok_or(Error::OutOfRange)?;
        (room * k).over(alpha * (x.bound() + k) * (y.bound() + k))
    }

    /// CLP paper, lemma 9.
    fn price_ratio(&self, reserves: &Reserves<Down>, base: usize, quote: usize) -> Result<[Bound<Down>; 2]> {
        let offset = self.offset(reserves)?;
        Ok([offset + reserves[quote % 3], offset + reserves[base % 3]])
    }
}
