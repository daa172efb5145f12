//! A pool's storage, read without its program.

use alloy::primitives::{Address, U256};
use clp_abi::layout::{Slot, header};
use clp_math::{CurveKind, PackedCurve, Params};

use crate::{
    Result,
    node::query::{self, Read},
};

/// Some of a pool's storage words.
pub(crate) struct Words {
    slots: Vec<usize>,
    values: Vec<U256>,
}

/// Fields, each with its number of words.
pub(crate) type Fields = &'static [(Slot, usize)];

fn slots(fields: Fields) -> impl Iterator<Item = usize> {
    fields.iter().flat_map(|&(slot, count)| (slot as usize..).take(count))
}

/// The address in a word's low 160 bits.
pub(crate) fn low_address(word: U256) -> Address {
    Address::from_word(word.into())
}

impl Words {
    pub fn query(pool: Address, fields: Fields) -> Vec<Read<U256>> {
        slots(fields).map(|slot| query::storage(pool, U256::from(slot))).collect()
    }

    pub fn from_answers(fields: Fields, answers: Vec<Result<U256>>) -> Result<Self> {
        Ok(Self { slots: slots(fields).collect(), values: answers.into_iter().collect::<Result<_>>()? })
    }

    /// Word `offset` of a field that was read.
    pub fn at(&self, slot: Slot, offset: usize) -> U256 {
        let place = self.slots.iter().position(|&read| read == slot as usize + offset);
        place.map_or(U256::ZERO, |place| self.values[place])
    }

    pub fn header(&self, field: header::Field) -> u64 {
        header::get((self.at(Slot::Header, 0) >> 128_u8).to(), field)
    }

    /// A name or symbol: a length byte, then the text.
    pub fn text(&self, slot: Slot) -> String {
        let bytes = [0, 1, 2].map(|offset| self.at(slot, offset).to_be_bytes::<32>()).concat();
        String::from_utf8_lossy(bytes.get(1..=bytes[0].into()).unwrap_or_default()).into_owned()
    }

    /// The curve's parameters, if they are those of a valid curve.
    pub fn params(&self) -> Option<Params> {
        let kind: CurveKind = PackedCurve::kind(self.header(header::TAG)).ok()?;
        let half =
            |index: usize| (self.at(Slot::Params, index / 2) >> (128 * (index % 2))) & U256::from(u128::MAX);
        let params =
            Params::from_values(kind, &(0..kind.param_count()).map(half).collect::<Vec<_>>()).ok()?;
        params.build().ok().map(|_| params)
    }
}
