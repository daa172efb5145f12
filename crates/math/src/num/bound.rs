//! Bounds whose direction the compiler checks.
//!
//! A `Bound<Up>` is never below the real value of the expression that made it, and a `Bound<Down>`
//! never above. Sums and products need operands of one side; differences and quotients need the
//! opposite side on the right. So a formula that rounds one term the wrong way does not compile.
//! Only [`Bound::pin`] leaves these rules, and each use says why it may.

use core::{
    marker::PhantomData,
    ops::{Add, Mul},
};

use super::{Dyadic, Rounding};
use crate::{Error, Result, U256};

/// A side of the truth.
pub trait Side: Copy {
    type Opposite: Side<Opposite = Self>;
    const ROUNDING: Rounding;

    /// `lower` for a lower bound, `upper()` for an upper bound.
    fn select<T>(lower: T, upper: impl FnOnce() -> T) -> T {
        if Self::ROUNDING.raises(true) { upper() } else { lower }
    }
}

/// At or above the truth.
#[derive(Clone, Copy, Debug)]
pub struct Up;

/// At or below the truth.
#[derive(Clone, Copy, Debug)]
pub struct Down;

impl Side for Up {
    type Opposite = Down;
    const ROUNDING: Rounding = Rounding::Up;
}

impl Side for Down {
    type Opposite = Up;
    const ROUNDING: Rounding = Rounding::Down;
}

/// A non-negative number on side `S` of a real value.
#[derive(Clone, Copy, Debug)]
pub struct Bound<S>(Dyadic, PhantomData<S>);

impl Dyadic {
    /// An exact value bounds itself on either side.
    pub const fn bound<S>(self) -> Bound<S> {
        Bound(self, PhantomData)
    }
}

impl<S: Side> Bound<S> {
    /// Takes the bound itself as an exact number from here on.
    pub const fn pin(self) -> Dyadic {
        self.0
    }

    /// `None` if the difference is negative.
    pub fn minus(self, other: Bound<S::Opposite>) -> Option<Self> {
        self.0.sub(other.0, S::ROUNDING).map(Dyadic::bound)
    }

    pub fn over(self, other: Bound<S::Opposite>) -> Result<Self> {
        self.0.div(other.0, S::ROUNDING).map(Dyadic::bound).ok_or(Error::ZeroDivision)
    }

    pub fn sqrt(self) -> Self {
        self.0.sqrt(S::ROUNDING).bound()
    }

    /// `self · 2^bits`, exactly.
    pub const fn shift(self, bits: i32) -> Self {
        self.0.shift(bits).bound()
    }

    /// The nearest integer on the same side.
    pub fn to_u128(self) -> Result<u128> {
        self.0.to_u128(S::ROUNDING).ok_or(Error::TooLarge)
    }

    /// The nearest integer on the same side.
    pub fn to_u256(self) -> Result<U256> {
        self.0.to_uint(S::ROUNDING).ok_or(Error::TooLarge)
    }
}

impl<S> From<Dyadic> for Bound<S> {
    fn from(exact: Dyadic) -> Self {
        exact.bound()
    }
}

impl<S: Side, T: Into<Self>> Add<T> for Bound<S> {
    type Output = Self;

    fn add(self, other: T) -> Self {
        self.0.add(other.into().0, S::ROUNDING).bound()
    }
}

impl<S: Side, T: Into<Self>> Mul<T> for Bound<S> {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        self.0.mul(other.into().0, S::ROUNDING).bound()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Results that 128 bits cannot hold.
    fn inexact<S: Side>() -> [Dyadic; 5] {
        let [large, three, tiny] = [Dyadic::new(u128::MAX - 2), Dyadic::new(3), Dyadic::new(1).shift(-9)];
        let bound = large.bound::<S>();
        let difference = bound.minus(tiny.bound()).unwrap();
        [bound + tiny, difference, bound * three, bound.over(three.bound()).unwrap(), bound.sqrt()]
            .map(Bound::pin)
    }

    #[test]
    fn each_operation_rounds_to_its_own_side() {
        assert!(inexact::<Down>().iter().zip(inexact::<Up>()).all(|(down, up)| *down < up));
    }
}
