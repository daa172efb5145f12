//! The host functions of Stylus that the contracts use.
//!
//! The Stylus SDK declares these too, but it links the standard library. That library's panic text costs
//! gas on every call, and its paths would give each builder another code hash.

#![allow(unsafe_code, reason = "these are the program's imports")]

#[link(wasm_import_module = "vm_hooks")]
unsafe extern "C" {
    pub fn read_args(into: *mut u8);
    pub fn write_result(data: *const u8, length: usize);
    pub safe fn pay_for_memory_grow(pages: u16);

    pub fn msg_sender(into: *mut [u8; 20]);
    pub fn msg_value(into: *mut [u8; 32]);
    pub fn contract_address(into: *mut [u8; 20]);
    pub safe fn block_timestamp() -> u64;
    pub safe fn chainid() -> u64;
    pub safe fn evm_gas_left() -> u64;

    pub fn account_codehash(account: *const u8, into: *mut [u8; 32]);
    pub fn account_code_size(account: *const u8) -> usize;
    pub fn account_code(account: *const u8, offset: usize, length: usize, into: *mut u8) -> usize;

    pub fn native_keccak256(data: *const u8, length: usize, into: *mut u8);
    pub fn emit_log(data: *const u8, length: usize, topics: usize);

    pub fn storage_load_bytes32(slot: *const u8, into: *mut [u8; 32]);
    pub fn storage_cache_bytes32(slot: *const u8, value: *const u8);
    pub safe fn storage_flush_cache(clear: bool);

    pub fn call_contract(
        to: *const u8,
        data: *const u8,
        length: usize,
        value: *const u8,
        gas: u64,
        answer_length: *mut usize,
    ) -> u8;
    pub fn static_call_contract(
        to: *const u8,
        data: *const u8,
        length: usize,
        gas: u64,
        answer_length: *mut usize,
    ) -> u8;
    pub fn create2(
        code: *const u8,
        length: usize,
        value: *const u8,
        salt: *const u8,
        into: *mut [u8; 20],
        revert_length: *mut usize,
    );
    pub fn read_return_data(into: *mut u8, offset: usize, length: usize) -> usize;
}
