//! The Solidity interfaces of the stylus-clp contracts, and of the contracts that they and `clp` call.
//!
//! The contracts take their selectors and topics from here, and `abi/` is generated from here.

#![cfg_attr(not(feature = "export"), no_std)]
#![allow(missing_docs, clippy::too_many_arguments, reason = "`sol!` generates the items")]

extern crate alloc;

/// Declares interfaces that are part of an exported ABI.
macro_rules! exported {
    ($($interfaces:tt)*) => {
        #[cfg(feature = "export")]
        alloy_sol_types::sol! { #![sol(abi, extra_derives(Debug))] $($interfaces)* }
        #[cfg(not(feature = "export"))]
        alloy_sol_types::sol! { $($interfaces)* }
    };
}

pub mod creation;
#[cfg(feature = "export")]
pub mod export;
pub mod external;
pub mod layout;
mod own;

pub use own::*;
