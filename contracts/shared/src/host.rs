//! The chain, through the Stylus SDK.

#![allow(unsafe_code, reason = "no storage is aliased, and each pointer is to a live buffer")]

use alloc::vec::Vec;

use alloy_primitives::{Address, U256};
use stylus_sdk::{ArbResult, deploy::RawDeploy, host::WasmVM, hostio, stylus_core::*};

use crate::{
    Account, Result, Revert,
    abi::{self, Args},
};

const VM: WasmVM = WasmVM {};

/// Answers the call that entered the program, and returns its status.
#[inline(always)]
pub fn serve(length: usize, answer: impl FnOnce(&[u8]) -> ArbResult) -> usize {
    // Activation needs this import, to charge for memory.
    VM.pay_for_memory_grow(0);
    let (output, status) = match answer(&VM.read_args(length)) {
        Ok(output) => (output, 0),
        Err(output) => (output, 1),
    };
    VM.flush_cache(false);
    VM.write_result(&output);
    status
}

/// As [`serve`], for a program without storage that answers one word or an error's selector. Nothing here can
/// panic, so the standard library's panic text stays out of the data segment, which each call pays for.
#[inline(always)]
pub fn serve_word(length: usize, answer: impl FnOnce(&[u8]) -> Result<U256>) -> usize {
    VM.pay_for_memory_grow(0);
    let mut input = Vec::new();
    if input.try_reserve_exact(length).is_err() {
        return 1;
    }
    // The host fills the `length` bytes that were just reserved.
    unsafe {
        hostio::read_args(input.as_mut_ptr());
        input.set_len(length);
    }
    let answer = answer(&input);
    match &answer {
        Ok(word) => VM.write_result(&word.to_be_bytes::<32>()),
        Err(revert) => VM.write_result(&revert.selector().to_be_bytes()),
    }
    answer.is_err().into()
}

/// The caller.
#[inline(never)]
pub fn sender() -> Account {
    VM.msg_sender().into()
}

/// This contract.
#[inline(never)]
pub fn this() -> Account {
    VM.contract_address().into()
}

/// The block's time.
pub fn now() -> u64 {
    VM.block_timestamp()
}

/// The gas that is left.
pub fn gas_left() -> u64 {
    VM.evm_gas_left()
}

/// The chain's id.
pub fn chain_id() -> U256 {
    U256::from(VM.chain_id())
}

/// The hash of this contract's code.
pub fn code_hash() -> U256 {
    VM.code_hash(this().into()).into()
}

/// An account's code.
pub fn code(account: Account) -> Vec<u8> {
    VM.code(account.into())
}

/// Refuses ether, which no contract here could ever pay out.
pub fn refuse_value() -> Result<()> {
    if VM.msg_value().is_zero() { Ok(()) } else { Err(Revert::NotPayable) }
}

/// Keccak-256.
#[inline(never)]
pub fn keccak(data: &[u8]) -> U256 {
    VM.native_keccak256(data).into()
}

/// A storage word.
#[inline(never)]
pub fn load(slot: U256) -> U256 {
    VM.storage_load_bytes32(slot).into()
}

/// Sets a storage word. The host keeps it until the next call out, or the end of this one.
#[inline(never)]
pub fn store(slot: U256, value: U256) {
    unsafe { VM.storage_cache_bytes32(slot, value.into()) }
}

/// Emits an event whose first `topics` words are its topics.
#[inline(never)]
pub fn emit(topics: usize, words: &[U256]) {
    VM.emit_log(&abi::words(words), topics);
}

/// The first `length` bytes that the last callee returned, as an answer if its status is zero.
#[inline(never)]
fn outcome(status: u8, length: usize) -> Result {
    let data = VM.read_return_data(0, Some(length));
    if status == 0 { Ok(data) } else { Err(Revert::Data(data)) }
}

/// Calls a contract that may call back and change this one. Its revert is passed on.
///
/// The SDK's `RawCall` would cost each uncached call of a pool 80 gas for its code.
#[inline(never)]
pub fn call(to: Account, selector: u32, args: &[u8]) -> Result {
    let (to, data, no_value) = (Address::from(to), abi::with_selector(selector, args), abi::word(U256::ZERO));
    let (input, mut length) = (data.as_ptr(), 0);
    VM.flush_cache(true);
    let status =
        unsafe { VM.call_contract(to.as_ptr(), input, data.len(), no_value.as_ptr(), u64::MAX, &mut length) };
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
    VM.flush_cache(false);
    let status = unsafe { VM.static_call_contract(to.as_ptr(), data.as_ptr(), data.len(), gas, &mut length) };
    outcome(status, length.min(max_bytes))
}

/// Deploys a contract with `CREATE2`. Its init code must not call this contract.
pub fn create(init_code: &[u8], salt: U256) -> Result<Account> {
    let created = unsafe { RawDeploy::new().salt(salt.into()).deploy(&VM, init_code, U256::ZERO) };
    created.map(Account::from).map_err(Revert::Data)
}
