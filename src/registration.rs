//! The pool's place in its Vault.

use alloy_primitives::U256;
use clp_contract::{
    Account, abi, constant, host,
    slot::{self, Slot},
};

/// The Vault, the pool id and the cap flag. They are one word, so that a join reads them at once.
#[derive(Clone, Copy)]
pub struct Registration {
    pub vault: Account,
    /// The low 96 bits of the pool id, whose top 14 are always zero.
    pub id_suffix: u128,
    pub capped: bool,
}

impl Registration {
    pub const CAPPED: u128 = 1 << 95;

    #[inline(never)]
    pub fn load() -> Self {
        let (vault, above) = Account::unpack(slot::get(Slot::Vault));
        Self { vault, id_suffix: above & !Self::CAPPED, capped: above & Self::CAPPED != 0 }
    }

    pub fn store(self) {
        slot::set(Slot::Vault, self.vault.pack(self.id_suffix | if self.capped { Self::CAPPED } else { 0 }));
    }

    /// The Vault makes its collector first of all, in its constructor, so the address follows from the
    /// Vault's and costs no storage read. `initialize` checks that it is so.
    #[inline(never)]
    pub fn fee_collector(&self) -> Account {
        // The RLP list of the Vault's 20 bytes and nonce 1.
        let mut list = abi::word(self.vault.word() | constant!(b"\0\0\0\0\0\0\0\0\0\0\xd6\x94"));
        list.push(1);
        Account::low_bits_of(host::keccak(list.get(10..).unwrap_or_default()))
    }

    /// The pool's address, its specialization and its number in the Vault.
    #[inline(never)]
    pub fn pool_id(&self) -> U256 {
        host::this().word().wrapping_shl(96) | U256::from(self.id_suffix)
    }
}
