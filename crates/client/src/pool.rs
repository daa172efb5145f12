//! A pool at one moment, whether it comes from a file or from a chain.

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, bail, ensure};
use clp_math::{AnyCurve, CurveKind, ONE, Params, Rounding, Swap, Token, mul_div, v2, v3};

use crate::{
    input::number::parse_units,
    programs::{Program, V2_POOL, V3_POOL},
    show::{printable, units},
};

/// Which Balancer Vault a pool is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Vault {
    /// Balancer V2.
    #[value(name = "2", alias = "v2", alias = "V2")]
    V2 = 2,
    /// Balancer V3.
    #[value(name = "3", alias = "v3", alias = "V3")]
    V3 = 3,
}

impl Vault {
    /// The program of its pools.
    pub fn program(self) -> &'static Program {
        if self == Self::V2 { &V2_POOL } else { &V3_POOL }
    }

    /// The highest swap fee of its pools.
    pub fn max_swap_fee(self) -> U256 {
        if self == Self::V2 { v2::MAX_SWAP_FEE } else { v3::MAX_SWAP_FEE }
    }

    /// The other side of a swap in raw units, with this vault's rounding of fee and scaling.
    pub fn quote(
        self,
        curve: &AnyCurve,
        tokens: &[Token],
        balances: &[U256],
        fee: U256,
        swap: &Swap,
    ) -> clp_math::Result<U256> {
        match self {
            Self::V2 => v2::quote(curve, tokens, balances, fee, swap),
            Self::V3 => v3::quote(curve, tokens, balances, fee, swap),
        }
    }
}

/// The curves, with their names in files and for people.
pub const CURVES: [(CurveKind, &str, &str); 3] = [
    (CurveKind::Eclp, "eclp", "E-CLP"),
    (CurveKind::Clp2, "2clp", "2-CLP"),
    (CurveKind::Clp3, "3clp", "3-CLP"),
];

/// A curve's name in files.
pub fn curve_id(kind: CurveKind) -> &'static str {
    CURVES[kind as usize - 1].1
}

/// A curve's name for people.
pub fn curve_title(kind: CurveKind) -> &'static str {
    CURVES[kind as usize - 1].2
}

/// The curve with either name, in any letter case.
pub fn parse_curve(text: &str) -> Result<CurveKind> {
    let curve = CURVES
        .iter()
        .find(|(_, id, title)| text.eq_ignore_ascii_case(id) || text.eq_ignore_ascii_case(title));
    Ok(curve.with_context(|| format!("unknown curve {text:?}: expected eclp, 2clp or 3clp"))?.0)
}

/// The parameters by name, as in the batch format.
pub fn params_json(params: &Params) -> serde_json::Value {
    params
        .kind()
        .param_names()
        .iter()
        .zip(params.values())
        .map(|(&name, value)| (name, value.to_string()))
        .collect()
}

/// A token as people see it.
#[derive(Clone, Debug, PartialEq)]
pub struct Asset {
    /// Its address; zero if a pool file gives none.
    pub address: Address,
    /// Its symbol. This is untrusted text.
    pub symbol: String,
    /// Its decimals.
    pub decimals: u8,
}

impl Asset {
    /// A raw amount, with the symbol.
    pub fn show(&self, raw: U256) -> String {
        format!("{} {}", units(raw, self.decimals), printable(&self.symbol))
    }

    /// An amount in whole tokens, as raw units.
    pub fn parse(&self, text: &str) -> Result<U256> {
        parse_units(text, self.decimals).with_context(|| format!("the amount of {}", self.symbol))
    }
}

/// Raw amounts of each asset, for a person.
pub fn show_amounts(assets: &[Asset], raw: &[U256]) -> String {
    assets.iter().zip(raw).map(|(asset, &raw)| asset.show(raw)).collect::<Vec<_>>().join(", ")
}

