//! Reading and writing the pools' storage, whose layout is in `clp-abi`.

use alloy_primitives::U256;
pub use clp_abi::layout::Slot;

use crate::{Account, abi, host};

/// One word of storage.
#[derive(Clone, Copy)]
pub struct Cell(U256);

impl Cell {
    /// Word `offset` of a pool's field. No field has more than three.
    pub fn of(field: Slot, offset: usize) -> Self {
        Self::numbered((field as usize).wrapping_add(offset))
    }

    /// The word with this number.
    pub fn numbered(number: usize) -> Self {
        Self(U256::from(number))
    }

    /// The entry for `key` of the mapping here, as Solidity places it.
    #[inline(never)]
    pub fn entry(self, key: Account) -> Self {
        Self(host::keccak(&abi::words(&[key.word(), self.0])))
    }

    /// Its value.
    pub fn get(self) -> U256 {
        host::load(self.0)
    }

    /// Sets its value.
    pub fn set(self, value: U256) {
        host::store(self.0, value);
    }
}

/// A field's first word.
#[inline(never)]
pub fn get(field: Slot) -> U256 {
    Cell::of(field, 0).get()
}

/// Sets a field's first word.
#[inline(never)]
pub fn set(field: Slot, value: U256) {
    Cell::of(field, 0).set(value);
}

/// The address in a field's low 160 bits.
#[inline(never)]
pub fn account(field: Slot) -> Account {
    Account::low_bits_of(get(field))
}

/// The entry for `key` of a field that is a mapping.
pub fn entry(field: Slot, key: Account) -> Cell {
    Cell::of(field, 0).entry(key)
}

/// The pool's vault.
pub fn vault() -> Account {
    account(Slot::Vault)
}
