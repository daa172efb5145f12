//! Sending a join or an exit with one token, step by step.

use alloy::primitives::U256;
use clp_math::Rounding;

use super::OneToken;
use crate::{
    Client, Error, ErrorKind, Receipt, Result, Step,
    error::require,
    live::{LivePool, orders::paid_tokens},
    node::{Cost, Progress},
    show::{decimal, units},
};

/// What was done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The last transaction.
    pub receipt: Receipt,
    /// What is left of a join's amount and of what it bought, or what an exit has paid.
    pub held: Vec<U256>,
}

/// An order on its way.
struct Run<'a, P> {
    order: &'a OneToken,
    pool: &'a LivePool,
    client: &'a Client,
    progress: P,
    /// How many of the order's steps are done.
    done: usize,
    held: Vec<U256>,
    /// The last swap, join or exit.
    trade: Option<Receipt>,
}

impl OneToken {
    /// As [`Client::rehearse`], for its steps and `more` after them. The account need not hold the ether that they bring.
    pub fn rehearse(&self, client: &Client, more: &[Step]) -> Result<Cost> {
        client.rehearse_with_income(&[&self.steps, more].concat(), self.income)
    }

    /// Sends the steps. Each that follows a trade is sized by what that paid, and takes nothing else of the account's.
    /// If one of them fails, the error says what the account holds and how to go on.
    pub fn execute(
        &self,
        pool: &LivePool,
        client: &Client,
        progress: impl FnMut(Progress),
    ) -> Result<Outcome> {
        let (index, amount) = self.token;
        let held = pool.only(index, amount.unwrap_or_default());
        let mut run = Run { order: self, pool, client, progress, done: 0, held, trade: None };
        match (run.all(), run.trade.take()) {
            (Ok(()), Some(receipt)) => Ok(Outcome { receipt, held: run.held }),
            (Ok(()), None) => Err(Error::invalid("the order has no steps")),
            (Err(error), None) => Err(error),
            (Err(error), Some(_)) => {
                let is_open = matches!(error.kind(), ErrorKind::Unknown { .. });
                let caution =
                    if is_open { "look the last transaction up first. If it is never mined, " } else { "" };
                Err(error.after_trade(format!("{caution}{}", run.way_on())))
            }
        }
    }
}

