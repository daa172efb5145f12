//! The chain, as safe functions.

#![allow(unsafe_code, reason = "each pointer is to a live buffer of the size that its host function takes")]

use alloc::{vec, vec::Vec};

use alloy_primitives::{Address, U256};

use crate::{
    Account, Result, Revert,
    abi::{self, Args},
    hooks,
};

/// Answers the call that entered the program, and returns its status.
#[inline(always)]
pub fn serve(length: usize, answer: impl FnOnce(&[u8]) -> core::result::Result<Vec<u8>, Vec<u8>>) -> usize {
    // Activation needs this import, to charge for memory.
    hooks::pay_for_memory_grow(0);
    let mut input = vec![0; length];
    unsafe { hooks::read_args(input.as_mut_ptr()) };
    let (output, status) = match answer(&input) {
        Ok(output) => (output, 0),
        Err(output) => (output, 1),
    };
    hooks::storage_flush_cache(false);
    unsafe { hooks::write_result(output.as_ptr(), output.len()) };
    status
}

/// The bytes that a host function writes.
#[inline(always)]
fn filled<const N: usize>(fill: impl FnOnce(*mut [u8; N])) -> [u8; N] {
    let mut bytes = [0; N];
    fill(&raw mut bytes);
    bytes
}

/// The caller.
#[inline(never)]
pub fn sender() -> Account {
    Address::new(filled(|into| unsafe { hooks::msg_sender(into) })).into()
}

/// This contract.
#[inline(never)]
pub fn this() -> Account {
    Address::new(filled(|into| unsafe { hooks::contract_address(into) })).into()
}

/// The block's time.
pub fn now() -> u64 {
    hooks::block_timestamp()
}

/// The gas that is left.
pub fn gas_left() -> u64 {
    hooks::evm_gas_left()
}

/// The chain's id.
pub fn chain_id() -> U256 {
    U256::from(hooks::chainid())
}

/// The hash of this contract's code.
pub fn code_hash() -> U256 {
    let this = Address::from(this());
    U256::from_be_bytes(filled(|into| unsafe { hooks::account_codehash(this.as_ptr(), into) }))
}

/// An account's code.
pub fn code(account: Account) -> Vec<u8> {
    let account = Address::from(account);
    let mut code = vec![0; unsafe { hooks::account_code_size(account.as_ptr()) }];
    unsafe { hooks::account_code(account.as_ptr(), 0, code.len(), code.as_mut_ptr()) };
    code
}

/// Refuses ether, which no contract here could ever pay out.
pub fn refuse_value() -> Result<()> {
    let value = U256::from_le_bytes(filled(|into| unsafe { hooks::msg_value(into) }));
    if value.is_zero() { Ok(()) } else { Err(Revert::NotPayable) }
}

/// Keccak-256.
#[inline(never)]
pub fn keccak(data: &[u8]) -> U256 {
    U256::from_be_bytes::<32>(filled(|into| unsafe {
        hooks::native_keccak256(data.as_ptr(), data.len(), into.cast())
    }))
}

/// A storage word.
#[inline(never)]
pub fn load(slot: U256) -> U256 {
    let slot = slot.to_be_bytes::<32>();
    U256::from_be_bytes(filled(|into| unsafe { hooks::storage_load_bytes32(slot.as_ptr(), into) }))
}

/// Sets a storage word. The host keeps it until the next call out, or the end of this one.
#[inline(never)]
pub fn store(slot: U256, value: U256) {
    let (slot, value) = (slot.to_be_bytes::<32>(), value.to_be_bytes::<32>());
    unsafe { hooks::storage_cache_bytes32(slot.as_ptr(), value.as_ptr()) }
}

/// Emits an event whose first `topics` words are its topics.
#[inline(never)]
pub fn emit(topics: usize, words: &[U256]) {
    let data = abi::words(words);
    unsafe { hooks::emit_log(data.as_ptr(), data.len(), topics) }
}

/// The first `length` bytes that the last callee returned, as an answer if its status is zero.
#[inline(never)]
fn outcome(status: u8, length: usize) -> Result {
    let mut data = vec![0; length];
    unsafe { hooks::read_return_data(data.as_mut_ptr(), 0, length) };
    if status == 0 { Ok(data) } else { Err(Revert::Data(data)) }
}

/// Calls a contract that may call back and change this one. Its revert is passed on.
#[inline(never)]
pub fn call(to: Account, selector: u32, args: &[u8]) -> Result {
    let (to, data, no_value, mut length) =
        (Address::from(to), abi::with_selector(selector, args), abi::word(U256::ZERO), 0);
    hooks::storage_flush_cache(true);
    let status = unsafe {
        hooks::call_contract(
            to.as_ptr(),
            data.as_ptr(),
            data.len(),
            no_value.as_ptr(),
            u64::MAX,
            &raw mut length,
        )
    };
    outcome(status, length)
}

/// Calls a view with static arguments. Its revert is passed on.
#[inline(never)]
pub fn view(to: Account, selector: u32, args: &[U256]) -> Result {
    view_raw(to, &abi::with_selector(selector, &abi::words(args)), u64::MAX, usize::MAX)
}

/// Calls a view that returns one word.
#[inline(never)]
pub fn view_word(to: Account, selector: u32, args: &[U256]) -> Result<U256> {
    Args(&view(to, selector, args)?).word(0)
}

/// Calls a view with at most `gas`, and reads at most `max_bytes` of its answer or revert.
#[inline(never)]
pub fn view_raw(to: Account, data: &[u8], gas: u64, max_bytes: usize) -> Result {
    let (to, mut length) = (Address::from(to), 0);
    hooks::storage_flush_cache(false);
    let status =
        unsafe { hooks::static_call_contract(to.as_ptr(), data.as_ptr(), data.len(), gas, &raw mut length) };
    outcome(status, length.min(max_bytes))
}

/// Deploys a contract with `CREATE2`. Its init code must not call this contract.
pub fn create(init_code: &[u8], salt: U256) -> Result<Account> {
    let (no_value, salt, mut length) = (abi::word(U256::ZERO), salt.to_be_bytes::<32>(), 0);
    let created = Address::new(filled(|into| unsafe {
        hooks::create2(
            init_code.as_ptr(),
            init_code.len(),
            no_value.as_ptr(),
            salt.as_ptr(),
            into,
            &raw mut length,
        );
    }));
    outcome(created.is_zero().into(), length).map(|_| created.into())
}
