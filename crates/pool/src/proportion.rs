//! Proportional joins and exits, with each venue's rounding. All amounts are raw.

use alloy_primitives::U256;
use clp_math::{ONE, Result, Rounding, mul_div};

use crate::{state::PoolState, venue::VenueKind};

impl PoolState {
    /// What a raw unit of token `index` counts for in a proportion, with 18 decimals. The V3 Vault applies rates first.
    fn weight(&self, index: usize) -> U256 {
        if self.vault == VenueKind::V3 { self.tokens[index].scaling_factor() } else { ONE }
    }

    /// The part of `balances` that `shares` of `supply` stand for: rounded up for a join, and down for an exit (CLP
    /// paper, proposition 6).
    pub fn proportion(
        &self,
        balances: &[U256],
        shares: U256,
        supply: U256,
        rounding: Rounding,
    ) -> Result<Vec<U256>> {
        let amount = |(index, &balance): (usize, &U256)| {
            let weighed = mul_div(balance, self.weight(index), ONE, rounding)?;
            mul_div(mul_div(weighed, shares, supply, rounding)?, ONE, self.weight(index), rounding)
        };
        balances.iter().enumerate().map(amount).collect()
    }

    /// The most shares whose join takes no more than `amount` of token `index`, of which the pool holds `balance`.
    pub fn shares_for(&self, index: usize, amount: U256, balance: U256, supply: U256) -> Result<U256> {
        let paid = mul_div(amount, self.weight(index), ONE, Rounding::Down)?;
        mul_div(paid, supply, mul_div(balance, self.weight(index), ONE, Rounding::Up)?, Rounding::Down)
    }

    /// The most shares whose join takes no more than any of `amounts`.
    pub fn shares_within(&self, amounts: &[U256], balances: &[U256], supply: U256) -> Result<U256> {
        let needed = (0..balances.len()).filter(|&index| !balances[index].is_zero());
        let each = needed.map(|index| self.shares_for(index, amounts[index], balances[index], supply));
        Ok(each.collect::<Result<Vec<_>>>()?.into_iter().min().unwrap_or_default())
    }
}
