//! What defines a pool: stored once at creation, and read back by the getters that both pools have.

use alloc::vec::Vec;

use alloy_primitives::U256;
use clp_math::{CurveKind, Error, Params};

use crate::{
    Account, Result, Revert,
    abi::{self, Args, Value},
    constant,
    header::Header,
    metadata,
    slot::{Cell, Slot},
};

/// The parts of a `PoolConfig` that each pool handles in its own way.
pub struct Config {
    /// The stored header.
    pub header: Header,
    /// The tokens.
    pub tokens: Vec<Account>,
    /// A provider for each token, or zero.
    pub rate_providers: Vec<Account>,
    /// The swap fee, not yet checked.
    pub swap_fee: U256,
}

/// Validates a `PoolConfig`, derives its curve and stores both. It succeeds only once.
pub fn initialize(config: Args) -> Result<Config> {
    if Header::load().kind().is_ok() {
        return Err(Revert::AlreadyInitialized);
    }
    let kind = CurveKind::from_id(config.uint(2, 8)?.wrapping_to())?;
    let (values, tokens, rate_providers) = (config.list(3)?, config.accounts(4)?, config.accounts(5)?);
    if tokens.len() != kind.token_count() || rate_providers.len() != tokens.len() {
        return Err(Error::TokenCount.into());
    }
    let curve = Params::from_values(kind, &values)?.build()?;

    metadata::store_text(Slot::Name, config.bytes(0)?)?;
    metadata::store_text(Slot::Symbol, config.bytes(1)?)?;
    for (index, pair) in (0..3).zip(values.chunks(2)) {
        // Valid parameters are below 2^100.
        let half = |index: usize| pair.get(index).map_or(0, U256::wrapping_to);
        Cell::of(Slot::Params, index).set(abi::join([half(0), half(1)]));
    }
    let rated = rate_providers.iter().rfold(0, |bits, provider| bits << 1 | u64::from(!provider.is_zero()));
    Ok(Config { header: Header::create(&curve, rated), tokens, rate_providers, swap_fee: config.word(6)? })
}

/// The parameters as they were given. It fails unless the pool's curve is `kind`.
#[inline(never)]
pub fn params(kind: CurveKind) -> Result<Vec<U256>> {
    if Header::load().kind()? != kind {
        return Err(Error::UnknownCurve.into());
    }
    let mut values = Vec::new();
    for index in 0..kind.param_count() {
        values.push(U256::from(abi::split(Cell::of(Slot::Params, index / 2).get())[index % 2]));
    }
    Ok(values)
}

/// The parameters, followed for an E-CLP by its derived values.
#[inline(never)]
pub fn params_and_derived(kind: CurveKind) -> Result<Vec<U256>> {
    let mut values = params(kind)?;
    if let Params::Eclp(params) = Params::from_values(kind, &values)? {
        values.extend_from_slice(&params.derived()?.values().map(|value| value.into_raw()));
    }
    Ok(values)
}

/// `getCurve()`.
#[inline(never)]
pub fn curve() -> Result {
    let kind = Header::load().kind()?;
    Ok(abi::encode(&[Value::Words(&[U256::from(kind as u8)]), Value::List(&params(kind)?)]))
}

/// `version()`.
pub fn version() -> Vec<u8> {
    abi::text(&abi::text_of(constant!(b"stylus-clp 1")))
}
