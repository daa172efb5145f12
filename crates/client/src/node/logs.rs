//! Reading logs in pieces, as large as the provider allows.

use std::{
    ops::ControlFlow,
    time::{Duration, Instant},
};

use alloy::primitives::{Address, B256, Log, U64};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Client,
    transport::{Backoff, Refusal},
};
use crate::{Error, ErrorKind, Result};

/// The most pieces of one search.
pub const MOST_PIECES: u64 = 10_000;

/// After this many pieces in a row, a larger one is tried: the limit may have been on results, and not on blocks.
const GROW_AFTER: u64 = 32;

const FIRST_WAIT: Duration = Duration::from_millis(100);

/// What providers say of being asked too often. Any other limit is taken for one on a piece's size.
const TOO_OFTEN: [&str; 5] = ["rate limit", "rate-limit", "too many requests", "per second", "credits"];

/// A log, and where it stands.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Event {
    /// What was logged.
    #[serde(flatten)]
    pub log: Log,
    /// Its block.
    pub block_number: U64,
    /// Its place in the block.
    pub log_index: U64,
    /// Its transaction.
    pub transaction_hash: B256,
}

/// Which logs are wanted.
#[derive(Clone, Debug)]
pub struct Filter {
    /// The contracts.
    pub addresses: Vec<Address>,
    /// For each topic, the values that it may have. An empty list allows any.
    pub topics: Vec<Vec<B256>>,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Searched {
    /// How many pieces have been read.
    pub pieces: u64,
    /// The oldest block among them.
    pub block: u64,
}

/// Why a piece was not read.
enum Miss {
    /// A smaller one may be. The node's words may name its limit.
    TooLarge(Error),
    /// The same one may be, after this wait.
    Passing(Error, Duration),
    /// The node serves no logs.
    Final(Error),
}

impl Miss {
    fn of(no: Refusal) -> Self {
        let is_about_size =
            no.says(&["range", "block", "result", "size", "limit", "exceed", "timeout", "timed out"]);
        let (is_too_often, is_passing) = (no.says(&TOO_OFTEN), no.is_passing());
        let error = no.into_error("eth_getLogs");
        match error.kind() {
            _ if is_too_often || is_passing && !is_about_size => Self::Passing(error, Duration::ZERO),
            ErrorKind::Refused { code: -32601 | 401 | 403, .. } if !is_about_size => Self::Final(error),
            _ => Self::TooLarge(error),
        }
    }
}

/// The number of blocks to try after `span` was refused: the limit that the message names, or else a quarter.
fn smaller(span: u64, error: &Error) -> u64 {
    let message = error.to_string().replace(',', "");
    let named =
        message.split(|c: char| !c.is_ascii_alphanumeric()).filter_map(|word| word.parse::<u64>().ok());
    let is_limit =
        |number: &u64| number.is_multiple_of(5) && (5..span).contains(number) && error.is_refusal();
    named.filter(is_limit).min().unwrap_or(span / 4).max(1)
}

impl Client {
    /// Reads the logs of all `filters` from the newest block that the client has seen backwards, until `visit` stops
    /// it or the chain begins. `visit` gets each piece, with its newest log first.
    pub fn logs(
        &self,
        filters: &[Filter],
        mut visit: impl FnMut(Vec<Event>, Searched) -> ControlFlow<()>,
    ) -> Result<()> {
        let (mut last, mut pieces, mut in_a_row) = (self.block(), 0, 0);
        let mut span = last + 1;
        let mut backoff = Backoff::new(FIRST_WAIT, Instant::now() + self.patience);
        while pieces < MOST_PIECES {
            span = span.min(last + 1);
            let first = last + 1 - span;
            let events = match self.piece(filters, first, last) {
                Ok(events) => events,
                Err(Miss::TooLarge(error)) if span > 1 && Instant::now() < backoff.deadline => {
                    (span, in_a_row) = (smaller(span, &error), 0);
                    continue;
                }
                Err(Miss::TooLarge(error)) if !error.is_refusal() && backoff.wait(Duration::ZERO) => continue,
                Err(Miss::Passing(_, pause)) if backoff.wait(pause) => continue,
                Err(Miss::TooLarge(error) | Miss::Passing(error, _) | Miss::Final(error)) => {
                    return Err(error);
                }
            };
            (pieces, in_a_row) = (pieces + 1, in_a_row + 1);
            if visit(events, Searched { pieces, block: first }).is_break() || first == 0 {
                return Ok(());
            }
            (last, backoff) = (first - 1, Backoff::new(FIRST_WAIT, Instant::now() + self.patience));
            if in_a_row >= GROW_AFTER {
                span *= 2;
            }
        }
        Err(Error::invalid(format!(
            "the limit of {MOST_PIECES} requests for logs was reached at block {last}"
        )))
    }

    /// The logs of the whole chain, if the node gives them in one piece.
    pub(crate) fn logs_at_once(&self, filter: Filter) -> Option<Vec<Event>> {
        self.piece(&[filter], 0, self.block()).ok()
    }

    fn piece(&self, filters: &[Filter], first: u64, last: u64) -> Result<Vec<Event>, Miss> {
        let mut events: Vec<Event> = Vec::new();
        for Filter { addresses, topics } in filters {
            let topics: Value =
                topics.iter().map(|any| json!(Some(any).filter(|any| !any.is_empty()))).collect();
            let range = json!({ "address": addresses, "topics": topics, "fromBlock": U64::from(first), "toBlock": U64::from(last) });
            let reply = self.transport.post(&[("eth_getLogs", json!([range]))]).map_err(|fault| {
                let error = self.transport.error(fault.cause);
                if fault.is_rate_limit {
                    Miss::Passing(error, fault.retry_after)
                } else {
                    Miss::TooLarge(error)
                }
            });
            let found = Vec::<Event>::deserialize(reply?.remove(0).map_err(Miss::of)?);
            let malformed = || self.transport.error("its answer to eth_getLogs is malformed".to_owned());
            events.extend(found.map_err(|_| Miss::Passing(malformed(), Duration::ZERO))?);
        }
        events.sort_by_key(|event| std::cmp::Reverse((event.block_number, event.log_index)));
        Ok(events)
    }
}
