//! Joins and exits with one token. V3 has its own. Elsewhere they are swaps in the pool itself, and a
//! proportional join after them or an exit before them.

mod run;

use alloy::primitives::U256;
use clp_math::Swap;

pub use self::run::Outcome;
use super::{LivePool, orders::Slippage};
use crate::{
    Client, Error, Result, Step,
    error::{ensure, require},
    pool::PoolState,
    split::{Holdings, Split},
    venue::{BalancerV3, Payment, VenueKind},
};

/// A planned join or exit with one token. All amounts are raw.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OneToken {
    /// The shares that the join gives, or the tokens that the exit pays.
    pub quoted: U256,
    /// The least of that which it accepts.
    pub limit: U256,
    /// The part that fees and the move of the price take, against a proportional join or exit of the same worth.
    pub cost: f64,
    /// Its swaps, each with what it pays out.
    pub swaps: Vec<(Swap, U256)>,
    /// All its steps, for whoever must fix them in advance. Those after the first trade are sized by the limits of
    /// those before, so up to the slippage stays behind. [`Self::execute`] sizes them by what was received.
    pub steps: Vec<Step>,
    /// How many of the steps are sent as they are.
    fixed_steps: usize,
    /// The ether that its trades bring.
    income: U256,
    /// The token, and for a join how much of it.
    token: (usize, Option<U256>),
}

impl LivePool {
    /// The V3 Vault's own operations, if the pool allows them.
    fn unbalanced(&self) -> Option<BalancerV3> {
        let is_allowed = self.books.settings.options.contains(&("unbalanced_liquidity", true));
        (self.venue.kind() == VenueKind::V3 && is_allowed).then(|| BalancerV3(self.venue.place()))
    }

