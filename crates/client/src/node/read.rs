//! Reading until there is an answer. Each read names its block, so a node that lags behind cannot
//! pass an old state off as the present one: it fails, and is asked again.

use std::time::{Duration, Instant};

use alloy::primitives::U64;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;

use super::{
    Client,
    query::{Query, Read, Request},
    transport::{Backoff, Fault, Reply},
};
use crate::Result;

const FIRST_WAIT: Duration = Duration::from_millis(100);

/// A block that was the newest this long ago is not read from if the node has a newer one.
const FRESH_FOR: Duration = Duration::from_secs(2);

/// A mistyped address should not take the whole time limit to show.
const NO_NODE_PATIENCE: Duration = Duration::from_secs(2);

/// How often an error of no known kind is tried again before it counts as a refusal.
const SECOND_CHANCES: u32 = 2;

impl Client {
    /// Reads several things at one block, as a rule in one HTTP request. The block is never older than
    /// one that the client has seen before, or than its last transaction.
    pub fn read<Q: Query>(&self, query: Q) -> Result<Q::Output> {
        self.read_until(query, Instant::now() + self.patience)
    }

    /// Reads one thing.
    pub fn get<T>(&self, read: Read<T>) -> Result<T> {
        self.read(read)?
    }

    /// Any request that is safe to repeat, with its parameters as they are.
    pub fn request<T: DeserializeOwned + 'static>(&self, method: &'static str, params: Value) -> Result<T> {
        self.get(Read::new(method, params.as_array().cloned().unwrap_or_default(), None))
    }

    pub(super) fn read_until<Q: Query>(&self, query: Q, deadline: Instant) -> Result<Q::Output> {
        let mut requests = Vec::new();
        query.ask(&mut requests);
        let replies = if requests.is_empty() { Vec::new() } else { self.fetch(requests.clone(), deadline)? };
        let mut answers = replies
            .into_iter()
            .zip(&requests)
            .map(|(reply, request)| reply.map_err(|no| no.into_error(request.method)));
        Ok(query.take(&mut answers))
    }

    fn fetch(&self, mut requests: Vec<Request>, deadline: Instant) -> Result<Vec<Reply>> {
        // The node's own height goes last, and is asked for in every round.
        Read::<U64>::new("eth_blockNumber", Vec::new(), None).ask(&mut requests);
        let (start, mut block, mut replies) = (Instant::now(), self.block(), vec![None; requests.len()]);
        let mut is_old = self.session().checked_at.is_none_or(|time| time.elapsed() > FRESH_FOR);
        let (mut backoff, mut chances, mut faults) = (Backoff::new(FIRST_WAIT, deadline), SECOND_CHANCES, 0);
        loop {
            let round = self.round(&requests, &mut replies, block);
            let fault = match (round, replies.last_mut().and_then(Option::take)) {
                (Err(fault), _) => fault,
                (Ok(()), Some(Err(no))) if no.is_final() => return Err(no.into_error("eth_blockNumber")),
                (Ok(()), Some(Err(no))) => Fault::new(no.message()),
                (Ok(()), height) => {
                    let height =
                        height.and_then(|reply| U64::deserialize(reply.ok()?).ok()).map_or(0, |n| n.to());
                    let pruned = replies
                        .iter()
                        .flatten()
                        .any(|reply| reply.as_ref().is_err_and(|no| no.is_missing_state()));
                    self.observe(height);
                    if height > block && (is_old || pruned) && requests.iter().any(Request::names_block) {
                        (block, is_old) = (height, false);
                        replies.fill(None);
                        if Instant::now() < deadline {
                            continue;
                        }
                    }
                    if height < block && requests.iter().any(Request::names_block) {
                        replies.fill(None);
                    }
                    match drop_unusable(&requests, &mut replies, &mut chances) {
                        None => return Ok(replies.into_iter().flatten().collect()),
                        Some(_) if height < block => Fault::new(format!("it has not reached block {block}")),
                        Some(cause) => Fault::new(cause),
                    }
                }
            };
            if fault.is_about_batch && self.shrink_batches(requests.len(), 2) {
                continue;
            }
            // A provider may fail or hang up on a large batch, or count each of its requests against a limit.
            faults += 1;
            if fault.was_batch && faults > if fault.is_rate_limit { 3 } else { 1 } {
                self.shrink_batches(requests.len(), 4);
            }
            let is_mistake = fault.is_no_node && self.chain_id == 0 && start.elapsed() > NO_NODE_PATIENCE;
            if is_mistake || !backoff.wait(fault.retry_after) {
                let seconds = start.elapsed().as_secs();
                return Err(self.transport.error(format!("{}; gave up after {seconds} s", fault.cause)));
            }
        }
    }

    /// Asks once for each reply that is missing.
    fn round(&self, requests: &[Request], replies: &mut [Option<Reply>], block: u64) -> Result<(), Fault> {
        let missing: Vec<usize> = (0..requests.len()).filter(|&index| replies[index].is_none()).collect();
        let limit = self.session().batch_limit;
        for batch in missing.chunks(limit) {
            let asked: Vec<_> = batch.iter().map(|&index| requests[index].at(block)).collect();
            for (&index, reply) in batch.iter().zip(self.transport.post(&asked)?) {
                replies[index] = Some(reply);
            }
        }
        Ok(())
    }

    /// Divides the batches' size, and returns whether they were larger than one request.
    fn shrink_batches(&self, refused: usize, divisor: usize) -> bool {
        let limit = &mut self.session().batch_limit;
        let was = refused.min(*limit);
        *limit = (was / divisor).max(1);
        was > 1
    }

    /// Notes that the chain has reached `height`.
    pub(super) fn observe(&self, height: u64) {
        let mut session = self.session();
        if height >= session.block {
            // The very first height may be that of a node that lags, so the next read checks it.
            session.checked_at = (self.chain_id != 0).then(Instant::now);
            session.block = height;
        }
    }
}

/// Forgets each reply that asking again may better, and says what was wrong with one of them.
fn drop_unusable(requests: &[Request], replies: &mut [Option<Reply>], chances: &mut u32) -> Option<String> {
    let (mut cause, doubt) = (None, *chances > 0);
    for (request, slot) in requests.iter().zip(replies).take(requests.len() - 1) {
        cause = Some(match slot {
            None => "the chain moves too fast".to_owned(),
            Some(Ok(value)) if !(request.is_well_formed)(value) => {
                format!("its answer to {} is malformed", request.method)
            }
            Some(Err(no)) if no.is_passing() || doubt && !no.is_verdict() && !no.is_final() => no.message(),
            _ => continue,
        });
        *slot = None;
    }
    *chances = chances.saturating_sub(1);
    cause
}
