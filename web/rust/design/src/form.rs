//! A design as it is typed, and its pool file.

use anyhow::{Result, ensure};
use clp_math::{CurveKind, Error, Token};
use clp_pool::design::{Doubt, Draft, Entry};
use clp_pool::figures::{float, rounded};
use clp_pool::state::PoolState;
use clp_pool::{
    Address, ErrorKind, U256,
    input::{
        curve::Shape,
        number::{parse_address, parse_fixed, parse_fraction, parse_integer},
        pool_file::parse_text,
    },
    network,
    venue::VenueKind,
};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::{Problems, open::Opened};

#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct TokenForm {
    pub symbol: String,
    pub address: String,
    pub decimals: String,
    pub rate: String,
    pub rate_provider: String,
}

/// Fields that the curve does not use are ignored.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Form {
    pub name: String,
    pub symbol: String,
    pub venue: String,
    pub curve: String,
    pub fee: String,
    pub min_price: String,
    pub max_price: String,
    pub peak_price: String,
    pub stretch: String,
    pub price: String,
    pub second_price: String,
    pub budget: String,
    pub tokens: Vec<TokenForm>,
    /// The text of the file that was opened, which has the settings that no field shows.
    pub source: String,
}

fn above_zero(text: &str) -> Result<U256> {
    let value = parse_fixed(text)?;
    ensure!(!value.is_zero(), "it must be above zero");
    Ok(value)
}

/// The JSON of the tokens that `clp design` knows by name.
#[wasm_bindgen(js_name = knownTokens)]
pub fn known_tokens() -> String {
    let form = |(symbol, decimals, address): (&str, u8, Address)| TokenForm {
        symbol: symbol.to_owned(),
        address: address.to_string(),
        decimals: decimals.to_string(),
        ..TokenForm::default()
    };
    serde_json::json!(network::known_tokens().map(form).collect::<Vec<_>>()).to_string()
}

impl TokenForm {
    fn entry(&self, index: usize, problems: &mut Problems) -> Entry {
        let field = |name: &str| format!("tokens.{index}.{name}");
        let decimals = |text: &str| anyhow::Ok(Token::new(parse_integer(text)?, None)?.decimals());
        let rate = |text: &str| anyhow::Ok(Token::new(18, Some(parse_fixed(text)?))?.rate());
        let provider = problems.optional(&field("rate_provider"), &self.rate_provider, parse_address);
        let provider = provider.filter(|provider| !provider.is_zero());
        Entry {
            symbol: problems.required(&field("symbol"), &self.symbol, parse_text).unwrap_or_default(),
            address: problems.optional(&field("address"), &self.address, parse_address),
            decimals: problems.required(&field("decimals"), &self.decimals, decimals).unwrap_or_default(),
            rate: match provider {
                Some(_) => problems.required(&field("rate"), &self.rate, rate),
                None => problems.optional(&field("rate"), &self.rate, rate),
            },
            provider,
        }
    }
}

impl Form {
    /// The pool file's text, and what is doubtful in it.
    pub fn file(&self) -> Result<(String, Vec<Doubt>), Problems> {
        let mut draft = self.draft()?;
        let opened =
            Some(&self.source).filter(|source| !source.is_empty()).map(|source| Opened::parse(source));
        let opened = opened.transpose().map_err(|error| Problems::of("source", error))?;
        let mut warnings = draft.doubts();
        let centred = self.centred(&draft);
        if let Some(opened) = &opened {
            opened.restore(self, &mut draft);
        }
        let empty = draft.empty_pool().map_err(|error| blame(&draft, &error))?;
        let kept = opened.as_ref().and_then(|opened| opened.deposits_for(self));
        let text = match (opened, kept) {
            (Some(opened), Some(_)) if opened.form.normal() == self.normal() => self.source.clone(),
            (_, Some(deposits)) => draft.text(&deposits),
            (_, None) => {
                let deposits = draft.deposits(&empty, |text| warnings.push(Doubt { text, better: centred }));
                draft.text(&deposits.map_err(|error| Problems::of("budget", error))?)
            }
        };
        Ok((text, warnings))
    }

    /// The values that move the range's middle to the price now. A 3-CLP's cannot move.
    fn centred(&self, draft: &Draft) -> Vec<(&'static str, String)> {
        let middle =
            draft.number("min_price").zip(draft.number("max_price")).map(|(low, high)| (low * high).sqrt());
        middle.map(|middle| draft.moved(float(draft.price[0]) / middle)).unwrap_or_default()
    }

