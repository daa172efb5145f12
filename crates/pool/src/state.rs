//! A pool at one moment, whether it comes from a file or from a chain.

use alloy_primitives::U256;
use clp_math::{AnyCurve, CurveKind, ONE, Params, Rounding, Swap, SwapKind, Token, mul_div, v2, v3};

use crate::{
    Result,
    asset::{Asset, find_asset, show_amounts},
    error::{Context, ensure, require},
    venue::VenueKind,
};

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

/// The parameters that a contract names, if they are those of a valid curve.
pub fn valid_params(curve: u8, values: &[U256]) -> Option<Params> {
    Params::from_values(CurveKind::from_id(curve).ok()?, values).ok().filter(|params| params.build().is_ok())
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

/// All that a quote needs. Tokens are in the Vault's order.
#[derive(Clone, Debug)]
pub struct PoolState {
    /// The pool's name. This is untrusted text.
    pub name: String,
    /// Whose rounding applies.
    pub vault: VenueKind,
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
    /// The tokens' indices in the order in which people know them: the pool file's, if there is one.
    pub order: Vec<usize>,
}

impl PoolState {
    /// The other side of a swap, in raw units.
    pub fn quote(&self, swap: &Swap) -> Result<U256> {
        self.require_funded()?;
        match self.quote_at(&self.balances, swap) {
            Err(error @ clp_math::Error::OutOfRange) => {
                let (paid, received) = self.largest_swap(swap.token_in, swap.token_out)?;
                let [paid, received] = [(swap.token_in, paid), (swap.token_out, received)]
                    .map(|(index, raw)| self.assets[index].show(raw));
                Err(error).context(format!("the largest swap pays {paid} and receives {received}"))
            }
            result => Ok(result?),
        }
    }

    /// The other side of a swap, if the pool had these balances.
    pub fn quote_at(&self, balances: &[U256], swap: &Swap) -> clp_math::Result<U256> {
        self.vault.quote(&self.curve, &self.tokens, balances, self.swap_fee, swap)
    }

    /// The highest of Uniswap's own fees on this pool, as a fraction. Each quote includes the one of its direction.
    pub fn uniswap_fee(&self) -> U256 {
        of_millionths(self.tokens.iter().flat_map(Token::uniswap_fees).max().unwrap_or(0))
    }

    /// Uniswap's own fee on one direction, as a fraction.
    pub fn uniswap_fee_of(&self, swap: &Swap) -> U256 {
        of_millionths(self.tokens[swap.token_in].uniswap_fees()[swap.token_out])
    }

    /// The most that can be sold of one token, and what that buys of another, in raw units and with this
    /// vault's rounding. Each can be quoted as it is.
    pub fn largest_swap(&self, token_in: usize, token_out: usize) -> Result<(U256, U256)> {
        let largest = |kind: SwapKind| {
            let fits = |amount: U256| {
                let quote = self.quote_at(&self.balances, &Swap { kind, token_in, token_out, amount });
                matches!(quote, Ok(_) | Err(clp_math::Error::TradeTooSmall))
            };
            (0..130)
                .rev()
                .map(|bit| U256::ONE << bit)
                .fold(U256::ZERO, |sum, bit| if fits(sum | bit) { sum | bit } else { sum })
        };
        self.require_funded()?;
        let amount = largest(SwapKind::ExactIn);
        let received =
            self.quote_at(&self.balances, &Swap { kind: SwapKind::ExactIn, token_in, token_out, amount });
        Ok((amount, received.unwrap_or_default().min(largest(SwapKind::ExactOut))))
    }

    /// Raw amounts of each token, for a person.
    pub fn show(&self, raw: &[U256]) -> String {
        show_amounts(&self.assets, &self.order, raw)
    }

    /// Fails if the pool holds nothing.
    pub fn require_funded(&self) -> Result<()> {
        require!(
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

    /// The tokens with these names, or by default the first and the last of the Vault's order.
    pub fn pair(&self, base: Option<&str>, quote: Option<&str>) -> Result<(usize, usize)> {
        self.pair_in(&(0..self.assets.len()).collect::<Vec<_>>(), base, quote)
    }

    /// The tokens with these names, or by default the first and the last of `order`.
    pub fn pair_in(
        &self,
        order: &[usize],
        base: Option<&str>,
        quote: Option<&str>,
    ) -> Result<(usize, usize)> {
        let [base, quote] =
            [base, quote].map(|name| name.map(|name| find_asset(&self.assets, name)).transpose());
        let (base, quote, last) = (base?, quote?, order[order.len() - 1]);
        let quote = quote.unwrap_or(if base == Some(last) { order[0] } else { last });
        let base = base.unwrap_or(order[usize::from(quote == order[0])]);
        ensure!(base != quote, "the base and the quote must be different tokens");
        Ok((base, quote))
    }

    /// The lowest and the highest price of one whole token `base` in token `quote`.
    pub fn price_range(&self, base: usize, quote: usize) -> Result<[U256; 2]> {
        let [low, high] = self.params.price_range()?;
        // A 3-CLP's range is the same from either side.
        let inverse = |price: U256| mul_div(ONE, ONE, price, Rounding::Down);
        let [low, high] = if base > quote && self.assets.len() == 2 {
            [inverse(high)?, inverse(low)?]
        } else {
            [low, high]
        };
        let in_tokens =
            |price: U256| mul_div(price, self.tokens[base].rate(), self.tokens[quote].rate(), Rounding::Down);
        Ok([in_tokens(low)?, in_tokens(high)?])
    }

    /// The marginal price of one whole token `base` in token `quote`, without the fee.
    pub fn price(&self, base: usize, quote: usize) -> clp_math::Result<U256> {
        token_price(&self.curve, &self.tokens, &self.balances, base, quote)
    }
}

fn of_millionths(millionths: u16) -> U256 {
    U256::from(u64::from(millionths) * 10_u64.pow(12))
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
