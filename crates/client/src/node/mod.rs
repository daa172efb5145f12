//! A blocking client for one account, on nodes that fail, lag and limit their callers.

pub mod create2;
mod delivery;
pub mod keystore;
pub mod logs;
pub mod query;
mod read;
mod rehearsal;
pub mod safe;
mod send;
mod transport;
mod tx;

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use alloy::{
    primitives::{Address, Bytes, U64, U256},
    signers::local::PrivateKeySigner,
    sol_types::SolCall,
};
pub use clp_pool::revert::Reverted;
pub use rehearsal::Cost;
pub(crate) use rehearsal::in_sequence;
pub use send::Progress;
use serde_json::json;
pub use tx::{Receipt, Step, Tx};

use self::transport::Transport;
use crate::{
    Error, ErrorKind, Result,
    error::Context,
    network::{DEV_CHAIN, Node},
};

/// How long a read is tried, and a transaction waited for, unless the caller says otherwise.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The most requests in a batch, until a node refuses so many.
const BATCH_LIMIT: usize = 50;

/// How far behind the chain a node may be for [`Client::afresh`] to find out.
const LAG: Duration = Duration::from_millis(1500);

/// What the client has learnt so far.
struct Session {
    /// The newest block that any node has shown.
    block: u64,
    /// When a node last had that as its newest.
    checked_at: Option<Instant>,
    /// The next transaction's nonce, once it has been read.
    nonce: Option<u64>,
    /// The nonces below this are taken by pending transactions, which are to be replaced.
    pending_until: u64,
    /// How many of the client's transactions were mined.
    mined: u64,
    batch_limit: usize,
}

/// Transactions that some nodes decline to simulate, although the chain takes them.
#[derive(Clone, Copy)]
pub(crate) struct Unsimulated {
    /// Whether a transaction is one of them.
    pub matches: fn(&Tx) -> bool,
    /// Enough gas for one.
    pub estimate: fn(&Client) -> Result<u64>,
}

/// A node, and the account that sends to it. Its calls block, so an asynchronous program must make
/// them on a thread of their own.
pub struct Client {
    /// The chain's id.
    pub chain_id: u64,
    /// The sender; zero if the client only reads.
    pub account: Address,
    /// How long a swap and its Permit2 allowance stay valid: twenty minutes at first.
    pub validity: Duration,
    /// The tip for each gas, in wei. Without one it is the node's advice, but no more than the price of gas.
    pub tip: Option<U256>,
    /// Whether somebody else pays for the account's gas.
    is_multisig: bool,
    /// Whether its first transaction takes the place of one that is pending.
    replaces_pending: bool,
    key: Option<PrivateKeySigner>,
    patience: Duration,
    unsimulated: Unsimulated,
    transport: Transport,
    session: Mutex<Session>,
}

impl Client {
    pub(crate) fn open(url: &str, patience: Duration, unsimulated: Unsimulated) -> Result<Self> {
        let session = Session {
            block: 0,
            checked_at: None,
            nonce: None,
            pending_until: 0,
            mined: 0,
            batch_limit: BATCH_LIMIT,
        };
        let mut client = Self {
            chain_id: 0,
            account: Address::ZERO,
            validity: Duration::from_secs(20 * 60),
            tip: None,
            is_multisig: false,
            replaces_pending: false,
            key: None,
            patience,
            unsimulated,
            transport: Transport::new(url, (patience / 4).max(Duration::from_secs(1)))?,
            session: Mutex::new(session),
        };
        client.chain_id = client.request::<U64>("eth_chainId", json!([]))?.to();
        Ok(client)
    }

    /// Signs with `key`.
    pub fn with_key(self, key: PrivateKeySigner) -> Self {
        Self { key: Some(key.clone()), ..self.with_account(key.address()) }
    }

    /// Plans for `account`. It can send only if the node signs for that account.
    pub fn with_account(self, account: Address) -> Self {
        self.session().nonce = None;
        Self { account, key: None, is_multisig: false, ..self }
    }

    /// Plans for a multisig, which needs no money for gas. Its swaps stay valid for `validity`, while it is signed.
    pub fn with_multisig(self, account: Address, validity: Duration) -> Self {
        Self { is_multisig: true, validity, ..self.with_account(account) }
    }

    /// Sends from the first of a development node's own accounts, which needs no key.
    pub fn with_dev_account(self) -> Result<Self> {
        let accounts: Vec<Address> = self.request("eth_accounts", json!([]))?;
        self.session().checked_at = None;
        Ok(self.with_account(*accounts.first().context("the node has no development account")?))
    }

    /// Does not wait for a pending transaction of the account, but outbids it.
    pub fn replacing_pending(self) -> Self {
        Self { replaces_pending: true, ..self }
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The newest block that the client has seen.
    pub fn block(&self) -> u64 {
        self.session().block
    }

    /// Calls a view.
    pub fn view<C: SolCall + 'static>(&self, to: Address, call: C) -> Result<C::Return> {
        self.get(query::view(to, call))
    }

    /// An account's code.
    pub fn code(&self, address: Address) -> Result<Bytes> {
        self.get(query::code(address))
    }

    /// Whether an account has code.
    pub fn has_code(&self, address: Address) -> Result<bool> {
        Ok(!self.code(address)?.is_empty())
    }

    /// When a swap that is planned now expires. A quiet chain's last block can be old, so the machine's
    /// clock counts too.
    pub fn deadline(&self, block_time: u64) -> U256 {
        let clock = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        U256::from(clock.max(block_time)) + U256::from(self.validity.as_secs())
    }

    /// Runs `attempt`, and runs it again if it failed only because it saw an old state.
    ///
    /// `attempt` must read all that it needs, and may send transactions, of which only the last may be
    /// one that must not happen twice. It is repeated after [`ErrorKind::Stale`]; and once after a
    /// refusal by the chain's state, if it mined nothing and a newer block appears within 1.5 seconds.
    pub fn afresh<T, E: AsRef<dyn std::error::Error>>(
        &self,
        mut attempt: impl FnMut() -> Result<T, E>,
    ) -> Result<T, E> {
        let mut may_wait = true;
        for _ in 0..4 {
            let (block, mined) = (self.block(), self.session().mined);
            let error = match attempt() {
                Ok(value) => return Ok(value),
                Err(error) => error,
            };
            let again = match Error::among(error.as_ref()).map(Error::kind) {
                Some(ErrorKind::Stale { .. }) => true,
                Some(kind) if kind.is_fact() && self.session().mined == mined => {
                    std::mem::take(&mut may_wait) && self.catch_up() > block
                }
                _ => false,
            };
            if !again {
                return Err(error);
            }
        }
        attempt()
    }

    /// The newest block, after the time in which a node that lags has caught up.
    pub(crate) fn catch_up(&self) -> u64 {
        std::thread::sleep(LAG);
        // The caller's own error stands if the node fails now.
        _ = self.read_until(query::integer("eth_blockNumber", Vec::new(), None), Instant::now() + LAG);
        self.block()
    }
}

impl Node for Client {
    fn chain_id(&self) -> u64 {
        self.chain_id
    }

    fn is_stand_in(&self) -> Result<bool> {
        if self.chain_id == DEV_CHAIN {
            return Ok(false);
        }
        match self.request::<String>("web3_clientVersion", json!([])) {
            Err(error) if error.is_refusal() => Ok(false),
            version => Ok(version?.starts_with("clp-devnode/")),
        }
    }
}
