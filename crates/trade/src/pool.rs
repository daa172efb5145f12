//! One market maker: its prices and exchange functions (CFMM paper, sections 2.5 and 4).

use crate::{
    Result, TradingFunction, dot,
    error::{check_amounts, check_list, check_positive, check_size, ensure},
    limits,
};

/// Newton's method needs about five. Halving toward a barrier takes up to a step for each bit.
const MAX_STEPS: usize = 1200;

/// A trading function, its reserves and its fee.
#[derive(Clone, Debug)]
pub struct Pool {
    pub(crate) function: TradingFunction,
    pub(crate) reserves: Vec<f64>,
    /// `γ`, one less the fee.
    pub(crate) kept: f64,
}

impl Pool {
    /// Checks the reserves against the function. `fee` is `1 − γ`.
    pub fn new(function: TradingFunction, reserves: Vec<f64>, fee: f64) -> Result<Self> {
        check_size("assets in a pool", reserves.len(), limits::POOL_ASSETS)?;
        check_amounts("reserves", &reserves, function.arity().unwrap_or(reserves.len()))?;
        ensure(reserves.len() >= 2, || "a pool needs at least two assets".to_owned())?;
        if function.needs_positive_reserves() {
            check_positive("reserves", &reserves, reserves.len())?;
        }
        ensure(reserves.iter().any(|&reserve| reserve > 0.0), || "the pool is empty".to_owned())?;
        ensure((0.0..1.0).contains(&fee), || "`fee` must be at least 0 and below 1".to_owned())?;
        let pool = Self { function, reserves, kept: 1.0 - fee };
        let sound = pool.prices().iter().chain([&pool.reserve_value()]).all(|price| price.is_normal());
        ensure(sound, || "the pool's numbers are too large or too small for floats".to_owned())?;
        Ok(pool)
    }

    /// `R`.
    pub fn reserves(&self) -> &[f64] {
        &self.reserves
    }

    /// `φ(R)`.
    pub fn value(&self) -> f64 {
        self.function.value(&self.reserves)
    }

    /// The prices, in units of the last asset.
    pub fn prices(&self) -> Vec<f64> {
        let gradient = self.function.gradient(&self.reserves);
        gradient.iter().map(|slope| slope / gradient[gradient.len() - 1]).collect()
    }

    /// What the reserves are worth at those prices (10).
    pub fn reserve_value(&self) -> f64 {
        dot(&self.prices(), &self.reserves)
    }

    fn check_pair(&self, from: usize, to: usize) -> Result<()> {
        ensure(from != to && from.max(to) < self.reserves.len(), || {
            "expected two different assets of the pool".to_owned()
        })
    }

    /// `Eᵢⱼ = γ·pᵢ/pⱼ`: how much of asset `to` a small amount of asset `from` buys, for each unit.
    pub fn exchange_rate(&self, from: usize, to: usize) -> Result<f64> {
        self.check_pair(from, to)?;
        let prices = self.prices();
        Ok(self.kept * prices[from] / prices[to])
    }

    /// `F(δ)`: how much of asset `to` an `amount` of asset `from` buys. It stops at the reserve.
    pub fn forward(&self, from: usize, to: usize, amount: f64) -> Result<f64> {
        self.check_pair(from, to)?;
        self.received_for(&self.basket(from, amount), to)
    }

    /// `G(λ)`: how much of asset `from` an `amount` of asset `to` costs. It is infinite if none is enough.
    pub fn reverse(&self, from: usize, to: usize, amount: f64) -> Result<f64> {
        self.check_pair(from, to)?;
        self.tendered_for(&self.basket(to, amount), from)
    }

    /// How much of the last asset a basket of the others sells for (20).
    pub fn liquidation_value(&self, basket: &[f64]) -> Result<f64> {
        self.received_for(basket, self.reserves.len() - 1)
    }

    /// How much of the last asset a basket of the others costs. It is infinite if none is enough.
    pub fn purchase_cost(&self, basket: &[f64]) -> Result<f64> {
        self.tendered_for(basket, self.reserves.len() - 1)
    }

    /// Whether a trader with these marginal utilities has no reason to trade: `γp ≤ α·∇U ≤ p` for some
    /// `α > 0` (23). Where a reserve is zero there is nothing to buy, so only the lower bound applies.
    pub fn is_no_trade(&self, marginal_utilities: &[f64]) -> Result<bool> {
        check_list("marginal utilities", marginal_utilities, self.reserves.len())?;
        let ratios: Vec<f64> =
            marginal_utilities.iter().zip(self.prices()).map(|(utility, price)| utility / price).collect();
        let best_to_buy = ratios
            .iter()
            .zip(&self.reserves)
            .filter(|(_, reserve)| **reserve > 0.0)
            .map(|(ratio, _)| *ratio)
            .fold(0.0, f64::max);
        Ok(ratios.iter().all(|&ratio| self.kept * best_to_buy <= ratio))
    }

    fn basket(&self, asset: usize, amount: f64) -> Vec<f64> {
        (0..self.reserves.len()).map(|index| if index == asset { amount } else { 0.0 }).collect()
    }

    /// The reserves after `factor` times a basket, which must not hold the asset that pays for it.
    fn with_basket(&self, basket: &[f64], factor: f64, other: usize) -> Result<Vec<f64>> {
        check_amounts("basket", basket, self.reserves.len())?;
        ensure(basket[other] == 0.0, || {
            "the basket must not hold the asset that it is traded for".to_owned()
        })?;
        Ok(self.reserves.iter().zip(basket).map(|(reserve, amount)| reserve + factor * amount).collect())
    }

    fn received_for(&self, basket: &[f64], asset: usize) -> Result<f64> {
        let after = self.with_basket(basket, self.kept, asset)?;
        Ok((self.reserves[asset] - self.reserve_after(after, asset)).max(0.0))
    }

    fn tendered_for(&self, basket: &[f64], asset: usize) -> Result<f64> {
        let after = self.with_basket(basket, -1.0, asset)?;
        if after.iter().any(|&reserve| reserve < 0.0) {
            return Ok(f64::INFINITY);
        }
        Ok((self.reserve_after(after, asset) - self.reserves[asset]).max(0.0) / self.kept)
    }

    /// The least reserve of `asset`, from zero to infinity, that keeps `φ` with the others of `after`.
    fn reserve_after(&self, mut after: Vec<f64>, asset: usize) -> f64 {
        let (before, target) = (&self.reserves, self.value());
        match &self.function {
            TradingFunction::Concentrated(curve) => {
                return curve.reserve_after(before, &after, asset).unwrap_or(0.0);
            }
            TradingFunction::Mix { weights, alpha: 1.0 } => {
                let growth: f64 = (0..after.len()).map(|i| weights[i] * (after[i] / before[i]).ln()).sum();
                return before[asset] * (-growth / weights[asset]).exp();
            }
            _ => {}
        }
        // Newton's method (section 4.1), which takes one step for a linear function. On a concave function
        // it climbs to the root from below; a step that would leave the domain goes halfway instead.
        for _ in 0..MAX_STEPS {
            let (gap, reserve) = (target - self.function.value(&after), after[asset]);
            if gap == f64::INFINITY {
                return gap;
            }
            let next = reserve + gap / self.function.gradient(&after)[asset];
            after[asset] = if next > 0.0 { next } else { reserve / 2.0 };
            if (after[asset] - reserve).abs() <= 1e-15 * before[asset].max(reserve) {
                break;
            }
        }
        after[asset]
    }
}
