//! A pool without a chain: its file, tokens, numbers, quotes, designs and batches. `clp` and its JavaScript package
//! both use this crate, so they cannot disagree. It builds for wasm32.

pub mod asset;
#[doc(hidden)]
pub mod batch;
mod chains;
#[doc(hidden)]
pub mod design;
pub mod error;
pub mod exposure;
pub mod figures;
pub mod input;
pub mod keys;
pub mod network;
mod proportion;
pub mod refusal;
#[cfg(feature = "reasons")]
pub mod revert;
pub mod show;
pub mod split;
pub mod state;
#[cfg(feature = "storage")]
pub mod storage;
pub mod venue;
pub mod worth;

pub use alloy_primitives::{Address, B256, I256, U256};
pub use error::{Answered, Error, ErrorKind, Result};
