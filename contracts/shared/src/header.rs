//! The one word that every swap reads: the head of the curve, and the settings that a swap needs.
//! `clp_abi::layout::header` has its fields.

use alloy_primitives::U256;
use clp_abi::layout::header::{self, DECIMALS, Field, PAUSED, RATED, SWAP_FEE, TAG};
use clp_math::{AnyCurve, CurveKind, MAX_TOKENS, PackedCurve};

use crate::{
    Result, abi,
    slot::{self, Cell, Slot},
};

const _: () = assert!(TAG.1 == PackedCurve::TAG_BITS);

/// The header word, in halves. It is zero until the pool is initialised.
#[derive(Clone, Copy)]
pub struct Header {
    head: u128,
    fields: u128,
}

impl Header {
    /// Reads the word.
    pub fn load() -> Self {
        let [head, fields] = abi::split(slot::get(Slot::Header));
        Self { head, fields }
    }

    /// Writes the word.
    pub fn store(self) {
        slot::set(Slot::Header, abi::join([self.head, self.fields]));
    }

    /// Stores a curve, and returns its header. Bit `i` of `rated` says that token `i` has a provider.
    pub fn create(curve: &AnyCurve, rated: u64) -> Self {
        let PackedCurve { tag, head, tail } = curve.pack();
        if let Some([a, b, c, d]) = tail {
            Cell::of(Slot::Tail, 0).set(abi::join([a, b]));
            Cell::of(Slot::Tail, 1).set(abi::join([c, d]));
        }
        let header = Self { head, fields: 0 }.with(TAG, tag).with(RATED, rated);
        header.store();
        header
    }

    #[inline(always)]
    fn get(self, field: Field) -> u64 {
        header::get(self.fields, field)
    }

    #[inline(always)]
    fn with(self, field: Field, value: u64) -> Self {
        let change = (self.get(field) ^ value) & !u64::MAX.wrapping_shl(field.1);
        Self { fields: self.fields ^ u128::from(change).wrapping_shl(field.0), ..self }
    }

    /// Which curve the pool has. It fails before initialisation.
    pub fn kind(self) -> Result<CurveKind> {
        Ok(PackedCurve::kind(self.get(TAG))?)
    }

    /// The curve. An E-CLP reads two more words.
    #[inline(never)]
    pub fn curve(self) -> Result<AnyCurve> {
        Ok(AnyCurve::unpack(self.get(TAG), self.head, || {
            let ([a, b], [c, d]) =
                (abi::split(Cell::of(Slot::Tail, 0).get()), abi::split(Cell::of(Slot::Tail, 1).get()));
            [a, b, c, d]
        })?)
    }

    /// The swap fee.
    pub fn swap_fee(self) -> U256 {
        U256::from(self.get(SWAP_FEE))
    }

    /// Sets a swap fee that has been checked to be at most 10%.
    pub fn with_swap_fee(self, fee: U256) -> Self {
        self.with(SWAP_FEE, fee.wrapping_to())
    }

    /// Each token's decimals.
    pub fn decimals(self) -> [u8; MAX_TOKENS] {
        let bits = self.get(DECIMALS);
        [bits as u8 & 31, (bits >> 5) as u8 & 31, (bits >> 10) as u8]
    }

    /// Sets decimals that have been checked to be at most 18.
    pub fn with_decimals(self, decimals: [u8; MAX_TOKENS]) -> Self {
        let [a, b, c] = decimals.map(u64::from);
        self.with(DECIMALS, a | b << 5 | c << 10)
    }

    /// Whether each token has a rate provider.
    pub fn rated(self) -> [bool; MAX_TOKENS] {
        let bits = self.get(RATED);
        [bits & 1 != 0, bits & 2 != 0, bits & 4 != 0]
    }

    /// Whether the pool was paused and not unpaused. The pause may have lapsed since.
    pub fn pause_flag(self) -> bool {
        self.get(PAUSED) != 0
    }

    /// Sets the pause flag.
    pub fn with_pause_flag(self, paused: bool) -> Self {
        self.with(PAUSED, paused.into())
    }
}
