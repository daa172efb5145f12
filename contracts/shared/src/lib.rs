//! What the contracts share: the host, ABI words, reverts, and the parts common to both pools.

#![no_std]
#![cfg(target_arch = "wasm32")]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]

extern crate alloc;

pub mod abi;
mod account;
pub mod config;
pub mod header;
mod heap;
pub mod host;
pub mod metadata;
pub mod permit;
pub mod revert;
pub mod slot;

pub use account::Account;
pub use revert::{Result, Revert};

/// Makes `$dispatch` the program's entry. `$encode` turns its failures into revert data. Without it, `$dispatch`
/// answers one word.
#[macro_export]
macro_rules! entrypoint {
    ($dispatch:path) => {
        $crate::entrypoint!(@by serve_word, $dispatch);
    };
    ($dispatch:path, $encode:path) => {
        $crate::entrypoint!(@by serve, |input| $dispatch(input).map_err($encode));
    };
    (@by $serve:ident, $answer:expr) => {
        #[allow(unsafe_code, reason = "Stylus calls the export of this name")]
        #[unsafe(no_mangle)]
        extern "C" fn user_entrypoint(length: usize) -> usize {
            $crate::host::$serve(length, $answer)
        }
    };
}

/// The selector of a call or error type, as a `u32` that can be matched on.
#[macro_export]
macro_rules! selector {
    ($item:ty) => {
        const { u32::from_be_bytes(<$item>::SELECTOR) }
    };
}

/// A `match` on a selector, whose patterns are call types. Each contract has one, with all its functions.
#[macro_export]
macro_rules! route {
    ($selector:expr, { $($($call:ty)|+ => $body:expr,)* }) => {
        match $selector {
            $(selector if $(selector == $crate::selector!($call))||+ => $body,)*
            _ => return Err($crate::Revert::UnknownSelector),
        }
    };
}
