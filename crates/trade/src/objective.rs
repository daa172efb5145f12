//! What the trader wants (CFMM paper, section 5.2).

use crate::{
    Result,
    cones::{Affine, Program},
    dot,
    error::{check_amounts, check_list, check_size, ensure},
    largest, limits,
};

/// A concave utility. Below, `net` is received less tendered, and `z` is the holdings plus `net`.
#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    /// `prices·net`.
    Linear {
        /// The trader's own price of each asset.
        prices: Vec<f64>,
    },
    /// `mean·z − risk_aversion·zᵀ·covariance·z` (25).
    Markowitz {
        /// The mean return of each asset.
        mean: Vec<f64>,
        /// The returns' covariance: symmetric and positive semidefinite.
        covariance: Vec<Vec<f64>>,
        /// `κ`, not negative.
        risk_aversion: f64,
    },
    /// The mean of `ln(row·z)` (26).
    ExpectedLog {
        /// Samples of each asset's worth.
        returns: Vec<Vec<f64>>,
    },
    /// The mean of `(row·z)^exponent / exponent` (26).
    ExpectedPower {
        /// Samples of each asset's worth.
        returns: Vec<Vec<f64>>,
        /// Below one, and not zero. Lower is more averse to risk.
        exponent: f64,
    },
    /// The most of asset `buy`, for at most `amount` of asset `sell` and nothing else.
    Swap {
        /// The asset to pay.
        sell: usize,
        /// How much of it.
        amount: f64,
        /// The asset to receive.
        buy: usize,
    },
    /// The most of one asset, for nothing: no `net` may be negative.
    Arbitrage {
        /// The asset in which the profit is taken.
        buy: usize,
    },
}

impl Objective {
    /// How many assets it speaks of, if it lists them all.
    pub(crate) fn asset_count(&self) -> Option<usize> {
        match self {
            Self::Linear { prices: list } | Self::Markowitz { mean: list, .. } => Some(list.len()),
            Self::ExpectedLog { returns } | Self::ExpectedPower { returns, .. } => {
                returns.first().map(Vec::len)
            }
            Self::Swap { .. } | Self::Arbitrage { .. } => None,
        }
    }

    pub(crate) fn check(&self, assets: usize) -> Result<()> {
        let check_asset = |asset: usize| {
            ensure(asset < assets, || format!("the objective names asset {asset}, but there are {assets}"))
        };
        match self {
            Self::Linear { prices } => check_list("prices", prices, assets),
            Self::Markowitz { mean, covariance, risk_aversion } => {
                check_list("mean", mean, assets)?;
                check_amounts("risk_aversion", &[*risk_aversion], 1)?;
                check_covariance(covariance, assets)
            }
            Self::ExpectedLog { returns } => check_returns(returns, assets),
            Self::ExpectedPower { returns, exponent } => {
                let valid = (-50.0..1.0).contains(exponent) && exponent.abs() >= 1e-3;
                ensure(valid, || {
                    "`exponent` must be from -50 to below 1; near 0, use expected_log".to_owned()
                })?;
                check_returns(returns, assets)
            }
            Self::Swap { sell, amount, buy } => {
                ensure(sell != buy, || "`sell` and `buy` must be different assets".to_owned())?;
                check_amounts("amount", &[*amount], 1).and(check_asset(*sell)).and(check_asset(*buy))
            }
            Self::Arbitrage { buy } => check_asset(*buy),
        }
    }

    /// The most of an asset that the objective itself lets the trader spend.
    pub(crate) fn budget(&self, asset: usize) -> f64 {
        match *self {
            Self::Swap { sell, amount, .. } if sell == asset => amount,
            Self::Swap { .. } | Self::Arbitrage { .. } => 0.0,
            _ => f64::INFINITY,
        }
    }

    /// The utility of a net trade. It is minus infinity where it is not defined.
    pub fn utility(&self, holdings: &[f64], net: &[f64]) -> f64 {
        let z: Vec<f64> = holdings.iter().zip(net).map(|(held, net)| held + net).collect();
        let expected = |returns: &[Vec<f64>], utility: &dyn Fn(f64) -> f64| {
            let each = returns
                .iter()
                .map(|row| dot(row, &z))
                .map(|worth| if worth >= 0.0 { utility(worth) } else { f64::NEG_INFINITY });
            each.sum::<f64>() / returns.len() as f64
        };
        match self {
            Self::Linear { prices } => dot(prices, net),
            Self::Markowitz { mean, covariance, risk_aversion } => {
                dot(mean, &z)
                    - risk_aversion
                        * covariance.iter().zip(&z).map(|(row, held)| held * dot(row, &z)).sum::<f64>()
            }
            Self::ExpectedLog { returns } => expected(returns, &f64::ln),
            Self::ExpectedPower { returns, exponent } => {
                expected(returns, &|worth| worth.powf(*exponent) / exponent)
            }
            Self::Swap { buy, .. } | Self::Arbitrage { buy } => net.get(*buy).copied().unwrap_or(f64::NAN),
        }
    }

    /// `∇U(0)`, for the no-trade test, if the utility has one that it can use.
    pub fn marginal_utilities(&self, holdings: &[f64]) -> Option<Vec<f64>> {
        let expected = |returns: &[Vec<f64>], exponent: f64| {
            let mut sum = vec![0.0; holdings.len()];
            for row in returns {
                let slope = dot(row, holdings).powf(exponent - 1.0) / returns.len() as f64;
                sum.iter_mut().zip(row).for_each(|(sum, worth)| *sum += slope * worth);
            }
            sum
        };
        let gradient = match self {
            Self::Linear { prices } => prices.clone(),
            Self::Markowitz { mean, covariance, risk_aversion } => mean
                .iter()
                .zip(covariance)
                .map(|(mean, row)| mean - 2.0 * risk_aversion * dot(row, holdings))
                .collect(),
            Self::ExpectedLog { returns } => expected(returns, 0.0),
            Self::ExpectedPower { returns, exponent } => expected(returns, *exponent),
            Self::Swap { .. } | Self::Arbitrage { .. } => return None,
        };
        (gradient.iter().all(|slope| slope.is_finite())
            && self.utility(holdings, &vec![0.0; holdings.len()]).is_finite())
        .then_some(gradient)
    }

