//! One HTTP exchange with a node, and what its failure means. Nothing here tries twice.

use std::{
    error::Error as _,
    time::{Duration, Instant},
};

use alloy::{primitives::Bytes, rpc::json_rpc::ErrorPayload};
use reqwest::{StatusCode, Url, header};
use serde_json::{Value, json};
use tokio::runtime::Runtime;

use super::Reverted;
use crate::{Error, ErrorKind, Result, error::Context, refusal};

const MAX_REPLY_BYTES: usize = 64 << 20;

/// What nodes and their gateways say of trouble that passes, beyond the rate limits that alloy knows.
const PASSING: [&str; 7] =
    ["timeout", "timed out", "deadline", "unavailable", "try again", "upstream", "too many requests"];

/// A JSON-RPC error.
#[derive(Clone, Debug)]
pub(super) struct Refusal(ErrorPayload);

impl Refusal {
    fn new(code: i64, message: String) -> Self {
        Self(ErrorPayload { code, message: message.into(), data: None })
    }

    pub fn says(&self, phrases: &[&str]) -> bool {
        refusal::says(&self.0.message, phrases)
    }

    pub fn is_failed_call(&self) -> bool {
        refusal::is_failed_call(self.0.code, &self.0.message)
    }

    pub fn is_missing_state(&self) -> bool {
        refusal::is_missing_state(self.0.code, &self.0.message)
    }

    /// Whether the same request may succeed later.
    pub fn is_passing(&self) -> bool {
        !self.is_failed_call()
            && (self.0.is_retry_err()
                || self.0.code == -32603
                || self.is_missing_state()
                || self.says(&PASSING))
    }

    /// Whether the request was turned away unread: an unknown method, bad parameters, or no access.
    pub fn is_final(&self) -> bool {
        matches!(self.0.code, -32602..=-32600 | 400..=407 | 410..=415)
    }

    pub fn message(&self) -> String {
        self.0.message.chars().take(300).collect()
    }

    pub fn into_error(self, method: &'static str) -> Error {
        if self.is_failed_call() && matches!(method, "eth_call" | "eth_estimateGas") {
            let plain = || self.0.try_data_as::<Bytes>()?.ok();
            return Reverted(self.0.as_revert_data().or_else(plain).unwrap_or_default()).into();
        }
        ErrorKind::Refused { method, code: self.0.code, message: self.message() }.into()
    }
}

/// The node's reply to one request.
pub(super) type Reply = Result<Value, Refusal>;

/// An exchange that gave no replies. The node may have acted on the requests all the same.
#[derive(Debug, Default)]
pub(super) struct Fault {
    pub cause: String,
    /// How long the node asked to be left alone.
    pub retry_after: Duration,
    /// The node takes no batches of this size.
    pub is_about_batch: bool,
    /// Nothing listens there, or it does not speak JSON-RPC.
    pub is_no_node: bool,
}

impl Fault {
    pub fn new(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), ..Self::default() }
    }

    /// Only the root cause is told, since the others repeat the address.
    fn of(error: reqwest::Error) -> Self {
        let error = error.without_url();
        let root = std::iter::successors(error.source(), |cause| (*cause).source()).last();
        let cause = root.map_or(error.to_string(), ToString::to_string);
        Self { is_no_node: error.is_connect(), ..Self::new(cause.lines().next().unwrap_or_default()) }
    }
}

/// Waits that double, up to a deadline.
pub(super) struct Backoff {
    delay: Duration,
    pub deadline: Instant,
}

impl Backoff {
    const LONGEST: Duration = Duration::from_secs(4);

    pub fn new(first: Duration, deadline: Instant) -> Self {
        Self { delay: first, deadline }
    }

    /// Sleeps for at least `least`. It returns false if the deadline has passed.
    pub fn wait(&mut self, least: Duration) -> bool {
        let Some(left) = self.deadline.checked_duration_since(Instant::now()) else { return false };
        // Jitter keeps clients that failed together from coming back together.
        std::thread::sleep(self.delay.mul_f64(1.0 + fastrand::f64() / 4.0).max(least).min(left));
        self.delay = (self.delay * 2).min(Self::LONGEST);
        true
    }
}

