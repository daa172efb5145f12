//! What a pool and its shares are worth, and its prices as people read them.

use alloy_primitives::U256;
use clp_math::{ONE, Rounding, mul_div};

use crate::{
    Result,
    figures::{float, rounded},
    show::{decimal, printable},
    state::PoolState,
};

/// Rates that are closer than this cannot be told from a market's ordinary moves.
const LEAST_RATE_GAP: f64 = 0.002;

/// What one share is worth.
#[derive(Clone, Debug, PartialEq)]
pub struct ShareWorth {
    whole_tokens: f64,
    unit: String,
}

impl ShareWorth {
    /// The worth of so many shares, for a person.
    pub fn show(&self, shares: U256) -> String {
        format!("{} {}", rounded(self.whole_tokens * float(shares), 6), printable(&self.unit))
    }
}

impl PoolState {
    /// The token in which a person reads values: the last of the pool file, or else of the Vault.
    pub fn unit(&self) -> usize {
        self.order[self.order.len() - 1]
    }

    /// A raw amount of token `index` in whole tokens.
    pub fn whole(&self, index: usize, raw: U256) -> f64 {
        f64::from(raw) / 10_f64.powi(self.assets[index].decimals.into())
    }

    /// The price of a whole unit of each token in token `unit`.
    pub fn prices_in(&self, unit: usize) -> Result<Vec<f64>> {
        let price = |index: usize| -> Result<f64> {
            if index == unit {
                return Ok(1.0);
            }
            // A price above one has the more digits.
            let price = self.price(index, unit)?;
            Ok(if price < ONE { float(self.price(unit, index)?).recip() } else { float(price) })
        };
        (0..self.assets.len()).map(price).collect()
    }

    /// What raw amounts of each token are worth at these prices of whole tokens.
    pub fn worth_at(&self, amounts: &[U256], prices: &[f64]) -> f64 {
        amounts
            .iter()
            .zip(prices)
            .enumerate()
            .map(|(index, (&raw, price))| self.whole(index, raw) * price)
            .sum()
    }

    /// What they are worth at the pool's own prices, in whole tokens `unit`.
    pub fn worth(&self, amounts: &[U256], unit: usize) -> Result<f64> {
        Ok(self.worth_at(amounts, &self.prices_in(unit)?))
    }

    /// What one of `supply` shares is worth.
    pub fn share_worth(&self, supply: U256) -> Result<ShareWorth> {
        let whole_tokens = self.worth(&self.balances, self.unit())? / float(supply);
        Ok(ShareWorth { whole_tokens, unit: self.assets[self.unit()].name().to_owned() })
    }

    /// Whether either token has a rate, so that the market's price and the curve's can differ.
    pub fn is_rated(&self, base: usize, quote: usize) -> bool {
        self.tokens[base].has_rate() || self.tokens[quote].has_rate()
    }

    /// A price of whole tokens, as a market quotes it, and for rated tokens also as the curve has it.
    pub fn show_price(&self, price: U256, base: usize, quote: usize) -> Result<String> {
        let text =
            format!("{} {} per {}", decimal(price), self.assets[quote].name(), self.assets[base].name());
        Ok(text + &self.after_rates(&[price], base, quote)?)
    }

    /// For rated tokens, a remark with these prices of whole tokens as the curve has them. Otherwise nothing.
    pub fn after_rates(&self, prices: &[U256], base: usize, quote: usize) -> Result<String> {
        if !self.is_rated(base, quote) {
            return Ok(String::new());
        }
        let on_curve = |&price: &U256| Ok(rounded(float(self.curve_price(price, base, quote)?), 10));
        Ok(format!(
            " ({} after rates)",
            prices.iter().map(on_curve).collect::<Result<Vec<_>>>()?.join(" to ")
        ))
    }

    /// A warning if the curve seems to have been given a market's prices, so that a rate counts twice.
    pub fn doubt_of_rates(&self) -> Option<String> {
        let quote = self.unit();
        self.order.iter().filter(|&&base| base != quote).find_map(|&base| {
            let ratio = mul_div(ONE, self.tokens[base].rate(), self.tokens[quote].rate(), Rounding::Down).ok()?;
            let [low, high] = self.price_range(base, quote).ok()?.map(float);
            let price = self.price(base, quote).map_or((low * high).sqrt(), float);
            let (ratio, on_curve) = (float(ratio), price / float(ratio));
            let is_doubled = ratio.ln().abs() > LEAST_RATE_GAP && (on_curve / ratio).ln().abs() < ratio.ln().abs() / 2.0;
            let [base, quote] = [base, quote].map(|index| self.assets[index].name());
            is_doubled.then(|| {
                format!(
                    "the prices look like a market's, but a pool's prices are after rates. The rate of {} comes on top of them, so the pool would start at {} {quote} per {base}. To start at {}, divide the range, the peak and the price by {0}",
                    rounded(ratio, 8),
                    rounded(price, 6),
                    rounded(on_curve, 6)
                )
            })
        })
    }
}
