//! Gas measurements on the embedded chain.

mod hook;
mod profile;
pub mod scenario;

use alloy::{
    primitives::{Address, Bytes, U64, U256},
    sol_types::{SolCall, SolType},
};
use anyhow::Result;
use clp_abi::{
    IPool::{approveCall, transferCall},
    external::IRouter::*,
};
use clp_client::{
    Client, Receipt, Tx,
    live::LivePool,
    pool::{CURVES, curve_id},
    venue::VenueKind,
};
use clp_devnode::Config;
use clp_math::{CurveKind, ONE, Swap, SwapKind};
pub use profile::profile;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::scenario::Action;
use crate::sandbox::Sandbox;

/// A step's gas.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    /// 2 or 3 for Balancer, and 4 for Uniswap.
    pub vault: u8,
    /// The curve.
    pub curve: String,
    /// The step.
    pub step: String,
    /// The frames that enter the pool, with the program cached.
    pub pool_cached: u64,
    /// The same, uncached.
    pub pool_uncached: u64,
    /// The receipt, with the programs cached.
    pub tx_cached: u64,
    /// The same, uncached.
    pub tx_uncached: u64,
    /// The Solidity pool's frames.
    pub solidity_pool: Option<u64>,
    /// The Solidity pool's receipt.
    pub solidity_tx: Option<u64>,
    /// On Uniswap, the receipt of the same swap on an ordinary pool.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tx_plain: Option<u64>,
}

impl Row {
    /// The row as `clp gas --json` prints it. A hook whose Stylus kernel is not cached prices by its EVM kernel, so
    /// that figure of a swap is also `tx_evm`.
    pub fn to_json(&self) -> Result<String> {
        #[derive(Serialize)]
        struct Printed<'a> {
            #[serde(flatten)]
            row: &'a Row,
            #[serde(skip_serializing_if = "Option::is_none")]
            tx_evm: Option<u64>,
        }
        Ok(serde_json::to_string(&Printed { row: self, tx_evm: self.tx_plain.map(|_| self.tx_uncached) })?)
    }
}

/// A mined step.
pub struct Measurement {
    /// The receipt's gas.
    pub tx_gas: u64,
    /// The outermost frames that enter the pool, as `callTracer` gives them.
    pub frames: Vec<Value>,
    /// On Uniswap, the receipt's gas of the same swap on an ordinary pool.
    pub ordinary_gas: Option<u64>,
}

impl Measurement {
    /// Traces a mined transaction.
    pub fn of(client: &Client, receipt: &Receipt, pool: Address) -> Result<Self> {
        let trace = client.request(
            "debug_traceTransaction",
            json!([receipt.transaction_hash, { "tracer": "callTracer" }]),
        )?;
        let (mut frames, mut pending): (_, Vec<Value>) = (Vec::new(), vec![trace]);
        while let Some(mut frame) = pending.pop() {
            if frame["to"] == json!(pool) {
                frames.push(frame);
            } else if let Value::Array(calls) = frame["calls"].take() {
                pending.extend(calls);
            }
        }
        Ok(Self { tx_gas: receipt.gas_used.to(), frames, ordinary_gas: None })
    }

    /// The gas of the pool's frames, with all that they call.
    pub fn pool_gas(&self) -> u64 {
        self.frames
            .iter()
            .filter_map(|frame| U64::deserialize(&frame["gasUsed"]).ok())
            .map(|gas| gas.to::<u64>())
            .sum()
    }
}

/// Every step of a vault's scenarios, cached and uncached.
pub fn measure(vault: VenueKind, guarded: bool) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (kind, ..) in CURVES {
        let (cached, uncached) =
            (replay(vault, guarded, kind, true, false)?, replay(vault, guarded, kind, false, false)?);
        for ((step, cached), (_, uncached)) in cached.into_iter().zip(uncached) {
            let solidity = scenario::solidity_gas(vault, kind, step);
            rows.push(Row {
                vault: vault as u8,
                curve: curve_id(kind).to_owned(),
                step: step.to_owned(),
                pool_cached: cached.pool_gas(),
                pool_uncached: uncached.pool_gas(),
                tx_cached: cached.tx_gas,
                tx_uncached: uncached.tx_gas,
                solidity_pool: solidity.map(|gas| gas.0),
                solidity_tx: solidity.map(|gas| gas.1),
                tx_plain: cached.ordinary_gas,
            });
        }
    }
    Ok(rows)
}

