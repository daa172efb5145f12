//! The share token's name and symbol: a length byte, then the text.

use alloc::vec::Vec;

use alloy_primitives::U256;

use crate::{
    Result, Revert, abi,
    slot::{self, Cell, Slot},
};

/// What fits three words after the length.
const MAX_TEXT_BYTES: usize = 95;

/// Stores a text of at most 95 bytes.
pub fn store_text(field: Slot, text: &[u8]) -> Result<()> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(Revert::TextTooLong);
    }
    let mut bytes = alloc::vec![text.len() as u8];
    bytes.extend_from_slice(text);
    bytes.resize(abi::padded(bytes.len()), 0);
    for (index, word) in (0..3).zip(bytes.as_chunks::<32>().0) {
        Cell::of(field, index).set(U256::from_be_bytes(*word));
    }
    Ok(())
}

/// Reads a text back.
#[inline(never)]
pub fn load_text(field: Slot) -> Vec<u8> {
    let first = slot::get(field);
    let (length, mut bytes) = (usize::from(first.byte(31)), abi::word(first));
    for index in 1..=length / 32 {
        bytes.extend_from_slice(&abi::word(Cell::of(field, index).get()));
    }
    bytes.get(1..=length).unwrap_or_default().to_vec()
}
