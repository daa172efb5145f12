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

    /// Whether the node tried to activate a program and could not. One that will not try says "not allowed".
    fn is_failed_activation(&self) -> bool {
        self.says(&["program activation failed"]) && !self.says(&["not allowed"])
    }

    /// Whether the request ran, so that asking again changes nothing.
    pub fn is_verdict(&self) -> bool {
        self.is_failed_call() || self.is_failed_activation()
    }

    pub fn is_missing_state(&self) -> bool {
        refusal::is_missing_state(self.0.code, &self.0.message)
    }

    /// Whether the same request may succeed later.
    pub fn is_passing(&self) -> bool {
        !self.is_verdict()
            && (self.0.is_retry_err()
                || self.0.code == -32603
                || self.is_missing_state()
                || self.says(&PASSING))
    }

    /// Whether the request was turned away unread: an unknown method, bad parameters, or no access.
    pub fn is_final(&self) -> bool {
        matches!(self.0.code, -32602..=-32600 | 400..=407 | 410..=415)
    }

    /// The fault of a batch that got only this.
    fn of_whole_batch(&self) -> Fault {
        Fault { is_about_batch: !self.is_passing() || self.says(&["batch"]), ..Fault::new(self.message()) }
    }

    pub fn message(&self) -> String {
        self.0.message.chars().take(300).collect()
    }

    pub fn into_error(self, method: &'static str) -> Error {
        let is_trial = matches!(method, "eth_call" | "eth_estimateGas");
        if is_trial && self.is_failed_activation() {
            return Error::blocked(self.message());
        }
        if is_trial && self.is_failed_call() {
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
    /// The requests went as a batch, which may be the cause although the node does not say so.
    pub was_batch: bool,
    /// The node limits how often it is asked.
    pub is_rate_limit: bool,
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
        let was_batch = requests.len() > 1;
        if !was_batch {
            body = body[0].take();
        }
        let answer = self.runtime.block_on(self.exchange(body.to_string()));
        answer
            .and_then(|(status, retry_after, bytes)| {
                self.replies(requests.len(), status, retry_after, &bytes)
            })
            .map_err(|fault| Fault { was_batch, is_about_batch: was_batch && fault.is_about_batch, ..fault })
    }

    fn replies(
        &self,
        count: usize,
        status: StatusCode,
        retry_after: Duration,
        bytes: &[u8],
    ) -> Result<Vec<Reply>, Fault> {
        let parsed = serde_json::from_slice(bytes).unwrap_or_default();
        let described = || format!("HTTP {status}{}", self.reason(&parsed, bytes));
        if status.is_server_error() || matches!(status.as_u16(), 408 | 425 | 429) {
            let is_about_batch = refusal::says(&described(), &["batch"]);
            let is_rate_limit = status == StatusCode::TOO_MANY_REQUESTS;
            return Err(Fault { retry_after, is_about_batch, is_rate_limit, ..Fault::new(described()) });
        }
        match (&parsed, reply(&parsed)) {
            (Value::Array(items), _) => batch_replies(items, count),
            (_, Some(reply)) if count == 1 => Ok(vec![reply]),
            (_, Some(Err(refusal))) => Err(refusal.of_whole_batch()),
            _ if status.is_success() => {
                Err(Fault { is_no_node: true, ..Fault::new("it does not answer as an Ethereum node does") })
            }
            _ if count > 1 => Err(Fault { is_about_batch: true, ..Fault::new(described()) }),
            _ => Ok(vec![Err(Refusal::new(status.as_u16().into(), described()))]),
        }
    }

    /// What a provider wrote beside an HTTP status, after a colon. It may repeat the address, whose secret is left out.
    fn reason(&self, parsed: &Value, bytes: &[u8]) -> String {
        let body = parsed.get(0).unwrap_or(parsed);
        let named = [&body["error"]["message"], &body["error"], &body["message"], body];
        let mut text = match named.into_iter().find_map(Value::as_str) {
            Some(text) => text.to_owned(),
            None => {
                let page = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).into_owned();
                page.split('<')
                    .map(|part| part.split_once('>').map_or(part, |tag| tag.1))
                    .collect::<Vec<_>>()
                    .join(" ")
            }
        };
        let parts =
            [self.url.path(), self.url.query().unwrap_or_default(), self.url.password().unwrap_or_default()];
        for secret in parts.iter().flat_map(|part| part.split(['/', '&', '='])).filter(|part| part.len() > 5)
        {
            text = text.replace(secret, "…");
        }
        let text: String = text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(300).collect();
        if text.is_empty() { text } else { format!(": {text}") }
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

/// A batch's replies in order. A provider may refuse the batch itself with an error for each of its requests.
fn batch_replies(items: &[Value], count: usize) -> Result<Vec<Reply>, Fault> {
    let mut replies = vec![None; count];
    for item in items {
        if let Some(slot) = item["id"].as_u64().and_then(|id| replies.get_mut(id as usize)) {
            *slot = reply(item);
        }
    }
    let short = || Fault { is_about_batch: true, ..Fault::new("a reply is missing from a batch") };
    let replies: Vec<Reply> = replies.into_iter().collect::<Option<_>>().ok_or_else(short)?;
    let refusals = replies.iter().filter_map(|reply| reply.as_ref().err());
    let refusals: Vec<_> =
        refusals.filter(|no| count > 1 && !no.is_verdict() && !no.is_missing_state()).collect();
    if let Some(no) = refusals.iter().find(|no| no.says(&["batch"]) || no.0.code == -32600) {
        return Err(Fault { is_about_batch: true, ..Fault::new(no.message()) });
    }
    match refusals.first() {
        Some(no) if refusals.len() == count => Err(no.of_whole_batch()),
        _ => Ok(replies),
    }
}

fn reply(response: &Value) -> Option<Reply> {
    match response.get("error").filter(|error| !error.is_null()) {
        Some(error) => serde_json::from_str(&error.to_string()).ok().map(|payload| Err(Refusal(payload))),
        None => response.get("result").cloned().map(Ok),
    }
}
