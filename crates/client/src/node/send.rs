//! Signing transactions, each exactly once.

use std::time::{Duration, Instant};

use alloy::{
    consensus::{SignableTransaction, TxEip1559, TxEnvelope},
    eips::Encodable2718,
    network::TxSignerSync,
    primitives::{B256, Bytes, U64, U256},
    signers::local::PrivateKeySigner,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Client, Receipt, Step, Tx,
    delivery::Parcel,
    query::{self, Read},
    transport::Backoff,
};
use crate::{
    Error, ErrorKind, Result,
    error::{Context, require},
    network::DEV_CHAIN,
};

/// The embedded node's accounts are rich, so their limits are set without waiting for the estimate.
const DEV_GAS_LIMIT: u64 = 32_000_000;
const DEV_FEE_CAP: u64 = 20_000_000_000;

const MOST_SALT: u64 = 1 << 20;

/// A step that is signed and about to be sent.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// Its place among the steps.
    pub index: usize,
    /// The step.
    pub step: &'a Step,
    /// Its hash, unless a node that cannot sign without sending is to sign it.
    pub hash: Option<B256>,
}

impl Client {
    /// Waits for the account's transactions in flight, so that a plan is not made on a state that they
    /// will change, and returns the next nonce. From then on the client counts nonces itself.
    pub fn settle(&self) -> Result<u64> {
        let mut backoff = Backoff::new(Duration::from_millis(250), Instant::now() + self.patience);
        loop {
            let pending =
                query::integer("eth_getTransactionCount", vec![json!(self.account), json!("pending")], None);
            let (mined, pending) = self.read((query::nonce(self.account), pending))?;
            let mined = mined?;
            if pending? <= mined {
                self.session().nonce = Some(mined);
                return Ok(mined);
            }
            require!(
                backoff.wait(Duration::ZERO),
                "an earlier transaction of {}, with nonce {mined}, is still pending, so nothing was sent",
                self.account
            );
            self.session().checked_at = None;
        }
    }

    /// Sends a transaction and waits for it. One that would revert is not sent.
    ///
    /// It is signed once. If a reply is lost or the node drops it, the same bytes are sent again.
    /// After [`ErrorKind::Unknown`] it may still be mined; after any other error it has no effect.
    pub fn send(&self, tx: &Tx) -> Result<Receipt> {
        self.send_announced(tx, |_| {})
    }

    /// Sends each step in turn, and returns the last receipt. `progress` hears of each before it is sent.
    pub fn send_all(&self, steps: &[Step], mut progress: impl FnMut(Progress)) -> Result<Option<Receipt>> {
        let mut last = None;
        for (index, step) in steps.iter().enumerate() {
            let sent = self.send_announced(&step.tx, |hash| progress(Progress { index, step, hash }));
            let unknown = sent.as_ref().is_err_and(|error| matches!(error.kind(), ErrorKind::Unknown { .. }));
            last = Some(
                sent.with_context(|| format!("{}{}", if unknown { "" } else { "cannot " }, step.label))?,
            );
        }
        Ok(last)
    }

    fn send_announced(&self, tx: &Tx, announce: impl FnOnce(Option<B256>)) -> Result<Receipt> {
        let counted = self.session().nonce;
        let nonce = counted.map_or_else(|| self.settle(), Ok)?;
        let parcel = match &self.key {
            Some(key) => self.sign(key, tx, nonce)?,
            None => self.have_signed(tx, nonce)?,
        };
        announce(parcel.hash);
        self.session().nonce = None;
        let receipt = self.deliver(parcel)?;
        self.observe(receipt.block_number.to());
        self.session().nonce = Some(nonce + 1);
        self.session().mined += 1;
        if receipt.status.is_zero() {
            let reason = match self.get(query::call(self.account, tx, Value::Null)) {
                Err(error) if error.kind().is_fact() => error.to_string(),
                _ => "the reason is not known".to_owned(),
            };
            return Err(ErrorKind::Failed { hash: receipt.transaction_hash, reason }.into());
        }
        Ok(receipt)
    }

