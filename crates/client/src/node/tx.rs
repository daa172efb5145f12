//! Transactions before and after they are mined.

use alloy::{
    primitives::{Address, B256, Bytes, Log, U64, U256},
    sol_types::SolCall,
};
use serde::Deserialize;
use serde_json::{Value, json};

/// A transaction, before gas and nonce.
#[derive(Clone, Debug, Default)]
pub struct Tx {
    /// The callee, or `None` to create a contract.
    pub to: Option<Address>,
    /// The call data or init code.
    pub data: Bytes,
    /// The ether sent.
    pub value: U256,
}

impl Tx {
    /// A call without ether.
    pub fn call(to: Address, call: &impl SolCall) -> Self {
        Self { to: Some(to), data: call.abi_encode().into(), value: U256::ZERO }
    }

    /// The transaction as JSON-RPC has it.
    pub(super) fn describe(&self, from: Address) -> Value {
        json!({ "from": from, "to": self.to, "data": self.data, "value": self.value })
    }
}

/// A transaction of a plan.
#[derive(Clone, Debug)]
pub struct Step {
    /// What it does, for a person.
    pub label: String,
    /// The transaction.
    pub tx: Tx,
    /// An allowance for its gas. Steps depend on earlier ones, so the node cannot estimate them in advance.
    pub gas: u64,
}

impl Step {
    /// A step that takes about `gas` at most.
    pub fn new(label: impl Into<String>, tx: Tx, gas: u64) -> Self {
        Self { label: label.into(), tx, gas }
    }
}

/// A mined transaction.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Receipt {
    /// Its hash.
    pub transaction_hash: B256,
    /// Its block.
    pub block_number: U64,
    /// Its gas.
    pub gas_used: U64,
    /// The contract that it created.
    pub contract_address: Option<Address>,
    /// Its events.
    pub logs: Vec<Log>,
    pub(super) status: U64,
}
