//! The JSON problem of `clp trade`. `docs/trade.md` describes the format.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clp_client::{
    U256,
    asset::{Asset, find_asset},
    input::{number::parse_exact, text},
    pool::{PoolState, parse_curve},
};
use clp_math::Params;
use clp_pool::keys::refuse_near_misses;
use clp_prices::table::{self, Table};
use clp_trade::{Objective, Pool, Problem, TradingFunction, limits};
use serde::Deserialize;
use serde_json::{Value, json};

use super::returns::{self, Samples};
use crate::output::{float, warn};

/// The format's version.
pub const VERSION: u32 = 1;

const MAX_FILE_BYTES: u64 = 32 << 20;

/// Enough for a problem at every limit. Parsed, a value takes up to 200 bytes.
const MAX_VALUES: usize = 1_600_000;

/// A problem as it was written.
pub struct Source {
    /// Its JSON.
    pub value: Value,
    /// Its table of returns. Which column is which depends on the pools.
    table: Option<Table>,
}

impl From<Value> for Source {
    fn from(value: Value) -> Self {
        Self { value, table: None }
    }
}

fn parse_json(text: &str) -> Result<Value> {
    let values = text.bytes().filter(|byte| b",:[{".contains(byte)).count();
    ensure!(
        values <= MAX_VALUES,
        "it is too large: it has {values} pools, numbers and other values, and the limit is {MAX_VALUES}"
    );
    serde_json::from_str(text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1));
        let rest = line.and_then(|line| line.get(error.column().saturating_sub(2)..)).unwrap_or_default();
        let near: String = rest.chars().take(10).collect();
        let is_nan = ["NaN", "Infinity", "nan", "inf"].iter().any(|word| near.contains(word));
        anyhow!(
            "it is not valid JSON: {error}{}",
            if is_nan { "; NaN and infinity are not allowed" } else { "" }
        )
    })
}

impl Source {
    /// Reads a problem's JSON, and the CSV file of returns that it or `returns_csv` names.
    pub fn load(path: &Path, returns_csv: Option<&Path>) -> Result<Self> {
        let value =
            parse_json(&text::read(path, MAX_FILE_BYTES)?).with_context(|| path.display().to_string())?;
        ensure!(
            value["objective"].is_object(),
            "the problem must be a JSON object with `pools` and an `objective`"
        );
        let version = &value["version"];
        ensure!(
            version.is_null() || *version == VERSION,
            "this clp reads problems of version {VERSION}, not {version}"
        );
        let named = value["objective"]["returns_csv"].as_str().map(|name| path.with_file_name(name));
        Ok(Self { value, table: returns_csv.or(named.as_deref()).map(load_table).transpose()? })
    }

    /// The pool files, records and addresses that the problem names, in order.
    pub fn named_pools(&self) -> Result<Vec<&str>> {
        let pools = self.value["pools"].as_array().context("`pools` must be a list")?;
        if pools.len() > limits::POOLS {
            bail!(clp_trade::Error::TooLarge { what: "pools", count: pools.len(), limit: limits::POOLS });
        }
        let names: Vec<&str> = pools.iter().filter_map(Value::as_str).collect();
        ensure!(
            names.is_empty() || names.len() == pools.len(),
            "`pools` must be all descriptions, or all files and addresses"
        );
        Ok(names)
    }