/// A curve's tokens, in ascending order, of which the admin has plenty.
fn new_tokens(sandbox: &Sandbox, kind: CurveKind) -> Result<Vec<Address>> {
    let mut tokens =
        (0..kind.token_count()).map(|_| sandbox.token("TOKEN", 18, None)).collect::<Result<Vec<_>>>()?;
    tokens.sort();
    tokens.iter().try_for_each(|&token| sandbox.fund(token)).map(|()| tokens)
}

/// Runs a curve's scenario on a new chain.
fn replay(
    vault: VenueKind,
    guarded: bool,
    kind: CurveKind,
    cached: bool,
    profile: bool,
) -> Result<Vec<(&'static str, Measurement)>> {
    if vault == VenueKind::UNISWAP {
        return hook::replay(kind, cached, profile);
    }
    let sandbox = Sandbox {
        guarded,
        ..Sandbox::embedded(Config { profile, ..Config::default() }, vault == VenueKind::V3)?
    };
    let client = &sandbox.client;
    sandbox.install(vault, cached)?;
    let tokens = new_tokens(&sandbox, kind)?;

    // The measured pool is the factory's second.
    let mut new_pool = sandbox.new_pool(vault, &scenario::params(kind), &tokens, scenario::SWAP_FEE);
    client.send(&new_pool.step().tx)?;
    new_pool.label = "second".to_owned();
    let address = new_pool.address();
    let run = |tx: &Tx| Measurement::of(client, &client.send(tx)?, address);
    let mut steps = vec![("create", run(&new_pool.step().tx)?)];
    let deposit = vec![ONE * U256::from(scenario::DEPOSIT); tokens.len()];
    steps.push(("init", run(&sandbox.pool(address)?.venue.first_join(client.account, &tokens, &deposit))?));

    let (pool, router) = (sandbox.pool(address)?, sandbox.addresses.router);
    if vault == VenueKind::V3 {
        client.send(&Tx::call(address, &approveCall { spender: router, amount: U256::MAX }))?;
    }
    for (step, action) in scenario::steps(vault) {
        if step == scenario::FIRST_STEP_WITH_PROTOCOL_FEE {
            sandbox.set_protocol_fee(ONE >> 1)?;
        }
        steps.push((step, run(&transaction(&pool, client.account, router, action))?));
    }
    Ok(steps)
}

/// `pool` is as it was after its first deposit.
fn transaction(pool: &LivePool, account: Address, router: Address, action: Action) -> Tx {
    let (tokens, shares, at) = (pool.books.tokens.clone(), pool.books.supply / U256::from(200), pool.address);
    let (plenty, amount) = (U256::from(u128::MAX), ONE * U256::from(10_000));
    let mut unbalanced = vec![U256::ZERO; tokens.len()];
    unbalanced[0] = amount;
    let (first, data) = (tokens[0], Bytes::new());
    match action {
        Action::Swap(kind, token_in, token_out, amount) => {
            let limit = if kind == SwapKind::ExactIn { U256::ZERO } else { U256::MAX };
            let swap = Swap { kind, token_in, token_out, amount: ONE * U256::from(amount) };
            pool.venue.swap(account, &tokens, &swap, limit, U256::MAX)
        }
        Action::Join => pool.venue.join(account, &tokens, shares, &vec![plenty; tokens.len()]),
        Action::Exit => pool.venue.exit(account, &tokens, shares, &vec![U256::ZERO; tokens.len()]),
        Action::Transfer => Tx::call(at, &transferCall { to: Address::repeat_byte(0x11), amount: U256::ONE }),
        Action::AddUnbalanced => {
            call::<addLiquidityUnbalancedCall>(router, (at, unbalanced, U256::ZERO, false, data))
        }
        Action::AddSingleExactOut => {
            call::<addLiquiditySingleTokenExactOutCall>(router, (at, first, plenty, shares, false, data))
        }
        Action::RemoveSingleExactIn => {
            call::<removeLiquiditySingleTokenExactInCall>(router, (at, shares, first, U256::ONE, false, data))
        }
        Action::RemoveSingleExactOut => {
            call::<removeLiquiditySingleTokenExactOutCall>(router, (at, plenty, first, amount, false, data))
        }
    }
}

fn call<C: SolCall>(to: Address, arguments: <C::Parameters<'_> as SolType>::RustType) -> Tx {
    Tx::call(to, &C::new(arguments))
}
