//! What defines a pool: stored once at creation, and read back by the getters that both pools have.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::IPool;
use clp_math::{CurveKind, Error, Params};

use crate::{
    Result, Revert,
    abi::{self, Args, Value},
    constant,
    header::Header,
    host, metadata, permit, route,
    slot::{self, Slot},
};

/// The parts of a `PoolConfig` that each pool handles in its own way.
pub struct Config {
    /// The stored header.
    pub header: Header,
    /// The tokens.
    pub tokens: Vec<U256>,
    /// A provider for each token, or zero.
    pub rate_providers: Vec<U256>,
    /// The swap fee, not yet checked.
    pub swap_fee: U256,
}

/// Validates a `PoolConfig`, derives its curve and stores both. It succeeds only once.
pub fn initialize(config: Args) -> Result<Config> {
    if Header::load().kind().is_ok() {
        return Err(Revert::AlreadyInitialized);
    }
    let kind = CurveKind::from_id(config.uint(2, 8)?.wrapping_to())?;
    let (values, tokens, rate_providers) = (config.list(3)?, config.list(4)?, config.list(5)?);
    if tokens.len() != kind.token_count() || rate_providers.len() != tokens.len() {
        return Err(Error::TokenCount.into());
    }
    if tokens.iter().chain(&rate_providers).any(|account| account.bit_len() > 160) {
        return Err(Revert::Malformed);
    }
    let curve = Params::from_values(kind, &values)?.build()?;

    metadata::store_text(Slot::Name, config.bytes(0)?)?;
    metadata::store_text(Slot::Symbol, config.bytes(1)?)?;
    for (index, pair) in (0..3).zip(values.chunks(2)) {
        // Valid parameters are below 2^100.
        let half = |index: usize| pair.get(index).map_or(0, U256::wrapping_to);
        host::store(Slot::Params.at(index), abi::join([half(0), half(1)]));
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
        values.push(U256::from(abi::split(host::load(Slot::Params.at(index / 2)))[index % 2]));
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

/// Answers the getters of `IPool` that are the same on both vaults.
pub fn route(selector: u32, args: Args) -> Result {
    let text = |text: Vec<u8>| abi::encode(&[Value::Bytes(&text)]);
    Ok(route!(selector, {
        IPool::nameCall => text(metadata::load_text(Slot::Name)),
        IPool::symbolCall => text(metadata::load_text(Slot::Symbol)),
        IPool::versionCall => text(abi::text_of(constant!(b"stylus-clp 1"))),
        IPool::decimalsCall => abi::word(U256::from(18)),
        IPool::noncesCall => abi::word(host::load(Slot::Nonces.entry(args.account(0)?))),
        IPool::DOMAIN_SEPARATORCall => abi::word(permit::domain_separator()),
        IPool::getVaultCall => abi::word(slot::vault()),
        IPool::getCurveCall => {
            let kind = Header::load().kind()?;
            abi::encode(&[Value::Words(&[U256::from(kind as u8)]), Value::List(&params(kind)?)])
        },
        IPool::getECLPParamsCall => abi::words(&params_and_derived(CurveKind::Eclp)?),
        IPool::getSqrtParametersCall => abi::words(&params(CurveKind::Clp2)?),
        IPool::getRoot3AlphaCall => abi::words(&params(CurveKind::Clp3)?),
        else => return Err(Revert::UnknownSelector),
    }))
}
