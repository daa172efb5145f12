//! A valid design, and what to draw of it. Prices are of its first token in its last, after rates.

use anyhow::Result;
use clp_backtest::Shape;
use clp_math::{Curve, EclpParams, Params, Rounding, Swap, SwapKind, U256, analytics::Model};
use clp_pool::figures::float;
use clp_pool::{design::Doubt, input::pool_file::PoolFile, show::units, state::PoolState};
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::{Problems, form::Form};

/// A design.
#[wasm_bindgen]
pub struct Design {
    summary: String,
    state: PoolState,
    /// The first token's and the last's places in the Vault's order.
    pair: [usize; 2],
    shape: Shape,
    /// Where the pair can trade, which for a 3-CLP depends on the third token's balance.
    range: [f64; 2],
    balances: [f64; 3],
    invariant: f64,
    /// The price of whole tokens.
    token_price: f64,
}

#[wasm_bindgen]
impl Design {
    /// The design of a form's JSON. It throws the JSON of its problems.
    #[wasm_bindgen(constructor)]
    pub fn new(form: &str) -> Result<Self, JsValue> {
        let form: Form = serde_json::from_str(form).map_err(|error| Problems::of("form", error))?;
        let (file, warnings) = form.file()?;
        Ok(Self::of_file(&form, &file, warnings).map_err(|error| Problems::of("budget", error))?)
    }

    fn of_file(form: &Form, file: &str, mut doubts: Vec<Doubt>) -> Result<Self> {
        let state = PoolFile::parse(file)?.state()?;
        doubts.extend(form.doubt_of_rates(&state));
        let better = |doubt: &Doubt| doubt.better.iter().cloned().collect::<serde_json::Value>();
        let (order, scaled) = (&state.order, state.scaled_balances()?);
        let pair @ [first, last] = [order[0], order[order.len() - 1]];
        let shape = Shape::of(&state.params, first > last);
        let range = match order[..] {
            [_, fixed, _] => {
                Shape::of(&Model::new(&state.params)?.marginal_clp2(&scaled, fixed)?.0, false).range
            }
            _ => shape.range,
        };
        let peak = match state.params {
            Params::Eclp(EclpParams { c, s, .. }) if first > last => Some(float(c) / float(s)),
            Params::Eclp(EclpParams { c, s, .. }) => Some(float(s) / float(c)),
            _ => None,
        };
        let whole = |place: usize, raw: U256| units(raw, state.assets[place].decimals);
        let deposit = |&place: &usize| json!({ "symbol": state.assets[place].name(), "amount": whole(place, state.balances[place]) });
        let largest = |token_in: usize, token_out: usize| -> Result<_> {
            let (paid, received) = state.largest_swap(token_in, token_out)?;
            Ok(json!({ "paid": whole(token_in, paid), "received": whole(token_out, received) }))
        };
        let summary = json!({
            "file": file,
            "name": state.name,
            "warnings": doubts.iter().map(|doubt| &doubt.text).collect::<Vec<_>>(),
            "better": doubts.iter().map(better).collect::<Vec<_>>(),
            "rate": state.is_rated(first, last).then(|| float(state.tokens[first].rate()) / float(state.tokens[last].rate())),
            "deposits": order.iter().map(deposit).collect::<Vec<_>>(),
            "price": float(state.curve.spot_price(&scaled, first, last)?),
            "range": range,
            "peak": peak,
            "largest_sale": largest(first, last)?,
            "largest_purchase": largest(last, first)?,
        });
        Ok(Self {
            summary: summary.to_string(),
            pair,
            shape,
            range,
            balances: [float(scaled[first]), float(scaled[last]), 0.0],
            invariant: float(state.curve.invariant(&scaled, Rounding::Down)?),
            token_price: float(state.price(first, last)?),
            state,
        })
    }

    /// The pool file and its main figures, as JSON.
    pub fn summary(&self) -> String {
        self.summary.clone()
    }

    /// At each price, the last tokens that would move it by 1% at the curve's slope there.
    pub fn depths(&self, prices: &[f64]) -> Vec<f64> {
        let rate = float(self.state.tokens[self.pair[1]].rate());
        let depth = |price: &f64| match (self.range[0]..=self.range[1]).contains(price) {
            true => self.shape.depth(self.balances, self.invariant, *price) / rate,
            false => 0.0,
        };
        prices.iter().map(depth).collect()
    }

    /// What swaps lose against the price now, as a share and with the fee. A size is in last tokens, and a negative
    /// one sells the first token. A swap that the pool refuses gives NaN.
    pub fn slippages(&self, sizes: &[f64]) -> Vec<f64> {
        let ([first, last], state) = (self.pair, &self.state);
        let unit_worth = |place: usize| {
            (if place == first { self.token_price } else { 1.0 })
                / 10_f64.powi(state.assets[place].decimals.into())
        };
        let slippage = |&size: &f64| {
            let (token_in, token_out) = if size < 0.0 { (first, last) } else { (last, first) };
            let amount = U256::from((size.abs() / unit_worth(token_in)) as u128);
            let swap = Swap { kind: SwapKind::ExactIn, token_in, token_out, amount };
            let received = state.quote_at(&state.balances, &swap).map_or(f64::NAN, f64::from);
            1.0 - received * unit_worth(token_out) / (f64::from(amount) * unit_worth(token_in))
        };
        sizes.iter().map(slippage).collect()
    }
}
