//! A curve chosen at run time, and its layout in contract storage.

use super::{Clp2, Clp3, Curve, CurveKind, Eclp, Kernel, Reserves};
use crate::{
    Result, U256,
    num::{Bound, Down, Dyadic, Side, Up},
};

/// Any of the three curves, validated and ready to trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnyCurve {
    /// An E-CLP.
    Eclp(Eclp),
    /// A 2-CLP.
    Clp2(Clp2),
    /// A 3-CLP.
    Clp3(Clp3),
}

macro_rules! each {
    ($any:expr, $curve:ident => $body:expr) => {
        match $any {
            AnyCurve::Eclp($curve) => $body,
            AnyCurve::Clp2($curve) => $body,
            AnyCurve::Clp3($curve) => $body,
        }
    };
}

impl Curve for AnyCurve {
    fn token_count(&self) -> usize {
        self.kind().token_count()
    }
}

impl Kernel for AnyCurve {
    fn invariant_bound<S: Side>(&self, reserves: &Reserves<S>) -> Result<Bound<S>> {
        each!(self, curve => curve.invariant_bound(reserves))
    }

    fn balance_bound(
        &self,
        invariant: Bound<Up>,
        reserves: &Reserves<Down>,
        index: usize,
    ) -> Result<Bound<Up>> {
        each!(self, curve => curve.balance_bound(invariant, reserves, index))
    }

    fn price_ratio(&self, reserves: &Reserves<Down>, base: usize, quote: usize) -> Result<[Bound<Down>; 2]> {
        each!(self, curve => curve.price_ratio(reserves, base, quote))
    }
}

/// A curve as stored. The head takes 180 bits, which leaves room in its slot for a pool's settings.
/// Only the E-CLP has a tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackedCurve {
    /// The curve's id in the low two bits, then the E-CLP's five exponents or the top of `√β`.
    pub tag: u64,
    /// The E-CLP's first mantissa; or `√α` and the low 48 bits of `√β`; or `∛α`.
    pub head: u128,
    /// The E-CLP's other mantissas.
    pub tail: Option<[u128; 4]>,
}

impl PackedCurve {
    /// The width of `tag`.
    pub const TAG_BITS: u32 = 52;

    /// Which curve a tag belongs to.
    pub const fn kind(tag: u64) -> Result<CurveKind> {
        CurveKind::from_id(tag as u8 & 3)
    }
}

/// The E-CLP's constants lie within 2^±260, so their exponents fit ten bits with this bias.
const EXPONENT_BIAS: i32 = 512;

impl AnyCurve {
    /// Which curve this is.
    pub const fn kind(&self) -> CurveKind {
        match self {
            Self::Eclp(_) => CurveKind::Eclp,
            Self::Clp2(_) => CurveKind::Clp2,
            Self::Clp3(_) => CurveKind::Clp3,
        }
    }

    /// The curve as stored.
    pub fn pack(&self) -> PackedCurve {
        let (fields, head, tail) = match *self {
            Self::Eclp(Eclp { constants }) => {
                let field = |constant: &Dyadic| constant.parts().1.wrapping_add(EXPONENT_BIAS) as u64;
                let exponents = constants.iter().rev().fold(0, |bits, constant| bits << 10 | field(constant));
                let [head, tail @ ..] = constants.map(|constant| constant.parts().0);
                (exponents, head, Some(tail))
            }
            // Both roots are below 2^80.
            Self::Clp2(Clp2 { sqrt_alpha, sqrt_beta }) => {
                ((sqrt_beta >> 48) as u64, sqrt_beta << 80 | sqrt_alpha, None)
            }
            Self::Clp3(Clp3 { root3_alpha }) => (0, root3_alpha.into(), None),
        };
        PackedCurve { tag: fields << 2 | self.kind() as u64, head, tail }
    }

    /// The curve as the kernel takes it: the head with the tag above it, and then the tail.
    pub fn to_words(&self) -> [U256; 3] {
        let PackedCurve { tag, head, tail } = self.pack();
        let [b, c, d, e] = tail.unwrap_or_default();
        [[head, tag.into()], [b, c], [d, e]].map(|[low, high]| U256::from(high) << 128 | U256::from(low))
    }

    /// The inverse of [`Self::to_words`]. Other words make no method panic, but give no curve's answers.
    #[inline(always)]
    pub fn from_words(words: [U256; 3]) -> Result<Self> {
        let halves = |word: U256| {
            let [a, b, c, d] = word.into_limbs();
            [u128::from(b) << 64 | u128::from(a), u128::from(d) << 64 | u128::from(c)]
        };
        let ([head, fields], [b, c], [d, e]) = (halves(words[0]), halves(words[1]), halves(words[2]));
        Self::unpack(fields as u64 & !(u64::MAX << PackedCurve::TAG_BITS), head, || [b, c, d, e])
    }

    /// The inverse of [`Self::pack`], whose output alone it may be given: it validates nothing but
    /// the id. `tail` is called only if the curve has one.
    #[inline(always)]
    pub fn unpack(tag: u64, head: u128, tail: impl FnOnce() -> [u128; 4]) -> Result<Self> {
        let fields = tag >> 2;
        Ok(match PackedCurve::kind(tag)? {
            CurveKind::Eclp => {
                let [b, c, d, e] = tail();
                let constant = |mantissa: u128, field: u64| {
                    Dyadic::from_parts(mantissa, (field as i32 & 0x3ff).wrapping_sub(EXPONENT_BIAS))
                };
                Self::Eclp(Eclp {
                    constants: [
                        constant(head, fields),
                        constant(b, fields >> 10),
                        constant(c, fields >> 20),
                        constant(d, fields >> 30),
                        constant(e, fields >> 40),
                    ],
                })
            }
            CurveKind::Clp2 => Self::Clp2(Clp2 {
                sqrt_alpha: head & ((1 << 80) - 1),
                sqrt_beta: u128::from(fields) << 48 | head >> 80,
            }),
            CurveKind::Clp3 => Self::Clp3(Clp3 { root3_alpha: head as u64 }),
        })
    }
}
