//! The standard methods.

use alloy_eips::BlockId;
use alloy_primitives::{Address, B256, U64, U256};
use serde_json::json;

use super::{Params, RpcResult, history::Block, node::Node, params::unknown_method, signing, watch::Watch};
use crate::ACCOUNTS;

impl Node {
    pub(super) fn eth(&mut self, method: &str, params: &Params) -> RpcResult {
        let config = &self.chain.config;
        Ok(match method {
            "web3_clientVersion" => json!(concat!("clp-devnode/", env!("CARGO_PKG_VERSION"))),
            "net_version" => json!(config.chain_id.to_string()),
            "net_listening" => json!(true),
            "eth_syncing" => json!(false),
            "eth_chainId" => json!(U64::from(config.chain_id)),
            "eth_accounts" => json!(ACCOUNTS),
            "eth_blockNumber" => json!(U64::from(self.height())),
            "eth_gasPrice" => json!(U64::from(config.base_fee)),
            "eth_maxPriorityFeePerGas" => json!(U64::ZERO),
            "eth_feeHistory" => self.fee_history(params)?,
            "eth_getBalance" => json!(self.chain.account(self.latest_account(params, 1)?).balance),
            "eth_getTransactionCount" => {
                json!(U64::from(self.chain.account(self.latest_account(params, 1)?).nonce))
            }
            "eth_getCode" => json!(self.chain.code(self.latest_account(params, 1)?)),
            "eth_getStorageAt" => {
                json!(B256::from(self.chain.storage(self.latest_account(params, 2)?, params.get(1)?)))
            }
            "eth_call" => json!(self.call(params)?),
            "eth_estimateGas" => json!(U64::from(self.estimate_gas(params)?)),
            "eth_sendTransaction" => json!(self.send_unsigned(params)?),
            "eth_signTransaction" => json!(self.sign(params)?),
            "eth_sendRawTransaction" => json!(self.send_raw(params)?),
            "eth_getTransactionByHash" => json!(self.block_of(params.get(0)?).and_then(Block::transaction)),
            "eth_getTransactionReceipt" => json!(self.block_of(params.get(0)?).and_then(Block::receipt)),
            "eth_getBlockByNumber" | "eth_getBlockByHash" => {
                let full = params.get::<Option<bool>>(1)?.unwrap_or(false);
                json!(self.block(params.get(0)?).map(|block| block.to_json(full)))
            }
            "eth_getLogs" => self.logs(&params.get(0)?)?,
            "eth_newFilter" => json!(self.install(Watch::Logs(params.get(0)?))),
            "eth_newBlockFilter" => json!(self.install(Watch::Blocks)),
            "eth_newPendingTransactionFilter" => json!(self.install(Watch::Transactions)),
            "eth_getFilterChanges" => self.filter_changes(params)?,
            "eth_getFilterLogs" => self.filter_logs(params)?,
            "eth_uninstallFilter" => json!(self.filters.uninstall(params.get(0)?)),
            "eth_sign" => signing::sign_message(params.get(0)?, &params.get(1)?)?,
            "personal_sign" => signing::sign_message(params.get(1)?, &params.get(0)?)?,
            "eth_signTypedData_v4" => signing::sign_typed_data(params)?,
            _ => return Err(unknown_method(method)),
        })
    }

    pub(super) fn block(&self, id: BlockId) -> Option<&Block> {
        match id {
            BlockId::Hash(hash) => self.blocks.iter().rfind(|block| block.header.hash == hash.block_hash),
            BlockId::Number(tag) => self.blocks.get(self.resolve(tag) as usize),
        }
    }

    pub(super) fn block_of(&self, transaction: B256) -> Option<&Block> {
        self.blocks.iter().rfind(|block| block.transaction_hash() == Some(transaction))
    }

    /// Refuses a block parameter that is not the latest block.
    pub(super) fn require_latest(&self, params: &Params, index: usize) -> RpcResult<()> {
        let id = params.get::<Option<BlockId>>(index)?.unwrap_or_default();
        match self.block(id) {
            Some(block) if block.header.number == self.height() => Ok(()),
            _ => Err(format!("this node keeps only the state of its latest block, {}", self.height()).into()),
        }
    }

    fn latest_account(&self, params: &Params, block_index: usize) -> RpcResult<Address> {
        self.require_latest(params, block_index)?;
        params.get(0)
    }

    fn fee_history(&self, params: &Params) -> RpcResult {
        let newest = self.resolve(params.get(1)?).min(self.height());
        let count = params.get::<U256>(0)?.saturating_to::<u64>().min(newest + 1).min(1024) as usize;
        let percentiles = params.get::<Option<Vec<f64>>>(2)?.unwrap_or_default().len().min(100);
        Ok(json!({
            "oldestBlock": U64::from(newest + 1 - count as u64),
            "baseFeePerGas": vec![U64::from(self.chain.config.base_fee); count + 1],
            "gasUsedRatio": vec![0.5; count],
            "reward": vec![vec![U64::ZERO; percentiles]; count],
        }))
    }
}
