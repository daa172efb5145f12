//! Getting one signed transaction mined, or finding out that it never will be.

use std::time::{Duration, Instant};

use alloy::primitives::{Address, B256, Bytes, U64, keccak256};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Client, Receipt,
    query::{self, Read},
    transport::Backoff,
};
use crate::{ErrorKind, Result};

const FIRST_WAIT: Duration = Duration::from_millis(250);

/// An accepted transaction that is not mined after this long may have been dropped.
const RESEND_AFTER: Duration = Duration::from_secs(2);

/// Anvil counts a nonce a moment before it has the block. So a parcel that may have been taken is lost only after this long.
const DOUBT: Duration = Duration::from_millis(500);

/// What nodes say of a transaction that they have not taken. Any other error leaves that open.
const REJECTIONS: [&str; 14] = [
    "insufficient funds",
    "lack of funds",
    "intrinsic gas",
    "less than block base fee",
    "fee cap",
    "underpriced",
    "gas limit",
    "invalid sender",
    "invalid signature",
    "chain id",
    "not supported",
    "oversized",
    "unknown account",
    "revert",
];

/// A request that sends a transaction. Its nonce is fixed, so it can be mined only once.
pub(super) struct Parcel {
    request: (&'static str, Value),
    nonce: u64,
    pub hash: Option<B256>,
}

impl Parcel {
    pub fn signed(raw: Bytes, nonce: u64) -> Self {
        Self { hash: Some(keccak256(&raw)), request: ("eth_sendRawTransaction", json!([raw])), nonce }
    }

    pub fn unsigned(request: Value, nonce: u64) -> Self {
        Self { hash: None, request: ("eth_sendTransaction", json!([request])), nonce }
    }

    fn is(&self, mined: &Mined) -> bool {
        let request = &self.request.1[0];
        // Without a hash, the sender and the random gas limit tell it from any other.
        let alike = || request["from"] == json!(mined.from) && request["gas"] == json!(mined.gas);
        self.hash
            .map_or_else(|| alike() && mined.nonce == Some(U64::from(self.nonce)), |hash| hash == mined.hash)
    }
}

#[derive(Deserialize)]
struct Mined {
    hash: B256,
    from: Address,
    gas: Option<U64>,
    nonce: Option<U64>,
}

#[derive(Deserialize)]
struct Block {
    transactions: Vec<Mined>,
}

/// What is known of a parcel.
enum Fate {
    Waiting,
    Mined(Receipt),
    /// Another transaction has its nonce.
    Lost,
}

impl Client {
    pub(super) fn deliver(&self, mut parcel: Parcel) -> Result<Receipt> {
        let (start, signed_at, nonce) = (Instant::now(), self.block(), parcel.nonce);
        let mut backoff = Backoff::new(FIRST_WAIT, start + self.patience);
        let (mut accepted, mut is_first, mut cause) = (false, true, "it has no receipt".to_owned());
        let (mut was_turned_away, mut lost_at) = (false, None);
        loop {
            let mut pause = Duration::ZERO;
            if !accepted || start.elapsed() > RESEND_AFTER {
                match self
                    .transport
                    .post(std::slice::from_ref(&parcel.request))
                    .map(|mut replies| replies.remove(0))
                {
                    Ok(Ok(hash)) => {
                        (accepted, parcel.hash) = (true, parcel.hash.or(B256::deserialize(hash).ok()))
                    }
                    Ok(Err(no))
                        if is_first
                            && (no.is_final() || no.says(&REJECTIONS))
                            && !no.says(&["nonce", "known"]) =>
                    {
                        return Err(no.into_error(parcel.request.0));
                    }
                    Ok(Err(no)) => {
                        was_turned_away |= is_first && no.says(&["nonce"]);
                        cause = no.message();
                    }
                    Err(fault) => (cause, pause) = (fault.cause, fault.retry_after),
                }
                is_first = false;
            }
            match self.fate(&mut parcel, signed_at, backoff.deadline) {
                Ok(Fate::Mined(receipt)) => return Ok(receipt),
                Ok(Fate::Lost)
                    if !was_turned_away && lost_at.get_or_insert_with(Instant::now).elapsed() < DOUBT => {}
                Ok(Fate::Lost) if accepted => return Err(ErrorKind::Replaced { nonce }.into()),
                Ok(Fate::Lost) => return Err(ErrorKind::Stale { nonce }.into()),
                Ok(Fate::Waiting) => {}
                Err(error) => cause = error.to_string(),
            }
            if !backoff.wait(pause) {
                return Err(ErrorKind::Unknown { hash: parcel.hash, nonce, cause }.into());
            }
        }
    }

    /// A missing receipt proves nothing, since the node may lag. Only the blocks themselves do.
    fn fate(&self, parcel: &mut Parcel, signed_at: u64, deadline: Instant) -> Result<Fate> {
        let receipt =
            |hash: B256| Read::<Option<Receipt>>::new("eth_getTransactionReceipt", vec![json!(hash)], None);
        let count =
            query::integer("eth_getTransactionCount", vec![json!(self.account), json!("latest")], None);
        let (receipt, count) = self.read_until((parcel.hash.map(receipt), count), deadline)?;
        if let Some(receipt) =
            receipt.transpose()?.flatten().filter(|receipt| Some(receipt.transaction_hash) == parcel.hash)
        {
            return Ok(Fate::Mined(receipt));
        }
        if count? <= parcel.nonce || self.read_until(query::nonce(self.account), deadline)?? <= parcel.nonce {
            return Ok(Fate::Waiting);
        }
        let block = |number: u64| {
            Read::<Block>::new("eth_getBlockByNumber", vec![json!(U64::from(number)), json!(true)], None)
        };
        let newest = self.block();
        for first in (signed_at + 1..=newest).step_by(20) {
            for block in
                self.read_until((first..=newest.min(first + 19)).map(block).collect::<Vec<_>>(), deadline)?
            {
                if let Some(mined) = block?.transactions.iter().find(|mined| parcel.is(mined)) {
                    parcel.hash = Some(mined.hash);
                    return Ok(Fate::Waiting);
                }
            }
        }
        Ok(Fate::Lost)
    }
}
