//! Revert data, in words.

use std::fmt;

use alloy::{
    primitives::{Bytes, keccak256},
    sol_types::{Revert, SolError},
};
use clp_abi::export::Interface;

const REASONS: [(&str, &str); 12] = [
    ("BAL#204", "the first deposit is too small"),
    ("BAL#206", "the pool has no first deposit"),
    ("BAL#310", "the pool has had its first deposit already"),
    ("BAL#401", "this account may not do that"),
    ("BAL#402", "the pool is paused"),
    ("BAL#417", "the account holds too few shares"),
    ("BAL#505", "the exit would pay less than the slippage limit"),
    ("BAL#506", "the join would cost more than the slippage limit"),
    ("BAL#507", "the swap would pass the slippage limit"),
    ("BAL#508", "the deadline has passed"),
    ("GYR#357", "the trade leaves the pool's price range"),
    ("GYR#363", "a balance is too large"),
];

/// The V3 Vault's and the tokens' errors that a user may meet.
const FOREIGN_ERRORS: [&str; 10] = [
    "SwapLimit(uint256,uint256)",
    "AmountInAboveMax(address,uint256,uint256)",
    "AmountOutBelowMin(address,uint256,uint256)",
    "TradeAmountTooSmall()",
    "AmountGivenZero()",
    "PoolPaused(address)",
    "PoolTotalSupplyTooLow(uint256)",
    "HookRegistrationFailed(address,address,address)",
    "ERC20InsufficientBalance(address,uint256,uint256)",
    "ERC20InsufficientAllowance(address,uint256,uint256)",
];

/// A call reverted with this data.
#[derive(Debug)]
pub struct Reverted(pub Bytes);

impl fmt::Display for Reverted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Ok(Revert { reason }) = Revert::abi_decode(&self.0) {
            return match REASONS.iter().find(|known| known.0 == reason) {
                Some((code, meaning)) => write!(f, "{meaning} ({code})"),
                None => write!(
                    f,
                    "reverted: {}",
                    reason.chars().take(200).flat_map(char::escape_debug).collect::<String>()
                ),
            };
        }
        let own =
            Interface::all().into_iter().flat_map(|interface| interface.abi.errors.into_values().flatten());
        let mut signatures = own.map(|error| error.signature()).chain(FOREIGN_ERRORS.map(String::from));
        match signatures.find(|signature| self.0.starts_with(&keccak256(signature)[..4])) {
            Some(signature) => write!(f, "reverted: {}", signature.split('(').next().unwrap_or_default()),
            None if self.0.is_empty() => write!(f, "reverted without a reason"),
            None => write!(f, "reverted with {}", self.0.slice(..self.0.len().min(132))),
        }
    }
}

impl std::error::Error for Reverted {}
