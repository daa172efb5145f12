//! Rust values as the Coq terms that the translator gives them.

use crate::{
    AnyCurve, Result, Rounding, Swap, Token, U256,
    curve::CurveKind,
    num::{Bound, Down, Dyadic, Side, Up},
};

pub trait Term {
    fn term(&self) -> String;
}

macro_rules! terms {
    ($($($type:ty),+ => |$value:pat_param| $term:expr;)*) => {$($(
        impl Term for $type {
            fn term(&self) -> String {
                let $value = self;
                $term
            }
        }
    )+)*};
}

terms! {
    bool, u8, usize, u128, U256 => |value| value.to_string();
    i32 => |value| format!("({value})");
    Up, Down => |side| format!("{side:?}");
    Rounding => |rounding| format!("Rounding_{rounding:?}");
    Dyadic => |value| format!("(Build_Dyadic {} {})", value.parts().1.term(), value.parts().0);
    Token => |token| {
        format!("(Build_Token {} {})", token.multiplier(), token.has_rate().then(|| token.rate()).term())
    };
    Swap => |Swap { kind, token_in, token_out, amount }| {
        format!("(Build_Swap SwapKind_{kind:?} {token_in} {token_out} {amount})")
    };
    AnyCurve => |curve| stored(curve);
}

/// The curve's fields are private, so they are read from its layout in storage.
fn stored(curve: &AnyCurve) -> String {
    let packed = curve.pack();
    let (fields, head) = (u128::from(packed.tag >> 2), packed.head);
    let arguments = match curve.kind() {
        CurveKind::Eclp => {
            let mantissas = [head].into_iter().chain(packed.tail.into_iter().flatten());
            let constant = |(mantissa, index): (u128, u32)| {
                Dyadic::from_parts(mantissa, (fields >> (10 * index) & 0x3ff) as i32 - 512)
            };
            mantissas.zip(0..).map(constant).collect::<Vec<_>>().term()
        }
        CurveKind::Clp2 => format!("{} {}", head % (1 << 80), fields << 48 | head >> 80),
        CurveKind::Clp3 => head.term(),
    };
    format!("(AnyCurve_{0:?} (Build_{0:?} {arguments}))", curve.kind())
}

impl<S: Side> Term for Bound<S> {
    fn term(&self) -> String {
        self.pin().term()
    }
}

impl<T: Term> Term for Option<T> {
    fn term(&self) -> String {
        self.as_ref().map_or("None".into(), |value| format!("(Some {})", value.term()))
    }
}

impl<T: Term> Term for Result<T> {
    fn term(&self) -> String {
        self.as_ref().ok().term()
    }
}

impl<T: Term + ?Sized> Term for &T {
    fn term(&self) -> String {
        (**self).term()
    }
}

impl<T: Term> Term for [T] {
    fn term(&self) -> String {
        format!("[{}]", self.iter().map(T::term).collect::<Vec<_>>().join("; "))
    }
}

impl<T: Term> Term for Vec<T> {
    fn term(&self) -> String {
        self[..].term()
    }
}

impl<A: Term, B: Term> Term for (A, B) {
    fn term(&self) -> String {
        format!("({}, {})", self.0.term(), self.1.term())
    }
}
