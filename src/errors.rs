//! Revert reasons: Balancer's `BAL#nnn` and Gyroscope's `GYR#nnn` where their pools have one.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolError;
use clp_contract::{
    Account, Result, Revert,
    abi::{self, Value},
    constant, selector,
};
use clp_math::Error;

/// Balancer's error codes.
#[derive(Clone, Copy)]
pub enum Bal {
    AddOverflow = 0,
    ZeroDivision = 4,
    UnsortedTokens = 101,
    InputLengthMismatch = 103,
    MaxSwapFee = 202,
    MinSwapFee = 203,
    MinimumShares = 204,
    CallerNotVault = 205,
    Uninitialized = 206,
    ExpiredPermit = 209,
    InvalidToken = 309,
    UnhandledJoinKind = 310,
    UnhandledExitKind = 336,
    Reentrancy = 400,
    SenderNotAllowed = 401,
    Paused = 402,
    PauseWindowExpired = 403,
    TransferFromZero = 408,
    TransferToZero = 409,
    ExceedsAllowance = 414,
    ExceedsBalance = 416,
    BurnExceedsBalance = 417,
    BufferPeriodExpired = 425,
    InvalidPoolId = 500,
    InvalidSignature = 504,
}

impl From<Bal> for Revert {
    #[inline(never)]
    fn from(code: Bal) -> Self {
        numbered(constant!(b"BAL#"), code as u16)
    }
}

/// Fails with `code` unless `condition` holds.
pub fn require(condition: bool, code: Bal) -> Result<()> {
    if condition { Ok(()) } else { Err(code.into()) }
}

/// Refuses the zero address as a manager.
pub fn require_nonzero(account: Account) -> Result<Account> {
    if account.is_zero() { Err(gyr(105)) } else { Ok(account) }
}

#[inline(never)]
fn gyr(code: u16) -> Revert {
    numbered(constant!(b"GYR#"), code)
}

fn numbered(prefix: U256, code: u16) -> Revert {
    let mut reason = abi::text_of(prefix);
    reason.extend_from_slice(&[code / 100, code / 10 % 10, code % 10].map(|digit| b'0' | digit as u8));
    encode(&reason)
}

/// A reason in words, from `constant!`.
#[inline(never)]
pub fn text(reason: U256) -> Revert {
    encode(&abi::text_of(reason))
}

fn encode(reason: &[u8]) -> Revert {
    Revert::Data(abi::with_selector(
        selector!(alloy_sol_types::Revert),
        &abi::encode(&[Value::Bytes(reason)]),
    ))
}

/// The revert data, as `Error(string)`.
#[cold]
pub fn into_reason(revert: Revert) -> Vec<u8> {
    let encoded = match revert {
        Revert::Data(data) if data.is_empty() => text(constant!(b"callee failed without a reason")),
        Revert::Data(_) => revert,
        Revert::Starved => text(constant!(b"too little gas for a rate")),
        Revert::UnknownSelector => text(constant!(b"unknown selector")),
        Revert::Malformed => text(constant!(b"malformed data")),
        Revert::NotPayable => text(constant!(b"not payable")),
        Revert::AlreadyInitialized => text(constant!(b"already initialized")),
        Revert::TextTooLong => text(constant!(b"name or symbol too long")),
        Revert::Math(Error::UnknownCurve) => text(constant!(b"wrong curve")),
        Revert::Math(Error::Decimals) => text(constant!(b"more than 18 decimals")),
        Revert::Math(Error::Rate) => text(constant!(b"invalid rate")),
        Revert::Math(Error::TokenCount) => Bal::InputLengthMismatch.into(),
        Revert::Math(Error::TokenIndex) => Bal::InvalidToken.into(),
        Revert::Math(Error::FeeTooLow) => Bal::MinSwapFee.into(),
        Revert::Math(Error::FeeTooHigh) => Bal::MaxSwapFee.into(),
        Revert::Math(Error::ZeroDivision) => Bal::ZeroDivision.into(),
        Revert::Math(Error::PriceBounds) => gyr(350),
        Revert::Math(Error::Root3Alpha) => gyr(351),
        Revert::Math(Error::NoConvergence) => gyr(352),
        Revert::Math(Error::Rotation) => gyr(355),
        Revert::Math(Error::RotationNorm) => gyr(356),
        Revert::Math(Error::Stretch) => gyr(360),
        Revert::Math(Error::Degenerate) => gyr(362),
        Revert::Math(Error::TooLarge) => gyr(363),
        Revert::Math(_) => gyr(357),
    };
    if let Revert::Data(data) = encoded { data } else { Vec::new() }
}
