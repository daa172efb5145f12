//! From a price range and a budget to a pool file.

use crate::{
    Address,
    input::{
        curve::Shape,
        number::{parse_fixed, parse_fraction},
        pool_file::{self, PoolFile},
    },
    show::{decimal, percent, units},
    state::PoolState,
    venue::VenueKind,
};
use anyhow::{Result, bail, ensure};
use clp_math::{ONE, Rounding, U256, analytics::Model, mul_div};

use crate::figures::{float, rounded};

/// A token of a design.
pub struct Entry {
    pub symbol: String,
    pub address: Option<Address>,
    pub decimals: u8,
    pub rate: Option<U256>,
    pub provider: Option<Address>,
}

/// A pool, but for its first deposit. Numbers that are text go into the file as they were typed.
pub struct Draft {
    /// By default it follows from the curve and the tokens, as does the symbol.
    pub name: Option<String>,
    pub symbol: Option<String>,
    pub vault: VenueKind,
    /// Whether to write `venue` in place of `vault`.
    pub names_venue: bool,
    pub curve: Shape,
    pub fee: String,
    /// The keys that give the curve, such as `min_price`.
    pub shape: Vec<(&'static str, String)>,
    pub tokens: Vec<Entry>,
    /// The price now of each token but the last, in the last, after rates.
    pub price: Vec<U256>,
    /// What the first deposit is worth, in the last token.
    pub budget: U256,
    /// More keys, such as `chain` or `controls.owner`.
    pub other: Vec<(String, String)>,
}

/// What may not be as it was meant.
pub struct Doubt {
    pub text: String,
    /// Keys of the draft, each with a better value.
    pub better: Vec<(&'static str, String)>,
}

/// A warning of a fee that may have been meant as a percentage. `is_bare` says that it was typed without a unit.
pub fn doubt_of_fee(fee: U256, is_bare: bool) -> Option<String> {
    (float(fee) > 0.02 || is_bare && float(fee) >= 0.01)
        .then(|| format!("the swap fee is {}; for {}%, write the percent sign", percent(fee), decimal(fee)))
}

fn line(key: &str, value: &str) -> String {
    format!("{key} = {}\n", toml::Value::from(value))
}

impl Draft {
    /// The pool before its deposit. The file's own reader sorts the tokens and derives the curve, so the deposit
    /// fits what will be deployed.
    pub fn empty_pool(&self) -> crate::Result<PoolState> {
        PoolFile::parse(&self.text(&vec![U256::ZERO; self.tokens.len()]))?.state()
    }

    /// Warnings of a fee or a peak that may not be what was meant.
    pub fn doubts(&self) -> Vec<Doubt> {
        let is_bare = self.fee.trim_end().ends_with(|c: char| c.is_ascii_digit());
        let of_fee = parse_fraction(&self.fee).ok().and_then(|fee| {
            let better = is_bare.then(|| ("fee", format!("{}%", decimal(fee))));
            Some(Doubt { text: doubt_of_fee(fee, is_bare)?, better: better.into_iter().collect() })
        });
        of_fee.into_iter().chain(self.doubt_of_peak()).collect()
    }

    /// A number of the curve, such as `min_price`.
    pub fn number(&self, key: &str) -> Option<f64> {
        parse_fixed(&self.shape.iter().find(|entry| entry.0 == key)?.1).ok().map(float)
    }

    /// The stretch acts on the angle of the price, so at a peak `p` its bump is about `(p + 1/p) / stretch` wide.
    fn doubt_of_peak(&self) -> Option<Doubt> {
        let [peak, stretch, low, high] =
            ["peak_price", "stretch", "min_price", "max_price"].map(|key| self.number(key));
        let (peak, stretch, low, high) = (peak?, stretch?, low?, high?);
        let least = (peak + 1.0 / peak) / (high / peak - 1.0).max(1.0 - low / peak);
        if !(low..=high).contains(&peak) {
            let middle = rounded((low * high).sqrt(), 8);
            let text = format!("the peak lies outside the range, whose middle is {middle}");
            return Some(Doubt { text, better: vec![("peak_price", middle)] });
        }
        (stretch > 1.0 && stretch < least / 2.0).then(|| {
            let least = rounded(least.min(1e8), 2);
            let text = format!(
                "this stretch gives no peak within the range. The stretch must grow with the price, and as the range narrows: here a peak shows from about {least}"
            );
            Doubt { text, better: vec![("stretch", least)] }
        })
    }

