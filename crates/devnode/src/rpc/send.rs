//! Calls, gas estimates and transactions.

use alloy_consensus::{
    SignableTransaction, Transaction, TxEnvelope, TypedTransaction,
    transaction::{Recovered, SignerRecoverable},
};
use alloy_eips::{Decodable2718, Encodable2718, Typed2718};
use alloy_primitives::{B256, Bytes};
use alloy_rpc_types_eth::{TransactionRequest, state::StateOverride};
use alloy_sol_types::{Revert, SolError};
use revm::context::TxEnv;
use serde_json::json;

use super::{Params, RpcError, RpcResult, history::Mined, node::Node, signing::sign_hash};
use crate::{ACCOUNTS, Call, Chain, Config, Outcome, Status, arbos, chain::TRANSACTION_GAS};

/// The most gas that a request may ask for, so that none runs for long.
const GAS_CAP: u64 = 1_000_000_000;

/// What Nitro is reported to say.
const NO_SIMULATED_ACTIVATION: &str =
    "program activation failed: stylus activations not allowed for this request";

fn preview(
    chain: &Chain,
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
    if !chain.quirks.simulates_activation && arbos::is_activation(call.to, &call.data) {
        return Err(NO_SIMULATED_ACTIVATION.to_owned().into());
    }
    let mut tx = chain.unsigned(&call);
    if let Some(list) = request.access_list.clone() {
        (tx.tx_type, tx.access_list) = (1, list);
    }
    let outcome = chain.preview(tx, overrides)?;
    match outcome.status {
        Status::Success => Ok(outcome),
        Status::Revert => {
            let reason = Revert::abi_decode(&outcome.output).map(|revert| format!(": {}", revert.reason));
            let message = format!("execution reverted{}", reason.unwrap_or_default());
            Err(RpcError(json!({ "code": 3, "message": message, "data": outcome.output })))
        }
        Status::Halt => Err("execution halted: out of gas, invalid code, or a program that is not active"
            .to_owned()
            .into()),
    }
}

impl Node {
    fn request(&self, params: &Params) -> RpcResult<(TransactionRequest, StateOverride)> {
        self.require_latest(params, 1)?;
        let request = params.transaction(self.chain.config.chain_id)?;
        self.require_fee(request.fee_cap().filter(|&cap| cap > 0))?;
        Ok((request, params.overrides()?))
    }

    fn require_fee(&self, fee_cap: Option<u128>) -> RpcResult<()> {
        let base_fee = self.chain.config.base_fee;
        match fee_cap {
            Some(cap) if cap < base_fee.into() => {
                Err(format!("max fee per gas less than block base fee, {base_fee}").into())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn call(&self, params: &Params) -> RpcResult<Bytes> {
        let (request, overrides) = self.request(params)?;
        // A call runs in the latest block, and only a pending one in the next.
        let mut chain = self.chain.clone();
        chain.number -= u64::from(params.0[1] != "pending");
        Ok(preview(&chain, &request, request.gas.unwrap_or(TRANSACTION_GAS), &overrides)?.output)
    }

    /// A gas limit that suffices, within 2% of the least.
    pub(super) fn estimate_gas(&self, params: &Params) -> RpcResult<u64> {
        let (request, overrides) = self.request(params)?;
        let mut enough = request.gas.unwrap_or(TRANSACTION_GAS).min(GAS_CAP);
        let mut too_little = preview(&self.chain, &request, enough, &overrides)?.gas_used - 1;
        // Most transactions need little more than they use, so look there first.
        let mut step = too_little / 50;
        while enough - too_little > enough / 50 {
            let probe = (too_little + step).min(too_little.midpoint(enough));
            match preview(&self.chain, &request, probe, &overrides) {
                Ok(_) => enough = probe,
                Err(_) => (too_little, step) = (probe, 2 * step),
            }
        }
        Ok(enough)
    }

    pub(super) fn send_unsigned(&mut self, params: &Params) -> RpcResult<B256> {
        self.mine(self.complete(params)?)
    }

    /// The bytes of a transaction of one of the node's own accounts.
    pub(super) fn sign(&self, params: &Params) -> RpcResult<Bytes> {
        Ok(self.complete(params)?.encoded_2718().into())
    }

    /// The request as a signed transaction, with what it leaves out filled in.
    fn complete(&self, params: &Params) -> RpcResult<Recovered<TxEnvelope>> {
        let Config { chain_id, base_fee, .. } = self.chain.config;
        let mut request = params.transaction(chain_id)?;
        let from = *request.from.get_or_insert(ACCOUNTS[0]);
        let estimate = || self.estimate_gas(&Params(&json!([request])));
        request.gas = Some(request.gas.map_or_else(estimate, Ok)?);
        request.nonce.get_or_insert(self.chain.account(from).nonce);
        request.to.get_or_insert_default();
        request.chain_id = Some(chain_id);
        let fee_cap = request.fee_cap().filter(|&cap| cap > 0);
        let is_old = request
            .transaction_type
            .map_or(fee_cap.is_some() && request.max_fee_per_gas.is_none(), |kind| kind < 2);
        let tip = request.max_priority_fee_per_gas.unwrap_or(0);
        let fee_cap = Some(fee_cap.unwrap_or(tip.saturating_add(base_fee.into())));
        (request.gas_price, request.max_fee_per_gas, request.max_priority_fee_per_gas) =
            if is_old { (fee_cap, None, None) } else { (None, fee_cap, Some(tip)) };
        let transaction = match (is_old, request.access_list.is_some() || request.transaction_type == Some(1))
        {
            (false, _) => request.build_1559().map(TypedTransaction::from),
            (true, true) => request.build_2930().map(TypedTransaction::from),
            (true, false) => request.build_legacy().map(TypedTransaction::from),
        };
        let transaction = transaction.map_err(|error| error.to_string())?;
        let signature = sign_hash(from, transaction.signature_hash())?;
        Ok(Recovered::new_unchecked(transaction.into_envelope(signature), from))
    }

    pub(super) fn send_raw(&mut self, params: &Params) -> RpcResult<B256> {
        let envelope = TxEnvelope::decode_2718_exact(&params.get::<Bytes>(0)?);
        let envelope = envelope.map_err(|error| format!("the transaction does not decode: {error}"))?;
        self.mine(envelope.try_into_recovered().map_err(|_| "invalid signature".to_owned())?)
    }

    fn mine(&mut self, transaction: Recovered<TxEnvelope>) -> RpcResult<B256> {
        let base_fee = u128::from(self.chain.config.base_fee);
        if transaction.ty() > 2 {
            return Err("blob and set-code transactions are not supported".to_owned().into());
        }
        self.require_fee(Some(transaction.max_fee_per_gas()))?;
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