    /// Linear forms of the net trade. A trade that lowers none of them is no worse.
    pub(crate) fn stakes(&self, assets: usize) -> Vec<Vec<f64>> {
        match self {
            Self::Linear { prices } => vec![prices.clone()],
            Self::Swap { buy, .. } | Self::Arbitrage { buy } => {
                vec![(0..assets).map(|asset| f64::from(asset == *buy)).collect()]
            }
            Self::ExpectedLog { returns } | Self::ExpectedPower { returns, .. } => returns.clone(),
            Self::Markowitz { mean, covariance, risk_aversion } => {
                let risks = covariance.iter().filter(|_| *risk_aversion > 0.0);
                let both_ways = risks.flat_map(|row| [row.clone(), row.iter().map(|entry| -entry).collect()]);
                both_ways.chain([mean.clone()]).collect()
            }
        }
    }

    /// Whether the trader only passes an asset on, and must end with just as much of it.
    pub fn only_passes(&self, asset: usize) -> bool {
        match *self {
            Self::Swap { sell, buy, .. } => asset != sell && asset != buy,
            Self::Arbitrage { buy } => asset != buy,
            _ => false,
        }
    }

    /// Makes the program maximise the utility. Each of `net` is a multiple of one variable, of size `units`.
    pub(crate) fn formulate(&self, program: &mut Program, holdings: &[f64], net: &[Affine], units: &[f64]) {
        let linear = |weights: &[f64]| -> Affine {
            weights.iter().zip(net).map(|(&weight, net)| net.clone() * weight).sum()
        };
        let objective = match self {
            Self::Linear { prices } => linear(prices),
            Self::Swap { buy, .. } | Self::Arbitrage { buy } => net[*buy].clone(),
            Self::Markowitz { covariance, risk_aversion, .. } => {
                for (row, a) in covariance.iter().zip(net) {
                    row.iter().zip(net).for_each(|(entry, b)| program.penalise(risk_aversion * entry, a, b));
                }
                linear(&self.marginal_utilities(holdings).unwrap_or_else(|| vec![f64::NAN; net.len()]))
            }
            Self::ExpectedLog { returns } | Self::ExpectedPower { returns, .. } => {
                let exponent = if let Self::ExpectedPower { exponent, .. } = self { *exponent } else { 0.0 };
                let sample = |row: &Vec<f64>| {
                    // Each sample's worth is measured against what it is now, or could become.
                    let now = dot(row, holdings);
                    let scale = if now > 0.0 {
                        now
                    } else {
                        largest(row.iter().zip(units).map(|(worth, unit)| worth * unit))
                            .max(f64::MIN_POSITIVE)
                    };
                    power_utility(program, (linear(row) + now) * (1.0 / scale), exponent)
                        * scale.powf(exponent)
                };
                returns.iter().map(sample).sum()
            }
        };
        program.maximise(objective);
    }
}

/// A lower bound on `ln(worth)` for a zero exponent, or else on `(worth^exponent − 1)/exponent`.
fn power_utility(program: &mut Program, worth: Affine, exponent: f64) -> Affine {
    let utility = program.variable();
    let power = utility.clone() * exponent + 1.0;
    if exponent == 0.0 {
        program.logarithm_cone(utility.clone(), worth);
    } else if exponent > 0.0 {
        program.power_cone(exponent, worth, 1.0.into(), power);
    } else {
        program.power_cone(1.0 / (1.0 - exponent), power, worth, 1.0.into());
    }
    utility
}

fn check_returns(returns: &[Vec<f64>], assets: usize) -> Result<()> {
    check_size("samples of returns", returns.len(), limits::SAMPLES)?;
    check_size("returns", returns.len() * assets, limits::RETURNS)?;
    ensure(!returns.is_empty(), || "`returns` has no rows".to_owned())?;
    returns
        .iter()
        .enumerate()
        .try_for_each(|(index, row)| check_list(&format!("returns[{index}]"), row, assets))
}

/// Tries a Cholesky factorisation, with room for a matrix that was printed with few digits.
fn check_covariance(matrix: &[Vec<f64>], assets: usize) -> Result<()> {
    check_size("assets in a covariance", assets, limits::COVARIANCE_ASSETS)?;
    ensure(matrix.len() == assets, || {
        format!("mismatched lengths: `covariance` has {} rows, not {assets}", matrix.len())
    })?;
    matrix
        .iter()
        .enumerate()
        .try_for_each(|(index, row)| check_list(&format!("covariance[{index}]"), row, assets))?;
    let slack = (1e-6 * largest(matrix.iter().flatten().copied())).max(f64::MIN_POSITIVE);
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for (i, entries) in matrix.iter().enumerate() {
        let mut row: Vec<f64> = Vec::new();
        for (j, earlier) in factor.iter().enumerate() {
            ensure((entries[j] - matrix[j][i]).abs() <= slack, || {
                format!("`covariance` is not symmetric at row {i}, column {j}")
            })?;
            row.push((entries[j] - dot(&row, earlier)) / earlier[j]);
        }
        let pivot = entries[i] + slack - dot(&row, &row);
        ensure(pivot > 0.0, || "`covariance` is not positive semidefinite".to_owned())?;
        row.push(pivot.sqrt());
        factor.push(row);
    }
    Ok(())
}
