//! A pool's storage, read without its program.

use alloy_primitives::{Address, B256, U256, keccak256};
use clp_abi::layout::{Slot, header};
use clp_math::{CurveKind, MAX_TOKENS, PackedCurve, Params};

use crate::{Result, state::valid_params, venue::VenueKind};

/// Some of a pool's storage words.
pub struct Words {
    slots: Vec<usize>,
    values: Vec<U256>,
}

/// Fields, each with its number of words.
pub type Fields = &'static [(Slot, usize)];

/// The slots that hold these fields.
pub fn slots(fields: Fields) -> impl Iterator<Item = usize> {
    fields.iter().flat_map(|&(slot, count)| (slot as usize..).take(count))
}

/// The address in a word's low 160 bits.
pub fn low_address(word: U256) -> Address {
    Address::from_word(word.into())
}

/// An address as a word.
pub fn word_of(address: Address) -> U256 {
    address.into_word().into()
}

/// Whether an account's code is a Stylus program.
pub fn is_program(code: &[u8]) -> bool {
    code.starts_with(&[0xef, 0xf0])
}

/// Uniswap's fee in millionths, by the token that is sold and then the one that is bought.
pub type UniswapFees = [[u16; MAX_TOKENS]; MAX_TOKENS];

/// The pairs of a pool's tokens. One of two tokens has only the first.
const PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

/// Where the PoolManager keeps the `slot0` of the pool with this id.
pub fn slot0_of(pool_id: B256) -> B256 {
    keccak256([pool_id.0, U256::from(6).to_be_bytes()].as_flattened())
}

/// Where it keeps that of each of a hook's pools.
pub fn fee_slots(hook: Address, tokens: &[Address]) -> Vec<B256> {
    let slot = |&(first, second): &(usize, usize)| {
        let key =
            [word_of(tokens[first]), word_of(*tokens.get(second)?), U256::ZERO, U256::ONE, word_of(hook)];
        Some(slot0_of(keccak256(key.map(|word| word.to_be_bytes::<32>()).as_flattened())))
    };
    PAIRS.iter().filter_map(slot).collect()
}

/// The fees in the words of [`fee_slots`].
pub fn uniswap_fees(words: &[B256]) -> UniswapFees {
    let mut fees = UniswapFees::default();
    for ((first, second), word) in PAIRS.into_iter().zip(words) {
        let field = |offset: u8| (U256::from_be_bytes(word.0) >> offset).wrapping_to::<u16>() & 0xfff;
        (fees[first][second], fees[second][first]) = (field(184), field(196));
    }
    fees
}

impl Words {
    /// The words, from what was read at each of [`slots`].
    pub fn from_answers(fields: Fields, answers: Vec<Result<U256>>) -> Result<Self> {
        Ok(Self { slots: slots(fields).collect(), values: answers.into_iter().collect::<Result<_>>()? })
    }

    /// Word `offset` of a field that was read.
    pub fn at(&self, slot: Slot, offset: usize) -> U256 {
        let place = self.slots.iter().position(|&read| read == slot as usize + offset);
        place.map_or(U256::ZERO, |place| self.values[place])
    }

    /// A field of the header.
    pub fn header(&self, field: header::Field) -> u64 {
        header::get((self.at(Slot::Header, 0) >> 128_u8).to(), field)
    }

    /// The pool's kind. Only a V2 pool keeps its own fee, which is never zero.
    pub fn vault(&self) -> VenueKind {
        if self.header(header::SWAP_FEE) != 0 { VenueKind::V2 } else { VenueKind::V3 }
    }

    /// The address in a field.
    pub fn address(&self, slot: Slot) -> Address {
        low_address(self.at(slot, 0))
    }

    /// A V2 pool's first `count` rate providers.
    pub fn rate_providers(&self, count: usize) -> Vec<Address> {
        (0..count).map(|index| low_address(self.at(Slot::RateProviders, index))).collect()
    }

    /// A V2 pool's id. The top bit of its slot is the cap flag.
    pub fn pool_id(&self, pool: Address) -> B256 {
        (U256::from_be_slice(pool.as_slice()) << 96_u8 | (self.at(Slot::Vault, 0) << 1_u8) >> 161_u8).into()
    }

    /// When a V2 pool's pause window ends, and when its buffer period does.
    pub fn pause_ends(&self) -> [u64; 2] {
        [160_u8, 208].map(|shift| (self.at(Slot::Pause, 0) >> shift).wrapping_to::<u64>() & 0xffff_ffff_ffff)
    }

    /// Whether a V2 pool is paused at this time.
    pub fn is_paused(&self, time: u64) -> bool {
        self.header(header::PAUSED) != 0 && time <= self.pause_ends()[1]
    }

    /// A name or symbol: a length byte, then the text.
    pub fn text(&self, slot: Slot) -> String {
        let bytes = [0, 1, 2].map(|offset| self.at(slot, offset).to_be_bytes::<32>()).concat();
        String::from_utf8_lossy(bytes.get(1..=bytes[0].into()).unwrap_or_default()).into_owned()
    }

    /// The packed curve on which the program trades.
    pub fn packed_curve(&self) -> [U256; 3] {
        [self.at(Slot::Header, 0) << 76_u8 >> 76_u8, self.at(Slot::Tail, 0), self.at(Slot::Tail, 1)]
    }

    /// The curve's parameters, if they are those of a valid curve.
    pub fn params(&self) -> Option<Params> {
        let kind: CurveKind = PackedCurve::kind(self.header(header::TAG)).ok()?;
        let half =
            |index: usize| (self.at(Slot::Params, index / 2) >> (128 * (index % 2))) & U256::from(u128::MAX);
        valid_params(kind as u8, &(0..kind.param_count()).map(half).collect::<Vec<_>>())
    }
}
