//! Reads and writes ABI words.
//!
//! The programs use this in place of alloy's typed codec, whose code and strings would be paid for on every
//! swap, and whose panics name the builder's folder. The interfaces are still declared with `sol!`, and the
//! tests call them through ethers.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolError;
use clp_abi::IErrors::CallTooLarge;

use crate::{Account, Result, Revert, selector};

/// The longest list that a pool takes.
const MAX_LIST: usize = 8;

/// Twice the longest valid call of the factory or the math contract.
const MAX_CALL_BYTES: usize = 2048;

/// ABI-encoded values. Indices count words.
#[derive(Clone, Copy)]
pub struct Args<'a>(pub &'a [u8]);

impl<'a> Args<'a> {
    /// Splits call data into its selector and arguments.
    pub fn of_call(data: &'a [u8]) -> Result<(u32, Self)> {
        let (selector, args) = data.split_first_chunk().ok_or(Revert::UnknownSelector)?;
        Ok((u32::from_be_bytes(*selector), Self(args)))
    }

    /// As [`Self::of_call`], for a call that may have at most 2,048 bytes.
    pub fn of_short_call(data: &'a [u8]) -> Result<(u32, Self)> {
        if data.len() > MAX_CALL_BYTES {
            return Err(Revert::custom(selector!(CallTooLarge), &[]));
        }
        Self::of_call(data)
    }

    /// The values from word `index` on: a static struct.
    pub fn skip(self, index: usize) -> Result<Self> {
        index.checked_mul(32).and_then(|start| self.0.get(start..)).map(Self).ok_or(Revert::Malformed)
    }

    /// A `uint256` or `bytes32`.
    #[inline(never)]
    pub fn word(self, index: usize) -> Result<U256> {
        Ok(from_bytes(self.skip(index)?.0.first_chunk().ok_or(Revert::Malformed)?))
    }

    /// An unsigned integer of `bits` bits.
    #[inline(never)]
    pub fn uint(self, index: usize, bits: usize) -> Result<U256> {
        Some(self.word(index)?).filter(|word| word.bit_len() <= bits).ok_or(Revert::Malformed)
    }

    /// An index, length or offset.
    #[inline(never)]
    pub fn size(self, index: usize) -> Result<usize> {
        self.word(index)?.try_into().map_err(|_| Revert::Malformed)
    }

    /// A `bool`, or an enum of two values.
    pub fn flag(self, index: usize) -> Result<bool> {
        match self.size(index)? {
            0 => Ok(false),
            1 => Ok(true),
            _ => Err(Revert::Malformed),
        }
    }

    /// An `address`.
    #[inline(never)]
    pub fn account(self, index: usize) -> Result<Account> {
        self.uint(index, 160).map(Account::low_bits_of)
    }

    /// A dynamic struct.
    #[inline(never)]
    pub fn nested(self, index: usize) -> Result<Self> {
        self.0.get(self.size(index)?..).map(Self).ok_or(Revert::Malformed)
    }

    /// A `bytes` or `string`.
    pub fn bytes(self, index: usize) -> Result<&'a [u8]> {
        let data = self.nested(index)?;
        data.skip(1)?.0.get(..data.size(0)?).ok_or(Revert::Malformed)
    }

    /// An array of at most eight words.
    pub fn list(self, index: usize) -> Result<Vec<U256>> {
        self.list_up_to(index, MAX_LIST)
    }

    /// An array of as many words as a short call holds.
    pub fn long_list(self, index: usize) -> Result<Vec<U256>> {
        self.list_up_to(index, MAX_CALL_BYTES / 32)
    }

    #[inline(never)]
    fn list_up_to(self, index: usize, most: usize) -> Result<Vec<U256>> {
        let data = self.nested(index)?;
        let length = Some(data.size(0)?).filter(|&length| length <= most).ok_or(Revert::Malformed)?;
        let mut list = Vec::with_capacity(length);
        for item in 1..=length {
            list.push(data.word(item)?);
        }
        Ok(list)
    }

    /// An array of at most eight addresses.
    #[inline(never)]
    pub fn accounts(self, index: usize) -> Result<Vec<Account>> {
        let (items, mut accounts) = (self.nested(index)?.skip(1)?, Vec::new());
        for item in 0..self.list(index)?.len() {
            accounts.push(items.account(item)?);
        }
        Ok(accounts)
    }
}