    /// A doubt if the prices of a rated pool look like a market's.
    pub fn doubt_of_rates(&self, state: &PoolState) -> Option<Doubt> {
        let (text, draft) = (state.doubt_of_rates()?, self.draft().ok()?);
        let [first, last] = [state.order[0], state.unit()].map(|index| float(state.tokens[index].rate()));
        let price = ("price", rounded(float(draft.price[0]) * last / first, 10));
        let better = if state.order.len() == 2 {
            [draft.moved(last / first), vec![price]].concat()
        } else {
            Vec::new()
        };
        Some(Doubt { text, better })
    }

    /// The form without the fields that its curve ignores.
    pub fn normal(&self) -> Self {
        let (mut form, shape) = (self.clone(), Shape::parse(self.curve.trim()).ok());
        let count = shape.map_or(3, |shape| shape.kind().token_count());
        form.tokens.resize(count, TokenForm::default());
        if count == 3 { &mut form.max_price } else { &mut form.second_price }.clear();
        if shape != Some(Shape::Curve(CurveKind::Eclp)) {
            (form.peak_price, form.stretch) = Default::default();
        }
        form
    }

    fn draft(&self) -> Result<Draft, Problems> {
        let (form, mut problems) = (self.normal(), Problems::default());
        let (Some(curve), Some(vault)) = (
            problems.required("curve", &form.curve, Shape::parse),
            problems.required("venue", &form.venue, VenueKind::of_venue),
        ) else {
            return Err(problems);
        };
        problems.required("fee", &form.fee, |text| vault.check_swap_fee(parse_fraction(text)?));
        let keys = [
            ("min_price", form.min_price),
            ("max_price", form.max_price),
            ("peak_price", form.peak_price),
            ("stretch", form.stretch),
        ];
        let shape: Vec<_> = keys.into_iter().filter(|(key, _)| curve.keys().contains(key)).collect();
        let values: Vec<_> =
            shape.iter().map(|(key, text)| problems.required(key, text, above_zero)).collect();
        if let [Some(low), Some(high), ..] = values[..]
            && low >= high
        {
            problems.check::<()>("max_price", Err("it must be above the lowest price"));
        }
        let tokens: Vec<_> =
            form.tokens.iter().enumerate().map(|(index, token)| token.entry(index, &mut problems)).collect();
        for (index, token) in tokens.iter().enumerate() {
            if token.address.is_some() && tokens[..index].iter().any(|other| other.address == token.address) {
                problems
                    .check::<()>(&format!("tokens.{index}.address"), Err("another token has this address"));
            }
        }
        let prices = [("price", &form.price), ("second_price", &form.second_price)];
        let draft = Draft {
            name: problems.optional("name", &form.name, parse_text),
            symbol: problems.optional("symbol", &form.symbol, parse_text),
            vault,
            names_venue: vault == VenueKind::UNISWAP,
            curve,
            fee: form.fee.trim().to_owned(),
            shape: shape.into_iter().map(|(key, text)| (key, text.trim().to_owned())).collect(),
            price: prices[..tokens.len() - 1]
                .iter()
                .filter_map(|(key, text)| problems.required(key, text, above_zero))
                .collect(),
            budget: problems.required("budget", &form.budget, above_zero).unwrap_or_default(),
            tokens,
            other: Vec::new(),
        };
        problems.finish().map(|()| draft)
    }
}

/// Finds the field that is at fault, once each is valid by itself.
fn blame(draft: &Draft, error: &clp_pool::Error) -> Problems {
    let is_too_high = |(key, text): &(&str, String)| {
        *key == "max_price" && parse_fixed(text).is_ok_and(|price| price > clp_math::MAX_PRICE)
    };
    let field = match error.kind() {
        ErrorKind::Math(Error::Stretch | Error::Degenerate) if draft.shape.len() > 2 => "stretch",
        ErrorKind::Math(Error::Rotation | Error::RotationNorm) => "peak_price",
        ErrorKind::Math(_) if draft.shape.iter().any(is_too_high) => "max_price",
        ErrorKind::Math(_) => "min_price",
        _ if error.to_string().contains("`name`") => "name",
        _ if error.to_string().contains("`symbol`") => "symbol",
        // A setting of the opened file does not suit this venue.
        _ => "venue",
    };
    // The line is one of a file that nobody has seen.
    let message = error.kind().to_string();
    Problems::of(
        field,
        message
            .strip_prefix("line ")
            .and_then(|rest| rest.split_once(": "))
            .map_or(&*message, |parts| parts.1),
    )
}
