//! The curves' parameters and their limits.

use alloc::{vec, vec::Vec};

use super::{AnyCurve, Clp2, Clp3, Eclp};
use crate::{Error, ONE, Result, Rounding, U256, mul_div, num::Real};

/// The lowest price bound, 1e-12. A swap's error is up to 2^-120 of the largest balance that the
/// curve reaches, so these limits keep it within 1e-24 of the summed balances.
pub const MIN_PRICE: U256 = U256::from_limbs([1_000_000, 0, 0, 0]);

/// The highest price bound, 1e12.
pub const MAX_PRICE: U256 = ruint::uint!(1_000_000_000_000_000_000_000_000_000_000_U256);

/// Which curve a pool has. The discriminant is its id in the ABI and in storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CurveKind {
    /// The elliptic pool. With a stretch of one it is the constant-circle market maker.
    Eclp = 1,
    /// The two-asset constant-product pool with virtual reserves.
    Clp2 = 2,
    /// The symmetric three-asset constant-product pool with virtual reserves.
    Clp3 = 3,
}

impl CurveKind {
    /// The curve with this id.
    pub const fn from_id(id: u8) -> Result<Self> {
        match id {
            1 => Ok(Self::Eclp),
            2 => Ok(Self::Clp2),
            3 => Ok(Self::Clp3),
            _ => Err(Error::UnknownCurve),
        }
    }

    /// How many tokens the curve trades.
    pub const fn token_count(self) -> usize {
        if matches!(self, Self::Clp3) { 3 } else { 2 }
    }

    /// How many parameters it has.
    pub const fn param_count(self) -> usize {
        self.param_names().len()
    }

    /// The names of its parameters, in the order of [`Params::values`].
    pub const fn param_names(self) -> &'static [&'static str] {
        match self {
            Self::Eclp => &["alpha", "beta", "c", "s", "lambda"],
            Self::Clp2 => &["sqrt_alpha", "sqrt_beta"],
            Self::Clp3 => &["root3_alpha"],
        }
    }
}

/// The E-CLP's parameters. Prices are of token 0 in units of token 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EclpParams {
    /// The lowest price.
    pub alpha: U256,
    /// The highest price.
    pub beta: U256,
    /// The cosine of the rotation. Liquidity peaks at the price `s / c`.
    pub c: U256,
    /// The sine of the rotation.
    pub s: U256,
    /// The stretch: how much the liquidity gathers at the peak.
    pub lambda: U256,
}

/// The parameters of any curve, not yet validated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Params {
    /// An E-CLP.
    Eclp(EclpParams),
    /// A 2-CLP. Prices are of token 0 in units of token 1.
    Clp2 {
        /// The square root of the lowest price.
        sqrt_alpha: U256,
        /// The square root of the highest price.
        sqrt_beta: U256,
    },
    /// A 3-CLP. The price of each pair lies between `alpha` and `1 / alpha`.
    Clp3 {
        /// The cube root of the lowest price.
        root3_alpha: U256,
    },
}

impl Params {
    /// The parameters from a list in the order of [`CurveKind::param_names`].
    pub fn from_values(kind: CurveKind, values: &[U256]) -> Result<Self> {
        match (kind, values) {
            (CurveKind::Eclp, &[alpha, beta, c, s, lambda]) => {
                Ok(Self::Eclp(EclpParams { alpha, beta, c, s, lambda }))
            }
            (CurveKind::Clp2, &[sqrt_alpha, sqrt_beta]) => Ok(Self::Clp2 { sqrt_alpha, sqrt_beta }),
            (CurveKind::Clp3, &[root3_alpha]) => Ok(Self::Clp3 { root3_alpha }),
            _ => Err(Error::UnknownCurve),
        }
    }

    /// The parameters as a list.
    pub fn values(&self) -> Vec<U256> {
        match *self {
            Self::Eclp(EclpParams { alpha, beta, c, s, lambda }) => vec![alpha, beta, c, s, lambda],
            Self::Clp2 { sqrt_alpha, sqrt_beta } => vec![sqrt_alpha, sqrt_beta],
            Self::Clp3 { root3_alpha } => vec![root3_alpha],
        }
    }

    /// Which curve these are for.
    pub const fn kind(&self) -> CurveKind {
        match self {
            Self::Eclp(_) => CurveKind::Eclp,
            Self::Clp2 { .. } => CurveKind::Clp2,
            Self::Clp3 { .. } => CurveKind::Clp3,
        }
    }

    /// Validates the parameters and derives the curve's constants from them.
    pub fn build(&self) -> Result<AnyCurve> {
        match *self {
            Self::Eclp(ref params) => Eclp::new(params).map(AnyCurve::Eclp),
            Self::Clp2 { sqrt_alpha, sqrt_beta } => Clp2::new(sqrt_alpha, sqrt_beta).map(AnyCurve::Clp2),
            Self::Clp3 { root3_alpha } => Clp3::new(root3_alpha).map(AnyCurve::Clp3),
        }
    }

    /// The lowest and highest price, of token 0 in token 1 or of any pair of a 3-CLP, rounded inward.
    pub fn price_range(&self) -> Result<[U256; 2]> {
        let (low, high) = match *self {
            Self::Eclp(EclpParams { alpha, beta, .. }) => return Ok([alpha, beta]),
            Self::Clp2 { sqrt_alpha, sqrt_beta } => {
                let (low, high) = (Real::fixed(sqrt_alpha), Real::fixed(sqrt_beta));
                (low * low, high * high)
            }
            Self::Clp3 { root3_alpha } => {
                let root = Real::fixed(root3_alpha);
                (root * root * root, Real::small(1) / (root * root * root))
            }
        };
        Ok([low.to_fixed(Rounding::Up)?, high.to_fixed(Rounding::Down)?])
    }

    /// The same curve with its two tokens exchanged. The reciprocals are rounded down.
    pub fn inverted(&self) -> Result<Self> {
        let inverse = |price: U256| mul_div(ONE, ONE, price, Rounding::Down);
        Ok(match *self {
            Self::Eclp(EclpParams { alpha, beta, c, s, lambda }) => {
                Self::Eclp(EclpParams { alpha: inverse(beta)?, beta: inverse(alpha)?, c: s, s: c, lambda })
            }
            Self::Clp2 { sqrt_alpha, sqrt_beta } => {
                Self::Clp2 { sqrt_alpha: inverse(sqrt_beta)?, sqrt_beta: inverse(sqrt_alpha)? }
            }
            Self::Clp3 { .. } => *self,
        })
    }
}
