//! The E-CLP, 2-CLP and 3-CLP in floats. The formulas stay in `clp-math`: floats would lose an ellipse's
//! invariant to cancellation.

use clp_math::{AnyCurve, Curve, Params, Rounding, U256};

use crate::{Result, dot, error::check_positive, largest};

/// One of our curves, with its tokens' rates.
#[derive(Clone, Debug)]
pub struct Concentrated {
    params: Params,
    curve: AnyCurve,
    rates: Vec<f64>,
}

/// A curve seen from its present reserves. A change `d` of the reserves moves each coordinate by `row·d`.
pub(crate) enum LocalShape {
    /// `∏(1 + dᵢ/vᵢ) ≥ 1`, for these virtual reserves `v`.
    Product(Vec<f64>),
    /// `n·(2 − n) ≥ t²`: the unit circle, from a point on it, with these rows for the inward normal `n`
    /// and the tangent `t`.
    Circle { normal: [f64; 2], tangent: [f64; 2] },
}

fn float(value: U256) -> f64 {
    f64::from(value) / 1e18
}

impl Concentrated {
    pub(crate) fn new(params: &Params, rates: &[f64]) -> Result<Self> {
        check_positive("rates", rates, params.kind().token_count())?;
        Ok(Self { params: *params, curve: params.build()?, rates: rates.to_vec() })
    }

    pub(crate) fn token_count(&self) -> usize {
        self.rates.len()
    }

    /// The reserves on the curve as integers of 100 bits, and what each unit stands for. The curve is
    /// homogeneous, so the scale is free.
    fn integers(&self, reserves: &[f64]) -> (Vec<U256>, f64) {
        let rated = || reserves.iter().zip(&self.rates).map(|(reserve, rate)| reserve * rate);
        let unit = largest(rated()) / 2_f64.powi(100);
        (rated().map(|reserve| U256::from((reserve / unit) as u128)).collect(), unit)
    }

    pub(crate) fn invariant(&self, reserves: &[f64]) -> f64 {
        let (balances, unit) = self.integers(reserves);
        self.curve
            .invariant(&balances, Rounding::Down)
            .map_or(f64::NAN, |invariant| f64::from(invariant) * unit)
    }

    /// The price of `base` in the last token, on the curve.
    fn price(&self, balances: &[U256], base: usize) -> f64 {
        let last = balances.len() - 1;
        let price =
            |base: usize, quote: usize| self.curve.spot_price(balances, base, quote).map_or(f64::NAN, float);
        // A price below one has fewer digits than its inverse.
        if base == last {
            1.0
        } else {
            Some(price(base, last)).filter(|&p| p >= 1.0).unwrap_or_else(|| 1.0 / price(last, base))
        }
    }

    /// It is along the prices, and `∇φ·R = φ` gives its length (CFMM paper, equation 11).
    pub(crate) fn gradient(&self, reserves: &[f64]) -> Vec<f64> {
        let (balances, _) = self.integers(reserves);
        let prices: Vec<f64> =
            self.rates.iter().enumerate().map(|(base, rate)| rate * self.price(&balances, base)).collect();
        let length = self.invariant(reserves) / dot(&prices, reserves);
        prices.iter().map(|price| price * length).collect()
    }

    /// The reserve `index` that keeps the invariant of `before` with the others of `after`, if there is one.
    pub(crate) fn reserve_after(&self, before: &[f64], after: &[f64], index: usize) -> Option<f64> {
        // 80 bits leave room for an answer that is 1e12 times the rest.
        let unit = self.integers(before).1.max(self.integers(after).1) * 2_f64.powi(20);
        let integers = |reserves: &[f64]| -> Vec<U256> {
            reserves
                .iter()
                .zip(&self.rates)
                .map(|(reserve, rate)| U256::from((reserve * rate / unit) as u128))
                .collect()
        };
        let balance = self.curve.balance_after(&integers(before), &integers(after), index).ok()?;
        Some(f64::from(balance) * unit / self.rates[index])
    }

    pub(crate) fn local_shape(&self, reserves: &[f64]) -> LocalShape {
        let invariant = self.invariant(reserves);
        let offsets = match self.params {
            Params::Clp2 { sqrt_alpha, sqrt_beta } => vec![1.0 / float(sqrt_beta), float(sqrt_alpha)],
            Params::Clp3 { root3_alpha } => vec![float(root3_alpha); 3],
            Params::Eclp(params) => {
                // The normal is `τ(p)`, and `A` maps reserves to the circle (E-CLP paper, proposition 6).
                let (norm, lambda) = (float(params.c).hypot(float(params.s)), float(params.lambda));
                let (c, s, price) = (
                    float(params.c) / norm,
                    float(params.s) / norm,
                    self.price(&self.integers(reserves).0, 0),
                );
                let (x, y) = (lambda * (c * price - s), c + s * price);
                let row = |row: [f64; 2]| [0, 1].map(|i| row[i] * self.rates[i] / (x.hypot(y) * invariant));
                // `Aᵀ(x, y)` is `(p, 1)` exactly, and `Aᵀ(y, −x)` is as below.
                return LocalShape::Circle {
                    normal: row([price, 1.0]),
                    tangent: row([c * y / lambda - s * x, -s * y / lambda - c * x]),
                };
            }
        };
        LocalShape::Product(
            (0..offsets.len()).map(|i| reserves[i] + invariant * offsets[i] / self.rates[i]).collect(),
        )
    }
}