    /// The same problem, with its returns in the JSON and in the assets' order. `states` are its named pools.
    pub fn resolved(&self, states: &[PoolState]) -> Result<Self> {
        let (mut value, assets) = (self.value.clone(), list_assets(&self.value, states)?);
        let header = value["objective"].as_object_mut().and_then(|objective| objective.remove("columns"));
        if let Some(table) = &self.table {
            let described = || {
                value["pools"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter_map(|pool| pool["assets"].as_array())
                    .flatten()
            };
            let traded = described()
                .filter_map(Value::as_u64)
                .max()
                .map_or(assets.len(), |last| (last as usize).saturating_add(1));
            let count = value["holdings"].as_array().map_or(traded, Vec::len);
            let samples = Samples::of(table, &assets, count).context("the returns")?;
            samples.notes.iter().for_each(|note| warn(format!("in the returns, {note}")));
            value["objective"]["returns"] = json!(samples.rows);
        } else if let Some(header) = header {
            order_columns(
                &mut value["objective"],
                &field::<Option<Vec<_>>>(&header).context("`columns`")?.unwrap_or_default(),
                &assets,
            )?;
        }
        Ok(value.into())
    }

    /// The problem, and its assets if its pools are named. `states` are those pools.
    pub fn build(&self, states: &[PoolState]) -> Result<(Problem, Vec<Asset>)> {
        let (mut value, assets) = (self.resolved(states)?.value, list_assets(&self.value, states)?);
        let pools = match states {
            [] => {
                let entries = value["pools"].as_array().context("`pools` must be a list")?.iter().enumerate();
                entries
                    .map(|(index, entry)| PoolEntry::read(entry).context(format!("pool {index}")))
                    .collect::<Result<_>>()?
            }
            _ => states
                .iter()
                .map(|state| float_pool(state, &assets).context(state.name.clone()))
                .collect::<Result<_>>()?,
        };
        refuse_misspelt(&value, &["holdings", "assets", "version"])?;
        let mut objective = value["objective"].take();
        for key in ["sell", "buy"] {
            if let Some(name) = objective[key].as_str() {
                objective[key] = json!(find_asset(&assets, name)?);
            }
        }
        if let Some(amount) = objective["amount"].as_str() {
            parse_exact(amount).context("`amount`")?;
            objective["amount"] =
                json!(amount.replace('_', "").trim().parse::<f64>().context("`amount` must be a decimal")?);
        }
        let problem = Problem {
            pools,
            holdings: field(&value["holdings"]).context("`holdings`")?,
            objective: field(&objective).context("`objective`")?,
        };
        problem.check()?;
        let (listed, count) = (assets.len(), problem.asset_count());
        ensure!(
            assets.is_empty() || listed == count,
            "mismatched lengths: the pools have {listed} tokens, and the objective has {count}"
        );
        check_gross(&problem)?;
        Ok((problem, assets))
    }
}

/// Net returns, such as 0.0012 for 1.0012, make each holding all but worthless.
fn check_gross(problem: &Problem) -> Result<()> {
    let (Objective::ExpectedLog { returns } | Objective::ExpectedPower { returns, .. }) = &problem.objective
    else {
        return Ok(());
    };
    let advice = "returns are gross: write 1.0012, not 0.0012, for a gain of 0.12%";
    let has_loss = returns.iter().flatten().any(|&worth| worth < 0.0);
    let is_small = returns.iter().flatten().all(|worth| worth.abs() < 0.5);
    ensure!(!has_loss || !is_small, "the returns look net, but {advice}");
    if has_loss || is_small {
        warn(format!("some returns are negative, or all are small; {advice}"));
    }
    Ok(())
}

/// A value as `T`. JSON has no NaN, so writers put null or a string in its place.
fn field<T: for<'a> Deserialize<'a>>(value: &Value) -> Result<T> {
    T::deserialize(value).map_err(|error| {
        let message = error.to_string();
        let is_nan = message.contains("expected f64")
            && (message.contains("null") || message.to_lowercase().contains("nan\""));
        anyhow!("{message}{}", if is_nan { " (NaN is not allowed)" } else { "" })
    })
}

fn refuse_misspelt(object: &Value, known: &[&str]) -> Result<()> {
    let keys = object.as_object().into_iter().flat_map(|object| object.keys());
    refuse_near_misses(&keys.map(String::as_str).collect::<Vec<_>>(), known)
}

/// Puts the columns of the objective's own returns in the assets' order, if `header` names any asset.
fn order_columns(objective: &mut Value, header: &[String], assets: &[Asset]) -> Result<()> {
    let Some(order) = returns::places(header, assets)? else {
        warn("`columns` names no token of the pools, so the returns are taken in the assets' order");
        return Ok(());
    };
    for row in objective["returns"].as_array_mut().into_iter().flatten() {
        ensure!(
            row.as_array().map(Vec::len) == Some(header.len()),
            "mismatched lengths: the returns and their header"
        );
        *row = order.iter().map(|&index| row[index].clone()).collect();
    }
    Ok(())
}

#[derive(Deserialize)]
struct PoolEntry {
    curve: String,
    assets: Vec<usize>,
    reserves: Vec<f64>,
    fee: f64,
    params: Option<Value>,
    rates: Option<Vec<f64>>,
    weights: Option<Vec<f64>>,
    prices: Option<Vec<f64>>,
    alpha: Option<f64>,
}

impl PoolEntry {
    fn read(entry: &Value) -> Result<(Pool, Vec<usize>)> {
        refuse_misspelt(entry, &["prices", "rates"])?;
        field::<Self>(entry)?.build()
    }

