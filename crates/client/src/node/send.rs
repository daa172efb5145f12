//! Signing transactions. Each has one nonce, so it can be mined only once.

use std::time::{Duration, Instant};

use alloy::{
    consensus::{SignableTransaction, TxEip1559, TxEnvelope},
    eips::Encodable2718,
    network::TxSignerSync,
    primitives::{B256, Bytes, U256},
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
const DEV_FEE_CAP: u128 = 20_000_000_000;

const MOST_SALT: u64 = 1 << 20;

/// How much a transaction offers.
#[derive(Clone, Copy)]
struct Bid {
    /// How often the node has found it too cheap.
    attempt: u32,
    /// Whether it must outbid a pending transaction, whose fees are not known.
    replaces: bool,
}

impl Bid {
    fn gas(self, estimate: u64) -> u64 {
        estimate.saturating_add(estimate / 5 * u64::from(1 + self.attempt))
    }

    /// The highest fee and the tip for each gas.
    fn fees(self, price: u128, tip: u128) -> (u128, u128) {
        let tip = if self.replaces { tip.max(price / 4).saturating_mul(2 << self.attempt) } else { tip };
        (price.saturating_mul(2 << self.attempt).saturating_add(tip), tip)
    }
}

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
    /// How many of the account's transactions are mined, and how many with those that are pending.
    pub fn nonces(&self) -> Result<(u64, u64)> {
        let pending =
            query::integer("eth_getTransactionCount", vec![json!(self.account), json!("pending")], None);
        let (mined, pending) = self.read((query::nonce(self.account), pending))?;
        Ok((mined?, pending?))
    }

    /// Waits for the account's transactions in flight, so that a plan is not made on a state that they
    /// will change, and returns the next nonce. From then on the client counts nonces itself.
    pub fn settle(&self) -> Result<u64> {
        let mut backoff = Backoff::new(Duration::from_millis(250), Instant::now() + self.patience);
        loop {
            let (mined, pending) = self.nonces()?;
            if pending <= mined || self.replaces_pending {
                let mut session = self.session();
                (session.nonce, session.pending_until) = (Some(mined), pending);
                return Ok(mined);
            }
            require!(
                backoff.wait(Duration::ZERO),
                "an earlier transaction of {}, with nonce {mined}, is still pending, so nothing was sent. If it is stuck, --replace-pending sends this in its place",
                self.account
            );
            self.session().checked_at = None;
        }
    }

    /// Sends a transaction and waits for it. One that would revert is not sent.
    ///
    /// If a reply is lost or the node drops it, the same bytes are sent again. If the node finds its gas or
    /// its fee too low, it is estimated and signed again, with the same nonce.
    /// After [`ErrorKind::Unknown`] it may still be mined; after any other error it has no effect.
    pub fn send(&self, tx: &Tx) -> Result<Receipt> {
        self.send_announced(tx, |_| {})
    }

    /// Sends each step in turn, and returns the last receipt. `progress` hears of each
    /// before it is sent, and again if it is signed anew.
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

    fn send_announced(&self, tx: &Tx, mut announce: impl FnMut(Option<B256>)) -> Result<Receipt> {
        let counted = self.session().nonce;
        let nonce = counted.map_or_else(|| self.settle(), Ok)?;
        let replaces = nonce < self.session().pending_until;
        let delivered = self.deliver(|attempt| {
            let bid = Bid { attempt, replaces };
            let parcel = match &self.key {
                Some(key) => self.sign(key, tx, nonce, bid)?,
                None => self.have_signed(tx, nonce, bid)?,
            };
            announce(parcel.hash);
            self.session().nonce = None;
            Ok(parcel)
        });
        let receipt = delivered.map_err(|error| match error.kind() {
            // The pending one was mined after all. It may have done the same, so this must not be planned again.
            ErrorKind::Stale { .. } if replaces => ErrorKind::Replaced { nonce }.into(),
            _ => error,
        })?;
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

    fn sign(&self, key: &PrivateKeySigner, tx: &Tx, nonce: u64, bid: Bid) -> Result<Parcel> {
        let advice = Read::<U256>::new("eth_maxPriorityFeePerGas", Vec::new(), None);
        let (estimate, price, advice) = self.read((self.estimate(tx), query::gas_price(), advice))?;
        let (estimate, price) = (self.or_blind(tx, estimate)?, price?.saturating_to::<u128>());
        // A node that gives no advice is of a chain that takes no tips.
        let tip: u128 = self.tip.unwrap_or(advice.unwrap_or_default().min(U256::from(price))).saturating_to();
        let (fee_cap, tip) = bid.fees(price, tip);
        let mut unsigned = TxEip1559 {
            chain_id: self.chain_id,
            nonce,
            gas_limit: bid.gas(estimate),
            max_fee_per_gas: fee_cap.saturating_add(salt().into()),
            max_priority_fee_per_gas: tip,
            to: tx.to.into(),
            value: tx.value,
            input: tx.data.clone(),
            ..TxEip1559::default()
        };
        let signature = key.sign_transaction_sync(&mut unsigned).map_err(Error::invalid)?;
        Ok(Parcel::signed(TxEnvelope::from(unsigned.into_signed(signature)).encoded_2718().into(), nonce))
    }

    /// The gas, the highest fee and the tip for one of a node's own accounts.
    fn dev_limits(&self, tx: &Tx, bid: Bid) -> Result<(u64, u128, u128)> {
        let tip = self.tip.unwrap_or_default().saturating_to::<u128>().min(DEV_FEE_CAP);
        if self.chain_id == DEV_CHAIN && bid.attempt == 0 && !bid.replaces {
            return Ok((DEV_GAS_LIMIT, DEV_FEE_CAP, tip));
        }
        // Another node's blocks may be smaller and dearer.
        let (estimate, price) = self.read((self.estimate(tx), query::gas_price()))?;
        let gas = bid.gas(self.or_blind(tx, estimate)?).saturating_add(MOST_SALT);
        let (fee_cap, tip) = bid.fees(price?.saturating_to::<u128>().max(DEV_FEE_CAP / 2), tip);
        Ok((gas, fee_cap, tip))
    }

    /// Has the node sign for one of its own accounts.
    fn have_signed(&self, tx: &Tx, nonce: u64, bid: Bid) -> Result<Parcel> {
        /// Anvil answers with the bytes, and geth with an object.
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Signed {
            Plain(Bytes),
            Object { raw: Bytes },
        }
        let mut request = tx.describe(self.account);
        let (gas, fee_cap, tip) = self.dev_limits(tx, bid)?;
        let limits = [
            ("nonce", nonce.into()),
            ("gas", (gas - salt()).into()),
            ("maxFeePerGas", fee_cap),
            ("maxPriorityFeePerGas", tip),
        ];
        limits.into_iter().for_each(|(field, value)| request[field] = json!(U256::from(value)));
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
