//! What a program may import from module `vm_hooks`.

use wasmi::Val;
use wasmparser::{FuncType, ValType};

/// Each host call's name, parameters and result (`i` is i32, `l` is i64), and base ink.
#[rustfmt::skip]
const HOST_CALLS: [(&str, &str, &str, u64); 42] = [
    ("read_args", "i", "", 8400), ("write_result", "ii", "", 8400), ("exit_early", "i", "", 0),
    ("storage_load_bytes32", "ii", "", 18480), ("storage_cache_bytes32", "ii", "", 18480),
    ("storage_flush_cache", "i", "", 68073),
    ("transient_load_bytes32", "ii", "", 78153), ("transient_store_bytes32", "ii", "", 78153),
    ("call_contract", "iiiili", "i", 83193), ("static_call_contract", "iiili", "i", 83193),
    ("delegate_call_contract", "iiili", "i", 83193), ("create1", "iiiii", "", 83193), ("create2", "iiiiii", "", 88233),
    ("read_return_data", "iii", "i", 68073), ("return_data_size", "", "i", 8400), ("emit_log", "iii", "", 68073),
    ("account_balance", "ii", "", 78153), ("account_codehash", "ii", "", 78153),
    ("account_code_size", "i", "i", 68073), ("account_code", "iiii", "i", 68073),
    ("native_keccak256", "iii", "", 121800),
    ("math_div", "ii", "", 43520), ("math_mod", "ii", "", 43520), ("math_pow", "ii", "", 44020),
    ("math_add_mod", "iii", "", 49560), ("math_mul_mod", "iii", "", 52660),
    ("msg_sender", "i", "", 13440), ("msg_value", "i", "", 13440), ("contract_address", "i", "", 13440),
    ("tx_origin", "i", "", 13440), ("tx_gas_price", "i", "", 13440), ("block_basefee", "i", "", 13440),
    ("block_coinbase", "i", "", 13440),
    ("chainid", "", "l", 8400), ("block_timestamp", "", "l", 8400), ("block_number", "", "l", 8400),
    ("block_gas_limit", "", "l", 8400), ("evm_gas_left", "", "l", 8400), ("evm_ink_left", "", "l", 8400),
    ("msg_reentrant", "", "i", 8400), ("tx_ink_price", "", "i", 8400), ("pay_for_memory_grow", "i", "", 0),
];

pub fn lookup(name: &str) -> Option<&'static (&'static str, &'static str, &'static str, u64)> {
    HOST_CALLS.iter().find(|call| call.0 == name)
}

pub fn static_name(name: &str) -> Option<&'static str> {
    lookup(name).map(|call| call.0)
}

pub fn has_signature(name: &str, ty: &FuncType) -> bool {
    let types =
        |letters: &'static str| letters.chars().map(|c| if c == 'l' { ValType::I64 } else { ValType::I32 });
    lookup(name).is_some_and(|call| *ty == FuncType::new(types(call.1), types(call.2)))
}

/// A host call's answer in its result type.
pub fn results(name: &str, value: u64) -> Option<Val> {
    match lookup(name)?.2 {
        "i" => Some(Val::I32(value as i32)),
        "l" => Some(Val::I64(value as i64)),
        _ => None,
    }
}
