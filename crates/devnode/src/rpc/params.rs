//! A request's parameters. One that the node would ignore is refused, since the answer would be wrong.

use alloy_primitives::Address;
use alloy_rpc_types_eth::{TransactionRequest, state::StateOverride};
use revm::precompile::Precompiles;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{RpcError, RpcResult};
use crate::arbos::SYSTEM_ACCOUNTS;

const TRANSACTION_FIELDS: [&str; 13] = [
    "from",
    "to",
    "gas",
    "gasPrice",
    "maxFeePerGas",
    "maxPriorityFeePerGas",
    "value",
    "input",
    "data",
    "nonce",
    "chainId",
    "accessList",
    "type",
];

/// How many parameters a method takes at most, if the node has it.
fn arity(method: &str) -> Option<usize> {
    Some(match method {
        "web3_clientVersion"
        | "net_version"
        | "net_listening"
        | "eth_syncing"
        | "eth_chainId"
        | "eth_accounts"
        | "eth_blockNumber"
        | "eth_gasPrice"
        | "eth_maxPriorityFeePerGas"
        | "eth_newBlockFilter"
        | "eth_newPendingTransactionFilter"
        | "evm_snapshot"
        | "evm_mine" => 0,
        "eth_sendTransaction"
        | "eth_signTransaction"
        | "eth_sendRawTransaction"
        | "eth_getTransactionByHash"
        | "eth_getTransactionReceipt"
        | "eth_getLogs"
        | "eth_newFilter"
        | "eth_getFilterChanges"
        | "eth_getFilterLogs"
        | "eth_uninstallFilter"
        | "evm_revert"
        | "evm_increaseTime"
        | "dev_setActivationGas"
        | "dev_setActivator"
        | "dev_setProgramsTrap"
        | "dev_setStylusVersion" => 1,
        "eth_getBalance"
        | "eth_getTransactionCount"
        | "eth_getCode"
        | "eth_getBlockByNumber"
        | "eth_getBlockByHash"
        | "eth_sign"
        | "personal_sign"
        | "eth_signTypedData_v4"
        | "debug_traceTransaction"
        | "anvil_setBalance"
        | "anvil_setCode" => 2,
        "eth_feeHistory" | "eth_getStorageAt" | "eth_call" | "eth_estimateGas" | "anvil_setStorageAt" => 3,
        _ => return None,
    })
}

pub fn unknown_method(method: &str) -> RpcError {
    RpcError::new(-32601, format!("the method {method} does not exist"))
}

fn invalid(message: String) -> RpcError {
    RpcError::new(-32602, message)
}

/// Whether a value asks for nothing. Libraries send such values for what their caller left out.
fn is_blank(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.values().all(is_blank),
        Value::String(text) => text.is_empty(),
        _ => matches!(value, Value::Null | Value::Bool(false)),
    }
}

/// Refuses any field of an object that is not one of `known`.
pub fn allow_fields(object: &Value, known: &[&str]) -> RpcResult<()> {
    let mut fields = object.as_object().into_iter().flatten();
    match fields.find(|(name, value)| !known.contains(&name.as_str()) && !is_blank(value)) {
        Some((name, _)) => Err(invalid(format!("the field {name:?} is not supported"))),
        None => Ok(()),
    }
}

/// A request's positional parameters.
pub struct Params<'a>(pub &'a Value);

impl<'a> Params<'a> {
    pub fn of(method: &str, params: &'a Value) -> RpcResult<Self> {
        let most = arity(method).ok_or_else(|| unknown_method(method))?;
        match params {
            Value::Array(list) if list.iter().skip(most).all(is_blank) => Ok(Self(params)),
            Value::Array(_) if matches!(method, "eth_call" | "eth_estimateGas") => {
                Err(invalid("block overrides are not supported".to_owned()))
            }
            Value::Array(_) => Err(invalid(format!("{method} supports at most {most} parameters"))),
            _ if is_blank(params) => Ok(Self(params)),
            _ => Err(invalid("the parameters must be a list".to_owned())),
        }
    }

    /// Parameter `index`. A missing one reads as `null`, which suits an `Option`.
    pub fn get<T: DeserializeOwned>(&self, index: usize) -> RpcResult<T> {
        T::deserialize(&self.0[index]).map_err(|error| invalid(format!("invalid parameter {index}: {error}")))
    }

    /// The first parameter, which is a transaction for this chain.
    pub fn transaction(&self, chain_id: u64) -> RpcResult<TransactionRequest> {
        allow_fields(&self.0[0], &TRANSACTION_FIELDS)?;
        let request: TransactionRequest = self.get(0)?;
        let refusals = [
            (
                request.chain_id.is_some_and(|id| id != chain_id),
                format!("chainId is not this chain's, {chain_id}"),
            ),
            (
                request.transaction_type.is_some_and(|kind| kind > 2),
                "only the types 0, 1 and 2 are supported".to_owned(),
            ),
            (request.input.unique_input().is_err(), "input and data differ".to_owned()),
        ];
        refusals.into_iter().find(|refusal| refusal.0).map_or(Ok(request), |refusal| Err(invalid(refusal.1)))
    }

    /// The third parameter, which overrides state.
    pub fn overrides(&self) -> RpcResult<StateOverride> {
        for account in self.0[2].as_object().into_iter().flat_map(|accounts| accounts.values()) {
            allow_fields(account, &["balance", "nonce", "code", "state", "stateDiff"])?;
        }
        let overrides: StateOverride = self.get::<Option<_>>(2)?.unwrap_or_default();
        if overrides.values().any(|account| account.state.is_some() && account.state_diff.is_some()) {
            return Err(invalid("an account has both state and stateDiff".to_owned()));
        }
        let is_built_in =
            |address: &Address| SYSTEM_ACCOUNTS.contains(address) || Precompiles::osaka().contains(address);
        if overrides.iter().any(|(address, account)| account.code.is_some() && is_built_in(address)) {
            return Err(invalid("overriding a precompile's code is not supported".to_owned()));
        }
        Ok(overrides)
    }
}
