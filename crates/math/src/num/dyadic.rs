//! Non-negative integers times a power of two, with 128 significant bits.
//!
//! A swap's terms span hundreds of binary orders, yet only their leading bits matter. Each operation
//! here returns its exact result rounded in the given direction, within 2^-127 of itself (a
//! difference: of its first operand). No formula chains more than a few dozen operations on values
//! within 2^±1200, so the wrapping exponent arithmetic never wraps.

use ruint::Uint;

use super::{
    Rounding,
    limbs::{div_wide, mul_wide, sqrt_wide},
};

const TOP_BIT: u128 = 1 << 127;

/// `mantissa · 2^exponent`. The mantissa's top bit is set, except in [`Dyadic::ZERO`], so the
/// derived order is the numeric one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dyadic {
    exponent: i32,
    mantissa: u128,
}

impl Dyadic {
    pub const ZERO: Self = Self { exponent: i32::MIN / 2, mantissa: 0 };

    /// An integer, exactly.
    #[inline(never)]
    pub const fn new(value: u128) -> Self {
        Self::normalised(value, 0)
    }

    /// The value of a mantissa with its top bit set, and an exponent.
    pub const fn from_parts(mantissa: u128, exponent: i32) -> Self {
        Self { exponent, mantissa: mantissa | TOP_BIT }
    }

    pub const fn parts(self) -> (u128, i32) {
        (self.mantissa, self.exponent)
    }

    pub const fn is_zero(self) -> bool {
        self.mantissa & TOP_BIT == 0
    }

    /// `self · 2^bits`, exactly.
    pub const fn shift(self, bits: i32) -> Self {
        if self.is_zero() { self } else { Self { exponent: self.exponent.wrapping_add(bits), ..self } }
    }

    const fn normalised(value: u128, exponent: i32) -> Self {
        if value == 0 {
            return Self::ZERO;
        }
        let zeros = value.leading_zeros();
        Self { exponent: exponent.wrapping_sub(zeros as i32), mantissa: value.wrapping_shl(zeros) }
    }

    #[inline(always)]
    fn rounded(mantissa: u128, exponent: i32, raise: bool) -> Self {
        match mantissa.checked_add(raise.into()) {
            Some(mantissa) => Self { exponent, mantissa },
            None => Self { exponent: exponent.wrapping_add(1), mantissa: TOP_BIT },
        }
    }

    /// The whole units of `2^exponent` in `self`, and whether anything is left over. `exponent`
    /// must be at least `self`'s.
    #[inline(always)]
    fn units(self, exponent: i32) -> (u128, bool) {
        let bits = exponent.wrapping_sub(self.exponent) as u32;
        (self.mantissa.unbounded_shr(bits), !self.is_zero() & (self.mantissa.trailing_zeros() < bits))
    }

    #[inline(never)]
    pub fn add(self, other: Self, rounding: Rounding) -> Self {
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        let (units, inexact) = small.units(large.exponent);
        match large.mantissa.overflowing_add(units) {
            (sum, false) => Self::rounded(sum, large.exponent, rounding.raises(inexact)),
            (sum, true) => {
                let raise = rounding.raises(inexact | (sum & 1 == 1));
                Self::rounded(sum >> 1 | TOP_BIT, large.exponent.wrapping_add(1), raise)
            }
        }
    }

    /// `None` if the difference is negative.
    #[inline(never)]
    pub fn sub(self, other: Self, rounding: Rounding) -> Option<Self> {
        if self < other {
            return None;
        }
        let (units, inexact) = other.units(self.exponent);
        // An inexact `other` has the smaller exponent, so `units` is below `self`'s mantissa.
        let ceiling = self.mantissa.wrapping_sub(units);
        let floor = ceiling.wrapping_sub(inexact.into());
        Some(Self::normalised(floor.wrapping_add(rounding.raises(inexact).into()), self.exponent))
    }

    #[inline(never)]
    pub fn mul(self, other: Self, rounding: Rounding) -> Self {
        let (high, low) = mul_wide(self.mantissa, other.mantissa);
        let exponent = self.exponent.wrapping_add(other.exponent).wrapping_add(128);
        if high & TOP_BIT != 0 {
            Self::rounded(high, exponent, rounding.raises(low != 0))
        } else if high != 0 {
            Self::rounded(high << 1 | low >> 127, exponent.wrapping_sub(1), rounding.raises(low << 1 != 0))
        } else {
            Self::ZERO
        }
    }

    /// `None` if `other` is zero.
    #[inline(never)]
    pub fn div(self, other: Self, rounding: Rounding) -> Option<Self> {
        if other.is_zero() {
            return None;
        }
        if self.is_zero() {
            return Some(Self::ZERO);
        }
        let (high, low, bits) = self.widened(self.mantissa >= other.mantissa);
        let (quotient, remainder) = div_wide(high, low, other.mantissa);
        Some(Self::rounded(quotient, bits.wrapping_sub(other.exponent), rounding.raises(remainder != 0)))
    }