    fn build(self) -> Result<(Pool, Vec<usize>)> {
        let ones = vec![1.0; self.reserves.len()];
        let (weights, alpha) = (
            || self.weights.as_deref().context("`weights` is missing"),
            || self.alpha.context("`alpha` is missing"),
        );
        let function = match self.curve.to_lowercase().as_str() {
            "sum" | "linear" => TradingFunction::linear(self.prices.as_ref().unwrap_or(&ones)),
            "geomean" => TradingFunction::geometric_mean(weights()?),
            "sum_geomean" => TradingFunction::mix(weights()?, alpha()?),
            "stableswap" => TradingFunction::stableswap(alpha()?),
            name => {
                let Ok(kind) = parse_curve(name) else {
                    bail!(
                        "unknown curve {name:?}: expected sum, geomean, sum_geomean, stableswap, eclp, 2clp or 3clp"
                    )
                };
                let value = |name: &&str| {
                    let given = self
                        .params
                        .as_ref()
                        .and_then(|params| params.get(*name))
                        .with_context(|| format!("`params` has no `{name}`"))?;
                    let digits = given.as_str().map_or(given.to_string(), str::to_owned);
                    U256::from_str_radix(&digits, 10)
                        .ok()
                        .with_context(|| format!("`{name}` must be an 18-decimal integer, as a string"))
                };
                let params = Params::from_values(
                    kind,
                    &kind.param_names().iter().map(value).collect::<Result<Vec<_>>>()?,
                )?;
                TradingFunction::concentrated(
                    &params,
                    &self.rates.clone().unwrap_or(vec![1.0; kind.token_count()]),
                )
            }
        };
        Ok((Pool::new(function?, self.reserves, self.fee)?, self.assets))
    }
}

/// The named pools' tokens: in the order of the problem's `assets`, and then of first appearance.
fn list_assets(value: &Value, states: &[PoolState]) -> Result<Vec<Asset>> {
    let mut assets: Vec<Asset> = Vec::new();
    for asset in states.iter().flat_map(|state| &state.assets) {
        match assets.iter_mut().find(|known| known.is_same(asset)) {
            Some(known) => {
                ensure!(
                    known.decimals == asset.decimals,
                    "the pools disagree on the decimals of {}",
                    asset.name()
                );
                known.label = known.label.take().or(asset.label.clone());
            }
            None => assets.push(asset.clone()),
        }
    }
    if !states.is_empty() {
        for (place, name) in
            field::<Option<Vec<String>>>(&value["assets"]).context("`assets`")?.iter().flatten().enumerate()
        {
            let index = find_asset(&assets, name)?;
            ensure!(index >= place, "`assets` names {name:?} twice");
            assets[place..=index].rotate_right(1);
        }
    }
    Ok(assets)
}

fn float_pool(state: &PoolState, assets: &[Asset]) -> Result<(Pool, Vec<usize>)> {
    let rates: Vec<f64> = state.tokens.iter().map(|token| float(token.rate())).collect();
    let reserves = state
        .assets
        .iter()
        .zip(&state.balances)
        .map(|(asset, &raw)| f64::from(raw) / 10_f64.powi(asset.decimals.into()));
    let places = state.assets.iter().filter_map(|asset| assets.iter().position(|known| known.is_same(asset)));
    Ok((
        Pool::new(
            TradingFunction::concentrated(&state.params, &rates)?,
            reserves.collect(),
            float(state.swap_fee + state.uniswap_fee()),
        )?,
        places.collect(),
    ))
}

fn load_table(path: &Path) -> Result<Table> {
    Table::parse(&text::read(path, table::MAX_FILE_BYTES)?).with_context(|| path.display().to_string())
}
