//! The three kinds of Stylus account code: a whole program, a fragment, and a root of fragments.

use std::io::Read;

use alloy_primitives::{Address, Bytes};

pub const MAX_FRAGMENTS: usize = 4;
const MAX_MODULE_BYTES: usize = 256 * 1024;

/// Whether the code is exempt from EIP-3541.
pub fn is_stylus_code(code: &[u8], has_fragments: bool) -> bool {
    matches!(code, [0xef, 0xf0, kind @ 0..=2, _, ..] if *kind == 0 || has_fragments)
}

/// Whether the code can be activated and called.
pub fn is_program(code: &[u8]) -> bool {
    matches!(code, [0xef, 0xf0, 0 | 2, _, ..])
}

/// The fragments that a root names. Other code has none.
pub fn fragment_addresses(code: &[u8]) -> Vec<Address> {
    match code {
        [0xef, 0xf0, 2, _, _, _, _, _, list @ ..] => list.chunks_exact(20).map(Address::from_slice).collect(),
        _ => Vec::new(),
    }
}

/// The module in a program's code, given the code of its fragments. Only dictionary 0, plain
/// brotli, is known here.
pub fn decompress(code: &[u8], fragments: &[Bytes]) -> Option<Vec<u8>> {
    match code {
        [0xef, 0xf0, 0, 0, stream @ ..] => inflate(stream),
        [0xef, 0xf0, 2, 0, a, b, c, d, list @ ..]
            if list.len() % 20 == 0 && fragments.len() <= MAX_FRAGMENTS =>
        {
            let slices: Option<Vec<&[u8]>> =
                fragments.iter().map(|code| code.strip_prefix(&[0xef, 0xf0, 1])).collect();
            inflate(&slices?.concat())
                .filter(|module| module.len() == u32::from_be_bytes([*a, *b, *c, *d]) as usize)
        }
        _ => None,
    }
}

fn inflate(stream: &[u8]) -> Option<Vec<u8>> {
    let mut module = Vec::new();
    brotli::Decompressor::new(stream, 4096)
        .take(MAX_MODULE_BYTES as u64 + 1)
        .read_to_end(&mut module)
        .ok()?;
    (!stream.is_empty() && module.len() <= MAX_MODULE_BYTES).then_some(module)
}
