//! A blocking client for one node and one account.

use std::time::{Duration, Instant};

use alloy::{
    consensus::{SignableTransaction, TxEip1559, TxEnvelope},
    eips::Encodable2718,
    network::TxSignerSync,
    primitives::{Address, B256, Bytes, U64, U128, U256},
    providers::{Provider, RootProvider},
    rpc::client::RpcClient,
    signers::local::PrivateKeySigner,
    sol_types::SolCall,
    transports::{RpcError, http::Http},
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};
use tokio::runtime::Runtime;

use super::Reverted;

const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);
const MINING_TIMEOUT: Duration = Duration::from_secs(300);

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

/// A mined transaction.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Receipt {
    /// Its hash.
    pub transaction_hash: B256,
    /// Its gas.
    pub gas_used: U64,
    /// The contract that it created.
    pub contract_address: Option<Address>,
    status: U64,
}

/// A node, and the account that sends to it.
pub struct Client {
    /// The chain's id.
    pub chain_id: u64,
    /// The sender; zero if the client only reads.
    pub account: Address,
    key: Option<PrivateKeySigner>,
    /// The node's address without path or password, which often hold a secret.
    origin: String,
    provider: RootProvider,
    runtime: Runtime,
}

impl Client {
    /// Connects to a node, to read.
    pub fn connect(url: &str) -> Result<Self> {
        let url = reqwest::Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.context("the node's address must be an http:// or https:// URL")?;
        #[allow(deprecated, reason = "it lacks only post-quantum key exchange, and no secret is sent")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut http = reqwest::Client::builder().timeout(REQUEST_TIMEOUT);
        if matches!(url.host_str(), Some("127.0.0.1" | "localhost" | "[::1]")) {
            http = http.no_proxy();
        }
        if url.scheme() == "http" {
            // Plain HTTP must work on a machine without certificates.
            http = http.tls_certs_only([]);
        }
        let origin = url.origin().ascii_serialization();
        let provider = RootProvider::new(RpcClient::new(Http::with_client(http.build()?, url), false));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let mut client = Self { chain_id: 0, account: Address::ZERO, key: None, origin, provider, runtime };
        client.chain_id = client.request::<U64>("eth_chainId", json!([]))?.to();
        Ok(client)
    }

    /// Signs with `key`.
    pub fn with_key(self, key: PrivateKeySigner) -> Self {
        Self { account: key.address(), key: Some(key), ..self }
    }

    /// Sends from the first of a development node's own accounts, which needs no key.
    pub fn with_dev_account(self) -> Result<Self> {
        let accounts: Vec<Address> = self.request("eth_accounts", json!([]))?;
        Ok(Self { account: *accounts.first().context("the node has no development account")?, ..self })
    }

    /// Any JSON-RPC request. A revert is an error of type [`Reverted`].
    pub fn request<T: DeserializeOwned>(&self, method: &'static str, params: Value) -> Result<T> {
        let answer: Value = match self.runtime.block_on(self.provider.raw_request(method.into(), params)) {
            Ok(answer) => answer,
            Err(RpcError::ErrorResp(error)) => match error.as_revert_data() {
                Some(data) => bail!(Reverted(data)),
                None if error.message.contains("revert") => bail!(Reverted(Bytes::new())),
                None => bail!("the node refused {method}: {}", error.message),
            },
            Err(RpcError::Transport(error)) => {
                let cause = anyhow!(error).root_cause().to_string();
                bail!("cannot reach a node at {}: {}", self.origin, cause.lines().next().unwrap_or_default())
            }
            Err(_) => bail!("{} does not answer {method} as an Ethereum node does", self.origin),
        };
        serde_json::from_value(answer).with_context(|| format!("the node's answer to {method} is malformed"))
    }

    fn describe(&self, tx: &Tx) -> Value {
        json!({ "from": self.account, "to": tx.to, "data": tx.data, "value": tx.value })
    }

    /// What a transaction would return, with state overrides if they are not null.
    pub fn simulate(&self, tx: &Tx, overrides: Value) -> Result<Bytes> {
        let params =
            [self.describe(tx), json!("latest"), overrides].into_iter().filter(|param| !param.is_null());
        self.request("eth_call", params.collect())
    }

