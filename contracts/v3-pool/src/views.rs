//! The data getters, under the Solidity pools' signatures.

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::external::IVaultV3;
use clp_contract::{
    Result,
    abi::{self, Args, Value},
    config, host, selector, slot,
};
use clp_math::CurveKind;

/// Words of the Vault's `PoolConfig`.
const SWAP_FEE: usize = 4;
const AGGREGATE_SWAP_FEE: usize = 5;
const AGGREGATE_YIELD_FEE: usize = 6;
const INITIALIZED: usize = 10;
const IN_RECOVERY_MODE: usize = 12;

pub fn aggregate_fees() -> Result {
    let settings = ask(selector!(IVaultV3::getPoolConfigCall))?;
    Ok(abi::words(&[Args(&settings).word(AGGREGATE_SWAP_FEE)?, Args(&settings).word(AGGREGATE_YIELD_FEE)?]))
}

/// The Vault's answer to a question about this pool.
#[inline(never)]
pub fn ask(selector: u32) -> Result {
    host::view(slot::vault(), selector, &[host::this().word()])
}

#[inline(never)]
fn ask_word(selector: u32) -> Result<U256> {
    Args(&ask(selector)?).word(0)
}

#[inline(never)]
pub fn dynamic_data(kind: CurveKind) -> Result {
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
pub fn immutable_data(kind: CurveKind) -> Result {
    let data = abi::encode(&[
        Value::List(&Args(&ask(selector!(IVaultV3::getPoolTokensCall))?).list(0)?),
        Value::List(&Args(&ask(selector!(IVaultV3::getPoolTokenRatesCall))?).list(0)?),
        Value::Words(&config::params_and_derived(kind)?),
    ]);
    Ok(abi::encode(&[Value::Nested(&data)]))
}
