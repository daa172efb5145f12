//! A provider as they come: it limits, loses, drops and lags, in front of two nodes on loopback.

use std::{
    collections::VecDeque,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex, MutexGuard},
    time::{Duration, Instant},
};

use crate::harness::*;

/// What becomes of a request.
#[derive(Clone, Debug, PartialEq)]
pub enum Fate {
    Pass,
    /// An HTTP status, without reaching a node.
    Status(u16),
    /// The same, with this body.
    Page(u16, Value),
    /// The connection closes, and no node hears of it.
    HangUp,
    /// Each call gets its reply from this list, or passes where that has none.
    Mixed(Vec<Option<Value>>),
    /// The node acts on it, and the connection closes.
    LoseReply,
    /// The node that lags answers.
    Stale,
    /// This is the reply to each of its calls, and no node hears of it.
    Reply(Value),
    /// It passes, but each call of this method gets this result.
    Answer(&'static str, Value),
}

type Rule = Box<dyn FnMut(usize, &Value) -> Fate + Send>;

pub struct State {
    pub requests: Vec<Value>,
    rule: Rule,
    /// How long the second node waits for a transaction. Without it, it stays one transaction behind.
    pub lag: Option<Duration>,
    backlog: VecDeque<(Instant, Value)>,
}

pub struct Proxy {
    pub url: String,
    state: Arc<Mutex<State>>,
}

pub fn calls(request: &Value) -> Vec<&Value> {
    request.as_array().map_or(vec![request], |batch| batch.iter().collect())
}

pub fn has(request: &Value, method: &str) -> bool {
    calls(request).iter().any(|call| call["method"].as_str().unwrap().starts_with(method))
}

fn read_body(stream: &mut impl BufRead) -> Option<Value> {
    let mut length = None;
    for line in stream.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()) {
        length = length
            .or(line.to_lowercase().strip_prefix("content-length: ").and_then(|text| text.parse().ok()));
    }
    serde_json::from_reader(stream.take(length?)).ok()
}

fn post(url: &str, body: &Value) -> Value {
    let (mut stream, body) =
        (TcpStream::connect(url.trim_start_matches("http://")).unwrap(), body.to_string());
    stream
        .write_all(
            format!("POST / HTTP/1.1\r\nhost: node\r\ncontent-length: {}\r\n\r\n{body}", body.len())
                .as_bytes(),
        )
        .unwrap();
    read_body(&mut BufReader::new(stream)).unwrap()
}

/// The replies to a request's calls: those that `own` gives, and the node's for the rest.
fn mixed(request: &Value, node: &str, own: impl Fn(usize, &Value) -> Option<Value>) -> Value {
    let reply_to = |(index, call): (usize, &Value)| {
        let mut reply = own(index, call).unwrap_or_else(|| post(node, call));
        reply["id"] = call["id"].clone();
        reply
    };
    let mut replies: Value = calls(request).into_iter().enumerate().map(reply_to).collect();
    if request.is_array() { replies } else { replies[0].take() }
}

pub fn error(code: i64, message: &str) -> Value {
    json!({ "error": { "code": code, "message": message } })
}

impl State {
    fn answer(&mut self, request: Value, [node, replica]: &[String; 2]) -> Option<(u16, Value)> {
        let fate = (self.rule)(self.requests.len(), &request);
        self.requests.push(request.clone());
        let is_due = |state: &Self, sent: Instant| {
            state.lag.map_or(state.backlog.len() > 1, |lag| sent.elapsed() > lag)
        };
        while self.backlog.front().is_some_and(|(sent, _)| is_due(self, *sent)) {
            post(replica, &self.backlog.pop_front().unwrap().1);
        }
        let reply = match &fate {
            Fate::Status(status) => return Some((*status, json!("refused"))),
            Fate::Page(status, body) => return Some((*status, body.clone())),
            Fate::HangUp => return None,
            Fate::Reply(reply) => mixed(&request, node, |_, _| Some(reply.clone())),
            Fate::Mixed(replies) => mixed(&request, node, |index, _| replies[index].clone()),
            Fate::Answer(method, result) => mixed(&request, node, |_, call| {
                (call["method"] == *method).then(|| json!({ "result": result }))
            }),
            Fate::Stale => post(replica, &request),
            Fate::Pass | Fate::LoseReply => {
                let reply = post(node, &request);
                if has(&request, "eth_send") && reply["result"].is_string() && !replica.is_empty() {
                    self.backlog.push_back((Instant::now(), request));
                }
                reply
            }
        };
        (fate != Fate::LoseReply).then_some((200, reply))
    }
}

impl Proxy {
    /// `replica` must have the node's state. It may be empty if no request is to be stale.
    pub fn new(node: &str, replica: &str) -> Self {
        let state = State {
            requests: Vec::new(),
            rule: Box::new(|_, _| Fate::Pass),
            lag: None,
            backlog: VecDeque::new(),
        };
        let (listener, state) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(state)));
        let (url, shared, nodes) = (
            format!("http://{}", listener.local_addr().unwrap()),
            state.clone(),
            [node, replica].map(String::from),
        );
        std::thread::spawn(move || {
            for stream in listener.incoming().map(Result::unwrap) {
                let Some(request) = read_body(&mut BufReader::new(&stream)) else { continue };
                let Some((status, body)) = shared.lock().unwrap().answer(request, &nodes) else { continue };
                let body = body.to_string();
                let reply = format!(
                    "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                    body.len()
                );
                _ = (&stream).write_all(reply.as_bytes());
            }
        });
        Self { url, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// Starts anew. `rule` gets each request's number and body.
    pub fn follow(&self, rule: impl FnMut(usize, &Value) -> Fate + Send + 'static) {
        let mut state = self.state();
        state.rule = Box::new(rule);
        state.requests.clear();
        state.backlog.clear();
    }

    /// Answers each call for which `own` has a reply.
    pub fn intercept(&self, mut own: impl FnMut(&Value) -> Option<Value> + Send + 'static) {
        self.follow(move |_, request| Fate::Mixed(calls(request).into_iter().map(&mut own).collect()));
    }

    /// Gives this fate to the first `times` requests that have `method`.
    pub fn spoil(&self, method: &'static str, mut times: usize, fate: Fate) {
        self.follow(move |_, request| {
            let is_hit = times > 0 && has(request, method);
            times -= usize::from(is_hit);
            if is_hit { fate.clone() } else { Fate::Pass }
        });
    }
}
