//! The chain, through the Stylus SDK.

#![allow(
    unsafe_code,
    reason = "the SDK's raw storage and calls are unsafe only if storage is aliased; none is"
)]

use alloc::vec::Vec;

use alloy_primitives::U256;
use stylus_sdk::{call::RawCall, host::WasmVM, stylus_core::*};

use crate::{
    Account, Result, Revert,
    abi::{self, Args},
};

const VM: WasmVM = WasmVM {};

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

/// The chain's id.
pub fn chain_id() -> U256 {
    U256::from(VM.chain_id())
}

/// The hash of this contract's code.
pub fn code_hash() -> U256 {
    VM.code_hash(VM.contract_address()).into()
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

/// Sets a storage word.
#[inline(never)]
pub fn store(slot: U256, value: U256) {
    unsafe { VM.storage_cache_bytes32(slot, value.into()) }
}

/// Emits an event whose first `topics` words are its topics.
#[inline(never)]
pub fn emit(topics: usize, words: &[U256]) {
    VM.emit_log(&abi::words(words), topics);
}

/// Calls a contract that may call back and change this one. Its revert is passed on.
#[inline(never)]
pub fn call(to: Account, selector: u32, args: &[u8]) -> Result<Vec<u8>> {
    let data = abi::with_selector(selector, args);
    unsafe { RawCall::new(&VM).clear_storage_cache().call(to.into(), &data) }.map_err(Revert::Data)
}

/// Calls a view with static arguments. Its revert is passed on.
#[inline(never)]
pub fn view(to: Account, selector: u32, args: &[U256]) -> Result<Vec<u8>> {
    view_raw(to, &abi::with_selector(selector, &abi::words(args)), u64::MAX, usize::MAX)
}

/// Calls a view that returns one word.
#[inline(never)]
pub fn view_word(to: Account, selector: u32, args: &[U256]) -> Result<U256> {
    Args(&view(to, selector, args)?).word(0)
}

/// Calls a view with at most `gas`, and reads at most `max_bytes` of its answer or revert.
#[inline(never)]
pub fn view_raw(to: Account, data: &[u8], gas: u64, max_bytes: usize) -> Result<Vec<u8>> {
    let call = RawCall::new_static(&VM).flush_storage_cache().gas(gas).skip_return_data();
    let succeeded = unsafe { call.call(to.into(), data) }.is_ok();
    let answer = VM.read_return_data(0, Some(VM.return_data_size().min(max_bytes)));
    if succeeded { Ok(answer) } else { Err(Revert::Data(answer)) }
}
