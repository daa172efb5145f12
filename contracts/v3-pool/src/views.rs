//! The data getters, under the Solidity pools' signatures.

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::{IPool::getRateCall, IV3Pool::*, external::IVaultV3};
use clp_contract::{
    Result,
    abi::{self, Args, Value},
    config, host, route, selector, slot,
};
use clp_math::CurveKind;

/// Words of the Vault's `PoolConfig`.
const SWAP_FEE: usize = 4;
const AGGREGATE_SWAP_FEE: usize = 5;
const AGGREGATE_YIELD_FEE: usize = 6;
const INITIALIZED: usize = 10;
const IN_RECOVERY_MODE: usize = 12;

#[inline(never)]
pub fn route(selector: u32, args: Args) -> Result {
    route!(selector, {
        getRateCall => ask(selector!(IVaultV3::getBptRateCall)),
        getTokensCall => ask(selector!(IVaultV3::getPoolTokensCall)),
        getTokenInfoCall => ask(selector!(IVaultV3::getPoolTokenInfoCall)),
        getCurrentLiveBalancesCall => ask(selector!(IVaultV3::getCurrentLiveBalancesCall)),
        getStaticSwapFeePercentageCall => ask(selector!(IVaultV3::getStaticSwapFeePercentageCall)),
        getAggregateFeePercentagesCall => {
            let settings = ask(selector!(IVaultV3::getPoolConfigCall))?;
            Ok(abi::words(&[Args(&settings).word(AGGREGATE_SWAP_FEE)?, Args(&settings).word(AGGREGATE_YIELD_FEE)?]))
        },
        getGyroECLPPoolDynamicDataCall => dynamic_data(CurveKind::Eclp),
        getGyro2CLPPoolDynamicDataCall => dynamic_data(CurveKind::Clp2),
        getGyro3CLPPoolDynamicDataCall => dynamic_data(CurveKind::Clp3),
        getGyroECLPPoolImmutableDataCall => immutable_data(CurveKind::Eclp),
        getGyro2CLPPoolImmutableDataCall => immutable_data(CurveKind::Clp2),
        getGyro3CLPPoolImmutableDataCall => immutable_data(CurveKind::Clp3),
        else => config::route(selector, args),
    })
}

/// The Vault's answer to a question about this pool.
#[inline(never)]
fn ask(selector: u32) -> Result {
    host::view(slot::vault(), selector, &[host::this()])
}

#[inline(never)]
fn ask_word(selector: u32) -> Result<U256> {
    Args(&ask(selector)?).word(0)
}

#[inline(never)]
fn dynamic_data(kind: CurveKind) -> Result {
    // Integrators tell the curves apart by which getter answers.
    config::params(kind)?;
    let settings = ask(selector!(IVaultV3::getPoolConfigCall))?;
    let (settings, supply) = (Args(&settings), ask_word(selector!(IVaultV3::totalSupplyCall))?);
    let rate = if supply.is_zero() { supply } else { ask_word(selector!(IVaultV3::getBptRateCall))? };
    let paused = ask_word(selector!(IVaultV3::isPoolPausedCall))?;
    let data = abi::encode(&[
        Value::List(&Args(&ask(selector!(IVaultV3::getCurrentLiveBalancesCall))?).list(0)?),
        Value::List(&Args(&ask(selector!(IVaultV3::getPoolTokenRatesCall))?).list(1)?),
        Value::Words(&[settings.word(SWAP_FEE)?, supply, rate]),
        Value::Words(&[settings.word(INITIALIZED)?, paused, settings.word(IN_RECOVERY_MODE)?]),
    ]);
    Ok(abi::encode(&[Value::Nested(&data)]))
}

#[inline(never)]
fn immutable_data(kind: CurveKind) -> Result {
    let data = abi::encode(&[
        Value::List(&Args(&ask(selector!(IVaultV3::getPoolTokensCall))?).list(0)?),
        Value::List(&Args(&ask(selector!(IVaultV3::getPoolTokenRatesCall))?).list(0)?),
        Value::Words(&config::params_and_derived(kind)?),
    ]);
    Ok(abi::encode(&[Value::Nested(&data)]))
}
