//! Big fixed-point numbers.

use std::{
    fmt,
    ops::{Add, Div, Mul, Neg, Sub},
};

use alloy_primitives::U256;
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, ToPrimitive};

const BITS: usize = 1024;

/// A real number with 1,024 fractional bits.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Num(BigInt);

impl Num {
    /// A decimal such as `-12.5` or `1e-30`.
    pub fn parse(text: &str) -> Self {
        let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let value = Self(format!("{whole}{fraction}").parse::<BigInt>().expect("digits") << BITS);
        let exponent = exponent.parse::<i32>().expect("an exponent") - fraction.len() as i32;
        let power = Self(BigInt::from(10).pow(exponent.unsigned_abs()) << BITS);
        if exponent < 0 { value / power } else { value * power }
    }

    /// The value of an 18-decimal integer.
    pub fn fixed(value: U256) -> Self {
        Self::from(value) / Self::from(10_i64.pow(18))
    }

    /// The square root.
    pub fn sqrt(&self) -> Self {
        Self((&self.0 << BITS).sqrt())
    }

    /// The cube root.
    pub fn cbrt(&self) -> Self {
        Self((&self.0 << (2 * BITS)).cbrt())
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    /// The integer part of a non-negative number.
    pub fn floor(&self) -> U256 {
        U256::from_le_slice(&(&self.0 >> BITS).max(BigInt::ZERO).to_bytes_le().1)
    }

    /// Whether `self ≤ other`, allowing 2^-400 for the oracle's own rounding.
    pub fn at_most(&self, other: &Self) -> bool {
        &self.0 - &other.0 <= BigInt::from(1) << (BITS - 400)
    }

    /// The nearest float, for messages.
    pub fn to_f64(&self) -> f64 {
        (&self.0 >> (BITS - 300)).to_f64().unwrap_or(f64::NAN) / 2_f64.powi(300)
    }
}

impl From<U256> for Num {
    fn from(value: U256) -> Self {
        Self(BigInt::from_bytes_le(Sign::Plus, &value.to_le_bytes::<32>()) << BITS)
    }
}

impl From<i64> for Num {
    fn from(value: i64) -> Self {
        Self(BigInt::from(value) << BITS)
    }
}

impl fmt::Display for Num {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:e}", self.to_f64())
    }
}

impl fmt::Debug for Num {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Neg for Num {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl std::iter::Sum for Num {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::from(0), Add::add)
    }
}

/// Implements an operator for each mix of values and references.
macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        operator!(@one $name, $method, Num, Num, |$a, $b| $body);
        operator!(@one $name, $method, Num, &Num, |$a, $b| $body);
        operator!(@one $name, $method, &Num, Num, |$a, $b| $body);
        operator!(@one $name, $method, &Num, &Num, |$a, $b| $body);
    };
    (@one $name:ident, $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        #[allow(clippy::suspicious_arithmetic_impl, reason = "fixed point rescales by shifting")]
        impl $name<$right> for $left {
            type Output = Num;

            fn $method(self, other: $right) -> Num {
                let ($a, $b) = (&self.0, &other.0);
                Num($body)
            }
        }
    };
}

operator!(Add, add, |a, b| a + b);
operator!(Sub, sub, |a, b| a - b);
operator!(Mul, mul, |a, b| (a * b) >> BITS);
operator!(Div, div, |a, b| (a << BITS) / b);