/// A value to encode.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// Static values.
    Words(&'a [U256]),
    /// A dynamic array of words.
    List(&'a [U256]),
    /// A `bytes` or `string`.
    Bytes(&'a [u8]),
    /// A dynamic struct, encoded already.
    Nested(&'a [u8]),
}

/// A big-endian word. WASM has no instruction that reverses bytes, so limbs of zero are left alone.
#[inline(always)]
pub fn from_bytes(bytes: &[u8; 32]) -> U256 {
    let limb = |bytes: &[u8; 8]| if *bytes == [0; 8] { 0 } else { u64::from_be_bytes(*bytes) };
    match bytes.as_chunks().0 {
        [a, b, c, d] if u64::from_ne_bytes(*a) | u64::from_ne_bytes(*b) == 0 => {
            U256::from_limbs([u64::from_be_bytes(*d), limb(c), 0, 0])
        }
        _ => U256::from_be_bytes(*bytes),
    }
}

/// Static values.
#[inline(never)]
pub fn words(values: &[U256]) -> Vec<u8> {
    let mut data = Vec::with_capacity(values.len().saturating_mul(32));
    for value in values {
        data.extend_from_slice(&value.to_be_bytes::<32>());
    }
    data
}

/// One static value.
#[inline(never)]
pub fn word(value: U256) -> Vec<u8> {
    value.to_be_bytes::<32>().to_vec()
}

/// One `address`.
pub fn account(account: Account) -> Vec<u8> {
    word(account.word())
}

/// One array of words.
pub fn list(items: &[U256]) -> Vec<u8> {
    encode(&[Value::List(items)])
}

/// One `string`.
pub fn text(text: &[u8]) -> Vec<u8> {
    encode(&[Value::Bytes(text)])
}

/// Values of any kind.
#[inline(never)]
pub fn encode(values: &[Value]) -> Vec<u8> {
    let head_words = |value: &Value| if let Value::Words(words) = value { words.len() } else { 1 };
    // Lengths are those of data in a 32-bit memory, far from saturating.
    let head_bytes = values.iter().map(head_words).fold(0, usize::saturating_add).saturating_mul(32);
    let (mut head, mut tail) = (Vec::new(), Vec::new());
    for value in values {
        let offset = [U256::from(head_bytes.saturating_add(tail.len()))];
        head.extend_from_slice(&words(if let Value::Words(values) = value { values } else { &offset }));
        match *value {
            Value::Words(_) => {}
            Value::List(items) => {
                tail.extend_from_slice(&word(U256::from(items.len())));
                tail.extend_from_slice(&words(items));
            }
            Value::Bytes(bytes) => {
                tail.extend_from_slice(&word(U256::from(bytes.len())));
                tail.extend_from_slice(bytes);
                tail.resize(padded(tail.len()), 0);
            }
            Value::Nested(encoded) => tail.extend_from_slice(encoded),
        }
    }
    head.extend_from_slice(&tail);
    head
}

/// A length rounded up to whole words.
pub fn padded(bytes: usize) -> usize {
    bytes.saturating_add(31) & !31
}

/// A call or a custom error.
#[inline(never)]
pub fn with_selector(selector: u32, args: &[u8]) -> Vec<u8> {
    let mut data = selector.to_be_bytes().to_vec();
    data.extend_from_slice(args);
    data
}

/// The low and high halves of a word.
pub fn split(word: U256) -> [u128; 2] {
    let [a, b, c, d] = word.into_limbs().map(u128::from);
    [b << 64 | a, d << 64 | c]
}

/// The inverse of [`split`].
pub const fn join([low, high]: [u128; 2]) -> U256 {
    U256::from_limbs([low as u64, (low >> 64) as u64, high as u64, (high >> 64) as u64])
}

/// Builds a word at run time, for [`constant!`](crate::constant).
#[inline(never)]
pub fn from_limbs(a: u64, b: u64, c: u64, d: u64) -> U256 {
    U256::from_limbs(core::hint::black_box([a, b, c, d]))
}

/// Up to 32 bytes, left-aligned in a word.
pub const fn left_aligned(bytes: &[u8]) -> U256 {
    let mut word = [0; 32];
    word.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
    U256::from_be_bytes(word)
}

/// Up to 32 constant bytes as a word, held in the code. In the data segment they would cost every
/// call 0.75 gas each.
#[macro_export]
macro_rules! constant {
    ($bytes:expr) => {{
        let [a, b, c, d] = const { $crate::abi::left_aligned($bytes).into_limbs() };
        $crate::abi::from_limbs(a, b, c, d)
    }};
}

/// The topic of an event type.
#[macro_export]
macro_rules! topic {
    ($event:ty) => {
        $crate::constant!(&<$event as alloy_sol_types::SolEvent>::SIGNATURE_HASH.0)
    };
}

/// A left-aligned text without its padding.
pub fn text_of(word: U256) -> Vec<u8> {
    let mut text = self::word(word);
    text.truncate(word.trailing_zeros().wrapping_div(8).abs_diff(32));
    text
}
