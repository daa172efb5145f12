//! How programs, factories and pools are deployed. The factory and `clp` share this, so `clp` knows
//! every address before it sends anything.

use alloc::vec::Vec;

use alloy_primitives::{Address, B256, U256, keccak256};

const CODECOPY: u8 = 0x39;
const SSTORE: u8 = 0x55;
const PUSH0: u8 = 0x5f;
const PUSH1: u8 = 0x60;
const PUSH2: u8 = 0x61;
const PUSH32: u8 = 0x7f;
const DUP1: u8 = 0x80;
const RETURN: u8 = 0xf3;

/// EVM init code that writes `storage`, at most six words, to the first slots and returns `code`.
pub fn init_code(code: &[u8], storage: &[U256]) -> Vec<u8> {
    let mut init_code = Vec::new();
    for (slot, value) in storage.iter().enumerate() {
        init_code.push(PUSH32);
        init_code.extend(value.to_be_bytes::<32>());
        init_code.extend([PUSH1, slot as u8, SSTORE]);
    }
    // A chain's code size limit is below 2^16, and the init code's own part below 2^8.
    let [high, low] = (code.len() as u16).to_be_bytes();
    let start = (init_code.len() as u8).wrapping_add(10);
    init_code.extend([PUSH2, high, low, DUP1, PUSH1, start, PUSH0, CODECOPY, PUSH0, RETURN]);
    init_code.extend(code);
    init_code
}

/// A factory's first slots: its vault, with the vault's version above it, and its pools' program.
pub fn factory_storage(vault: Address, vault_version: u8, program: Address) -> [U256; 2] {
    let word = |address: Address| U256::from_be_bytes(address.into_word().0);
    [U256::from(vault_version).wrapping_shl(160) | word(vault), word(program)]
}

/// A pool's `CREATE2` salt. The creator is part of it, so nobody else can take a pool's address.
pub fn pool_salt(creator: Address, salt: B256) -> B256 {
    keccak256([creator.into_word().0, salt.0].as_flattened())
}
