//! A program's life on a chain: deployment, activation and expiry.

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    sol_types::SolError,
};
use clp_abi::{creation::init_code, external::IArbWasm};
use serde_json::{Value, json};

use crate::{
    Answered, Client, Result, Step, Tx,
    error::{Context, require},
    network::{ARB_WASM, CREATE2_DEPLOYER, chain_title},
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
    /// The chain gives another reason, as it may for a program that its owner has stopped.
    Stopped,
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
            Some(_) => Ok(Self::Stopped),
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
            Self::Stopped => "stopped",
        }
    }
}

impl std::fmt::Display for Liveness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Active(seconds) => write!(f, "active, expires in {} days", seconds / 86_400),
            Self::NotActivated => f.write_str("not activated, or deactivated"),
            Self::Expired => f.write_str("expired"),
            Self::NeedsUpgrade => f.write_str("activated under an older Stylus version"),
            Self::Stopped => f.write_str("stopped"),
        }
    }
}

/// Whether an account's code is a Stylus program.
pub(crate) fn is_program(code: &[u8]) -> bool {
    code.starts_with(&[0xef, 0xf0])
}

/// Where a program is, or is to be.
#[derive(Clone, Debug)]
pub struct Site {
    /// Which program it is.
    pub program: &'static Program,
    /// Its account.
    pub address: Address,
    /// That account's code.
    pub code: Bytes,
}

impl Site {
    /// Where `clp` puts this release's program. That is the same on every chain.
    pub fn usual(program: &'static Program) -> Self {
        Self { program, address: program.address(), code: program.root().into() }
    }
}

/// The deployment of `init_code` by the `CREATE2` deployer, without a salt.
pub(crate) fn create2_step(client: &Client, label: &str, init_code: &[u8]) -> Result<Step> {
    require!(client.has_code(CREATE2_DEPLOYER)?, "the chain has no CREATE2 deployer at {CREATE2_DEPLOYER}");
    let tx = Tx {
        to: Some(CREATE2_DEPLOYER),
        data: [B256::ZERO.as_slice(), init_code].concat().into(),
        value: U256::ZERO,
    };
    Ok(Step::new(label, tx, 60_000 + 218 * init_code.len() as u64))
}

/// What is left to do to have a program deployed and active. It fails, before anything is spent, if
/// the chain would refuse the activation.
pub fn install_steps(client: &Client, site: &Site) -> Result<Vec<Step>> {
    let (program, mut steps, mut missing) = (site.program, Vec::new(), serde_json::Map::new());
    let fragments = program.fragments();
    let labels = (1..=fragments.len()).map(|index| format!("fragment {index} of {}", fragments.len()));
    let parts: Vec<_> =
        labels.zip(fragments.iter().cloned()).chain([("the root".to_owned(), program.root())]).collect();
    let (liveness, present) = client.read((
        Liveness::query(site.address),
        parts.iter().map(|(_, code)| query::code(address_of(code))).collect::<Vec<_>>(),
    ))?;
    for ((part, code), present) in parts.into_iter().zip(present) {
        if site.address == program.address() && present?.is_empty() {
            steps.push(create2_step(
                client,
                &format!("deploy {part} of the {}", program.title),
                &init_code(&code, &[]),
            )?);
            missing.insert(address_of(&code).to_string(), json!({ "code": Bytes::from(code) }));
        }
    }
    if !Liveness::from_answer(client, liveness)?.is_active() {
        steps.push(activation_step(client, site.address, program.title, missing)?);
    }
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
        "Stylus activations are paused on {chain} (ArbWasm.activationGas() is {surcharge}), and the {title} is not active there. Only the chain's owner can let it start"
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
pub(crate) fn with_margin(fee: U256) -> U256 {
    fee.saturating_add(fee >> 1)
}
