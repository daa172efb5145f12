//! `clp backtest`, on a price file's bytes.

use anyhow::Result;
use clp_backtest::{
    Assumptions, Outcome, Start, Step, backtest,
    report::{
        baseline, caveat, check_scale, day, doubt_of_rates, fields, figures, pool_of, start_sentence, started,
    },
};
use clp_pool::input::pool_file::PoolFile;
use clp_prices::{Decimal, Prices, Reading, positive, zero_or_positive};
use serde::Deserialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{Problems, thrown};

/// The most points of a line.
const MOST_POINTS: usize = 1000;

/// The options of `clp backtest`, as they are typed.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    column: String,
    time_column: String,
    third_column: String,
    rate_column: String,
    volume_column: String,
    scale: String,
    volume_scale: String,
    swap_cost: String,
    market_depth: String,
    decimal: String,
    zone: String,
    invert: bool,
    day_first: bool,
    month_first: bool,
}

fn decimal(text: &str) -> Result<Decimal, &'static str> {
    match text {
        "point" => Ok(Decimal::Point),
        "comma" => Ok(Decimal::Comma),
        _ => Err("it must be point or comma"),
    }
}

/// The JSON of the names by which the options can call a price file's columns.
#[wasm_bindgen(js_name = columnNames)]
pub fn column_names(bytes: &[u8]) -> Result<String, JsError> {
    Ok(json!(clp_prices::column_names(bytes).map_err(thrown)?).to_string())
}

/// A price file, and what is assumed of its market.
#[wasm_bindgen]
pub struct Market {
    prices: Prices,
    assumptions: Assumptions,
}

#[wasm_bindgen]
impl Market {
    /// Reads a file's bytes with the JSON of its options. It throws the JSON of their problems.
    #[wasm_bindgen(constructor)]
    pub fn new(bytes: &[u8], options: &str) -> Result<Self, JsValue> {
        let options: Options =
            serde_json::from_str(options).map_err(|error| Problems::of("options", error))?;
        let (mut problems, named) =
            (Problems::default(), |text: &str| Some(text.trim().to_owned()).filter(|name| !name.is_empty()));
        let reading = Reading {
            column: named(&options.column),
            time_column: named(&options.time_column),
            third_column: named(&options.third_column),
            rate_column: named(&options.rate_column),
            volume_column: named(&options.volume_column),
            scale: problems.optional("scale", &options.scale, positive).unwrap_or(1.0),
            volume_scale: problems.optional("volume_scale", &options.volume_scale, positive).unwrap_or(1.0),
            decimal: problems.optional("decimal", &options.decimal, decimal),
            zone: named(&options.zone),
            invert: options.invert,
            day_first: options.day_first,
            month_first: options.month_first,
        };
        let assumptions = Assumptions {
            swap_cost: problems.optional("swap_cost", &options.swap_cost, zero_or_positive).unwrap_or(0.0),
            market_depth: problems.optional("market_depth", &options.market_depth, positive),
        };
        let unmet = [
            (
                reading.volume_column.is_some() && assumptions.market_depth.is_none(),
                "market_depth",
                "a volume column needs this",
            ),
            (
                reading.volume_column.is_none() && assumptions.market_depth.is_some(),
                "volume_column",
                "a market depth needs this",
            ),
            (
                reading.day_first && reading.month_first,
                "month_first",
                "either the day comes first, or the month",
            ),
        ];
        for (_, field, message) in unmet.into_iter().filter(|rule| rule.0) {
            problems.check::<()>(field, Err(message));
        }
        problems.finish()?;
        Ok(Self { prices: reading.read(bytes).map_err(|error| Problems::of("prices", error))?, assumptions })
    }

    /// The backtest of a pool file's text, as JSON. With `first`, the pool starts at the market, with the value that
    /// the deposits of that file have there.
    pub fn backtest(&self, file: &str, first: Option<String>) -> Result<String, JsError> {
        Ok(self.run(file, first.as_deref()).map_err(thrown)?.to_string())
    }

    fn run(&self, file: &str, first: Option<&str>) -> Result<Value> {
        let (state, history) = (PoolFile::parse(file)?.state()?, self.prices.history());
        state.require_funded()?;
        let (pool, count, mut warnings) =
            (pool_of(&state), history.prices.len(), self.prices.warnings.clone());
        check_scale(&pool, &history, |warning| warnings.push(warning))?;
        warnings.extend(doubt_of_rates(&state, &history, self.prices.unused_rate.as_deref()));
        let start = if first.is_some() { Start::Market } else { Start::Deposits };
        let first = pool_of(&PoolFile::parse(first.unwrap_or(file))?.state()?);
        let pool = started(&pool, &first, &history, start, |warning| warnings.push(warning))?;
        let (mut points, mut band, range, rates) = (Vec::new(), Vec::new(), pool.shape().range, pool.rates());
        let (outcome, _) = backtest(&pool, &history, self.assumptions, |Step { row, outcome, .. }| {
            if row % count.div_ceil(MOST_POINTS) == 0 || row + 1 == count {
                let rates = history.rates_at(row, rates);
                points.push([day(&history, row), history.prices[row], outcome.against_holding()]);
                band.push(range.map(|price| price * rates[0] / rates[1]));
            }
        })?;
        let described =
            |outcome: &Outcome| json!({ "outcome": fields(outcome), "figures": figures(outcome) });
        Ok(json!({
            "pool": described(&outcome),
            "constant_product": described(&baseline(&pool, outcome.start_value, &history, self.assumptions)),
            "rows": count,
            "points": points,
            "band": band,
            "first_time": history.times[0],
            "start": start_sentence(start),
            "unit": state.assets[state.order[1]].name(),
            "reading": self.prices.reading,
            "assumption": caveat(self.assumptions.market_depth),
            "warnings": warnings,
        }))
    }
}
