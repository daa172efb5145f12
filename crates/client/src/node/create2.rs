//! The `CREATE2` deployer. Its address is that of one published transaction, whose key nobody has.

use std::time::{Duration, Instant};

use alloy::{
    consensus::{Transaction, TxEnvelope},
    eips::Decodable2718,
    primitives::{Address, B256, Bytes, U256},
};
use serde_json::json;

use crate::{
    Client, Result, Step, Tx,
    error::{Context, ensure, require},
    network::{CREATE2_DEPLOYER, gas_money},
    node::query,
};

/// How long the transaction is waited for.
const PATIENCE: Duration = Duration::from_secs(60);

/// Where the deployer puts the contract of `init_code`. That is the same on every chain.
pub fn create2_address(init_code: &[u8]) -> Address {
    CREATE2_DEPLOYER.create2_from_code(B256::ZERO, init_code)
}

/// The deployment of `init_code` by the `CREATE2` deployer, without a salt.
pub fn create2_step(client: &Client, label: &str, init_code: &[u8]) -> Result<Step> {
    require!(
        client.has_code(CREATE2_DEPLOYER)?,
        "the chain has no CREATE2 deployer at {CREATE2_DEPLOYER}; `clp deploy-balancer --only-create2` puts it there"
    );
    let data = [B256::ZERO.as_slice(), init_code].concat().into();
    Ok(Step::new(
        label,
        Tx { to: Some(CREATE2_DEPLOYER), data, value: U256::ZERO },
        60_000 + 218 * init_code.len() as u64,
    ))
}

/// The published transaction that creates the deployer.
#[derive(Clone, Debug)]
pub struct KeylessDeployment {
    raw: Bytes,
    signer: Address,
    envelope: TxEnvelope,
}

impl KeylessDeployment {
    /// Checks that `raw` is that transaction. No other can create a contract at the deployer's address.
    pub fn new(raw: Bytes) -> Result<Self> {
        let envelope = TxEnvelope::decode_2718_exact(&raw).ok().context("it is not a transaction")?;
        let signer = envelope.signature().recover_address_from_prehash(&envelope.signature_hash());
        let signer = signer.ok().context("its signature is not valid")?;
        ensure!(
            envelope.is_create() && signer.create(envelope.nonce()) == CREATE2_DEPLOYER,
            "it does not create {CREATE2_DEPLOYER}"
        );
        Ok(Self { raw, signer, envelope })
    }

    /// The payment that its signer still needs. It fails if the transaction would not work on this chain, since there
    /// is only one try.
    pub fn funding_steps(&self, client: &Client) -> Result<Vec<Step>> {
        let (limit, cap) = (self.envelope.gas_limit(), U256::from(self.envelope.max_fee_per_gas()));
        let creation = Tx { data: self.envelope.input().clone(), ..Tx::default() };
        let (nonce, held, price, gas) = client.read((
            query::nonce(self.signer),
            query::balance(self.signer),
            query::gas_price(),
            client.estimate(&creation),
        ))?;
        let (price, gas) = (price?, gas?);
        require!(nonce? == 0, "its signer {} has used up its one try on this chain", self.signer);
        require!(
            gas <= limit && price <= cap,
            "it is signed for {limit} gas at {cap} wei, but needs {gas} gas at {price} wei here. The chain's owner can lower both for a moment, with ArbOwner's setL1PricePerUnit(0) and setL2BaseFee"
        );
        let value = (cap * U256::from(limit)).saturating_sub(held?);
        let label = format!(
            "send {} to {}, which pays for the CREATE2 deployer",
            gas_money(client.chain_id, value),
            self.signer
        );
        let step = Step::new(label, Tx { to: Some(self.signer), value, ..Tx::default() }, 100_000);
        Ok(if value.is_zero() { Vec::new() } else { vec![step] })
    }

    /// Sends the transaction, once its signer is funded, and waits for the deployer.
    pub fn send(&self, client: &Client) -> Result<()> {
        let (sent, deadline) =
            (client.request::<B256>("eth_sendRawTransaction", json!([self.raw])), Instant::now() + PATIENCE);
        // After a lost reply, the second copy is refused although the first is on its way.
        let is_refused = sent.as_ref().is_err_and(|error| error.is_refusal());
        loop {
            client.catch_up();
            if client.has_code(CREATE2_DEPLOYER)? {
                return Ok(());
            }
            if is_refused || Instant::now() > deadline {
                sent.context("it has no chain id, so it needs a node that takes unprotected transactions")?;
                return Err(crate::Error::blocked("it was sent, but the deployer has not appeared"));
            }
        }
    }
}
