//! Signed fixed point with 384 fractional bits, for formulas that are off the swap path.
//!
//! Operations truncate toward zero. One that fails (overflow, division by zero, the root of a
//! negative) poisons its result, and the error comes out when the result is converted. So the
//! formulas can be written as the papers print them.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{
    Dyadic, ONE, Rounding,
    wide::{self, Wide},
};
use crate::{Error, I256, Result, U256};

const FRACTION_BITS: usize = 384;

/// A conversion takes a value within 2^-128 of an integer as that integer. The formulas' own error
/// is far below that, and would otherwise turn an exact zero or one into its neighbour.
const NOISE_BITS: usize = FRACTION_BITS - 128;

/// A real number, or the error that arose on the way to it.
#[derive(Clone, Copy, Debug)]
pub struct Real {
    magnitude: Wide,
    negative: bool,
    error: Option<Error>,
}

impl Real {
    #[inline(never)]
    pub fn int(value: U256) -> Self {
        Self { magnitude: wide::widen(value).wrapping_shl(FRACTION_BITS), negative: false, error: None }
    }

    pub fn small(value: u64) -> Self {
        Self::int(U256::from(value))
    }

    /// The value of an 18-decimal number.
    #[inline(never)]
    pub fn fixed(value: U256) -> Self {
        Self::int(value) / Self::int(ONE)
    }

    /// A bound's own value.
    pub fn from_dyadic(value: Dyadic) -> Self {
        let magnitude = value.shift(FRACTION_BITS as i32).to_uint(Rounding::Down);
        let zero = Self::small(0);
        zero.derive(&zero, magnitude, false, Error::TooLarge)
    }

    /// Whether `self < other`. A failed operand is an error.
    pub fn below(self, other: Self) -> Result<bool> {
        let difference = self - other;
        difference.valid().map(|_| difference.negative)
    }

    /// The larger of the two, or the one that failed.
    pub fn max(self, other: Self) -> Self {
        self.below(other).map_or(self - other, |below| if below { other } else { self })
    }

    /// The smaller of the two, or the one that failed.
    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    /// `self` to a small power.
    pub fn pow(self, exponent: usize) -> Self {
        (0..exponent).fold(Self::small(1), |power, _| power * self)
    }

    /// The root of a small degree, of a positive number, by Newton's method from above.
    pub fn root(self, degree: usize) -> Self {
        let bits = (self.magnitude.bit_len() as i32).wrapping_sub(FRACTION_BITS as i32);
        let start = Dyadic::new(1).shift(bits.div_euclid(degree.max(1) as i32).wrapping_add(1));
        let (mut root, lower) = (Self::from_dyadic(start), degree.saturating_sub(1));
        // The start is at most twice the root. Up to degree 8, 20 steps reach the last bits.
        for _ in 0..24 {
            let next =
                (Self::small(lower as u64) * root + self / root.pow(lower)) / Self::small(degree as u64);
            if next.below(root) != Ok(true) {
                return next;
            }
            root = next;
        }
        root
    }

    fn derive(&self, other: &Self, magnitude: Option<Wide>, negative: bool, failure: Error) -> Self {
        let error = self.error.or(other.error).or(magnitude.is_none().then_some(failure));
        let magnitude = magnitude.unwrap_or_default();
        Self { magnitude, negative: negative && !wide::is_zero(&magnitude), error }
    }

    #[inline(never)]
    pub fn sqrt(self) -> Self {
        let scaled = self.magnitude.checked_shl(FRACTION_BITS).filter(|_| !self.negative);
        self.derive(&self, scaled.and_then(|scaled| wide::sqrt_down(&scaled)), false, Error::OutOfRange)
    }

    /// Whether this is a valid number of at least `2^-bits`.
    pub fn reaches_inverse_power(&self, bits: usize) -> bool {
        self.error.is_none()
            && !self.negative
            && self.magnitude.bit_len().saturating_add(bits) > FRACTION_BITS
    }

    /// A dyadic below this positive value by between 2^-140 and 2^-127 + 2^-140 of it.
    #[inline(never)]
    pub fn dyadic_below(&self) -> Result<Dyadic> {
        let lowered = self.valid()?.wrapping_sub(self.magnitude.wrapping_shr(140));
        Ok(Dyadic::from_uint(&lowered, Rounding::Down).shift(-(FRACTION_BITS as i32)))
    }

    fn valid(&self) -> Result<Wide> {
        self.error.map_or(Ok(self.magnitude), Err)
    }

