//! Pool shares: proportional joins and exits, and the protocol's fee.

use alloc::vec::Vec;

use crate::{Error, ONE, Result, Rounding, U256, mul_div};

/// What a join must pay for `shares`, rounded up (CLP paper, proposition 6).
pub fn amounts_in(balances: &[U256], shares: U256, supply: U256) -> Result<Vec<U256>> {
    proportion(balances, shares, supply, Rounding::Up)
}

/// What an exit of `shares` is paid, rounded down (CLP paper, proposition 6).
pub fn amounts_out(balances: &[U256], shares: U256, supply: U256) -> Result<Vec<U256>> {
    proportion(balances, shares, supply, Rounding::Down)
}

fn proportion(balances: &[U256], shares: U256, supply: U256, rounding: Rounding) -> Result<Vec<U256>> {
    let mut amounts = balances.to_vec();
    for amount in &mut amounts {
        *amount = mul_div(*amount, shares, supply, rounding)?;
    }
    Ok(amounts)
}

/// The invariant after a proportional join or exit (CLP paper, corollaries 1 and 3; E-CLP paper,
/// corollaries 1 and 3), rounded down.
pub fn invariant_after(invariant: U256, supply_before: U256, supply_after: U256) -> Result<U256> {
    mul_div(invariant, supply_after, supply_before, Rounding::Down)
}

/// The new shares that give the protocol `percentage` of the invariant's growth since
/// `last_invariant`, rounded down (CLP paper, proposition 7).
pub fn protocol_fee(invariant: U256, last_invariant: U256, supply: U256, percentage: U256) -> Result<U256> {
    if percentage > ONE {
        return Err(Error::FeeTooHigh);
    }
    let due = mul_div(invariant.saturating_sub(last_invariant), percentage, ONE, Rounding::Down)?;
    if due.is_zero() {
        return Ok(U256::ZERO);
    }
    mul_div(supply, due, invariant.saturating_sub(due), Rounding::Down)
}