    /// Calls a view.
    pub fn view<C: SolCall>(&self, to: Address, call: C) -> Result<C::Return> {
        let answer = self.simulate(&Tx::call(to, &call), Value::Null)?;
        C::abi_decode_returns(&answer).map_err(|_| anyhow!("{to} does not answer {}", C::SIGNATURE))
    }

    /// An account's code.
    pub fn code(&self, address: Address) -> Result<Bytes> {
        self.request("eth_getCode", json!([address, "latest"]))
    }

    /// Whether an account has code.
    pub fn has_code(&self, address: Address) -> Result<bool> {
        Ok(!self.code(address)?.is_empty())
    }

    /// The account's ether.
    pub fn balance(&self) -> Result<U256> {
        self.request("eth_getBalance", json!([self.account, "latest"]))
    }

    /// The price of gas.
    pub fn gas_price(&self) -> Result<u128> {
        Ok(self.request::<U128>("eth_gasPrice", json!([]))?.to())
    }

    /// The time of the latest block.
    pub fn block_time(&self) -> Result<u64> {
        let block: Value = self.request("eth_getBlockByNumber", json!(["latest", false]))?;
        Ok(U64::deserialize(&block["timestamp"])?.to())
    }

    /// The number of the account's transactions, up to `latest` or `pending`.
    pub fn nonce(&self, tag: &str) -> Result<u64> {
        Ok(self.request::<U64>("eth_getTransactionCount", json!([self.account, tag]))?.to())
    }

    /// Waits for the account's transactions in flight, so that a plan is not made on a stale state.
    pub fn settle(&self) -> Result<()> {
        poll("an earlier transaction of this account", || {
            Ok((self.nonce("pending")? <= self.nonce("latest")?).then_some(()))
        })
    }

    /// Sends a transaction and waits for it. One that would revert is not sent.
    pub fn send(&self, tx: &Tx) -> Result<Receipt> {
        let mut request = self.describe(tx);
        let estimate: u64 = self.request::<U64>("eth_estimateGas", json!([request]))?.to();
        let gas_limit = estimate.saturating_add(estimate / 5);
        let hash: B256 = match &self.key {
            None => {
                request["gas"] = json!(U64::from(gas_limit));
                self.request("eth_sendTransaction", json!([request]))?
            }
            Some(key) => {
                let mut unsigned = TxEip1559 {
                    chain_id: self.chain_id,
                    nonce: self.nonce("pending")?,
                    gas_limit,
                    max_fee_per_gas: self.gas_price()?.saturating_mul(2),
                    to: tx.to.into(),
                    value: tx.value,
                    input: tx.data.clone(),
                    // Arbitrum ignores tips.
                    ..TxEip1559::default()
                };
                let signature = key.sign_transaction_sync(&mut unsigned)?;
                let raw = Bytes::from(TxEnvelope::from(unsigned.into_signed(signature)).encoded_2718());
                self.request("eth_sendRawTransaction", json!([raw]))?
            }
        };
        let receipt: Receipt = poll(&format!("transaction {hash}"), || {
            self.request("eth_getTransactionReceipt", json!([hash]))
        })?;
        ensure!(!receipt.status.is_zero(), "transaction {hash} was mined but reverted");
        Ok(receipt)
    }

    /// Sends each step in turn, and returns the last receipt. `progress` hears of each before it is sent.
    pub fn send_all(&self, steps: &[Step], progress: impl Fn(usize, &Step)) -> Result<Option<Receipt>> {
        let mut last = None;
        for (index, step) in steps.iter().enumerate() {
            progress(index, step);
            last = Some(self.send(&step.tx).with_context(|| format!("cannot {}", step.label))?);
        }
        Ok(last)
    }
}

fn poll<T>(what: &str, mut check: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let start = Instant::now();
    loop {
        if let Some(value) = check()? {
            return Ok(value);
        }
        ensure!(
            start.elapsed() < MINING_TIMEOUT,
            "{what} was not mined within {} seconds",
            MINING_TIMEOUT.as_secs()
        );
        std::thread::sleep(Duration::from_millis(250));
    }
}
