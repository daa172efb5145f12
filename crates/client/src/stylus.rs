//! A program's life on a chain: deployment, activation, expiry and the cache.

use alloy::{
    primitives::{Address, B256, Bytes, U256, keccak256},
    sol_types::SolError,
};
use clp_abi::{
    creation::init_code,
    external::{IArbWasm, IArbWasmCache, ICacheManager},
};
use serde_json::{Value, json};

use crate::{
    Answered, Client, Error, Result, Step, Tx,
    error::{Context, require},
    network::{ARB_WASM, ARB_WASM_CACHE, CREATE2_DEPLOYER, chain_title},
    node::query::{self, Read},
    programs::{Program, address_of},
};

/// Above this `activationGas()`, no transaction can afford an activation.
const PAUSED_ACTIVATION_GAS: u64 = 30_000_000;

/// More than any of these programs' activations takes.
const ACTIVATION_GAS: u64 = 5_000_000;

/// Whether a program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Liveness {
    /// It runs for this many more seconds.
    Active(u64),
    /// It was never activated.
    NotActivated,
    /// It is older than the chain allows.
    Expired,
    /// It was activated under an older Stylus version.
    NeedsUpgrade,
}

impl Liveness {
    /// The state of the program at `address`.
    pub fn of(client: &Client, address: Address) -> Result<Self> {
        Self::from_answer(client, client.read(Self::query(address))?)
    }

    pub(crate) fn query(program: Address) -> Read<u64> {
        query::view(ARB_WASM, IArbWasm::programTimeLeftCall { program })
    }

    pub(crate) fn from_answer(client: &Client, answer: Result<u64>) -> Result<Self> {
        let error = match answer {
            Ok(seconds) => return Ok(Self::Active(seconds)),
            Err(error) => error,
        };
        match error.revert_data().and_then(<[u8]>::first_chunk) {
            Some(&IArbWasm::ProgramNotActivated::SELECTOR) => Ok(Self::NotActivated),
            Some(&IArbWasm::ProgramExpired::SELECTOR) => Ok(Self::Expired),
            Some(&IArbWasm::ProgramNeedsUpgrade::SELECTOR) => Ok(Self::NeedsUpgrade),
            _ if error.kind().is_fact() => Err(error.context(format!(
                "cannot ask {} about Stylus programs; is it an Arbitrum chain?",
                chain_title(client.chain_id)
            ))),
            _ => Err(error),
        }
    }

    /// Whether calls of the program run.
    pub fn is_active(self) -> bool {
        matches!(self, Self::Active(_))
    }

    /// The state in a word, for JSON.
    pub fn id(self) -> &'static str {
        match self {
            Self::Active(_) => "active",
            Self::NotActivated => "not_activated",
            Self::Expired => "expired",
            Self::NeedsUpgrade => "needs_upgrade",
        }
    }
}

impl std::fmt::Display for Liveness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Active(seconds) => write!(f, "active, expires in {} days", seconds / 86_400),
            Self::NotActivated => f.write_str("not activated"),
            Self::Expired => f.write_str("expired"),
            Self::NeedsUpgrade => f.write_str("activated under an older Stylus version"),
        }
    }
}

/// Fails unless `address` holds a Stylus program.
pub fn require_program(client: &Client, address: Address) -> Result<()> {
    let code = client.code(address)?;
    require!(!code.is_empty(), "there is no contract at {address} on {}", chain_title(client.chain_id));
    require!(
        code.starts_with(&[0xef, 0xf0]),
        "{address} is not a stylus-clp pool: its code is not a Stylus program"
    );
    Ok(())
}

/// What is left to do to have `program` deployed and active. It fails, before anything is spent, if
/// the chain would refuse the activation.
pub fn install_steps(client: &Client, program: &Program) -> Result<Vec<Step>> {
    let (mut steps, mut missing) = (Vec::new(), serde_json::Map::new());
    let fragments = program.fragments();
    let labels = (1..=fragments.len())
        .map(|index| format!("fragment {index} of {}", fragments.len()))
        .chain(["the root".to_owned()]);
    for (part, code) in labels.zip(fragments.iter().cloned().chain([program.root()])) {
        let address = address_of(&code);
        if !client.has_code(address)? {
            let data = [B256::ZERO.as_slice(), &init_code(&code, &[])].concat().into();
            let tx = Tx { to: Some(CREATE2_DEPLOYER), data, value: U256::ZERO };
            steps.push(Step {
                label: format!("deploy {part} of the {}", program.title),
                tx,
                gas: 60_000 + 218 * code.len() as u64,
            });
            missing.insert(address.to_string(), json!({ "code": Bytes::from(code) }));
        }
    }
    if !Liveness::of(client, program.address())?.is_active() {
        steps.push(activation_step(client, program.address(), program.title, missing.clone())?);
    }
    require!(
        missing.is_empty() || client.has_code(CREATE2_DEPLOYER)?,
        "the chain has no CREATE2 deployer at {CREATE2_DEPLOYER}"
    );
    Ok(steps)
}