    pub(crate) fn estimate(&self, tx: &Tx) -> Read<u64> {
        query::integer("eth_estimateGas", vec![tx.describe(self.account)], Some(1))
    }

    /// The node's estimate, or ours for a transaction that it will not simulate.
    fn or_blind(&self, tx: &Tx, estimate: Result<u64>) -> Result<u64> {
        match estimate {
            Err(error) if (self.unsimulated.matches)(tx) && error.is_refusal() => {
                (self.unsimulated.estimate)(self)
            }
            estimate => estimate,
        }
    }

    fn sign(&self, key: &PrivateKeySigner, tx: &Tx, nonce: u64) -> Result<Parcel> {
        let advice = Read::<U256>::new("eth_maxPriorityFeePerGas", Vec::new(), None);
        let (estimate, price, advice) = self.read((self.estimate(tx), query::gas_price(), advice))?;
        let (estimate, price) = (self.or_blind(tx, estimate)?, price?.saturating_to::<u128>());
        // A node that gives no advice is of a chain that takes no tips.
        let tip: u128 = self.tip.unwrap_or(advice.unwrap_or_default().min(U256::from(price))).saturating_to();
        let mut unsigned = TxEip1559 {
            chain_id: self.chain_id,
            nonce,
            gas_limit: estimate.saturating_add(estimate / 5),
            max_fee_per_gas: price.saturating_mul(2).saturating_add(tip).saturating_add(salt().into()),
            max_priority_fee_per_gas: tip,
            to: tx.to.into(),
            value: tx.value,
            input: tx.data.clone(),
            ..TxEip1559::default()
        };
        let signature = key.sign_transaction_sync(&mut unsigned).map_err(Error::invalid)?;
        Ok(Parcel::signed(TxEnvelope::from(unsigned.into_signed(signature)).encoded_2718().into(), nonce))
    }

    /// The gas and the highest fee on a node that is not ours, whose blocks may be smaller and dearer.
    fn dev_limits(&self, tx: &Tx) -> Result<(u64, u64)> {
        let (estimate, price) = self.read((self.estimate(tx), query::gas_price()))?;
        let estimate = self.or_blind(tx, estimate)?;
        let fee_cap = price?.saturating_to::<u64>().saturating_mul(2).max(DEV_FEE_CAP);
        Ok((estimate.saturating_add(estimate / 5).saturating_add(MOST_SALT), fee_cap))
    }

    /// Has the node sign for one of its own accounts.
    fn have_signed(&self, tx: &Tx, nonce: u64) -> Result<Parcel> {
        /// Anvil answers with the bytes, and geth with an object.
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Signed {
            Plain(Bytes),
            Object { raw: Bytes },
        }
        let mut request = tx.describe(self.account);
        let (gas, fee_cap) =
            if self.chain_id == DEV_CHAIN { (DEV_GAS_LIMIT, DEV_FEE_CAP) } else { self.dev_limits(tx)? };
        let limits = [("nonce", nonce), ("gas", gas - salt()), ("maxFeePerGas", fee_cap)];
        limits.into_iter().for_each(|(field, value)| request[field] = json!(U64::from(value)));
        request["maxPriorityFeePerGas"] = json!(self.tip.unwrap_or_default().min(U256::from(DEV_FEE_CAP)));
        let signing = Read::new("eth_signTransaction", vec![request.clone()], None);
        let (estimate, signed) = self.read((self.estimate(tx), signing))?;
        self.or_blind(tx, estimate)?;
        match signed {
            Ok(Signed::Plain(raw) | Signed::Object { raw }) => Ok(Parcel::signed(raw, nonce)),
            Err(error) if matches!(error.kind(), ErrorKind::Refused { code: -32601, .. }) => {
                Ok(Parcel::unsigned(request, nonce))
            }
            Err(error) => Err(error),
        }
    }
}

/// Two runs that see the same old state would sign the same bytes, and the second would take the first
/// one's receipt for its own. A few random units in a limit keep them apart, and cost nothing.
fn salt() -> u64 {
    fastrand::u64(..MOST_SALT)
}
