//! Getting one signed transaction mined, or finding out that it never will be.

use std::time::{Duration, Instant};

use alloy::primitives::{Address, B256, Bytes, U64, keccak256};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Client, Receipt,
    query::{self, Read},
    transport::{Backoff, Refusal},
};
use crate::{ErrorKind, Result};

const FIRST_WAIT: Duration = Duration::from_millis(250);

/// An accepted transaction that is not mined after this long may have been dropped.
const RESEND_AFTER: Duration = Duration::from_secs(2);

/// Anvil counts a nonce a moment before it has the block. So a parcel that may have been taken is lost only after this long.
const DOUBT: Duration = Duration::from_millis(500);

/// How often a transaction is signed again. Each time doubles its highest fee.
const MOST_RAISES: u32 = 5;

/// What nodes say of a transaction whose gas or fee has become too low since its estimate.
const TOO_CHEAP: [&str; 7] = [
    "intrinsic gas",
    "less than block base fee",
    "fee cap less",
    "underpriced",
    "fee too low",
    "price too low",
    "gas too low",
];

/// What they say of one that they would not have taken earlier either.
const BARRED: [&str; 11] = [
    "whitelist",
    "allowlist",
    "blacklist",
    "not authorized",
    "configured cap",
    "replay-protected",
    "invalid sender",
    "invalid signature",
    "chain id",
    "oversized",
    "unknown account",
];

/// What else they say of one that they have not taken. Any other error leaves that open.
const REJECTIONS: [&str; 8] = [
    "insufficient funds",
    "lack of funds",
    "fee cap",
    "gas limit",
    "not supported",
    "not allowed",
    "not permitted",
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

/// What a node's error says of a parcel.
#[derive(PartialEq)]
enum Answer {
    TooCheap,
    Barred,
    Rejected,
    NonceTaken,
    Unclear,
}

impl Answer {
    fn of(no: &Refusal) -> Self {
        match () {
            () if no.says(&["already known", "known transaction", "alreadyknown"]) => Self::Unclear,
            () if no.says(&TOO_CHEAP) => Self::TooCheap,
            () if no.says(&["nonce"]) => Self::NonceTaken,
            () if no.says(&BARRED) => Self::Barred,
            () if no.is_final() || no.says(&REJECTIONS) => Self::Rejected,
            () => Self::Unclear,
        }
    }
}

impl Client {
    /// Sends what `sign` returns, and calls it again whenever the node finds that too cheap. It is told how often
    /// that has been.
    pub(super) fn deliver(&self, mut sign: impl FnMut(u32) -> Result<Parcel>) -> Result<Receipt> {
        // The newest is last. The others may have reached a node, so any one of them can be mined.
        let mut parcels = vec![sign(0)?];
        let (start, signed_at, nonce) = (Instant::now(), self.block(), parcels[0].nonce);
        let mut backoff = Backoff::new(FIRST_WAIT, start + self.patience);
        let (mut accepted, mut may_have_arrived, mut cause) = (false, false, "it has no receipt".to_owned());
        let (mut was_turned_away, mut lost_at, mut raises, mut barred) = (false, None, 0, None);
        loop {
            let (mut pause, newest) = (Duration::ZERO, parcels.len() - 1);
            if !accepted || start.elapsed() > RESEND_AFTER {
                let parcel = &mut parcels[newest];
                match self
                    .transport
                    .post(std::slice::from_ref(&parcel.request))
                    .map(|mut replies| replies.remove(0))
                {
                    Ok(Ok(hash)) => {
                        (accepted, parcel.hash) = (true, parcel.hash.or(B256::deserialize(hash).ok()))
                    }
                    Ok(Err(no)) => match Answer::of(&no) {
                        Answer::TooCheap if !accepted && raises < MOST_RAISES => {
                            raises += 1;
                            self.session().checked_at = None;
                            match sign(raises) {
                                Ok(raised) if may_have_arrived => parcels.push(raised),
                                Ok(raised) => parcels[newest] = raised,
                                Err(error) if !may_have_arrived => return Err(error),
                                Err(_) => raises = MOST_RAISES,
                            }
                            continue;
                        }
                        Answer::TooCheap | Answer::Barred | Answer::Rejected if !may_have_arrived => {
                            return Err(no.into_error(parcel.request.0));
                        }
                        Answer::Barred if !accepted => barred = Some(no.into_error(parcel.request.0)),
                        answer => {
                            was_turned_away |= !may_have_arrived && answer == Answer::NonceTaken;
                            cause = no.message();
                        }
                    },
                    Err(fault) => (cause, pause) = (fault.cause, fault.retry_after),
                }
                may_have_arrived = true;
            }
            match self.fate(&mut parcels, signed_at, backoff.deadline) {
                Ok(Fate::Mined(receipt)) => return Ok(receipt),
                Ok(Fate::Lost)
                    if !was_turned_away && lost_at.get_or_insert_with(Instant::now).elapsed() < DOUBT => {}
                Ok(Fate::Lost) if accepted => return Err(ErrorKind::Replaced { nonce }.into()),
                Ok(Fate::Lost) => return Err(ErrorKind::Stale { nonce }.into()),
                Ok(Fate::Waiting) => barred.take().map_or(Ok(()), Err)?,
                Err(error) => cause = error.to_string(),
            }
            if !backoff.wait(pause) {
                return Err(ErrorKind::Unknown { hash: parcels[newest].hash, nonce, cause }.into());
            }
        }
    }

    /// A missing receipt proves nothing, since the node may lag. Only the blocks themselves do.
    fn fate(&self, parcels: &mut [Parcel], signed_at: u64, deadline: Instant) -> Result<Fate> {
        let receipt =
            |&hash: &B256| Read::<Option<Receipt>>::new("eth_getTransactionReceipt", vec![json!(hash)], None);
        let count =
            query::integer("eth_getTransactionCount", vec![json!(self.account), json!("latest")], None);
        let (nonce, hashes): (u64, Vec<B256>) =
            (parcels[0].nonce, parcels.iter().filter_map(|parcel| parcel.hash).collect());
        let (receipts, count) =
            self.read_until((hashes.iter().map(receipt).collect::<Vec<_>>(), count), deadline)?;
        for receipt in receipts {
            if let Some(receipt) = receipt?.filter(|receipt| hashes.contains(&receipt.transaction_hash)) {
                return Ok(Fate::Mined(receipt));
            }
        }
        if count? <= nonce || self.read_until(query::nonce(self.account), deadline)?? <= nonce {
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
                for mined in block?.transactions {
                    if let Some(parcel) = parcels.iter_mut().find(|parcel| parcel.is(&mined)) {
                        parcel.hash = Some(mined.hash);
                        return Ok(Fate::Waiting);
                    }
                }
            }
        }
        Ok(Fate::Lost)
    }
}
