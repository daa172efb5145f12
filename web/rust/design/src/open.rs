//! From a pool file to a form, so that saving it again loses no setting.

use anyhow::Result;
use clp_math::{Curve, ONE, Params};
use clp_pool::{
    U256,
    input::{
        curve::Shape,
        number::parse_exact,
        pool_file::{MAX_FILE_BYTES, PoolFile},
        section::Section,
        text,
    },
    show::decimal,
    state::PoolState,
};
use clp_pool::{
    design::Draft,
    figures::{float, rounded},
};
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::{
    form::{Form, TokenForm},
    thrown,
};

/// The form of a pool file's bytes, and the names of the settings that no field shows.
#[wasm_bindgen(js_name = openPoolFile)]
pub fn open_pool_file(bytes: &[u8]) -> Result<String, JsError> {
    let source = text::read_from(bytes, MAX_FILE_BYTES).map_err(thrown)?;
    let Opened { form, other, .. } = Opened::parse(&source).map_err(thrown)?;
    Ok(json!({ "form": form, "kept": other.iter().map(|(key, _)| key).collect::<Vec<_>>() }).to_string())
}

pub struct Opened {
    pub form: Form,
    /// The settings that no field shows.
    other: Vec<(String, String)>,
    /// `c` and `s`, if the file gives the peak so. No price gives just these again.
    rotation: Option<[String; 2]>,
    /// In the file's order, unless there are none or a field that they need is missing.
    deposits: Option<Vec<U256>>,
}

impl Opened {
    pub fn parse(source: &str) -> Result<Self> {
        let (file, section) = (PoolFile::parse(source)?, Section::parse(source)?);
        let typed = |key: &str| section.values().find(|entry| entry.0 == key).map(|entry| entry.1.to_owned());
        let field = |key: &str| typed(key).unwrap_or_default();
        let price = |key: &str, root: &str, degree: i32| {
            typed(key).or_else(|| Some(parse_exact(&typed(root)?).ok()?.pow(degree).to_string()))
        };
        let rotation = typed("c").zip(typed("s")).map(<[String; 2]>::from);
        let peak = |[c, s]: &[String; 2]| {
            let [c, s] = [c, s].map(|text| clp_pool::input::number::parse_fixed(text).map_or(0.0, float));
            rounded((s / c).clamp(1e-18, 1e18), 15)
        };
        let token = |&place: &usize| {
            let (entry, shown) = (&file.tokens[place], |address: clp_pool::Address| address.to_string());
            TokenForm {
                symbol: entry.symbol.clone().unwrap_or_default(),
                address: entry.address.map(shown).unwrap_or_default(),
                decimals: entry.decimals.map(|decimals| decimals.to_string()).unwrap_or_default(),
                rate: entry.rate.map(decimal).unwrap_or_default(),
                rate_provider: entry.rate_provider.map(shown).unwrap_or_default(),
            }
        };
        let (root, degree) =
            if matches!(file.params, Params::Clp3 { .. }) { ("root3_alpha", 3) } else { ("sqrt_alpha", 2) };
        let mut form = Form {
            name: file.name.clone(),
            symbol: file.symbol.clone(),
            venue: file.vault.id().to_owned(),
            curve: Shape::parse(&field("curve"))?.id().to_owned(),
            fee: field("fee"),
            min_price: price("min_price", root, degree).unwrap_or_default(),
            max_price: price("max_price", "sqrt_beta", 2).unwrap_or_default(),
            peak_price: rotation.as_ref().map_or_else(|| field("peak_price"), peak),
            stretch: field("stretch"),
            tokens: file.order.iter().map(token).collect(),
            source: source.to_owned(),
            ..Form::default()
        };
        let state = file.state().ok().filter(|state| describe_deposit(state, &mut form).is_ok());

        let mut other: Vec<_> = ["chain", "salt", "guarded", "stylus"]
            .into_iter()
            .filter_map(|key| Some((key.to_owned(), typed(key)?)))
            .collect();
        for table in ["controls", "addresses"] {
            other.extend(
                section
                    .table(table)?
                    .values()
                    .map(|(key, value)| (format!("{table}.{key}"), value.to_owned())),
            );
        }
        let deposits = state.map(|state| state.order.iter().map(|&place| state.balances[place]).collect());
        Ok(Self { form, other, rotation, deposits })
    }

    /// Gives the draft of `form` what the file has and the form does not show.
    pub fn restore(&self, form: &Form, draft: &mut Draft) {
        draft.other.clone_from(&self.other);
        let peak = draft.shape.iter().position(|entry| entry.0 == "peak_price");
        if let (Some(peak), Some([c, s])) =
            (peak.filter(|_| form.peak_price == self.form.peak_price), self.rotation.clone())
        {
            draft.shape.splice(peak..=peak, [("c", c), ("s", s)]);
        }
    }

    /// The file's own deposits, while no field that they depend on has changed.
    pub fn deposits_for(&self, form: &Form) -> Option<Vec<U256>> {
        let what_matters = |form: &Form| {
            let mut form = form.normal();
            (form.name, form.symbol, form.fee, form.venue) = Default::default();
            for token in &mut form.tokens {
                (token.symbol, token.address, token.rate_provider) = Default::default();
            }
            form
        };
        self.deposits.clone().filter(|_| what_matters(form) == what_matters(&self.form))
    }
}

/// Fills in the prices and the budget that would give about these deposits.
fn describe_deposit(state: &PoolState, form: &mut Form) -> Result<()> {
    let (balances, last) = (state.scaled_balances()?, state.order[state.order.len() - 1]);
    let price =
        |&place: &usize| if place == last { Ok(ONE) } else { state.curve.spot_price(&balances, place, last) };
    let prices = state.order.iter().map(price).collect::<Result<Vec<_>, _>>()?;
    let worth: f64 =
        state.order.iter().zip(&prices).map(|(&place, &price)| float(balances[place]) * float(price)).sum();
    (form.price, form.budget) =
        (rounded(float(prices[0]), 10), rounded(worth / float(state.tokens[last].rate()), 10));
    if prices.len() == 3 {
        form.second_price = rounded(float(prices[1]), 10);
    }
    Ok(())
}
