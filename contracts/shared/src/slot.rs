//! The pools' storage layout. A swap reads only the first three words, and rate providers if there are any.

use alloy_primitives::U256;

use crate::{abi, host};

/// The first slot of each field.
#[derive(Clone, Copy)]
pub enum Slot {
    /// The curve's head and the pool's settings: see [`crate::header`].
    Header = 0,
    /// The rest of an E-CLP's constants, in two words.
    Tail = 1,
    /// The vault. A V2 pool keeps the rest of its pool id and its cap flag above it.
    Vault = 3,
    /// The parameters as given, two to a word, in three words.
    Params = 4,
    /// The name's length and bytes, in three words.
    Name = 7,
    /// The symbol, likewise.
    Symbol = 10,
    /// Owner → permit nonce.
    Nonces = 13,
    /// V2: a word for each token's rate provider.
    RateProviders = 14,
    /// V2: the supply of shares.
    Supply = 17,
    /// V2: holder → shares.
    Balances = 18,
    /// V2: owner → spender → allowance.
    Allowances = 19,
    /// V2: the invariant after the last join or exit.
    LastInvariant = 20,
    /// V2: who sets the swap fee.
    Owner = 21,
    /// V2: the pause manager, and above it the ends of the pause window and the buffer period.
    Pause = 22,
    /// V2: who sets the cap.
    CapManager = 23,
    /// V2: the cap for each holder (low half) and in all (high half).
    Caps = 24,
}

impl Slot {
    /// Word `offset` of the field, which is below 3.
    pub fn at(self, offset: usize) -> U256 {
        U256::from((self as usize).wrapping_add(offset))
    }

    /// The field's first word.
    #[inline(never)]
    pub fn get(self) -> U256 {
        host::load(self.at(0))
    }

    /// Sets the field's first word.
    #[inline(never)]
    pub fn set(self, value: U256) {
        host::store(self.at(0), value);
    }

    /// The slot of `key` in this mapping.
    pub fn entry(self, key: U256) -> U256 {
        entry(self.at(0), key)
    }
}

/// The slot of `key` in the mapping at `slot`, as Solidity places it.
#[inline(never)]
pub fn entry(slot: U256, key: U256) -> U256 {
    host::keccak(&abi::words(&[key, slot]))
}

/// The address in the low 160 bits of a word, and the 96 bits above it.
#[inline(never)]
pub fn unpack_account(word: U256) -> (U256, u128) {
    let [low, high] = abi::split(word);
    (abi::join([low, high & 0xffff_ffff]), high >> 32)
}

/// The inverse of [`unpack_account`].
pub fn pack_account(account: U256, above: u128) -> U256 {
    account | abi::join([0, above << 32])
}

/// The pool's vault.
pub fn vault() -> U256 {
    unpack_account(Slot::Vault.get()).0
}
