//! Where a backtest starts.

use clp_math::{ONE, Result, Rounding, Token, U256, analytics::Model, mul_div};

use crate::{History, Pool, replay::worth};

/// With what balances pools start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Each with its own first deposits.
    Deposits,
    /// Each at the first row's price, with the value that the first pool's deposits have there.
    Market,
}

impl Start {
    /// Only pools that start alike can be compared, so several start at the market.
    pub fn usual(pools: usize) -> Self {
        if pools > 1 { Self::Market } else { Self::Deposits }
    }
}

fn fixed(value: f64) -> U256 {
    U256::saturating_from(value * 1e18).max(U256::ONE)
}

impl Pool {
    /// The balances in whole tokens, in the history's order.
    pub fn whole_balances(&self) -> [f64; 3] {
        let whole = |&index: &usize| {
            f64::from(self.balances[index]) / 10_f64.powi(self.tokens[index].decimals().into())
        };
        [0, 1, 2].map(|token| self.order.get(token).map_or(0.0, whole))
    }

    /// What the balances are worth at a row's prices, in whole second tokens.
    pub fn value_at(&self, history: &History, row: usize) -> f64 {
        worth(self.whole_balances(), history.prices_at(row))
    }

    /// The same pool at a row's prices and rate, or as near as its range allows, with balances that are worth `value`.
    pub fn at_market(&self, history: &History, row: usize, value: f64) -> Result<Self> {
        let (mut pool, on_curve) = (self.clone(), history.curve_prices_at(row, self.rates()));
        if let Some(rates) = history.rates {
            let first = &mut pool.tokens[self.order[0]];
            *first = Token::new(first.decimals(), Some(fixed(rates[row])))?;
        }
        // Prices have 18 decimals, so they are given in a unit that leaves the smallest all of its digits.
        let unit = on_curve[..self.order.len()].iter().copied().fold(1.0, f64::min);
        let mut prices = vec![ONE; self.order.len()];
        self.order.iter().zip(on_curve).for_each(|(&index, price)| prices[index] = fixed(price / unit));
        let scaled = Model::new(&self.params)?.balances_for_value(&prices, fixed(value / unit))?;
        let raw =
            |(scaled, token): (U256, &Token)| mul_div(scaled, ONE, token.scaling_factor(), Rounding::Down);
        pool.balances = scaled.into_iter().zip(&pool.tokens).map(raw).collect::<Result<_>>()?;
        Ok(pool)
    }
}