    /// The magnitude as an integer.
    #[inline(never)]
    fn whole(&self, rounding: Rounding) -> Result<U256> {
        let noise = Wide::ONE.wrapping_shl(NOISE_BITS);
        let unit = Wide::ONE.wrapping_shl(FRACTION_BITS);
        let offset = if rounding.raises(true) { unit.wrapping_sub(noise) } else { noise };
        let sum = self.valid()?.checked_add(offset).ok_or(Error::TooLarge)?;
        wide::to_u256(&sum.wrapping_shr(FRACTION_BITS)).ok_or(Error::TooLarge)
    }

    /// An integer. A negative value is out of range.
    pub fn to_uint(self, rounding: Rounding) -> Result<U256> {
        if !self.negative {
            return self.whole(rounding);
        }
        if self.whole(Rounding::Up)?.is_zero() { Ok(U256::ZERO) } else { Err(Error::OutOfRange) }
    }

    /// An 18-decimal number. A negative value is out of range.
    pub fn to_fixed(self, rounding: Rounding) -> Result<U256> {
        (self * Self::int(ONE)).to_uint(rounding)
    }

    /// A signed integer.
    pub fn to_int(self, rounding: Rounding) -> Result<I256> {
        let away_from_zero = rounding.raises(true) != self.negative;
        self.with_sign(self.whole(if away_from_zero { Rounding::Up } else { Rounding::Down })?)
    }

    /// A signed 18-decimal number.
    pub fn to_signed(self, rounding: Rounding) -> Result<I256> {
        (self * Self::int(ONE)).to_int(rounding)
    }

    /// The integer part, cut toward zero.
    pub fn to_int_truncated(self) -> Result<I256> {
        self.with_sign(self.whole(Rounding::Down)?)
    }

    fn with_sign(&self, magnitude: U256) -> Result<I256> {
        let magnitude = I256::try_from(magnitude).map_err(|_| Error::TooLarge)?;
        // The negation of a non-negative `I256` cannot wrap.
        Ok(if self.negative { magnitude.wrapping_neg() } else { magnitude })
    }

    #[inline(never)]
    fn sum(&self, other: &Self, other_negative: bool) -> Self {
        if self.negative == other_negative {
            return self.derive(
                other,
                self.magnitude.checked_add(other.magnitude),
                self.negative,
                Error::TooLarge,
            );
        }
        let negative = self.negative == (self.magnitude > other.magnitude);
        self.derive(other, Some(self.magnitude.abs_diff(other.magnitude)), negative, Error::TooLarge)
    }

    #[inline(never)]
    fn product(&self, other: &Self) -> Self {
        let product = wide::mul(&self.magnitude, &other.magnitude).map(|p| p.wrapping_shr(FRACTION_BITS));
        self.derive(other, product, self.negative != other.negative, Error::TooLarge)
    }

    #[inline(never)]
    fn quotient(&self, other: &Self) -> Self {
        let scaled = self.magnitude.checked_shl(FRACTION_BITS);
        let quotient = scaled.and_then(|scaled| wide::div(&scaled, &other.magnitude, Rounding::Down));
        let failure = if scaled.is_some() { Error::ZeroDivision } else { Error::TooLarge };
        self.derive(other, quotient, self.negative != other.negative, failure)
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        Self { negative: !self.negative && !wide::is_zero(&self.magnitude), ..self }
    }
}

impl Add for Real {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.sum(&other, other.negative)
    }
}

impl Sub for Real {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.sum(&other, !other.negative)
    }
}

impl Mul for Real {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.product(&other)
    }
}

impl Div for Real {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.quotient(&other)
    }
}

#[cfg(test)]
mod tests {
    use super::{
        Rounding::{Down, Up},
        *,
    };

    #[test]
    fn operations_truncate_and_conversions_round_as_asked() {
        let (n, third) = (I256::unchecked_from::<i64>, Real::small(1) / Real::small(3));
        assert_eq!(third.magnitude, (Wide::ONE << FRACTION_BITS) / Wide::from(3));
        assert_eq!(Real::from_dyadic(Dyadic::new(3).shift(-385)).magnitude, Wide::ONE);
        assert!(Real::from_dyadic(third.dyadic_below().unwrap()).below(third).unwrap());

        assert_eq!(
            [third.to_int(Down), third.to_int(Up), third.to_int_truncated()],
            [0, 1, 0].map(|i| Ok(n(i)))
        );
        assert_eq!(
            [(-third).to_int(Down), (-third).to_int(Up), (-third).to_int_truncated()],
            [-1, 0, 0].map(|i| Ok(n(i)))
        );
        assert_eq!((-third).to_uint(Down), Err(Error::OutOfRange));
        assert_eq!((third * Real::small(3)).to_uint(Down), Ok(U256::ONE));
    }
}
