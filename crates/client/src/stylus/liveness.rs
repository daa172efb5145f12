//! Whether a program runs.

use alloy::{primitives::Address, sol_types::SolError};
use clp_abi::external::IArbWasm;

use crate::{
    Answered, Client, Result,
    network::{ARB_WASM, chain_title},
    node::query::{self, Read},
};

/// Whether a program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Liveness {
    /// It runs for this many more seconds.
    Active(u64),
    /// It was never activated.
    NotActivated,
    /// It is older than the chain allows.
    Expired,
    /// It was activated under an older Stylus version.
    NeedsUpgrade,
    /// The chain gives another reason, as it may for a program that its owner has stopped.
    Stopped,
}

impl Liveness {
    /// The state of the program at `address`.
    pub fn of(client: &Client, address: Address) -> Result<Self> {
        Self::from_answer(client, client.read(Self::query(address))?)
    }

    /// Whether the chain has Stylus. A fork of an Arbitrum chain on another node has not.
    pub fn is_possible(client: &Client) -> Result<bool> {
        Ok(Self::of(client, Address::ZERO).answered()?.is_some())
    }

    pub(crate) fn query(program: Address) -> Read<u64> {
        query::view(ARB_WASM, IArbWasm::programTimeLeftCall { program })
    }

    pub(crate) fn from_answer(client: &Client, answer: Result<u64>) -> Result<Self> {
        let error = match answer {
            Ok(seconds) => return Ok(Self::Active(seconds)),
            Err(error) => error,
        };
        match error.revert_data().and_then(<[u8]>::first_chunk) {
            Some(&IArbWasm::ProgramNotActivated::SELECTOR) => Ok(Self::NotActivated),
            Some(&IArbWasm::ProgramExpired::SELECTOR) => Ok(Self::Expired),
            Some(&IArbWasm::ProgramNeedsUpgrade::SELECTOR) => Ok(Self::NeedsUpgrade),
            Some(_) => Ok(Self::Stopped),
            _ if error.kind().is_fact() => Err(error.context(format!(
                "cannot ask {} about Stylus programs; is it an Arbitrum chain?",
                chain_title(client.chain_id)
            ))),
            _ => Err(error),
        }
    }

    /// Whether calls of the program run.
    pub fn is_active(self) -> bool {
        matches!(self, Self::Active(_))
    }

    /// The state in a word, for JSON.
    pub fn id(self) -> &'static str {
        match self {
            Self::Active(_) => "active",
            Self::NotActivated => "not_activated",
            Self::Expired => "expired",
            Self::NeedsUpgrade => "needs_upgrade",
            Self::Stopped => "stopped",
        }
    }
}

impl std::fmt::Display for Liveness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Active(seconds) => write!(f, "active, expires in {} days", seconds / 86_400),
            Self::NotActivated => f.write_str("not activated, or deactivated"),
            Self::Expired => f.write_str("expired"),
            Self::NeedsUpgrade => f.write_str("activated under an older Stylus version"),
            Self::Stopped => f.write_str("stopped"),
        }
    }
}
