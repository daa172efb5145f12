//! From a pool's state to a backtest, and from its outcome to figures.

use anyhow::{Context, Result, ensure};
use clp_math::{v2, v3};
use clp_pool::{
    figures::{float, grouped, rounded},
    state::PoolState,
    venue::VenueKind,
};
use serde_json::{Value, json};

use crate::{Assumptions, History, Outcome, Pool, Shape, Start};

/// Fewer days than this give no yearly rate.
const LEAST_DAYS_FOR_A_YEAR: f64 = 28.0;

/// Deposits are for another price if reaching the first row's moves this part of their value.
const MOST_FIRST_MOVE: f64 = 0.005;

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

/// A pool as it starts. `first` is the first of those that are compared.
pub fn started(
    pool: &Pool,
    first: &Pool,
    history: &History,
    start: Start,
    warn: impl FnOnce(String),
) -> Result<Pool> {
    let at_market = |value: f64| {
        pool.at_market(history, 0, value).context("the pool cannot start at the first row's price")
    };
    if start == Start::Market {
        return at_market(first.value_at(history, 0));
    }
    let (value, prices) = (pool.value_at(history, 0), history.prices_at(0));
    // A price at which no pool can start is another one too.
    let (own, right) =
        (pool.whole_balances(), at_market(value).map_or([0.0; 3], |right| right.whole_balances()));
    let moved: f64 = (0..3).map(|token| (own[token] - right[token]).abs() * prices[token] / 2.0).sum();
    if moved > MOST_FIRST_MOVE * value {
        warn(format!(
            "the deposits are for another price than the first row's {}, so the first arbitrage moves about {}% of their value, and the result includes that. --start market begins at the market's price",
            rounded(prices[0], 8),
            rounded(100.0 * moved / value, 2)
        ));
    }
    Ok(pool.clone())
}

/// How the pools start, for a person.
pub fn start_sentence(start: Start) -> &'static str {
    match start {
        Start::Deposits => "Each pool starts with its own deposits.",
        Start::Market => {
            "Each pool starts at the first row's price, with the value that the first one's deposits have there."
        }
    }
}

/// A warning if a token has a rate that the history does not give. `column` is one that may have it.
pub fn doubt_of_rates(state: &PoolState, history: &History, column: Option<&str>) -> Option<String> {
    let is_frozen = |&(place, &index): &(usize, &usize)| {
        state.tokens[index].has_rate() && (place > 0 || history.rates.is_none())
    };
    let (place, &index) = state.order.iter().enumerate().find(is_frozen)?;
    let advice = match column {
        _ if place > 0 => {
            "Only the first token's rate can follow a column, so list this token first".to_owned()
        }
        Some(column) => {
            format!("The file has a column `{column}`: if that is the rate, give --rate-column {column}")
        }
        None => "Add a column with the rate, and name it with --rate-column".to_owned(),
    };
    let (name, rate) = (state.assets[index].name(), rounded(float(state.tokens[index].rate()), 8));
    Some(format!(
        "the rate of {name} stays at {rate} throughout, so the range does not follow it as a real pool's would. {advice}"
    ))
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
        "days": 365.0 * outcome.years,
    })
}

/// An outcome for a person: each figure's label and text. A short history has no yearly rates.
pub fn figures(outcome: &Outcome) -> Vec<(&'static str, String)> {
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
    let is_long = 365.0 * outcome.years >= LEAST_DAYS_FOR_A_YEAR;
    let figure = |(label, key, is_share): (&'static str, &str, bool)| {
        let value = fields[key].as_f64().unwrap_or(f64::NAN);
        (label, if is_share { grouped(100.0 * value, 4) + "%" } else { grouped(value, 8) })
    };
    ROWS.into_iter().filter(|row| is_long || !row.1.starts_with("yearly")).map(figure).collect()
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