    /// The values that give the same shape at `factor` times its prices.
    pub fn moved(&self, factor: f64) -> Vec<(&'static str, String)> {
        let price = |key: &'static str| Some((key, rounded(self.number(key)? * factor, 8)));
        let stretch = self.number("peak_price").zip(self.number("stretch")).map(|(peak, stretch)| {
            let wider = (peak * factor + 1.0 / (peak * factor)) / (peak + 1.0 / peak);
            ("stretch", rounded((stretch * wider).clamp(1.0, 1e8), 4))
        });
        ["min_price", "max_price", "peak_price"].into_iter().filter_map(price).chain(stretch).collect()
    }

    /// The first deposit of [`Self::empty_pool`], in raw units and in the order of the tokens here.
    pub fn deposits(&self, pool: &PoolState, warn: impl FnOnce(String)) -> Result<Vec<U256>> {
        let places = &pool.order;
        let mut prices = vec![ONE; places.len()];
        places.iter().zip(&self.price).for_each(|(&place, &price)| prices[place] = price);

        let (model, [low, high]) = (Model::new(&pool.params)?, pool.params.price_range()?);
        let within = match prices[..] {
            [x, y] => (low..=high).contains(&mul_div(x, ONE, y, Rounding::Down)?),
            _ => model.is_feasible(&prices)?,
        };
        if !within {
            warn(
                "the pool cannot quote that price, so the deposit is that of the nearest that it can"
                    .to_owned(),
            );
        }
        let last = &pool.tokens[places[places.len() - 1]];
        let budget = mul_div(self.budget, last.rate(), ONE, Rounding::Down);
        let balances = match budget.and_then(|budget| model.balances_for_value(&prices, budget)) {
            Err(clp_math::Error::TooLarge) => bail!("the budget is too large"),
            balances => balances?,
        };
        let deposit = |&place: &usize| pool.unscale(place, balances[place]);
        let (deposits, bits) =
            (places.iter().map(deposit).collect::<Result<Vec<_>, _>>()?, pool.vault.balance_bits());
        ensure!(
            deposits.iter().all(|deposit| deposit.bit_len() <= bits),
            "the budget is too large: the Vault holds balances below 2^{bits} raw units"
        );
        ensure!(
            deposits.iter().any(|deposit| !deposit.is_zero()),
            "the budget is too small: it buys no raw unit of any token"
        );
        Ok(deposits)
    }

    /// The pool file, with these deposits.
    pub fn text(&self, deposits: &[U256]) -> String {
        let symbols: Vec<&str> = self.tokens.iter().map(|token| token.symbol.as_str()).collect();
        let title = self.curve.id().to_uppercase();
        let mut text = format!("version = {}\n", pool_file::VERSION);
        text += &line("name", self.name.as_ref().unwrap_or(&format!("{title} {}", symbols.join("/"))));
        text += &line("symbol", self.symbol.as_ref().unwrap_or(&format!("{title}-{}", symbols.join("-"))));
        text += &if self.names_venue {
            line("venue", self.vault.id())
        } else {
            format!("vault = {}\n", self.vault as u8)
        };
        text += &(line("curve", self.curve.id()) + &line("fee", &self.fee));
        text.extend(self.other.iter().map(|(key, value)| line(key, value)));
        text += "\n";
        text.extend(self.shape.iter().map(|(key, value)| line(key, value)));

        let at: Vec<String> = self.price.iter().map(|&price| decimal(price)).collect();
        let (budget, at) = (decimal(self.budget), at.join(" and "));
        let rated = if self.tokens.iter().any(|token| token.rate.is_some()) { " after rates" } else { "" };
        text +=
            &format!("\n# The deposits are worth {budget} of the last token, at a price of {at}{rated}.\n");
        let address = |key: &str, address: Option<Address>| {
            address.map_or(format!("# {key} = \"0x...\"\n"), |address| line(key, &address.to_string()))
        };
        for (token, &deposit) in self.tokens.iter().zip(deposits) {
            text += &format!(
                "[[tokens]]\n{}{}",
                line("symbol", &token.symbol),
                address("address", token.address)
            );
            text += &format!("decimals = {}\n", token.decimals);
            if let Some(rate) = token.rate {
                text += &(address("rate_provider", token.provider) + &line("rate", &decimal(rate)));
            }
            text += &(line("deposit", &units(deposit, token.decimals)) + "\n");
        }
        text.trim_end().to_owned() + "\n"
    }
}