/// The activation of the program at `address`, tried first with `overrides` for code that is not there yet.
pub fn activation_step(
    client: &Client,
    address: Address,
    title: &str,
    overrides: serde_json::Map<String, Value>,
) -> Result<Step> {
    // Chains before ArbOS 60 have no such setting.
    let surcharge = client.view(ARB_WASM, IArbWasm::activationGasCall {}).answered()?.unwrap_or(0);
    let chain = chain_title(client.chain_id);
    require!(
        surcharge <= PAUSED_ACTIVATION_GAS,
        "Stylus activations are paused on {chain} (ArbWasm.activationGas() is {surcharge}), and the {title} is not active there. Nothing was sent"
    );
    let call = IArbWasm::activateProgramCall { program: address };
    let mut overrides = overrides;
    overrides.insert(client.account.to_string(), json!({ "balance": U256::from(u128::MAX) }));
    let probe = Tx { value: U256::from(10_u64.pow(18)), ..Tx::call(ARB_WASM, &call) };
    let answer = client
        .get(query::call(client.account, &probe, overrides.into()))
        .with_context(|| format!("{chain} would not activate the {title}. Nothing was sent"))?;
    let fee = query::decode::<IArbWasm::activateProgramCall>(ARB_WASM, &answer)?.dataFee;
    Ok(Step {
        label: format!("activate the {title}"),
        tx: Tx { value: with_margin(fee), ..probe },
        gas: ACTIVATION_GAS + surcharge,
    })
}

/// The data fee rises with demand, and the chain returns what it does not take.
fn with_margin(fee: U256) -> U256 {
    fee.saturating_add(fee >> 1)
}

/// The renewal of the active program at `address`.
pub fn keepalive_step(client: &Client, address: Address) -> Result<Step> {
    let tx =
        Tx::call(ARB_WASM, &IArbWasm::codehashKeepaliveCall { codehash: keccak256(client.code(address)?) });
    // Without value the chain refuses, and names its fee.
    let fee = match client.get(query::call(client.account, &tx, Value::Null)) {
        Ok(_) => U256::ZERO,
        Err(error) => {
            let refusal = error
                .revert_data()
                .and_then(|data| IArbWasm::ProgramInsufficientValue::abi_decode(data).ok());
            refusal.ok_or(error)?.want
        }
    };
    Ok(Step { label: "renew the program".to_owned(), tx: Tx { value: with_margin(fee), ..tx }, gas: 200_000 })
}

/// Whether the program at `address` is in the chain's cache.
pub fn is_cached(client: &Client, address: Address) -> Result<bool> {
    client.view(
        ARB_WASM_CACHE,
        IArbWasmCache::codehashIsCachedCall { codehash: keccak256(client.code(address)?) },
    )
}

/// A bid for a place in the cache: `bid`, or else the least that wins now.
pub fn cache_step(client: &Client, address: Address, bid: Option<U256>) -> Result<Step> {
    let managers = client.view(ARB_WASM_CACHE, IArbWasmCache::allCacheManagersCall {})?;
    let manager = *managers.last().ok_or_else(|| Error::blocked("the chain has no cache manager"))?;
    let least = U256::from(client.view(manager, ICacheManager::getMinBidCall { program: address })?);
    let value = bid.unwrap_or(least);
    require!(
        value >= least,
        "the bid is too low: the least that wins is {} ETH",
        crate::show::decimal(least)
    );
    let tx = Tx { value, ..Tx::call(manager, &ICacheManager::placeBidCall { program: address }) };
    Ok(Step { label: "bid for a place in the cache".to_owned(), tx, gas: 300_000 })
}
