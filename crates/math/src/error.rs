//! Why a computation is refused.

use core::fmt;

/// The result of every fallible function in this crate.
pub type Result<T> = core::result::Result<T, Error>;

/// Why a computation is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The curve's id is unknown, or it has the wrong number of parameters.
    UnknownCurve,
    /// The price bounds are out of order or beyond their limits.
    PriceBounds,
    /// The 3-CLP's `root3_alpha` is beyond its limits.
    Root3Alpha,
    /// The E-CLP's `c` or `s` is above one.
    Rotation,
    /// The E-CLP's `(c, s)` is not of unit length.
    RotationNorm,
    /// The E-CLP's `lambda` is beyond its limits.
    Stretch,
    /// The E-CLP's constants cannot be derived precisely enough.
    Degenerate,
    /// A list has not one entry for each token.
    TokenCount,
    /// A token is not the pool's, or is traded for itself.
    TokenIndex,
    /// A token has more than 18 decimals.
    Decimals,
    /// A rate is zero or does not fit 128 bits.
    Rate,
    /// The swap fee is below the minimum.
    FeeTooLow,
    /// The swap fee is above the maximum.
    FeeTooHigh,
    /// The trade leaves the price range, or takes more than the balance.
    OutOfRange,
    /// A balance does not fit 128 bits, or a result 256.
    TooLarge,
    /// The V3 Vault would refuse the trade as too small.
    TradeTooSmall,
    /// The pool is empty, or another divisor is zero.
    ZeroDivision,
    /// Newton's method used up its steps.
    NoConvergence,
    /// The cost function is not convex for this coupling.
    NotConvex,
    /// An input lies where the formula has no meaning.
    Domain,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnknownCurve => "unknown curve, or the wrong number of parameters for it",
            Self::PriceBounds => "the price bounds must satisfy 1e-12 <= alpha < beta <= 1e12",
            Self::Root3Alpha => "the 3-CLP's alpha must lie between 0.004 and 0.9999",
            Self::Rotation => "c and s must lie between 0 and 1",
            Self::RotationNorm => "c^2 + s^2 must be within 1e-15 of 1",
            Self::Stretch => "the stretch lambda must lie between 1 and 1e8",
            Self::Degenerate => "the ellipse is too degenerate to keep the precision promise",
            Self::TokenCount => "expected one value for each of the curve's tokens",
            Self::TokenIndex => "expected two different tokens of the pool",
            Self::Decimals => "a token may have at most 18 decimals",
            Self::Rate => "a rate must be above zero and below 2^128",
            Self::FeeTooLow => "the swap fee is below the minimum of 0.0001%",
            Self::FeeTooHigh => "the swap fee is above the maximum (10% on V2, 99.9999% on V3)",
            Self::OutOfRange => "the trade leaves the pool's price range or exceeds its balance",
            Self::TooLarge => "a value is too large: balances must be below 2^128 and results below 2^256",
            Self::TradeTooSmall => "the V3 Vault refuses trades below 1e6 wei of 18 decimals",
            Self::ZeroDivision => "division by zero: the pool is empty, or an amount is zero",
            Self::NoConvergence => "the 3-CLP's invariant did not converge",
            Self::NotConvex => "the cost function is convex only for -2/(n-1) <= b <= 2",
            Self::Domain => "outside the formula's domain: a price is zero or negative, a bid is above its ask, or a point is off the arc",
        })
    }
}

impl core::error::Error for Error {}