    fn holdings<'a>(&self, pool: &'a PoolState) -> Result<Holdings<'a>> {
        let protocol_fee = if self.books.recovering { U256::ZERO } else { self.books.protocol_fee };
        Ok(Holdings { pool, supply: self.share_basis()?.0, protocol_fee })
    }

    /// So much of one token, and none of the others.
    pub fn only(&self, index: usize, amount: U256) -> Vec<U256> {
        (0..self.assets.len()).map(|other| if other == index { amount } else { U256::ZERO }).collect()
    }

    /// An amount of token `index` if that is ether, which can only be the first, and otherwise zero.
    fn ether_in(&self, index: usize, amount: U256) -> U256 {
        if self.books.tokens[index].is_zero() { amount } else { U256::ZERO }
    }

    fn swap_step(&self, client: &Client, swap: &Swap, least: U256) -> Step {
        let tx = self.venue.swap(
            client.account,
            &self.books.tokens,
            swap,
            least,
            client.deadline(self.books.time),
        );
        let label = format!(
            "swap {} for {}",
            self.assets[swap.token_in].show(swap.amount),
            self.assets[swap.token_out].name()
        );
        Step::new(label, tx, 300_000)
    }

    fn join_step(&self, client: &Client, shares: U256, most: &[U256]) -> Step {
        let deadline = client.deadline(self.books.time);
        Step::new(
            "join",
            self.venue.join_by(client.account, &self.books.tokens, shares, most, deadline),
            400_000,
        )
    }

    /// Payments of at most these amounts, of which the account must already hold `needed`.
    fn payments(&self, needed: &[U256], most: &[U256]) -> Vec<Payment<'_>> {
        self.assets
            .iter()
            .zip(needed)
            .zip(most)
            .map(|((asset, &needed), &most)| Payment { asset, needed, most })
            .collect()
    }

    /// Plans a join with `amount` of token `index`. As [`Self::plan_join`], it checks neither origin nor price.
    pub fn plan_join_only(
        &self,
        client: &Client,
        index: usize,
        amount: U256,
        slippage: Slippage,
    ) -> Result<OneToken> {
        self.require_running()?;
        self.require_open()?;
        ensure!(!amount.is_zero(), "the join would give no shares");
        let (state, paid, deadline) =
            (self.state()?, self.only(index, amount), client.deadline(self.books.time));
        let holdings = self.holdings(&state)?;
        let native = self
            .unbalanced()
            .map(|v3| Ok::<_, Error>(v3.quote_unbalanced(client, &paid)?.map(|shares| (v3, shares))));
        let (split, steps) = match native.transpose()?.flatten().filter(|(_, shares)| !shares.is_zero()) {
            Some((v3, shares)) => {
                let mut steps = self.venue.deposit_steps(client, &self.payments(&paid, &paid), deadline)?;
                steps.push(Step::new("join", v3.join_unbalanced(&paid, slippage.least(shares)?), 450_000));
                (Split { result: shares, ..Split::default() }, steps)
            }
            None => {
                let split = holdings.join_with(index, amount)?;
                let steps = self.swaps_and_join(client, &split, (index, amount), slippage)?;
                (split, steps)
            }
        };
        self.require_room(client, split.result)?;
        let fair =
            f64::from(holdings.supply) * state.worth(&paid, index)? / state.worth(&state.balances, index)?;
        Ok(OneToken {
            quoted: split.result,
            limit: slippage.least(split.result)?,
            cost: 1.0 - f64::from(split.result) / fair,
            fixed_steps: steps.len() - usize::from(!split.amounts.is_empty()),
            income: split.swaps.iter().map(|(swap, received)| self.ether_in(swap.token_out, *received)).sum(),
            swaps: split.swaps,
            steps,
            token: (index, Some(amount)),
        })
    }

    /// Every approval comes first, so that as little time as can be passes between the swaps and the join.
    fn swaps_and_join(
        &self,
        client: &Client,
        split: &Split,
        (index, amount): (usize, U256),
        slippage: Slippage,
    ) -> Result<Vec<Step>> {
        self.require_receives(client, client.account, 0..self.assets.len())?;
        let (needed, deadline) = (self.only(index, amount), client.deadline(self.books.time));
        let (mut sure, mut most) = (split.amounts.clone(), split.amounts.clone());
        for (swap, received) in &split.swaps {
            (sure[swap.token_out], most[swap.token_out]) =
                (slippage.half().least(*received)?, slippage.most(*received)?);
        }
        let mut steps = Vec::new();
        if self.venue.kind() == VenueKind::UNISWAP {
            // The Router takes what is swapped, and the hook the rest.
            let sold = self.only(index, amount - split.amounts[index]);
            steps = self.venue.payment_steps(client, &self.payments(&needed, &sold), deadline)?;
        } else {
            most[index] = amount;
        }
        steps.extend(self.venue.deposit_steps(client, &self.payments(&needed, &most), deadline)?);
        steps.extend(split.swaps.iter().map(|(swap, _)| self.swap_step(client, swap, sure[swap.token_out])));
        steps.push(self.join_step(client, slippage.least(split.result)?, &sure));
        Ok(steps)
    }

    /// Plans an exit of `shares` that pays only token `index`. It trades, so the pool must be open.
    pub fn plan_exit_only(
        &self,
        client: &Client,
        shares: U256,
        index: usize,
        slippage: Slippage,
    ) -> Result<OneToken> {
        let (amounts, token) = (self.amounts_of(shares)?, self.books.tokens[index]);
        self.require_open()?;
        let (state, deadline) = (self.state()?, client.deadline(self.books.time));
        let native = self
            .unbalanced()
            .map(|v3| Ok::<_, Error>(v3.quote_single(client, shares, token)?.map(|paid| (v3, paid))));
        let (split, steps) = match native.transpose()?.flatten() {
            Some((v3, paid)) => {
                let mut steps = v3.approve_shares(client, shares)?;
                steps.push(Step::new("exit", v3.exit_single(shares, token, slippage.least(paid)?), 450_000));
                (Split { result: paid, ..Split::default() }, steps)
            }
            None => {
                let (split, exit) = (
                    self.holdings(&state)?.exit_to(index, shares)?,
                    self.plan_exit(client, shares, slippage.half())?,
                );
                self.require_receives(client, client.account, [index].into_iter())?;
                let (mut most, none) = (self.only(index, U256::ZERO), self.only(index, U256::ZERO));
                let mut swaps = Vec::new();
                for (swap, received) in &split.swaps {
                    most[swap.token_in] = slippage.most(swap.amount)?;
                    let sure = Swap { amount: exit.limit[swap.token_in], ..*swap };
                    swaps.push(self.swap_step(client, &sure, slippage.least(*received)?));
                }
                let approvals = self.venue.payment_steps(client, &self.payments(&none, &most), deadline)?;
                (split, [approvals, exit.steps, swaps].concat())
            }
        };
        require!(!split.result.is_zero(), "the exit would pay nothing");
        Ok(OneToken {
            quoted: split.result,
            limit: slippage.least(split.result)?,
            cost: 1.0 - state.whole(index, split.result) / state.worth(&amounts, index)?,
            fixed_steps: steps.len() - split.swaps.len(),
            income: self.ether_in(0, if index == 0 { split.result } else { amounts[0] }),
            swaps: split.swaps,
            steps,
            token: (index, None),
        })
    }
}
