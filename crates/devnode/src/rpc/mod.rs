//! Ethereum JSON-RPC over HTTP, on the loopback interface.

mod dev;
mod eth;
mod filters;
mod history;
mod http;
mod node;
mod params;
mod send;
mod signing;
mod watch;

use std::{
    io,
    net::{Ipv4Addr, SocketAddr, TcpListener},
    sync::{Arc, Mutex, PoisonError},
    thread::JoinHandle,
};

use axum::serve::ListenerExt;
use serde_json::{Value, json};
use tokio::sync::oneshot;

use self::{node::Node, params::Params};
use crate::{Chain, Config};

/// A running node. Dropping it stops the node.
pub struct Server {
    address: SocketAddr,
    node: Arc<Mutex<Node>>,
    thread: Option<JoinHandle<()>>,
    _stop: oneshot::Sender<()>,
}

impl Server {
    /// Starts a new chain on 127.0.0.1. Port 0 picks a free port.
    pub fn start(port: u16, config: Config) -> io::Result<Self> {
        Self::serve(port, Arc::new(Mutex::new(Node::new(config))))
    }

    /// Moves the chain to another port. A chain can so be prepared before anyone can reach it.
    pub fn move_to(self, port: u16) -> io::Result<Self> {
        Self::serve(port, self.node)
    }

    /// A copy of the chain as it is now, to go on with in process.
    pub fn chain(&self) -> Chain {
        self.node.lock().unwrap_or_else(PoisonError::into_inner).chain.clone()
    }

    /// Changes the chain, without a transaction.
    pub fn change(&self, change: impl FnOnce(&mut Chain)) {
        change(&mut self.node.lock().unwrap_or_else(PoisonError::into_inner).chain);
    }

    /// Lets web pages of these origins, such as `http://localhost:5173`, use the node. `*` stands for any. Other
    /// pages are refused.
    pub fn allow_origins(&self, origins: Vec<String>) {
        self.node.lock().unwrap_or_else(PoisonError::into_inner).origins = origins;
    }

    fn serve(port: u16, node: Arc<Mutex<Node>>) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = {
            let _context = runtime.enter();
            tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| _ = stream.set_nodelay(true))
        };

        let router = http::router(node.clone());
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::spawn(move || {
            runtime.spawn(axum::serve(listener, router).into_future());
            _ = runtime.block_on(stopped);
        });
        Ok(Self { address, node, thread: Some(thread), _stop: stop })
    }

    /// The node's address, as `http://127.0.0.1:PORT`.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Serves until the process ends.
    pub fn wait(mut self) {
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// A JSON-RPC error object.
struct RpcError(Value);

type RpcResult<T = Value> = Result<T, RpcError>;

impl RpcError {
    fn new(code: i32, message: impl Into<String>) -> Self {
        Self(json!({ "code": code, "message": message.into() }))
    }
}

impl From<String> for RpcError {
    fn from(message: String) -> Self {
        Self::new(-32000, message)
    }
}

fn respond(node: &mut Node, body: &[u8]) -> Value {
    match serde_json::from_slice(body) {
        Ok(Value::Array(batch)) if !batch.is_empty() => {
            batch.iter().map(|request| respond_to(node, request)).collect()
        }
        Ok(request) => respond_to(node, &request),
        Err(error) => {
            json!({ "jsonrpc": "2.0", "id": null, "error": RpcError::new(-32700, error.to_string()).0 })
        }
    }
}

fn respond_to(node: &mut Node, request: &Value) -> Value {
    let method = request["method"].as_str().ok_or_else(|| RpcError::new(-32600, "the request has no method"));
    match method.and_then(|method| node.handle(method, &Params::of(method, &request["params"])?)) {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": request["id"], "result": result }),
        Err(RpcError(error)) => json!({ "jsonrpc": "2.0", "id": request["id"], "error": error }),
    }
}
