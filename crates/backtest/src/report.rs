//! From a pool's state to a backtest, and from its outcome to figures.

use anyhow::{Result, ensure};
use clp_math::{v2, v3};
use clp_pool::{
    figures::{float, rounded},
    state::PoolState,
    venue::VenueKind,
};
use serde_json::{Value, json};

use crate::{Assumptions, History, Outcome, Pool, Shape};

/// A pool, as a backtest takes it.
pub fn pool_of(state: &PoolState) -> Pool {
    let PoolState { params, tokens, balances, swap_fee, order, .. } = state.clone();
    Pool {
        params,
        tokens,
        balances,
        swap_fee,
        order,
        quote: if state.vault == VenueKind::V3 { v3::quote } else { v2::quote },
    }
}

/// Fails if the prices never come near the range, which is a mistake of scale or direction.
pub fn check_scale(pool: &Pool, history: &History, warn: impl FnOnce(String)) -> Result<()> {
    let (range, rates) = (pool.shape().range, pool.rates());
    let prices = || {
        (0..history.prices.len())
            .map(|row| history.curve_prices_at(row, rates))
            .map(|prices| prices[0] / prices[1])
    };
    let is_near = |price: f64| (range[0] / 2.0..=range[1] * 2.0).contains(&price);
    let advice = if prices().any(|price| is_near(price.recip())) {
        "Their inverses do, so try --invert"
    } else {
        "Check --scale, --invert and --column"
    };
    let [first, low, high] = [history.prices[0], range[0], range[1]].map(|price| rounded(price, 6));
    ensure!(
        prices().any(is_near),
        "the prices start at {first}, and never come near the range of {low} to {high}. {advice}"
    );
    if !prices().any(|price| (range[0]..=range[1]).contains(&price)) {
        warn(format!("no price lies within the range of {low} to {high}; check --scale and --invert"));
    }
    Ok(())
}

/// An outcome for a program.
pub fn fields(outcome: &Outcome) -> Value {
    let yearly = |amount: f64| amount / outcome.start_value / outcome.years;
    json!({
        "value": outcome.value,
        "hold_value": outcome.hold_value,
        "start_value": outcome.start_value,
        "fees": outcome.fees,
        "ordinary_fees": outcome.ordinary_fees,
        "arbitrage_profit": outcome.arbitrage_profit,
        "swaps": outcome.swaps,
        "against_holding": outcome.against_holding(),
        "yearly_against_holding": outcome.against_holding() / outcome.years,
        "yearly_fees": yearly(outcome.fees),
        "yearly_arbitrage": yearly(outcome.arbitrage_profit),
        "drawdown": outcome.drawdown,
        "time_in_range": outcome.time_in_range,
        "depth": outcome.depth,
    })
}

/// An outcome for a person: each figure's label and text.
pub fn figures(outcome: &Outcome) -> [(&'static str, String); 11] {
    const ROWS: [(&str, &str, bool); 11] = [
        ("value", "value", false),
        ("value if held", "hold_value", false),
        ("against holding", "against_holding", true),
        ("  a year", "yearly_against_holding", true),
        ("fees", "fees", false),
        ("  a year", "yearly_fees", true),
        ("taken by arbitrage", "arbitrage_profit", false),
        ("  a year", "yearly_arbitrage", true),
        ("worst drawdown", "drawdown", true),
        ("time in range", "time_in_range", true),
        ("average depth, for 1%", "depth", false),
    ];
    let fields = fields(outcome);
    ROWS.map(|(label, key, is_share)| {
        let value = fields[key].as_f64().unwrap_or(f64::NAN);
        (label, if is_share { rounded(100.0 * value, 4) + "%" } else { rounded(value, 8) })
    })
}

/// How a constant-product pool with the fee and the first value of `pool` would have done.
pub fn baseline(pool: &Pool, start_value: f64, history: &History, assumptions: Assumptions) -> Outcome {
    Shape::clp2([0.0, f64::INFINITY]).estimate(
        float(pool.swap_fee),
        start_value,
        pool.rates(),
        history,
        assumptions,
    )
}

/// Where the fees come from, for a person.
pub fn caveat(market_depth: Option<f64>) -> &'static str {
    match market_depth {
        Some(_) => "Ordinary trades are an assumption: the pool gets its share of the volume, by depth.",
        None => "Only arbitrage is modelled, which understates the fees.",
    }
}

/// How many days a row is after the first.
pub fn day(history: &History, row: usize) -> f64 {
    (history.times[row] - history.times[0]) / 86_400.0
}
