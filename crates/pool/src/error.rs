//! Why something failed.

use std::fmt::{self, Display};

use alloy_primitives::{Address, B256};

#[cfg(feature = "reasons")]
use crate::revert::Reverted;

/// The result of every fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with what was being done at the time. Match on [`Error::kind`].
#[derive(Debug)]
pub struct Error {
    kind: Box<ErrorKind>,
    /// The innermost comes first.
    context: Vec<String>,
}

/// What failed. Only those for which [`ErrorKind::is_fact`] holds say anything about the chain.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, number or name is not valid.
    #[error("{0}")]
    Invalid(String),
    /// A file cannot be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The pools' mathematics refuses.
    #[error(transparent)]
    Math(#[from] clp_math::Error),
    /// The node gave no usable answer, however often it was asked.
    #[error("cannot reach a node at {origin}: {cause}")]
    Transport {
        /// The node's address, without the path or password that may hold a secret.
        origin: String,
        /// The last thing that went wrong.
        cause: String,
    },
    /// The node will not serve a request.
    #[error("the node refused {method}: {message}")]
    Refused {
        /// The JSON-RPC method.
        method: &'static str,
        /// The JSON-RPC error code, or the HTTP status.
        code: i64,
        /// The node's words. This is untrusted text.
        message: String,
    },
    /// A call ran and failed.
    #[cfg(feature = "reasons")]
    #[error(transparent)]
    Reverted(#[from] Reverted),
    /// A call ran, and returned something that its function does not.
    #[error("{contract} does not answer {function}")]
    Unanswered {
        /// The callee, which may have no code.
        contract: Address,
        /// The function's signature.
        function: &'static str,
    },
    /// The chain's state rules the request out: a pause, a cap, too low a balance.
    #[error("{0}")]
    Blocked(String),
    /// The account had used this nonce already, so the plan was made on an old state. The transaction
    /// was never accepted, and can never be mined.
    #[error("another transaction of this account had taken nonce {nonce}, so this one was not sent")]
    Stale {
        /// The nonce.
        nonce: u64,
    },
    /// The node accepted the transaction, but another with its nonce was mined in its place.
    #[error("the transaction was replaced: another one of this account was mined with its nonce, {nonce}")]
    Replaced {
        /// The nonce.
        nonce: u64,
    },
    /// The transaction was mined, and had no effect but its gas.
    #[error("transaction {hash} was mined but failed: {reason}")]
    Failed {
        /// The transaction.
        hash: B256,
        /// Why it fails now, if it still does.
        reason: String,
    },
    /// The transaction was sent, and may or may not be mined. Do not repeat it until that is known.
    #[error(
        "the outcome of transaction {} (nonce {nonce}) is unknown: {cause}. It may still be mined, so look it up before you try again",
        hash.map_or("of unknown hash".to_owned(), |hash| hash.to_string())
    )]
    Unknown {
        /// The transaction. Only a node that signs and sends in one step can leave it unknown.
        hash: Option<B256>,
        /// Its nonce.
        nonce: u64,
        /// The last thing that went wrong.
        cause: String,
    },
}

impl ErrorKind {
    /// Whether the failure follows from the chain's state, and not from the way to it.
    pub fn is_fact(&self) -> bool {
        match self {
            #[cfg(feature = "reasons")]
            Self::Reverted(_) => true,
            _ => matches!(self, Self::Unanswered { .. } | Self::Blocked(_) | Self::Math(_)),
        }
    }
}

impl Error {
    /// What failed.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// Whether the node would not serve the request, which says nothing of the chain.
    pub fn is_refusal(&self) -> bool {
        matches!(self.kind(), ErrorKind::Refused { .. })
    }

    /// The revert data, if a call reverted.
    #[cfg(feature = "reasons")]
    pub fn revert_data(&self) -> Option<&[u8]> {
        if let ErrorKind::Reverted(Reverted(data)) = self.kind() { Some(data) } else { None }
    }

    /// The error of this crate among `error` and its causes.
    pub fn among<'a>(error: &'a (dyn std::error::Error + 'static)) -> Option<&'a Self> {
        std::iter::successors(Some(error), |error| error.source()).find_map(|error| error.downcast_ref())
    }

    /// An [`ErrorKind::Invalid`].
    pub fn invalid(message: impl Display) -> Self {
        ErrorKind::Invalid(message.to_string()).into()
    }

    /// An [`ErrorKind::Blocked`].
    pub fn blocked(message: impl Display) -> Self {
        ErrorKind::Blocked(message.to_string()).into()
    }

    /// Adds what has been done already. The result never tells a caller to plan again, which would do that twice.
    pub fn after_trade(self, done: impl Display) -> Self {
        match self.kind() {
            ErrorKind::Stale { .. } => Self::blocked(self),
            _ => self,
        }
        .context(done)
    }

    /// Adds what was being done.
    pub fn context(mut self, context: impl Display) -> Self {
        self.context.push(context.to_string());
        self
    }
}

impl<E: Into<ErrorKind>> From<E> for Error {
    fn from(error: E) -> Self {
        Self { kind: Box::new(error.into()), context: Vec::new() }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.context.iter().rev().try_for_each(|context| write!(f, "{context}: "))?;
        self.kind.fmt(f)
    }
}

impl std::error::Error for Error {}

impl AsRef<dyn std::error::Error> for Error {
    fn as_ref(&self) -> &(dyn std::error::Error + 'static) {
        self
    }
}

/// Tells a contract's "no" from a failure to ask it.
pub trait Answered<T> {
    /// `None` if the contract reverted or answered something else. Trouble with the node stays an error.
    fn answered(self) -> Result<Option<T>>;
}

impl<T> Answered<T> for Result<T> {
    fn answered(self) -> Result<Option<T>> {
        match self {
            Err(error) if error.kind().is_fact() => Ok(None),
            other => other.map(Some),
        }
    }
}

/// Says what was being done. A missing value becomes [`ErrorKind::Invalid`].
pub trait Context<T>: Sized {
    /// Adds a context that is made only on failure.
    fn with_context<C: Display>(self, context: impl FnOnce() -> C) -> Result<T>;

    /// Adds a context.
    fn context(self, context: impl Display) -> Result<T> {
        self.with_context(|| context)
    }
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn with_context<C: Display>(self, context: impl FnOnce() -> C) -> Result<T> {
        self.map_err(|error| error.into().context(context()))
    }
}

impl<T> Context<T> for Option<T> {
    fn with_context<C: Display>(self, context: impl FnOnce() -> C) -> Result<T> {
        self.ok_or_else(|| Error::invalid(context()))
    }
}

/// Returns [`ErrorKind::Invalid`].
#[macro_export]
macro_rules! bail {
    ($($message:tt)+) => { return Err($crate::Error::invalid(format!($($message)+))) };
}

/// Returns [`ErrorKind::Invalid`] unless the input meets a condition.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => { if !$condition { $crate::bail!($($message)+) } };
}

/// Returns [`ErrorKind::Blocked`] unless the chain meets a condition.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if !$condition { return Err($crate::Error::blocked(format!($($message)+))) }
    };
}

pub use {bail, ensure, require};
