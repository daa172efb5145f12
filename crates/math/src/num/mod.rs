//! The number types, from machine words up.
//!
//! | Module | Holds | Used for |
//! |---|---|---|
//! | `limbs` | 128-bit products, quotients and roots | everything below |
//! | `dyadic` | 128 significant bits and a binary scale | the steps of a swap |
//! | `bound` | a dyadic whose type says on which side of the truth it lies | the swap formulas |
//! | `wide` | exact division and roots of wide integers | `fixed` and `real` |
//! | `fixed` | 18-decimal `U256` | fees and shares |
//! | `real` | signed fixed point with 384 fractional bits | derived values, off the swap path |

mod bound;
mod dyadic;
mod fixed;
mod limbs;
mod real;
pub(crate) mod wide;

pub(crate) use bound::{Bound, Down, Side, Up};
pub(crate) use dyadic::Dyadic;
pub use fixed::{ONE, mul_div};
pub(crate) use fixed::{WAD, mul_div_128, narrow, one, product};
pub(crate) use real::Real;

/// The direction in which a result is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Toward plus infinity.
    Up,
    /// Toward minus infinity.
    Down,
}

impl Rounding {
    /// Whether a truncated magnitude must be raised by one unit.
    #[inline(always)]
    const fn raises(self, inexact: bool) -> bool {
        inexact & matches!(self, Self::Up)
    }
}

/// Random integers that favour the edge cases of carries: runs of ones and zeros.
#[cfg(test)]
fn edgy_u128(rng: &mut fastrand::Rng) -> u128 {
    (0..4).fold(0, |sum, _| {
        let digit = [0, 1, 1 << 31, u32::MAX - 1, u32::MAX, rng.u32(..), rng.u32(..), rng.u32(..)];
        sum << 32 | u128::from(digit[rng.usize(..8)])
    })
}
