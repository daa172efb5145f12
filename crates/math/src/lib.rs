//! The mathematics of the E-CLP, 2-CLP and 3-CLP, in integers and without the standard library.
//!
//! The contracts and `clp` both call this crate, so a quote equals the swap to the wei. Amounts,
//! prices, rates and fees are `U256` with 18 decimals, unless a name says `raw` (the token's own
//! decimals). Every result is rounded toward the pool.
//!
//! ```
//! use clp_math::{Curve, ONE, Params, U256};
//!
//! let milli = U256::from(1_000_000_000_000_000_u64);
//! let curve = Params::Clp2 { sqrt_alpha: ONE - milli, sqrt_beta: ONE + milli }.build()?;
//! let out = curve.out_given_in(&[U256::from(1000) * ONE; 2], 0, 1, ONE)?;
//! assert!(ONE - milli < out && out < ONE);
//! # Ok::<(), clp_math::Error>(())
//! ```
//!
//! Formulas cite *The Elliptic Concentrated Liquidity Pool* ("E-CLP paper") and *Concentrated
//! Liquidity Pools with 2 or 3 Assets* ("CLP paper"), both by Klages-Mundt and Schuldenzucker.

#![no_std]
#![cfg_attr(
    not(test),
    deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::float_arithmetic)
)]

extern crate alloc;

pub mod analytics;
mod curve;
mod error;
pub mod fee;
pub mod market;
mod num;
pub mod shares;
mod swap;
mod token;
#[cfg(feature = "uniswap")]
pub mod uniswap;
pub mod v2;
pub mod v3;

pub use alloy_primitives::{I256, U256};
pub use curve::{
    AnyCurve, Clp2, Clp3, Curve, CurveKind, Derived, Eclp, EclpParams, MAX_PRICE, MAX_TOKENS, MIN_PRICE,
    PackedCurve, Params,
};
pub use error::{Error, Result};
pub use num::{ONE, Rounding, mul_div};
pub use swap::{Swap, SwapKind};
pub use token::Token;
