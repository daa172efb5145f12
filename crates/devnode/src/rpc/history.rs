//! Mined blocks, and how the RPC shows them. A block has at most one transaction.

use alloy_consensus::{Transaction as _, TxEnvelope, transaction::Recovered};
use alloy_eips::Typed2718;
use alloy_primitives::{B256, Bloom, U64, logs_bloom};
use alloy_rpc_types_eth::{BlockTransactions, Header, Log, Transaction};
use serde_json::{Value, json};

use crate::{Chain, Frame, Outcome, Status, arbos};

pub struct Mined {
    pub transaction: Recovered<TxEnvelope>,
    pub outcome: Outcome,
}

pub struct Block {
    pub header: Header,
    pub mined: Option<Mined>,
}

impl Block {
    pub fn new(chain: &Chain, parent: Option<&Self>, mined: Option<Mined>) -> Self {
        let header = alloy_consensus::Header {
            parent_hash: parent.map(|parent| parent.header.hash).unwrap_or_default(),
            number: chain.number,
            timestamp: chain.timestamp,
            beneficiary: arbos::SEQUENCER,
            gas_limit: arbos::BLOCK_GAS_LIMIT,
            base_fee_per_gas: Some(chain.config.base_fee),
            gas_used: mined.as_ref().map_or(0, |mined| mined.outcome.gas_used),
            logs_bloom: mined.as_ref().map_or(Bloom::ZERO, |mined| logs_bloom(&mined.outcome.logs)),
            // No tries are kept. This only makes the block's hash depend on its transaction.
            transactions_root: mined.as_ref().map(|mined| *mined.transaction.tx_hash()).unwrap_or_default(),
            ..Default::default()
        };
        Self { header: Header::new(header), mined }
    }

    pub fn transaction_hash(&self) -> Option<B256> {
        self.mined.as_ref().map(|mined| *mined.transaction.tx_hash())
    }

    pub fn to_json(&self, full: bool) -> Value {
        let transactions = match full {
            true => BlockTransactions::Full(self.transaction().into_iter().collect()),
            false => BlockTransactions::Hashes(self.transaction_hash().into_iter().collect()),
        };
        json!(alloy_rpc_types_eth::Block::new(self.header.clone(), transactions))
    }

    pub fn transaction(&self) -> Option<Transaction> {
        Some(Transaction {
            inner: self.mined.as_ref()?.transaction.clone(),
            block_hash: Some(self.header.hash),
            block_number: Some(self.header.number),
            block_timestamp: Some(self.header.timestamp),
            transaction_index: Some(0),
            effective_gas_price: self.header.base_fee_per_gas.map(u128::from),
        })
    }

    pub fn logs(&self) -> Vec<Log> {
        let logs = self.mined.iter().flat_map(|mined| &mined.outcome.logs);
        (0..)
            .zip(logs)
            .map(|(index, log)| Log {
                inner: log.clone(),
                block_hash: Some(self.header.hash),
                block_number: Some(self.header.number),
                block_timestamp: Some(self.header.timestamp),
                transaction_hash: self.transaction_hash(),
                transaction_index: Some(0),
                log_index: Some(index),
                removed: false,
            })
            .collect()
    }

    pub fn receipt(&self) -> Option<Value> {
        let Mined { transaction, outcome } = self.mined.as_ref()?;
        Some(json!({
            "type": U64::from(transaction.ty()),
            "status": U64::from(outcome.status == Status::Success),
            "transactionHash": transaction.tx_hash(),
            "transactionIndex": U64::ZERO,
            "blockHash": self.header.hash,
            "blockNumber": U64::from(self.header.number),
            "from": transaction.signer(),
            "to": transaction.to(),
            "contractAddress": outcome.created,
            "gasUsed": U64::from(outcome.gas_used),
            "cumulativeGasUsed": U64::from(outcome.gas_used),
            "gasUsedForL1": U64::ZERO,
            "effectiveGasPrice": self.header.base_fee_per_gas.map(U64::from),
            "logs": self.logs(),
            "logsBloom": self.header.logs_bloom,
        }))
    }
}

/// A frame in the format of geth's `callTracer`, with a field `stylus` for a program's ink.
pub fn call_trace(frame: &Frame) -> Value {
    let mut trace = json!({
        "type": frame.kind,
        "from": frame.from,
        "to": frame.to,
        "gas": U64::from(frame.gas),
        "gasUsed": U64::from(frame.gas_used),
        "input": frame.input,
        "output": frame.output,
        "calls": frame.calls.iter().map(call_trace).collect::<Vec<_>>(),
    });
    match frame.status {
        Status::Success => {}
        Status::Revert => trace["error"] = json!("execution reverted"),
        Status::Halt => trace["error"] = json!("execution halted"),
    }
    if let Some(program) = &frame.program {
        trace["stylus"] = json!(program);
    }
    trace
}