/// A connection to a node.
pub(super) struct Transport {
    url: Url,
    http: reqwest::Client,
    runtime: Runtime,
}

impl Transport {
    pub fn new(url: &str, timeout: Duration) -> Result<Self> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.context("the node's address must be an http:// or https:// URL")?;
        #[allow(deprecated, reason = "it lacks only post-quantum key exchange, and no secret is sent")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut http = reqwest::Client::builder().timeout(timeout);
        if matches!(url.host_str(), Some("127.0.0.1" | "localhost" | "[::1]")) {
            http = http.no_proxy();
        }
        if url.scheme() == "http" {
            // Plain HTTP must work on a machine without certificates.
            http = http.tls_certs_only([]);
        }
        let http = http.build().map_err(|error| Error::invalid(Fault::of(error).cause))?;
        Ok(Self { url, http, runtime: tokio::runtime::Builder::new_current_thread().enable_all().build()? })
    }

    pub fn error(&self, cause: String) -> Error {
        ErrorKind::Transport { origin: self.url.origin().ascii_serialization(), cause }.into()
    }

    /// Sends one request, or several as a batch, and returns a reply for each.
    pub fn post(&self, requests: &[(&str, Value)]) -> Result<Vec<Reply>, Fault> {
        let request = |(id, (method, params)): (usize, &(&str, Value))| json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        let mut body: Value = requests.iter().enumerate().map(request).collect();
        let is_batch = requests.len() > 1;
        if !is_batch {
            body = body[0].take();
        }
        let (status, retry_after, bytes) = self.runtime.block_on(self.exchange(body.to_string()))?;
        let (parsed, described) =
            (serde_json::from_slice(&bytes).unwrap_or_default(), format!("HTTP {status}"));
        if status.is_server_error() || matches!(status.as_u16(), 408 | 425 | 429) {
            return Err(Fault { retry_after, ..Fault::new(described) });
        }
        match (&parsed, reply(&parsed)) {
            (Value::Array(items), _) => {
                let mut replies = vec![None; requests.len()];
                for item in items {
                    if let Some(slot) = item["id"].as_u64().and_then(|id| replies.get_mut(id as usize)) {
                        *slot = reply(item);
                    }
                }
                let short =
                    || Fault { is_about_batch: true, ..Fault::new("a reply is missing from a batch") };
                replies.into_iter().collect::<Option<_>>().ok_or_else(short)
            }
            (_, Some(reply)) if !is_batch => Ok(vec![reply]),
            (_, Some(Err(refusal))) => Err(Fault {
                is_about_batch: !refusal.is_passing() || refusal.says(&["batch"]),
                ..Fault::new(refusal.message())
            }),
            _ if status.is_success() => {
                Err(Fault { is_no_node: true, ..Fault::new("it does not answer as an Ethereum node does") })
            }
            _ if is_batch => Err(Fault { is_about_batch: true, ..Fault::new(described) }),
            _ => Ok(vec![Err(Refusal::new(status.as_u16().into(), described))]),
        }
    }

    async fn exchange(&self, body: String) -> Result<(StatusCode, Duration, Vec<u8>), Fault> {
        let request = self.http.post(self.url.clone()).header(header::CONTENT_TYPE, "application/json");
        let mut response = request.body(body).send().await.map_err(Fault::of)?;
        let seconds =
            response.headers().get(header::RETRY_AFTER).and_then(|text| text.to_str().ok()?.parse().ok());
        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(Fault::of)? {
            bytes.extend_from_slice(&chunk);
            if bytes.len() > MAX_REPLY_BYTES {
                return Err(Fault::new(format!("its reply is larger than {} MiB", MAX_REPLY_BYTES >> 20)));
            }
        }
        Ok((response.status(), Duration::from_secs(seconds.unwrap_or(0)), bytes))
    }
}

fn reply(response: &Value) -> Option<Reply> {
    match response.get("error").filter(|error| !error.is_null()) {
        Some(error) => serde_json::from_str(&error.to_string()).ok().map(|payload| Err(Refusal(payload))),
        None => response.get("result").cloned().map(Ok),
    }
}
