//! Revert data, in words.

use std::fmt;

use alloy_primitives::{Address, Bytes, U256, keccak256};
use alloy_sol_types::{Panic, Revert, SolError};
use clp_abi::{export::Interface, external::IPoolManager::WrappedError};

/// The signatures of the custom errors of the contracts that a pool's user meets.
const FOREIGN_ERRORS: &str = include_str!("errors.txt");

/// Balancer V2's and the pools' numbered reasons, each with its meaning.
const REASONS: &str = include_str!("reasons.txt");

/// A call reverted with this data.
#[derive(Debug)]
pub struct Reverted(pub Bytes);

impl Reverted {
    /// The signature of its custom error, if that is a known one.
    pub fn signature(&self) -> Option<String> {
        let own =
            Interface::all().into_iter().flat_map(|interface| interface.abi.errors.into_values().flatten());
        let foreign = FOREIGN_ERRORS.lines().filter(|line| line.ends_with(')')).map(String::from);
        foreign
            .chain(own.map(|error| error.signature()))
            .find(|signature| self.0.starts_with(&keccak256(signature)[..4]))
    }
}

impl fmt::Display for Reverted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Ok(Revert { reason }) = Revert::abi_decode(&self.0) {
            return match REASONS
                .lines()
                .filter_map(|line| line.split_once(' '))
                .find(|known| known.0 == reason)
            {
                Some((code, meaning)) => write!(f, "{meaning} ({code})"),
                None => write!(
                    f,
                    "reverted: {}",
                    reason.chars().take(200).flat_map(char::escape_debug).collect::<String>()
                ),
            };
        }
        // Uniswap's PoolManager wraps a hook's reason. The limits keep hostile data from nesting deeply.
        if let Ok(wrapped) = WrappedError::abi_decode(&self.0)
            && self.0.len() <= 4096
            && wrapped.reason.len() < self.0.len()
        {
            return Self(wrapped.reason).fmt(f);
        }
        if let Ok(panic) = Panic::abi_decode(&self.0) {
            return write!(f, "reverted: {panic}");
        }
        let Some(signature) = self.signature() else {
            return match self.0.len() {
                0 => write!(f, "reverted without a reason"),
                length => write!(f, "reverted with {}", self.0.slice(..length.min(132))),
            };
        };
        let (name, types) = signature.split_once('(').unwrap_or_default();
        let argument = |(kind, word): (&str, &[u8; 32])| match kind {
            _ if kind.starts_with("address") => Address::from_word(word.into()).to_string(),
            _ if kind.starts_with("uint") => U256::from_be_bytes(*word).to_string(),
            _ => "…".to_owned(),
        };
        let arguments: Vec<String> = types.split(',').zip(self.0[4..].as_chunks().0).map(argument).collect();
        if arguments.is_empty() {
            write!(f, "reverted: {name}")
        } else {
            write!(f, "reverted: {name}({})", arguments.join(", "))
        }
    }
}

impl std::error::Error for Reverted {}
