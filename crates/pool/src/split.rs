//! Joining and leaving with one token, by swaps in the pool itself.

use alloy_primitives::U256;
use clp_math::{ONE, Rounding, Swap, SwapKind, mul_div, v2};

use crate::{
    Result,
    error::{Context, require},
    state::PoolState,
    venue::VenueKind,
};

/// A holder's part of a pool is searched for in steps of one in 2^128.
const WHOLE: U256 = U256::from_limbs([0, 0, 1, 0]);

/// A pool with its shares.
#[derive(Clone, Copy, Debug)]
pub struct Holdings<'a> {
    /// The pool.
    pub pool: &'a PoolState,
    /// Its supply of shares, with those that the protocol is owed.
    pub supply: U256,
    /// The protocol's share of the swap fees.
    pub protocol_fee: U256,
}

/// Swaps, and a join after them or an exit before them. All amounts are raw.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Split {
    /// Each exact-in swap, and what it pays out.
    pub swaps: Vec<(Swap, U256)>,
    /// What the join may take of each token, or what the exit pays.
    pub amounts: Vec<U256>,
    /// The shares that the join gives, or how much of the one token the exit ends with.
    pub result: U256,
}

/// The largest number up to `most` that passes a test which all smaller ones pass too.
fn largest(most: U256, passes: impl Fn(U256) -> bool) -> U256 {
    (0..most.bit_len()).rev().fold(U256::ZERO, |found, bit| {
        let next = found | U256::ONE << bit;
        if next <= most && passes(next) { next } else { found }
    })
}

impl Holdings<'_> {
    /// Makes an exact-in swap on `balances`, and returns what the trader gets.
    fn swap(&self, balances: &mut [U256], swap: &Swap) -> clp_math::Result<U256> {
        let pool = self.pool;
        let received = pool.quote_at(balances, swap)?;
        let (stays, leaves) = if pool.vault == VenueKind::V3 {
            // The Vault takes the protocol's part at once. It is put a unit low, so that no join is quoted too high.
            let fee = mul_div(swap.amount, pool.swap_fee, ONE, Rounding::Down)?.saturating_sub(U256::ONE);
            (swap.amount - mul_div(fee, self.protocol_fee, ONE, Rounding::Down)?, received)
        } else {
            // Uniswap's fee leaves the pool too.
            (swap.amount, v2::quote(&pool.curve, &pool.tokens, balances, pool.swap_fee, swap)?)
        };
        // The quote has refused anything near 2^256, and more than the pool holds.
        balances[swap.token_in] += stays;
        balances[swap.token_out] -= leaves;
        Ok(received)
    }

    /// The swaps that buy `part` of the pool's stock of each of `others`, out of `amount` of token `index`, and the
    /// balances after them.
    fn buy(&self, index: usize, amount: U256, others: &[usize], part: U256) -> Option<(Split, Vec<U256>)> {
        let mut balances = self.pool.balances.clone();
        let mut split = Split { amounts: vec![U256::ZERO; balances.len()], ..Split::default() };
        split.amounts[index] = amount;
        for &other in others.iter().filter(|&&other| !self.pool.balances[other].is_zero()) {
            let swap =
                |amount: U256| Swap { kind: SwapKind::ExactIn, token_in: index, token_out: other, amount };
            let is_short = |amount: U256| {
                let mut after = balances.clone();
                match self.swap(&mut after, &swap(amount)) {
                    Ok(got) => mul_div(got + after[other], part, WHOLE, Rounding::Up)
                        .is_ok_and(|wanted| got < wanted),
                    Err(error) => error == clp_math::Error::TradeTooSmall,
                }
            };
            let swap = swap(largest(split.amounts[index], is_short) + U256::ONE);
            split.amounts[index] = split.amounts[index].checked_sub(swap.amount)?;
            split.amounts[other] = self.swap(&mut balances, &swap).ok()?;
            split.swaps.push((swap, split.amounts[other]));
        }
        Some((split, balances))
    }

    /// The swaps after which `amount` of token `index` joins whole. The protocol's fee on those swaps is left out,
    /// so the join itself may give a little more.
    pub fn join_with(&self, index: usize, amount: U256) -> Result<Split> {
        require!(amount.bit_len() <= self.pool.vault.balance_bits(), "the amount is too large for the Vault");
        let others: Vec<usize> = (0..self.pool.balances.len()).filter(|&other| other != index).collect();
        let mut best = Split::default();
        for others in [others.clone(), others.into_iter().rev().collect()] {
            // The holder ends with the same part of each token, so the largest part that the rest still covers is best.
            let is_covered = |part: U256| {
                self.buy(index, amount, &others, part).is_some_and(|(split, balances)| {
                    let rest = split.amounts[index];
                    mul_div(rest + balances[index], part, WHOLE, Rounding::Up)
                        .is_ok_and(|wanted| rest >= wanted)
                })
            };
            let part = largest(WHOLE - U256::ONE, is_covered);
            // A raw unit can be worth much, so the first split that is not covered may give more.
            for (split, balances) in
                [part, part + U256::ONE].into_iter().filter_map(|part| self.buy(index, amount, &others, part))
            {
                let result = self.pool.shares_within(&split.amounts, &balances, self.supply)?;
                if result > best.result {
                    best = Split { result, ..split };
                }
            }
            if others.len() == 1 {
                break;
            }
        }
        require!(
            !best.result.is_zero(),
            "the amount is too small to buy the pool's other tokens and a share"
        );
        Ok(best)
    }

    /// The exit of `shares`, and the swaps that turn all of it into token `index`.
    pub fn exit_to(&self, index: usize, shares: U256) -> Result<Split> {
        let amounts = self.pool.proportion(&self.pool.balances, shares, self.supply, Rounding::Down)?;
        require!(shares <= self.supply, "the pool has fewer shares than that");
        let left: Vec<U256> =
            self.pool.balances.iter().zip(&amounts).map(|(&held, &paid)| held - paid).collect();
        self.sell(index, &amounts, &left)
    }

    /// The swaps that turn `amounts` into token `index`, while the pool has `balances`. Dust that buys nothing stays.
    pub fn sell(&self, index: usize, amounts: &[U256], balances: &[U256]) -> Result<Split> {
        let in_order = |others: Vec<usize>| -> Result<Split> {
            let (mut balances, mut split) = (
                balances.to_vec(),
                Split { swaps: Vec::new(), amounts: amounts.to_vec(), result: amounts[index] },
            );
            for other in others.into_iter().filter(|&other| other != index && !amounts[other].is_zero()) {
                let swap = Swap {
                    kind: SwapKind::ExactIn,
                    token_in: other,
                    token_out: index,
                    amount: amounts[other],
                };
                if matches!(
                    self.pool.quote_at(&balances, &swap),
                    Ok(U256::ZERO) | Err(clp_math::Error::TradeTooSmall)
                ) {
                    continue;
                }
                let received = self.swap(&mut balances, &swap).with_context(|| {
                    let (sold, name) =
                        (self.pool.assets[other].show(swap.amount), self.pool.assets[index].name());
                    format!("what stays in the pool after the exit cannot buy {sold} for {name}")
                })?;
                split.result += received;
                split.swaps.push((swap, received));
            }
            Ok(split)
        };
        match [in_order((0..amounts.len()).collect()), in_order((0..amounts.len()).rev().collect())] {
            [Ok(first), Ok(second)] => Ok(if second.result > first.result { second } else { first }),
            [first, second] => first.or(second),
        }
    }
}
