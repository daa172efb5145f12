//! Swap fees, which are charged on the token paid in (CLP paper, section 2.3).

use crate::{
    Error, Result, Rounding, U256, mul_div,
    num::{WAD, narrow, one},
};

/// The lowest swap fee of a pool, 0.0001%. Below it, rounding in the V3 Vault could make liquidity
/// operations a cheaper way to swap.
pub const MIN_SWAP_FEE: U256 = U256::from_limbs([1_000_000_000_000, 0, 0, 0]);

/// `1 − fee`, if it is positive.
pub(crate) fn complement(fee: U256) -> Result<U256> {
    let fee = narrow(fee).filter(|&fee| fee < WAD.into()).ok_or(Error::FeeTooHigh)?;
    Ok(U256::from(WAD.abs_diff(fee as u64)))
}

/// What is left of `amount_in` after the fee, which is rounded up.
pub fn subtract_fee(amount_in: U256, fee: U256) -> Result<U256> {
    mul_div(amount_in, complement(fee)?, one(), Rounding::Down)
}

/// What must be paid so that `amount_in` is left after the fee, rounded up.
pub fn add_fee(amount_in: U256, fee: U256) -> Result<U256> {
    mul_div(amount_in, one(), complement(fee)?, Rounding::Up)
}

/// Checks that a pool may charge `fee`, where its vault allows at most `max`.
#[inline]
pub fn check(fee: U256, max: U256) -> Result<()> {
    let fee = narrow(fee).filter(|&fee| fee <= max.saturating_to()).ok_or(Error::FeeTooHigh)?;
    if fee < MIN_SWAP_FEE.wrapping_to() { Err(Error::FeeTooLow) } else { Ok(()) }
}
