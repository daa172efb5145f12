//! What arbitrage would take from a deposit, at outside prices.

use alloy_primitives::U256;
use clp_math::analytics::Model;

use crate::{Result, error::ensure, figures::float, state::PoolState};

/// Trades of one pair move a 3-CLP's other prices, so its pairs take this many turns.
const ROUNDS: usize = 40;

/// An outside market for two of a pool's tokens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Market {
    /// The token that is priced.
    pub base: usize,
    /// The token that it is priced in.
    pub quote: usize,
    /// The price of whole tokens, with no rate taken out.
    pub price: f64,
    /// What that market charges for a trade, as a fraction.
    pub fee: f64,
}

/// Money that is about to go into a pool.
#[derive(Clone, Debug)]
pub struct Deposit {
    /// The pool as it will be then.
    pub after: PoolState,
    /// What is paid in, in raw units.
    pub amounts: Vec<U256>,
    /// The part of the pool that it will own.
    pub part: f64,
}

/// A deposit's worth and its loss, in whole tokens of [`PoolState::unit`] at the markets' prices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exposure {
    /// What the deposit is worth.
    pub worth: f64,
    /// What arbitrage would take of that.
    pub loss: f64,
}

impl Deposit {
    /// The first deposit of a pool.
    pub fn first(pool: &PoolState) -> Self {
        Self { after: pool.clone(), amounts: pool.balances.clone(), part: 1.0 }
    }

    /// A later one, into `before`, which has `supply` shares and gives `shares` more.
    pub fn later(before: &PoolState, amounts: &[U256], shares: U256, supply: U256) -> Self {
        let balances =
            before.balances.iter().zip(amounts).map(|(held, &paid)| held.saturating_add(paid)).collect();
        let part = f64::from(shares) / (f64::from(supply) + f64::from(shares));
        Self { after: PoolState { balances, ..before.clone() }, amounts: amounts.to_vec(), part }
    }

    /// What the best arbitrage between the pool and these markets would take, after all its fees.
    pub fn exposure(&self, markets: &[Market]) -> Result<Exposure> {
        let (pool, prices) = (&self.after, prices_at(&self.after, markets)?);
        let (worth, profit) = (pool.worth_at(&self.amounts, &prices), arbitrage(pool, markets, &prices)?);
        // A deposit in proportion bears its part of the profit. One that has moved the price bears up to all of it.
        let left = self.part * (pool.worth_at(&pool.balances, &prices) - profit);
        Ok(Exposure { worth, loss: (worth - left).clamp(0.0, profit) })
    }
}

/// Each token's price in the pool's unit. A token without a market keeps the pool's price against its neighbour.
fn prices_at(pool: &PoolState, markets: &[Market]) -> Result<Vec<f64>> {
    let anchor = markets.first().map_or(pool.unit(), |market| market.quote);
    let (mut prices, mut known) = (pool.prices_in(anchor)?, vec![anchor]);
    for &Market { base, quote, price, .. } in markets.iter().chain(markets) {
        ensure!((1e-30..1e30).contains(&price), "a market's price must be between 1e-30 and 1e30");
        let (index, price) = match (known.contains(&base), known.contains(&quote)) {
            (false, true) => (base, prices[quote] * price),
            (true, false) => (quote, prices[base] / price),
            _ => continue,
        };
        prices[index] = price;
        known.push(index);
    }
    Ok(prices.iter().map(|price| price / prices[pool.unit()]).collect())
}

/// The profit of moving each pair to the edge of its fee band (E-CLP paper, proposition 15 and remark 5).
fn arbitrage(pool: &PoolState, markets: &[Market], prices: &[f64]) -> Result<f64> {
    let (model, mut balances, mut profit) = (Model::new(&pool.params)?, pool.scaled_balances()?, 0.0);
    let on_curve = |index: usize| prices[index] / float(pool.tokens[index].rate());
    for market in markets.iter().cycle().take(if markets.len() > 1 { ROUNDS * markets.len() } else { 1 }) {
        let kept = (1.0 - float(pool.swap_fee + pool.uniswap_fee())) * (1.0 - market.fee);
        for (bought, paid) in [(market.base, market.quote), (market.quote, market.base)] {
            // Far past the limits of a curve's range, a price leads to the same end of it.
            let target = (kept * on_curve(bought) / on_curve(paid)).clamp(1e-15, 1e15);
            let (base, quote, price) =
                if target < 1.0 { (paid, bought, target.recip()) } else { (bought, paid, target) };
            let after =
                model.balances_at_pair_price(&balances, base, quote, U256::from((price * 1e18) as u128))?;
            let gain = float(balances[bought].saturating_sub(after[bought])) * on_curve(bought)
                - float(after[paid].saturating_sub(balances[paid])) * on_curve(paid) / kept;
            if gain > 0.0 {
                (balances, profit) = (after, profit + gain);
            }
        }
    }
    Ok(profit)
}
