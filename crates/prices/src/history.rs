//! What the market did.

use std::ops::Range;

/// Rows of a market, oldest first. Prices are above zero, and in the pool's second token.
#[derive(Clone, Copy, Debug, Default)]
pub struct History<'a> {
    /// Each row's time, in seconds.
    pub times: &'a [f64],
    /// The first token's price.
    pub prices: &'a [f64],
    /// A third token's price. Without it, that token is worth as much as the second.
    pub third_prices: Option<&'a [f64]>,
    /// The first token's rate. Without it, the pool's own rate stays.
    pub rates: Option<&'a [f64]>,
    /// What the whole market traded in each row, in second tokens.
    pub volumes: Option<&'a [f64]>,
}

impl<'a> History<'a> {
    /// Some of the rows.
    pub fn part(&self, rows: Range<usize>) -> Self {
        let cut = |column: &'a [f64]| &column[rows.clone()];
        Self {
            times: cut(self.times),
            prices: cut(self.prices),
            third_prices: self.third_prices.map(cut),
            rates: self.rates.map(cut),
            volumes: self.volumes.map(cut),
        }
    }

    /// Each token's price in a row.
    pub fn prices_at(&self, row: usize) -> [f64; 3] {
        [self.prices[row], 1.0, self.third_prices.map_or(1.0, |prices| prices[row])]
    }

    /// Each token's rate in a row, given the pool's own.
    pub fn rates_at(&self, row: usize, own: [f64; 3]) -> [f64; 3] {
        [self.rates.map_or(own[0], |rates| rates[row]), own[1], own[2]]
    }

    /// The price of a unit of each token on the curve, where rates are applied.
    pub fn curve_prices_at(&self, row: usize, own_rates: [f64; 3]) -> [f64; 3] {
        let (prices, rates) = (self.prices_at(row), self.rates_at(row, own_rates));
        [0, 1, 2].map(|index| prices[index] / rates[index])
    }

    /// For how long a row's price holds. The last row's holds as long as the one before.
    pub fn duration(&self, row: usize) -> f64 {
        let row = row.min(self.times.len().saturating_sub(2));
        self.times.get(row + 1).map_or(1.0, |next| next - self.times[row])
    }
}
