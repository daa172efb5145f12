//! Typed decoding through alloy, for the contracts that are off the swap path.

use alloy_sol_types::{SolError, SolInterface};
use clp_abi::IErrors::CallTooLarge;

use crate::{Result, Revert, host, selector};

/// Twice the longest valid call. It bounds every loop and allocation of the decoder.
const MAX_CALL_BYTES: usize = 2048;

/// The call in `input`, which must carry no ether.
pub fn decode<Calls: SolInterface>(input: &[u8]) -> Result<Calls> {
    host::refuse_value()?;
    if input.len() > MAX_CALL_BYTES {
        return Err(Revert::custom(selector!(CallTooLarge), &[]));
    }
    if !input.first_chunk().is_some_and(|selector| Calls::valid_selector(*selector)) {
        return Err(Revert::UnknownSelector);
    }
    Calls::abi_decode_validate(input).map_err(|_| Revert::Malformed)
}
