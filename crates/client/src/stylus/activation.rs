//! Activating a program, on chains that gate it and nodes that do not simulate it.

use alloy::{
    primitives::{Address, U256},
    sol_types::{SolCall, SolError},
};
use clp_abi::external::{IArbSys, IArbWasm};
use serde_json::{Map, Value, json};

use crate::{
    Answered, Client, Error, Result, Step, Tx,
    error::{Context, require},
    network::{ARB_SYS, ARB_WASM, chain_title},
    node::{
        Unsimulated,
        query::{self, view, view_from},
    },
};

/// Above this `activationGas()`, no transaction can afford an activation.
const PAUSED_GAS: u64 = 30_000_000;

/// More than any of these programs' activations takes.
const GAS: u64 = 5_000_000;

/// The data fee to offer when the node cannot name it: over ten times the usual one. The chain returns the rest.
const BLIND_FEE: u64 = 2_000_000_000_000_000;

/// The first ArbOS with programs in fragments.
const FRAGMENTS_SINCE: u64 = 60;

/// What to do about a closed gate.
const WAY_THROUGH: &str = "Only the chain's owner can let it start: `clp deploy --no-activate` places the code and prints what a request needs";

/// Fails on a chain that is too old for these programs.
pub(crate) fn require_fragments(client: &Client) -> Result<()> {
    let answer = client.view(ARB_SYS, IArbSys::arbOSVersionCall {}).answered()?;
    let version = answer.map_or(FRAGMENTS_SINCE, |answer| answer.saturating_to::<u64>().saturating_sub(55));
    require!(
        version >= FRAGMENTS_SINCE,
        "{} runs ArbOS {version}, and these programs need ArbOS {FRAGMENTS_SINCE} or later. Only the chain's owner can upgrade it",
        chain_title(client.chain_id)
    );
    Ok(())
}

/// The activation of the program at `address`, tried first with `overrides` for code that is not there yet.
pub(crate) fn step(
    client: &Client,
    address: Address,
    title: &str,
    mut overrides: Map<String, Value>,
) -> Result<Step> {
    let (account, chain) = (client.account, chain_title(client.chain_id));
    overrides.insert(account.to_string(), json!({ "balance": U256::from(u128::MAX) }));
    let call = IArbWasm::activateProgramCall { program: address };
    let probe = Tx { value: U256::from(10_u64.pow(18)), ..Tx::call(ARB_WASM, &call) };
    let (surcharge, is_activator, trial) = client.read((
        view_from(account, ARB_WASM, IArbWasm::activationGasCall {}),
        view(ARB_WASM, IArbWasm::isActivatorCall { account }),
        query::call(account, &probe, overrides.into()),
    ))?;
    // Older chains have neither function.
    let (surcharge, is_activator) =
        (surcharge.answered()?.unwrap_or(0), is_activator.answered()?.unwrap_or(true));
    require!(
        surcharge <= PAUSED_GAS,
        "Stylus activations are paused on {chain} (ArbWasm.activationGas() is {surcharge}), and the {title} is not active there. {WAY_THROUGH}"
    );
    let is_forbidden = |error: &Error| {
        let named = |data: &[u8]| data.starts_with(&IArbWasm::ProgramActivationNotPermitted::SELECTOR);
        error.revert_data().is_some_and(named) || !is_activator
    };
    let value = match trial {
        Err(error) if is_forbidden(&error) => {
            return Err(Error::blocked(format!(
                "{account} may not activate programs on {chain}, and the {title} is not active there. {WAY_THROUGH}"
            )));
        }
        Err(error) if error.is_refusal() => U256::from(BLIND_FEE),
        trial => {
            let answer =
                trial.with_context(|| format!("{chain} would not activate the {title}. Nothing was sent"))?;
            with_margin(query::decode::<IArbWasm::activateProgramCall>(ARB_WASM, &answer)?.dataFee)
        }
    };
    Ok(Step::new(format!("activate the {title}"), Tx { value, ..probe }, GAS + surcharge))
}

/// Nitro refuses an activation in `eth_call` and `eth_estimateGas`.
pub(crate) const UNSIMULATED: Unsimulated = Unsimulated {
    matches: |tx| tx.to == Some(ARB_WASM) && tx.data.starts_with(&IArbWasm::activateProgramCall::SELECTOR),
    estimate: blind_estimate,
};

/// An estimate for an activation that the node will not simulate.
fn blind_estimate(client: &Client) -> Result<u64> {
    // A transfer with as much data pays the parent chain as much.
    let stand_in = Tx {
        to: Some(Address::ZERO),
        data: IArbWasm::activateProgramCall { program: client.account }.abi_encode().into(),
        value: U256::ZERO,
    };
    let surcharge = view_from(client.account, ARB_WASM, IArbWasm::activationGasCall {});
    let (overhead, surcharge) = client.read((client.estimate(&stand_in), surcharge))?;
    Ok(overhead?.saturating_add(GAS).saturating_add(surcharge.answered()?.unwrap_or(0)))
}

/// The data fee rises with demand, and the chain returns what it does not take.
pub(crate) fn with_margin(fee: U256) -> U256 {
    fee.saturating_add(fee >> 1)
}