impl<P: FnMut(Progress)> Run<'_, P> {
    fn all(&mut self) -> Result<()> {
        let (order, client) = (self.order, self.client);
        for step in &order.steps[..order.fixed_steps] {
            match self.trade {
                // A new plan would repeat what is done, so only this step may start again.
                Some(_) => client.afresh(|| self.send(step))?,
                None => self.send(step)?,
            }
        }
        match order.token {
            _ if order.fixed_steps == order.steps.len() => Ok(()),
            (_, Some(_)) if self.trade.is_none() => self.join(),
            (_, Some(_)) => client.afresh(|| self.join()),
            (index, None) => {
                while client.afresh(|| self.sell(index))? {}
                Ok(())
            }
        }
    }

    fn send(&mut self, step: &Step) -> Result<()> {
        let (done, account) = (self.done, self.client.account);
        let tell = |progress: Progress| (self.progress)(Progress { index: done, ..progress });
        let Some(receipt) = self.client.send_all(std::slice::from_ref(step), tell)? else { return Ok(()) };
        self.done += 1;
        let changes: Vec<_> =
            self.pool.assets.iter().map(|asset| receipt.balance_change(asset.address, account)).collect();
        for (held, change) in self.held.iter_mut().zip(&changes) {
            let size = change.unsigned_abs();
            *held = if change.is_negative() { held.saturating_sub(size) } else { held.saturating_add(size) };
        }
        // The swaps and the join or exit are the last steps.
        if self.done + self.order.swaps.len() >= self.order.steps.len() {
            self.trade = Some(receipt);
        }
        Ok(())
    }

    fn reload(&self) -> Result<LivePool> {
        let pool = LivePool::load(self.client, self.pool.address, self.pool.venue.place().router)?;
        Ok(LivePool { assets: self.pool.assets.clone(), ..pool.as_it_says() })
    }

    /// Joins with as much of what is held as fits the pool now.
    fn join(&mut self) -> Result<()> {
        let (pool, client) = (self.reload()?, self.client);
        let (state, (supply, balances)) = (pool.state()?, pool.share_basis()?);
        let (shares, limit) = (state.shares_within(&self.held, balances, *supply)?, self.order.limit);
        require!(
            shares >= limit,
            "the price has moved, so the join would give {} shares, where the limit is {}",
            decimal(shares),
            decimal(limit)
        );
        let needed = state.proportion(balances, shares, *supply, Rounding::Up)?;
        let approvals = pool.venue.deposit_steps(
            client,
            &pool.payments(&needed, &needed),
            client.deadline(pool.books.time),
        )?;
        client.send_all(&approvals, |progress| (self.progress)(Progress { index: self.done, ..progress }))?;
        self.send(&pool.join_step(client, shares, &self.held))
    }

    /// Makes the next swap into token `index`, and returns whether there was one.
    fn sell(&mut self, index: usize) -> Result<bool> {
        if paid_tokens(&self.held).all(|token| token == index) {
            return Ok(false);
        }
        let (pool, client) = (self.reload()?, self.client);
        let state = pool.state()?;
        let split = pool.holdings(&state)?.sell(index, &self.held, &state.balances)?;
        let Some((swap, received)) = split.swaps.first() else { return Ok(false) };
        let [total, limit] = [split.result, self.order.limit].map(|amount| pool.assets[index].show(amount));
        require!(
            split.result >= self.order.limit,
            "the price has moved, so the exit would end with {total}, where the limit is {limit}"
        );
        // The swaps share what is left of the slippage.
        let least =
            received.saturating_sub((split.result - self.order.limit) / U256::from(split.swaps.len()));
        let sold = pool.only(swap.token_in, swap.amount);
        let approvals = pool.venue.payment_steps(
            client,
            &pool.payments(&sold, &sold),
            client.deadline(pool.books.time),
        )?;
        client.send_all(&approvals, |progress| (self.progress)(Progress { index: self.done, ..progress }))?;
        self.send(&pool.swap_step(client, swap, least))?;
        // A token that logs no transfer must not be sold twice.
        self.held[swap.token_in] = U256::ZERO;
        Ok(true)
    }

    /// What the account holds of this order, and the commands that finish it.
    fn way_on(&self) -> String {
        let ((index, amount), pool) = (self.order.token, self.pool);
        // A symbol is the token's own text, so a command to copy names it by its index.
        let typed = |token: usize, raw: U256| format!("{} {token}", units(raw, pool.assets[token].decimals));
        let (held, address) = (pool.show(&self.held), pool.address);
        let each = |command: &dyn Fn(usize) -> String, tokens: Vec<usize>| {
            tokens.into_iter().map(command).collect::<Vec<_>>().join(" and ")
        };
        let tokens = paid_tokens(&self.held);
        if amount.is_none() {
            let swap = |token: usize| {
                format!("`clp swap {address} --sell {} --for {index}`", typed(token, self.held[token]))
            };
            let swaps = each(&swap, tokens.filter(|&token| token != index).collect());
            return format!(
                "the exit is made, and of it the account now holds {held}. To go on, keep that, or run {swaps}. What stopped it"
            );
        }
        let join = |token: usize| format!("`clp join {address} --only {}`", typed(token, self.held[token]));
        match paid_tokens(&self.held)
            .find(|&token| token != index)
            .filter(|_| self.done >= self.order.fixed_steps)
        {
            Some(bought) => format!(
                "the swap is made and the join is not, so of this deposit the account now holds {held}. To go on, run `clp join {address} --with {}`. What stopped it",
                typed(bought, self.held[bought])
            ),
            None => format!(
                "one swap is made and the join is not, so of this deposit the account now holds {held}. To go on, run {}. What stopped it",
                each(&join, tokens.collect())
            ),
        }
    }
}
