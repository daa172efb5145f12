//! The model: an arbitrageur at each row, and perhaps ordinary traders.

use crate::{History, Shape};

const YEAR: f64 = 365.0 * 86_400.0;

/// The most swaps in a row of a 3-CLP, where one pair's swap moves the others' prices.
const MOST_SWAPS: usize = 6;

/// What is assumed beyond the prices.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumptions {
    /// What a swap costs the arbitrageur, in second tokens.
    pub swap_cost: f64,
    /// The second tokens that move the competing market's price by 1%. With it, the pool gets its share of the volume.
    pub market_depth: Option<f64>,
}

/// An exact-out swap, in raw units and the pool's own order of tokens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trade {
    /// The swap.
    pub swap: clp_math::Swap,
    /// What it cost, with the fee.
    pub paid: clp_math::U256,
}

/// The pool after a row.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// The row.
    pub row: usize,
    /// The balances, in whole tokens.
    pub balances: [f64; 3],
    /// The figures so far. Those that are averages are known only at the end.
    pub outcome: &'a Outcome,
    /// The row's arbitrage, if it was priced exactly.
    pub trades: &'a [Trade],
}

/// How a pool did. Amounts are in whole second tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outcome {
    /// The first deposits, at the first price.
    pub start_value: f64,
    /// The balances, at the last price.
    pub value: f64,
    /// The first deposits, at the last price.
    pub hold_value: f64,
    /// All fees, each at its own row's price.
    pub fees: f64,
    /// The part of the fees that ordinary trades are assumed to pay.
    pub ordinary_fees: f64,
    /// What the arbitrageur gained, after fees and before the cost of swapping.
    pub arbitrage_profit: f64,
    /// How many swaps the arbitrageur made.
    pub swaps: u64,
    /// The largest fall of the value from an earlier high, as a share of that high.
    pub drawdown: f64,
    /// The share of the time in which the market's price was within the range.
    pub time_in_range: f64,
    /// The second tokens that move the price by 1%, at the slope at the market's price, averaged over time.
    pub depth: f64,
    /// The history's length.
    pub years: f64,
}

impl Outcome {
    /// What the pool has gained on holding, as a share of that.
    pub fn against_holding(&self) -> f64 {
        self.value / self.hold_value - 1.0
    }
}

/// A pool's balances, and how it prices a swap. Amounts are in whole tokens.
pub(crate) trait Ledger {
    fn balances(&self) -> [f64; 3];

    /// Takes a new rate of the first token.
    fn set_rate(&mut self, _rate: f64) {}

    /// The invariant of `scaled`, which are the balances with their rates.
    fn invariant(&self, shape: &Shape, scaled: [f64; 3]) -> f64 {
        shape.invariant(scaled)
    }

    /// Makes a swap of about these amounts in and out, if its true amounts are worth it, and returns those.
    fn swap(
        &mut self,
        pair: (usize, usize),
        amounts: [f64; 2],
        is_worth: impl Fn([f64; 2]) -> bool,
    ) -> Option<[f64; 2]>;

    /// Adds to a balance.
    fn credit(&mut self, token: usize, amount: f64);

    /// The exact swaps since the last call.
    fn take_trades(&mut self, _into: &mut Vec<Trade>) {}
}

impl Ledger for [f64; 3] {
    fn balances(&self) -> [f64; 3] {
        *self
    }

    fn swap(
        &mut self,
        (token_in, token_out): (usize, usize),
        amounts: [f64; 2],
        _: impl Fn([f64; 2]) -> bool,
    ) -> Option<[f64; 2]> {
        (self[token_in], self[token_out]) =
            (self[token_in] + amounts[0], (self[token_out] - amounts[1]).max(0.0));
        Some(amounts)
    }

    fn credit(&mut self, token: usize, amount: f64) {
        self[token] += amount;
    }
}

/// A pool in the model, apart from its balances.
pub(crate) struct Setting {
    pub shape: Shape,
    pub fee: f64,
    pub rates: [f64; 3],
    pub assumptions: Assumptions,
}

fn times(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2]]
}

pub(crate) fn worth(balances: [f64; 3], prices: [f64; 3]) -> f64 {
    times(balances, prices).iter().sum()
}

