//! Raw token units, and their scaling to the curve's 18 decimals.

use crate::{
    Curve, Error, MAX_TOKENS, ONE, Result, Rounding, U256,
    curve::{Reserves, wad},
    num::{Bound, Dyadic, Side, WAD, mul_div_128, narrow, product},
};

/// How a token's raw units relate to the curve's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// `10^(18 − decimals)`.
    multiplier: u64,
    rate: Option<u128>,
    #[cfg(feature = "uniswap")]
    pub(crate) uniswap_fees: [u16; MAX_TOKENS],
}

/// The tokens of balances that are scaled already.
pub(crate) const PLAIN: [Token; MAX_TOKENS] = [Token::PLAIN; MAX_TOKENS];

impl Token {
    /// A token with 18 decimals and no rate provider.
    pub const PLAIN: Self = Self {
        multiplier: 1,
        rate: None,
        #[cfg(feature = "uniswap")]
        uniswap_fees: [0; MAX_TOKENS],
    };

    /// A token with 0 to 18 decimals, and the rate of its provider if it has one.
    #[inline]
    pub fn new(decimals: u8, rate: Option<U256>) -> Result<Self> {
        // At most 1e18.
        let multiplier = 10_u64.wrapping_pow(18_u8.checked_sub(decimals).ok_or(Error::Decimals)?.into());
        let rate = rate.map(|rate| narrow(rate).filter(|&rate| rate != 0).ok_or(Error::Rate)).transpose()?;
        Ok(Self {
            multiplier,
            rate,
            #[cfg(feature = "uniswap")]
            uniswap_fees: [0; MAX_TOKENS],
        })
    }

    /// The token's decimals.
    pub fn decimals(&self) -> u8 {
        18 - self.multiplier.ilog10() as u8
    }

    /// `10^(18 − decimals)`.
    pub fn multiplier(&self) -> U256 {
        U256::from(self.multiplier)
    }

    /// The token's rate: one, without a provider.
    pub fn rate(&self) -> U256 {
        self.rate.map_or(ONE, U256::from)
    }

    /// Whether the token has a rate provider.
    pub const fn has_rate(&self) -> bool {
        self.rate.is_some()
    }

    /// What a raw unit is worth on the curve, with 18 decimals: Balancer V2's scaling factor.
    pub fn scaling_factor(&self) -> U256 {
        product(self.multiplier.into(), self.rate.unwrap_or(WAD.into()))
    }

    /// The same as the V3 Vault has it for a token that is paid out: with a wei more of rate, unless the
    /// rate is whole.
    pub(crate) fn scaling_factor_up(&self) -> U256 {
        let rate = self.rate.unwrap_or(WAD.into());
        // `%` would add a division routine of its own to each contract.
        let whole = |rounding| mul_div_128(rate, 1, WAD.into(), rounding);
        let extra = if whole(Rounding::Down) == whole(Rounding::Up) { 0 } else { self.multiplier };
        // The factor is below 2^188.
        self.scaling_factor().wrapping_add(U256::from(extra))
    }

    /// Comparing with [`Self::PLAIN`] would put it in the data segment, which costs gas on every call.
    const fn is_plain(&self) -> bool {
        self.multiplier == 1 && self.rate.is_none()
    }

    /// A bound on what a raw unit is worth on the curve.
    fn unit<S: Side>(&self) -> Result<Bound<S>> {
        let multiplier = Dyadic::new(self.multiplier.into()).bound();
        self.rate.map_or(Ok(multiplier), |rate| (multiplier * Dyadic::new(rate)).over(wad()))
    }

    /// A bound on what `raw` is worth on the curve. It keeps its fraction of a wei, so a rate costs
    /// no precision.
    pub(crate) fn scale<S: Side>(&self, raw: u128) -> Result<Bound<S>> {
        let raw = Dyadic::new(raw).bound();
        if self.is_plain() { Ok(raw) } else { Ok(raw * self.unit()?) }
    }

    /// The inverse of [`Self::scale`], rounded to a raw unit on the same side.
    pub(crate) fn unscale<S: Side>(&self, scaled: Bound<S>) -> Result<u128> {
        if self.is_plain() { scaled } else { scaled.over(self.unit()?)? }.to_u128()
    }
}

/// Scales raw balances to side `S`. The invariant grows with each, so its bound on that side holds
/// for the real-valued balances too.
pub(crate) fn reserves<S: Side>(
    curve: &impl Curve,
    tokens: &[Token],
    balances_raw: &[U256],
) -> Result<Reserves<S>> {
    if balances_raw.len() != curve.token_count() || tokens.len() < balances_raw.len() {
        return Err(Error::TokenCount);
    }
    let mut reserves = Reserves::empty();
    for ((index, token), &raw) in (0..MAX_TOKENS).zip(tokens).zip(balances_raw) {
        reserves.set(index, token.scale::<S>(narrow(raw).ok_or(Error::TooLarge)?)?)?;
    }
    Ok(reserves)
}