    #[inline(never)]
    pub fn sqrt(self, rounding: Rounding) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let (high, low, bits) = self.widened(self.exponent & 1 == 1);
        let (root, inexact) = sqrt_wide(high, low);
        Self::rounded(root, bits >> 1, rounding.raises(inexact))
    }

    /// `self` as a 256-bit mantissa (255-bit if `halve`) and its exponent.
    #[inline(always)]
    fn widened(self, halve: bool) -> (u128, u128, i32) {
        if halve {
            (self.mantissa >> 1, self.mantissa << 127, self.exponent.wrapping_sub(127))
        } else {
            (self.mantissa, 0, self.exponent.wrapping_sub(128))
        }
    }

    /// `None` if the result does not fit.
    pub fn to_u128(self, rounding: Rounding) -> Option<u128> {
        if self.exponent > 0 {
            return None;
        }
        let (units, inexact) = self.units(0);
        units.checked_add(rounding.raises(inexact).into())
    }

    /// `None` if the result does not fit. `B` must be at least 128.
    pub fn to_uint<const B: usize, const L: usize>(self, rounding: Rounding) -> Option<Uint<B, L>> {
        match self.to_u128(rounding) {
            Some(value) => Some(Uint::wrapping_from(value)),
            None => Uint::wrapping_from(self.mantissa).checked_shl(self.exponent as usize),
        }
    }

    pub fn from_uint<const B: usize, const L: usize>(value: &Uint<B, L>, rounding: Rounding) -> Self {
        let dropped = value.bit_len().saturating_sub(128);
        let kept = Self::normalised(value.wrapping_shr(dropped).wrapping_to(), dropped as i32);
        Self::rounded(kept.mantissa, kept.exponent, rounding.raises(value.trailing_zeros() < dropped))
    }
}

#[cfg(test)]
mod tests {
    use ruint::aliases::U2048;

    use super::{
        Rounding::{Down, Up},
        *,
    };
    use crate::num::edgy_u128;

    /// The value times 2^600, which is an integer for all that these tests make.
    fn exact(value: Dyadic) -> U2048 {
        assert!(value == Dyadic::ZERO || value.mantissa >= TOP_BIT, "{value:?} is not normalised");
        U2048::from(value.mantissa) << (value.exponent + 600).max(0) as usize
    }

    fn sample(rng: &mut fastrand::Rng) -> Dyadic {
        let spread = [1, 3, 70][rng.usize(..3)];
        Dyadic::new(edgy_u128(rng).unbounded_shr(rng.u32(..40).pow(2) / 11)).shift(rng.i32(-spread..spread))
    }

    /// `down ≤ truth ≤ up` under the increasing map `f`, and the two are at most an ulp of `scale` apart.
    fn check(op: impl Fn(Rounding) -> Dyadic, f: impl Fn(U2048) -> U2048, truth: U2048, scale: Dyadic) {
        let (down, up) = (exact(op(Down)), exact(op(Up)));
        assert!(f(down) <= truth && truth <= f(up));
        assert!(up - down <= exact(scale.max(op(Down))) >> 127);
        assert_eq!(down == up, f(down) == truth);
    }

    #[test]
    fn each_operation_brackets_the_exact_result() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..30_000 {
            let (a, b, zero) = (sample(&mut rng), sample(&mut rng), Dyadic::ZERO);
            let (x, y) = (exact(a), exact(b));
            assert_eq!(a.cmp(&b), x.cmp(&y));
            check(|r| a.add(b, r), |v| v, x + y, zero);
            check(|r| a.mul(b, r), |v| v << 600, x * y, zero);
            check(|r| a.sqrt(r), |v| v * v, x << 600, zero);
            check(|r| Dyadic::from_uint(&(x + y), r).shift(-600), |v| v, x + y, zero);
            match x.checked_sub(y) {
                Some(difference) => check(|r| a.sub(b, r).unwrap(), |v| v, difference, a),
                None => assert_eq!((a.sub(b, Up), a.sub(b, Down)), (None, None)),
            }
            match y.is_zero() {
                false => check(|r| a.div(b, r).unwrap(), |v| v * y, x << 600, zero),
                true => assert_eq!(a.div(b, Up), None),
            }
            assert_eq!(a.to_uint(Down), Some(x >> 600));
            assert_eq!(a.to_uint(Up), Some(x.div_ceil(U2048::ONE << 600)));
        }
    }

    #[test]
    fn conversions_refuse_what_does_not_fit() {
        assert_eq!(Dyadic::new(u128::MAX).to_u128(Up), Some(u128::MAX));
        assert_eq!(Dyadic::new(1).shift(128).to_u128(Down), None);
        assert_eq!(Dyadic::new(1).shift(256).to_uint::<256, 4>(Down), None);
    }
}