impl Setting {
    /// Makes the most profitable swap, if there is one (The Elliptic Concentrated Liquidity Pool, proposition 15).
    fn arbitrage(
        &self,
        ledger: &mut impl Ledger,
        invariant: f64,
        prices: [f64; 3],
        rates: [f64; 3],
        outcome: &mut Outcome,
    ) -> Option<()> {
        let (scaled, cost) = (times(ledger.balances(), rates), self.assumptions.swap_cost);
        let profit = |(token_in, token_out): (usize, usize), [paid, out]: [f64; 2]| {
            out * prices[token_out] - paid * prices[token_in]
        };
        let best_of = |&pair @ (token_in, token_out): &(usize, usize)| {
            let limit = (1.0 - self.fee) * (prices[token_out] * rates[token_in])
                / (prices[token_in] * rates[token_out]);
            let [net, out] = self.shape.move_to(scaled, invariant, pair, limit);
            let amounts = [net / (rates[token_in] * (1.0 - self.fee)), out / rates[token_out]];
            (net > 0.0 && out > 0.0 && profit(pair, amounts) > cost).then_some((pair, amounts))
        };
        let (pair, amounts) = self
            .shape
            .pairs()
            .iter()
            .filter_map(best_of)
            .max_by(|a, b| profit(a.0, a.1).total_cmp(&profit(b.0, b.1)))?;
        let amounts = ledger.swap(pair, amounts, |amounts| profit(pair, amounts) > cost)?;
        outcome.arbitrage_profit += profit(pair, amounts);
        outcome.fees += amounts[0] * self.fee * prices[pair.0];
        outcome.swaps += 1;
        Some(())
    }

    pub fn replay(
        &self,
        ledger: &mut impl Ledger,
        history: &History,
        mut watch: impl FnMut(Step),
    ) -> Outcome {
        let (deposits, mut trades, mut outcome) = (ledger.balances(), Vec::new(), Outcome::default());
        let (mut high, mut seconds, mut known) = (0.0_f64, 0.0, None);
        for row in 0..history.prices.len() {
            let (prices, rates) = (history.prices_at(row), history.rates_at(row, self.rates));
            if history.rates.is_some() {
                ledger.set_rate(rates[0]);
                known = None;
            }
            let mut invariant =
                known.unwrap_or_else(|| ledger.invariant(&self.shape, times(ledger.balances(), rates)));
            for _ in 0..if self.shape.pairs().len() == 2 { 1 } else { MOST_SWAPS } {
                let Some(()) = self.arbitrage(ledger, invariant, prices, rates, &mut outcome) else { break };
                invariant = ledger.invariant(&self.shape, times(ledger.balances(), rates));
            }
            known = Some(invariant);

            let (on_curve, duration) = (history.curve_prices_at(row, self.rates), history.duration(row));
            seconds += duration;
            if self.shape.contains(on_curve) {
                let depth =
                    self.shape.depth(times(ledger.balances(), rates), invariant, on_curve[0] / on_curve[1])
                        / rates[1];
                outcome.time_in_range += duration;
                outcome.depth += depth * duration;
                if let Some((volumes, market)) = history.volumes.zip(self.assumptions.market_depth) {
                    // Ordinary trades go both ways at the market's price, so they leave only their fees.
                    let fees = self.fee * volumes[row] * depth / (depth + market);
                    (0..2).for_each(|token| ledger.credit(token, fees / 2.0 / prices[token]));
                    (outcome.fees, outcome.ordinary_fees, known) =
                        (outcome.fees + fees, outcome.ordinary_fees + fees, None);
                }
            }
            (outcome.value, outcome.hold_value) = (worth(ledger.balances(), prices), worth(deposits, prices));
            if row == 0 {
                (outcome.start_value, high) = (outcome.hold_value, outcome.hold_value);
            }
            high = high.max(outcome.value);
            outcome.drawdown = outcome.drawdown.max(1.0 - outcome.value / high);
            trades.clear();
            ledger.take_trades(&mut trades);
            watch(Step { row, balances: ledger.balances(), outcome: &outcome, trades: &trades });
        }
        let span = history.times.last().zip(history.times.first()).map_or(0.0, |(last, first)| last - first);
        Outcome {
            time_in_range: outcome.time_in_range / seconds,
            depth: outcome.depth / seconds,
            years: span / YEAR,
            ..outcome
        }
    }
}

impl Shape {
    /// The deposits, in whole tokens, that are worth `budget` and start the pool at a row's prices.
    pub fn deposits(&self, budget: f64, rates: [f64; 3], history: &History, row: usize) -> [f64; 3] {
        let unit = self.unit_balances(history.curve_prices_at(row, rates));
        let whole = times(unit, history.rates_at(row, rates).map(f64::recip));
        whole.map(|amount| amount * budget / worth(whole, history.prices_at(row)))
    }

    /// The history on this curve in floats alone, from deposits that are worth `budget` at the first prices.
    pub fn estimate(
        &self,
        fee: f64,
        budget: f64,
        rates: [f64; 3],
        history: &History,
        assumptions: Assumptions,
    ) -> Outcome {
        Setting { shape: *self, fee, rates, assumptions }.replay(
            &mut self.deposits(budget, rates, history, 0),
            history,
            |_| {},
        )
    }
}
