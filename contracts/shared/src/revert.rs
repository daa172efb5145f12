//! Why a call fails, and its encoding as a custom error.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolError;
use clp_abi::IErrors::*;
use clp_math::Error;

use crate::{abi, selector};

/// The result of a contract's function.
pub type Result<T = Vec<u8>> = core::result::Result<T, Revert>;

/// Why a call fails.
pub enum Revert {
    /// No function has this selector.
    UnknownSelector,
    /// The call data, user data or a callee's answer does not decode.
    Malformed,
    /// The call carries ether.
    NotPayable,
    /// The pool has been set up before.
    AlreadyInitialized,
    /// The name or symbol is too long.
    TextTooLong,
    /// The mathematics refuses.
    Math(Error),
    /// A callee may have failed only because the caller gave too little gas.
    Starved,
    /// Encoded already, here or by a callee.
    Data(Vec<u8>),
}

impl From<Error> for Revert {
    fn from(error: Error) -> Self {
        Self::Math(error)
    }
}

impl Revert {
    /// A custom error with static arguments.
    #[inline(never)]
    pub fn custom(selector: u32, args: &[U256]) -> Self {
        Self::Data(abi::with_selector(selector, &abi::words(args)))
    }

    /// The revert data, as an error of `IErrors`.
    pub fn into_custom_error(self) -> Vec<u8> {
        match self {
            Self::Data(data) => data,
            Self::Starved => Vec::new(),
            _ => self.selector().to_be_bytes().to_vec(),
        }
    }

    /// The error of `IErrors` for a failure that has no data of its own.
    pub fn selector(&self) -> u32 {
        match self {
            Self::UnknownSelector => selector!(UnknownSelector),
            Self::Malformed => selector!(MalformedData),
            Self::NotPayable => selector!(NotPayable),
            Self::AlreadyInitialized => selector!(AlreadyInitialized),
            Self::TextTooLong => selector!(TextTooLong),
            // Were every arm a constant, they would make a table in the data segment, which each call pays for.
            Self::Math(Error::UnknownCurve) => core::hint::black_box(selector!(UnknownCurve)),
            Self::Math(Error::PriceBounds) => selector!(PriceBoundsWrong),
            Self::Math(Error::Root3Alpha) => selector!(Root3AlphaWrong),
            Self::Math(Error::Rotation) => selector!(RotationVectorWrong),
            Self::Math(Error::RotationNorm) => selector!(RotationVectorNotNormalized),
            Self::Math(Error::Stretch) => selector!(StretchingFactorWrong),
            Self::Math(Error::Degenerate) => selector!(InvariantDenominatorWrong),
            Self::Math(Error::TokenCount) => selector!(InputLengthMismatch),
            Self::Math(Error::TokenIndex) => selector!(InvalidToken),
            Self::Math(Error::Decimals) => selector!(InvalidTokenDecimals),
            Self::Math(Error::Rate) => selector!(InvalidRate),
            Self::Math(Error::FeeTooLow) => selector!(SwapFeePercentageTooLow),
            Self::Math(Error::FeeTooHigh) => selector!(SwapFeePercentageTooHigh),
            Self::Math(Error::OutOfRange) => selector!(AssetBoundsExceeded),
            Self::Math(Error::TooLarge) => selector!(MaxAssetsExceeded),
            Self::Math(Error::ZeroDivision) => selector!(ZeroDivision),
            Self::Math(Error::NoConvergence) => selector!(InvariantDidNotConverge),
            Self::Math(Error::NotConvex) => selector!(NotConvex),
            Self::Math(_) | Self::Starved | Self::Data(_) => selector!(OutsideDomain),
        }
    }
}
