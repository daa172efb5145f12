//! The JSON problem of `clp trade`. `docs/trade.md` describes the format.

use std::path::Path;

use alloy::primitives::U256;
use anyhow::{Context, Result, bail, ensure};
use clp_math::Params;
use clp_trade::{Pool, Problem, TradingFunction, limits};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{returns, text};
use crate::{
    output::float,
    pool::{Asset, PoolState, find_asset, parse_curve},
};

/// The format's version.
pub const VERSION: u32 = 1;

const MAX_FILE_BYTES: u64 = 32 << 20;

/// Reads a problem's JSON, and the CSV file of returns that it or `returns_csv` names.
pub fn load(path: &Path, returns_csv: Option<&Path>) -> Result<Value> {
    let text = text::read(path, MAX_FILE_BYTES)?;
    let mut value: Value = serde_json::from_str(&text).map_err(|error| {
        let rest = text
            .lines()
            .nth(error.line().saturating_sub(1))
            .and_then(|line| line.get(error.column().saturating_sub(2)..))
            .unwrap_or_default();
        let is_nan = ["NaN", "Infinity", "nan", "inf"]
            .iter()
            .any(|word| rest.chars().take(10).collect::<String>().contains(word));
        anyhow::anyhow!(
            "{} is not valid JSON: {error}{}",
            path.display(),
            if is_nan { "; NaN and infinity are not allowed" } else { "" }
        )
    })?;
    ensure!(
        value["objective"].is_object(),
        "the problem must be a JSON object with `pools` and an `objective`"
    );
    ensure!(
        value["version"].is_null() || value["version"] == VERSION,
        "this clp reads problems of version {VERSION}, not {}",
        value["version"]
    );
    let named = value["objective"]["returns_csv"].as_str().map(|name| path.with_file_name(name));
    if let Some(csv) = returns_csv.or(named.as_deref()) {
        let samples = returns::load(csv)?;
        value["objective"]["returns"] = json!(samples.rows);
        value["objective"]["columns"] = json!(samples.header);
    }
    Ok(value)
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

/// A value as `T`. JSON has no NaN, so writers put null or a string in its place.
fn field<T: for<'a> Deserialize<'a>>(value: &Value) -> Result<T> {
    T::deserialize(value).map_err(|error| {
        let message = error.to_string();
        let is_nan = message.contains("expected f64")
            && (message.contains("null") || message.to_lowercase().contains("nan\""));
        anyhow::anyhow!("{message}{}", if is_nan { " (NaN is not allowed)" } else { "" })
    })
}

/// Other keys are allowed, but one that is nearly an optional key would silently change the problem.
fn refuse_misspelt(object: &Value, optional: &[&str]) -> Result<()> {
    for key in object.as_object().into_iter().flat_map(|object| object.keys()) {
        let near = |known: &&&str| key != **known && strsim::osa_distance(&key.to_lowercase(), known) <= 1;
        if let Some(known) = optional.iter().find(near) {
            bail!("unknown key {key:?}: did you mean `{known}`?");
        }
    }
    Ok(())
}

/// Puts the columns of the returns in the assets' order, if their header names any asset.
fn order_columns(objective: &mut Value, assets: &[Asset]) -> Result<()> {
    let header: Vec<String> =
        field::<Option<_>>(&objective["columns"]).context("`columns`")?.unwrap_or_default();
    let place = |asset: &Asset| header.iter().position(|name| name.eq_ignore_ascii_case(&asset.symbol));
    if assets.iter().all(|asset| place(asset).is_none()) {
        return Ok(());
    }
    let column = |asset: &Asset| {
        place(asset).with_context(|| format!("the returns have no column for {}", asset.symbol))
    };
    let order = assets.iter().map(column).collect::<Result<Vec<_>>>()?;
    for row in objective["returns"].as_array_mut().into_iter().flatten() {
        ensure!(
            row.as_array().map(Vec::len) == Some(header.len()),
            "mismatched lengths: the returns and their header"
        );
        *row = order.iter().map(|&index| row[index].clone()).collect();
    }
    Ok(())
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

/// The pool files, records and addresses that a problem names, in order.
pub fn named_pools(value: &Value) -> Result<Vec<&str>> {
    let pools = value["pools"].as_array().context("`pools` must be a list")?;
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

/// The problem in `value`, and its assets if its pools are named. `states` are those pools.
pub fn build(value: &Value, states: &[PoolState]) -> Result<(Problem, Vec<Asset>)> {
    let (mut objective, assets) = (value["objective"].clone(), list_assets(value, states)?);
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
    refuse_misspelt(value, &["holdings", "assets"])?;
    order_columns(&mut objective, &assets)?;
    for key in ["sell", "buy"] {
        if let Some(name) = objective[key].as_str() {
            objective[key] = json!(find_asset(&assets, name)?);
        }
    }
    if let Some(amount) = objective["amount"].as_str() {
        super::number::parse_exact(amount).context("`amount`")?;
        objective["amount"] =
            json!(amount.replace('_', "").trim().parse::<f64>().context("`amount` must be a decimal")?);
    }
    let problem = Problem {
        pools,
        holdings: field(&value["holdings"]).context("`holdings`")?,
        objective: field(&objective).context("`objective`")?,
    };
    problem.check()?;
    ensure!(
        assets.is_empty() || assets.len() == problem.asset_count(),
        "mismatched lengths: the pools have {} tokens, and the objective has {}",
        assets.len(),
        problem.asset_count()
    );
    Ok((problem, assets))
}

fn is_same(a: &Asset, b: &Asset) -> bool {
    a.address == b.address && (!a.address.is_zero() || a.symbol == b.symbol)
}

/// The named pools' tokens: in the order of the problem's `assets`, and then of first appearance.
fn list_assets(value: &Value, states: &[PoolState]) -> Result<Vec<Asset>> {
    let mut assets: Vec<Asset> = Vec::new();
    for asset in states.iter().flat_map(|state| &state.assets) {
        match assets.iter().find(|known| is_same(known, asset)) {
            Some(known) => ensure!(
                known.decimals == asset.decimals,
                "the pools disagree on the decimals of {}",
                asset.symbol
            ),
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
    let places =
        state.assets.iter().filter_map(|asset| assets.iter().position(|known| is_same(known, asset)));
    Ok((
        Pool::new(
            TradingFunction::concentrated(&state.params, &rates)?,
            reserves.collect(),
            float(state.swap_fee),
        )?,
        places.collect(),
    ))
}