/// The index of the asset with this symbol, address or index.
pub fn find_asset(assets: &[Asset], name: &str) -> Result<usize> {
    let address = name.parse::<Address>().ok();
    let named = |&index: &usize| {
        assets[index].symbol.eq_ignore_ascii_case(name) || Some(assets[index].address) == address
    };
    match ((0..assets.len()).filter(named).collect::<Vec<_>>().as_slice(), name.parse::<usize>()) {
        (&[index], _) => Ok(index),
        ([], Ok(index)) if index < assets.len() => Ok(index),
        ([], _) => {
            let symbols: Vec<&str> = assets.iter().map(|asset| asset.symbol.as_str()).collect();
            bail!("the pool has no token {name:?}; its tokens are {}", symbols.join(", "))
        }
        _ => bail!("several tokens are called {name:?}; give the address"),
    }
}

/// All that a quote needs. Tokens are in the Vault's order.
#[derive(Clone, Debug)]
pub struct PoolState {
    /// The pool's name. This is untrusted text.
    pub name: String,
    /// Whose rounding applies.
    pub vault: Vault,
    /// The curve's parameters.
    pub params: Params,
    /// The curve.
    pub curve: AnyCurve,
    /// The tokens' names.
    pub assets: Vec<Asset>,
    /// The tokens' decimals and rates.
    pub tokens: Vec<Token>,
    /// The balances, in raw units.
    pub balances: Vec<U256>,
    /// The swap fee.
    pub swap_fee: U256,
}

impl PoolState {
    /// The other side of a swap, in raw units.
    pub fn quote(&self, swap: &Swap) -> Result<U256> {
        self.require_funded()?;
        Ok(self.vault.quote(&self.curve, &self.tokens, &self.balances, self.swap_fee, swap)?)
    }

    /// Fails if the pool holds nothing.
    pub fn require_funded(&self) -> Result<()> {
        ensure!(
            self.balances.iter().any(|balance| !balance.is_zero()),
            "the pool is empty: it has no first deposit"
        );
        Ok(())
    }

    /// The balances on the curve: 18 decimals, rates applied.
    pub fn scaled_balances(&self) -> Result<Vec<U256>> {
        self.require_funded()?;
        Ok(v3::live_balances(&self.tokens, &self.balances)?)
    }

    /// An amount on the curve in raw units of token `index`, rounded down.
    pub fn unscale(&self, index: usize, scaled: U256) -> Result<U256> {
        Ok(mul_div(scaled, ONE, self.tokens[index].scaling_factor(), Rounding::Down)?)
    }

    /// A price of whole tokens as the curve's price.
    pub fn curve_price(&self, price: U256, base: usize, quote: usize) -> Result<U256> {
        Ok(mul_div(price, self.tokens[quote].rate(), self.tokens[base].rate(), Rounding::Down)?)
    }

    /// The tokens with these names, or by default the first and the last.
    pub fn pair(&self, base: Option<&str>, quote: Option<&str>) -> Result<(usize, usize)> {
        let [base, quote] =
            [base, quote].map(|name| name.map(|name| find_asset(&self.assets, name)).transpose());
        let (base, quote, last) = (base?, quote?, self.assets.len() - 1);
        let quote = quote.unwrap_or(if base == Some(last) { 0 } else { last });
        let base = base.unwrap_or(usize::from(quote == 0));
        ensure!(base != quote, "the base and the quote must be different tokens");
        Ok((base, quote))
    }

    /// The marginal price of one whole token `base` in token `quote`, without the fee.
    pub fn price(&self, base: usize, quote: usize) -> clp_math::Result<U256> {
        token_price(&self.curve, &self.tokens, &self.balances, base, quote)
    }
}

/// The marginal price of one whole token in another. It is the curve's price times the ratio of rates.
pub fn token_price(
    curve: &AnyCurve,
    tokens: &[Token],
    balances: &[U256],
    base: usize,
    quote: usize,
) -> clp_math::Result<U256> {
    let price = v2::spot_price(curve, tokens, balances, base, quote)?;
    mul_div(price, tokens[base].rate(), tokens[quote].rate(), Rounding::Down)
}
