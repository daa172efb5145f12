//! Calls, gas estimates and transactions.

use alloy_consensus::{
    SignableTransaction, Transaction, TxEip1559, TxEnvelope,
    transaction::{Recovered, SignerRecoverable},
};
use alloy_eips::{Decodable2718, Encodable2718, Typed2718};
use alloy_primitives::{Address, B256, Bytes, Signature, U256};
use alloy_rpc_types_eth::{TransactionRequest, state::StateOverride};
use alloy_sol_types::{Revert, SolError};
use revm::context::TxEnv;
use serde_json::json;

use super::{Params, RpcError, RpcResult, history::Mined, node::Node};
use crate::{ACCOUNTS, Call, Outcome, Status, arbos, chain::TRANSACTION_GAS};

/// The most gas that a request may ask for, so that none runs for long.
const GAS_CAP: u64 = 1_000_000_000;

/// What Nitro is reported to say.
const NO_SIMULATED_ACTIVATION: &str =
    "program activation failed: stylus activations not allowed for this request";

/// The node holds no key. This signature only names the sender, and so makes the hash depend on it.
fn stand_in(account: Address) -> Signature {
    Signature::new(account.into_word().into(), U256::ONE, false)
}

impl Node {
    fn preview(
        &self,
        request: &TransactionRequest,
        gas: u64,
        overrides: &StateOverride,
    ) -> RpcResult<Outcome> {
        let call = Call {
            from: request.from.unwrap_or_default(),
            to: request.to.and_then(|kind| kind.to().copied()),
            value: request.value.unwrap_or_default(),
            data: request.input.input().cloned().unwrap_or_default(),
            gas: Some(gas.min(GAS_CAP)),
        };
        if !self.chain.quirks.simulates_activation && arbos::is_activation(call.to, &call.data) {
            return Err(NO_SIMULATED_ACTIVATION.to_owned().into());
        }
        let mut tx = self.chain.unsigned(&call);
        if let Some(list) = request.access_list.clone() {
            (tx.tx_type, tx.access_list) = (1, list);
        }
        let outcome = self.chain.preview(tx, overrides)?;
        match outcome.status {
            Status::Success => Ok(outcome),
            Status::Revert => {
                let reason = Revert::abi_decode(&outcome.output).map(|revert| format!(": {}", revert.reason));
                let message = format!("execution reverted{}", reason.unwrap_or_default());
                Err(RpcError(json!({ "code": 3, "message": message, "data": outcome.output })))
            }
            Status::Halt => {
                Err("execution halted: out of gas, invalid code, or a program that is not active"
                    .to_owned()
                    .into())
            }
        }
    }

    fn request(&self, params: &Params) -> RpcResult<(TransactionRequest, StateOverride)> {
        self.require_latest(params, 1)?;
        Ok((params.get(0)?, params.get::<Option<_>>(2)?.unwrap_or_default()))
    }

    pub(super) fn call(&self, params: &Params) -> RpcResult<Bytes> {
        let (request, overrides) = self.request(params)?;
        Ok(self.preview(&request, request.gas.unwrap_or(TRANSACTION_GAS), &overrides)?.output)
    }

    /// A gas limit that suffices, within 2% of the least.
    pub(super) fn estimate_gas(&self, params: &Params) -> RpcResult<u64> {
        let (request, overrides) = self.request(params)?;
        let mut enough = request.gas.unwrap_or(TRANSACTION_GAS).min(GAS_CAP);
        let mut too_little = self.preview(&request, enough, &overrides)?.gas_used - 1;
        // Most transactions need little more than they use, so look there first.
        let mut step = too_little / 50;
        while enough - too_little > enough / 50 {
            let probe = (too_little + step).min(too_little.midpoint(enough));
            match self.preview(&request, probe, &overrides) {
                Ok(_) => enough = probe,
                Err(_) => (too_little, step) = (probe, 2 * step),
            }
        }
        Ok(enough)
    }

    pub(super) fn send_unsigned(&mut self, params: &Params) -> RpcResult<B256> {
        self.mine(self.complete(params)?)
    }

    /// The bytes of a transaction of one of the node's own accounts. Only such a node accepts them.
    pub(super) fn sign(&self, params: &Params) -> RpcResult<Bytes> {
        Ok(self.complete(params)?.encoded_2718().into())
    }

    fn complete(&self, params: &Params) -> RpcResult<Recovered<TxEnvelope>> {
        let request: TransactionRequest = params.get(0)?;
        let from = request.from.unwrap_or(ACCOUNTS[0]);
        if !ACCOUNTS.contains(&from) {
            return Err(format!("{from} is not one of eth_accounts; sign the transaction instead").into());
        }
        let estimate = || self.estimate_gas(&Params(&json!([request.clone().from(from)])));
        let transaction = TxEip1559 {
            chain_id: self.chain.config.chain_id,
            nonce: request.nonce.unwrap_or(self.chain.account(from).nonce),
            gas_limit: request.gas.map_or_else(estimate, Ok)?,
            max_fee_per_gas: self.chain.config.base_fee.into(),
            max_priority_fee_per_gas: 0,
            to: request.to.unwrap_or_default(),
            value: request.value.unwrap_or_default(),
            input: request.input.input().cloned().unwrap_or_default(),
            access_list: request.access_list.unwrap_or_default(),
        };
        Ok(Recovered::new_unchecked(transaction.into_signed(stand_in(from)).into(), from))
    }

    pub(super) fn send_raw(&mut self, params: &Params) -> RpcResult<B256> {
        let envelope = TxEnvelope::decode_2718_exact(&params.get::<Bytes>(0)?);
        let envelope = envelope.map_err(|error| format!("the transaction does not decode: {error}"))?;
        if let Some(own) = ACCOUNTS.into_iter().find(|&account| *envelope.signature() == stand_in(account)) {
            return self.mine(Recovered::new_unchecked(envelope, own));
        }
        self.mine(envelope.try_into_recovered().map_err(|_| "invalid signature".to_owned())?)
    }

    fn mine(&mut self, transaction: Recovered<TxEnvelope>) -> RpcResult<B256> {
        let base_fee = u128::from(self.chain.config.base_fee);
        if transaction.ty() > 2 {
            return Err("blob and set-code transactions are not supported".to_owned().into());
        }
        if transaction.max_fee_per_gas() < base_fee {
            return Err(format!("max fee per gas less than block base fee, {base_fee}").into());
        }
        if transaction.gas_limit() > GAS_CAP {
            return Err(format!("the gas limit is above {GAS_CAP}").into());
        }
        let tx = TxEnv {
            tx_type: transaction.ty(),
            caller: transaction.signer(),
            gas_limit: transaction.gas_limit(),
            // Arbitrum charges the base fee and ignores tips.
            gas_price: base_fee,
            gas_priority_fee: Some(0),
            kind: transaction.kind(),
            value: transaction.value(),
            data: transaction.input().clone(),
            nonce: transaction.nonce(),
            chain_id: transaction.chain_id(),
            access_list: transaction.access_list().cloned().unwrap_or_default(),
            ..TxEnv::default()
        };
        let (hash, outcome) = (*transaction.tx_hash(), self.chain.commit(tx)?);
        self.seal(Some(Mined { transaction, outcome }));
        Ok(hash)
    }
}
