//! A pool file's prices, and the curve parameters that follow from them.

use clp_math::{CurveKind, EclpParams, Params};
use num_traits::{One, Zero};

use super::{
    number::{Exact, fixed_root, parse_exact, parse_fixed},
    section::Section,
};
use crate::{
    Result,
    error::{bail, ensure},
    state::{curve_id, parse_curve},
};

/// What a pool file's `curve` can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One of the three curves.
    Curve(CurveKind),
    /// The constant-circle market maker: an E-CLP without stretch.
    Circle,
}

impl Shape {
    /// A curve's name, or `ccmm`.
    pub fn parse(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("ccmm") { Ok(Self::Circle) } else { parse_curve(text).map(Self::Curve) }
    }

    /// The name in files.
    pub fn id(self) -> &'static str {
        if self == Self::Circle { "ccmm" } else { curve_id(self.kind()) }
    }

    /// The curve on the chain.
    pub fn kind(self) -> CurveKind {
        if let Self::Curve(kind) = self { kind } else { CurveKind::Eclp }
    }

    /// The keys that give its prices.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Circle => &["min_price", "max_price"],
            Self::Curve(CurveKind::Eclp) => &["min_price", "max_price", "peak_price", "stretch", "c", "s"],
            Self::Curve(CurveKind::Clp2) => &["min_price", "max_price", "sqrt_alpha", "sqrt_beta"],
            Self::Curve(CurveKind::Clp3) => &["min_price", "root3_alpha"],
        }
    }
}

/// A price given as itself, or by its `degree`-th root.
fn price(file: &Section, key: &str, root_key: &str, degree: i32) -> Result<Exact> {
    let price = match (file.optional(key, parse_exact)?, file.optional(root_key, parse_exact)?) {
        (Some(_), Some(_)) => bail!("give `{key}` or `{root_key}`, not both"),
        (None, Some(root)) => root.pow(degree),
        _ => file.required(key, parse_exact)?,
    };
    ensure!(!price.is_zero(), "`{key}` must be above zero");
    Ok(price)
}

/// The parameters, for the file's tokens in its order or, if `inverted`, the other way round.
///
/// The prices are inverted as exact fractions and rounded only then. So two files that describe one
/// curve from either side give the same parameters to the wei.
pub(super) fn read(file: &Section, shape: Shape, inverted: bool) -> Result<Params> {
    let kind = shape.kind();
    if kind == CurveKind::Clp3 {
        return Ok(Params::Clp3 {
            root3_alpha: fixed_root(&price(file, "min_price", "root3_alpha", 3)?, 3)?,
        });
    }
    let (low, high) = (price(file, "min_price", "sqrt_alpha", 2)?, price(file, "max_price", "sqrt_beta", 2)?);
    ensure!(low < high, "`min_price` must be below `max_price`");
    let (low, high) = if inverted { (high.recip(), low.recip()) } else { (low, high) };
    if kind == CurveKind::Clp2 {
        return Ok(Params::Clp2 { sqrt_alpha: fixed_root(&low, 2)?, sqrt_beta: fixed_root(&high, 2)? });
    }
    let (alpha, beta) = (fixed_root(&low, 1)?, fixed_root(&high, 1)?);
    if shape == Shape::Circle {
        return Ok(Params::Eclp(EclpParams::constant_circle(alpha, beta)));
    }

    let (c, s) = match (
        file.optional("peak_price", parse_exact)?,
        file.optional("c", parse_fixed)?,
        file.optional("s", parse_fixed)?,
    ) {
        (Some(peak), None, None) => {
            let c_squared = (Exact::one() + peak.pow(2)).recip();
            (fixed_root(&c_squared, 2)?, fixed_root(&(Exact::one() - c_squared), 2)?)
        }
        (None, Some(c), Some(s)) => (c, s),
        _ => bail!("give `peak_price`, or else both `c` and `s`"),
    };
    let (c, s) = if inverted { (s, c) } else { (c, s) };
    let lambda = file.required("stretch", parse_fixed)?;
    Ok(Params::Eclp(EclpParams { alpha, beta, c, s, lambda }))
}
