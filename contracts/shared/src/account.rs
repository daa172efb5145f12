//! An address, as a type of its own.

use alloy_primitives::{Address, U256};

/// An address. It is kept as the word that the ABI and storage have for it, which saves a conversion at
/// each use, but it cannot be mistaken for an amount or a slot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Account(U256);

impl Account {
    /// Nobody.
    pub const ZERO: Self = Self(U256::ZERO);

    /// The address in the low 160 bits of a word.
    pub const fn low_bits_of(word: U256) -> Self {
        let [a, b, c, _] = word.into_limbs();
        Self(U256::from_limbs([a, b, c & 0xffff_ffff, 0]))
    }

    /// The address in the low 160 bits of a word, and the 96 bits above it.
    #[inline(never)]
    pub fn unpack(word: U256) -> (Self, u128) {
        let [_, _, c, d] = word.into_limbs().map(u128::from);
        (Self::low_bits_of(word), (d << 64 | c) >> 32)
    }

    /// The inverse of [`Self::unpack`].
    pub fn pack(self, above: u128) -> U256 {
        self.0 | U256::from_limbs([0, 0, (above << 32) as u64, (above >> 32) as u64])
    }

    /// The address as a word.
    pub const fn word(self) -> U256 {
        self.0
    }

    /// Whether it is nobody.
    pub fn is_zero(self) -> bool {
        self.0.is_zero()
    }
}

impl From<Address> for Account {
    fn from(address: Address) -> Self {
        Self(address.into_word().into())
    }
}

impl From<Account> for Address {
    fn from(account: Account) -> Self {
        Self::from_word(account.0.into())
    }
}
