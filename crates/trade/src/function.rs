//! Trading functions (CFMM paper, section 2.4), with their values and gradients.

use clp_math::Params;

use crate::{
    Concentrated, Result, dot,
    error::{check_amounts, check_positive, ensure},
};

/// A concave, increasing function of the reserves, which a trade must not lower.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "the large variant is the usual one")]
pub enum TradingFunction {
    /// `pᵀR`.
    #[non_exhaustive]
    Linear {
        /// `p`.
        prices: Vec<f64>,
    },
    /// `(1 − α)·1ᵀR + α·∏Rᵢ^wᵢ`. With `α = 1` it is the weighted geometric mean.
    #[non_exhaustive]
    Mix {
        /// `w`, adding up to one.
        weights: Vec<f64>,
        /// `α`, above zero and at most one.
        alpha: f64,
    },
    /// Curve's `1ᵀR − α/∏Rᵢ`, the one that is not homogeneous.
    #[non_exhaustive]
    Stableswap {
        /// `α`.
        alpha: f64,
    },
    /// The invariant of an E-CLP, 2-CLP or 3-CLP.
    Concentrated(Concentrated),
}

impl TradingFunction {
    /// `pᵀR`. With prices of one it is the sum.
    pub fn linear(prices: &[f64]) -> Result<Self> {
        check_positive("prices", prices, prices.len())?;
        Ok(Self::Linear { prices: prices.to_vec() })
    }

    /// The geometric mean. The weights are normalised.
    pub fn geometric_mean(weights: &[f64]) -> Result<Self> {
        check_positive("weights", weights, weights.len())?;
        Self::mix(weights, 1.0)
    }

    /// The sum and the geometric mean, mixed. The weights are normalised.
    pub fn mix(weights: &[f64], alpha: f64) -> Result<Self> {
        check_amounts("weights", weights, weights.len())?;
        let total: f64 = weights.iter().sum();
        check_positive("weights", &[total], 1)?;
        ensure((0.0..=1.0).contains(&alpha), || "`alpha` must lie between 0 and 1".to_owned())?;
        if alpha == 0.0 {
            return Self::linear(&vec![1.0; weights.len()]);
        }
        ensure(alpha < 1.0 || !weights.contains(&0.0), || "`weights` must be above zero".to_owned())?;
        Ok(Self::Mix { weights: weights.iter().map(|weight| weight / total).collect(), alpha })
    }

    /// Curve's function.
    pub fn stableswap(alpha: f64) -> Result<Self> {
        check_positive("alpha", &[alpha], 1)?;
        Ok(Self::Stableswap { alpha })
    }

    /// One of our curves, on reserves times `rates`.
    pub fn concentrated(params: &Params, rates: &[f64]) -> Result<Self> {
        Concentrated::new(params, rates).map(Self::Concentrated)
    }

    /// How many assets it is a function of, if that is fixed.
    pub(crate) fn arity(&self) -> Option<usize> {
        match self {
            Self::Linear { prices: list } | Self::Mix { weights: list, .. } => Some(list.len()),
            Self::Stableswap { .. } => None,
            Self::Concentrated(curve) => Some(curve.token_count()),
        }
    }

    /// Whether it has no gradient where a reserve is zero.
    pub(crate) fn needs_positive_reserves(&self) -> bool {
        matches!(self, Self::Mix { .. } | Self::Stableswap { .. })
    }

    /// `φ(R)`.
    pub(crate) fn value(&self, reserves: &[f64]) -> f64 {
        match self {
            Self::Linear { prices } => dot(prices, reserves),
            Self::Mix { weights, alpha } => {
                (1.0 - alpha) * reserves.iter().sum::<f64>() + alpha * geometric_mean(weights, reserves)
            }
            Self::Stableswap { alpha } => reserves.iter().sum::<f64>() - barrier(*alpha, reserves),
            Self::Concentrated(curve) => curve.invariant(reserves),
        }
    }

    /// `∇φ(R)`, the unscaled prices (5).
    pub(crate) fn gradient(&self, reserves: &[f64]) -> Vec<f64> {
        match self {
            Self::Linear { prices } => prices.clone(),
            Self::Mix { weights, alpha } => {
                let mean = alpha * geometric_mean(weights, reserves);
                weights
                    .iter()
                    .zip(reserves)
                    .map(|(&w, reserve)| 1.0 - alpha + if w > 0.0 { mean * w / reserve } else { 0.0 })
                    .collect()
            }
            Self::Stableswap { alpha } => {
                let barrier = barrier(*alpha, reserves);
                reserves.iter().map(|reserve| 1.0 + barrier / reserve).collect()
            }
            Self::Concentrated(curve) => curve.gradient(reserves),
        }
    }
}

/// `∏Rᵢ^wᵢ`.
pub(crate) fn geometric_mean(weights: &[f64], reserves: &[f64]) -> f64 {
    weights.iter().zip(reserves).map(|(&weight, reserve)| reserve.powf(weight)).product()
}

/// `α/∏Rᵢ`.
pub(crate) fn barrier(alpha: f64, reserves: &[f64]) -> f64 {
    reserves.iter().fold(alpha, |quotient, reserve| quotient / reserve)
}
