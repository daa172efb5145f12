//! An account's shares, and from the chain's logs what it put in and took out.

use std::ops::ControlFlow;

use alloy::primitives::{Address, B256, I256, U256};
use clp_math::{shares, v2::MINIMUM_SHARES};

use super::LivePool;
use crate::{
    Client, Result,
    error::require,
    node::logs::Searched,
    venue::{
        VenueKind,
        history::{self, Entry},
    },
};

/// The most logs of one pool.
const MOST_ENTRIES: usize = 5_000_000;

/// Where a hook locks its first shares. Balancer's go to the zero address.
const HOOK_LOCK: Address = alloy::primitives::address!("000000000000000000000000000000000000dEaD");

/// What an account has done in a pool, in raw units. Shares that it received count as put in, and shares that it
/// sent as taken out, each with the tokens that they stood for then.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ledger {
    /// What it put in.
    pub put_in: Vec<U256>,
    /// What it took out.
    pub taken_out: Vec<U256>,
    /// Whether it moved shares while the pool's balances changed in ways that no log tells, as by V3's yield fees.
    pub is_estimate: bool,
}

/// A pool's history as far as it has been replayed.
struct Replay {
    account: Address,
    ledger: Ledger,
    balances: Vec<I256>,
    supply: U256,
    shares: U256,
    has_transfers: bool,
    /// The transaction in which shares were last made or burnt, if they were the account's.
    own_change: Option<B256>,
}

fn add(sums: &mut [U256], amounts: impl Iterator<Item = U256>) {
    sums.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum = sum.saturating_add(amount));
}

impl Replay {
    fn apply(&mut self, transaction: B256, entry: &Entry) -> Result<()> {
        match *entry {
            Entry::Shares { from, to, amount } => self.move_shares(transaction, from, to, amount)?,
            Entry::Liquidity(ref changes) | Entry::Trade(ref changes) => {
                self.balances
                    .iter_mut()
                    .zip(changes)
                    .for_each(|(held, &change)| *held = held.saturating_add(change));
                if matches!(entry, Entry::Liquidity(_)) && self.own_change.take() == Some(transaction) {
                    add(
                        &mut self.ledger.put_in,
                        changes.iter().map(|&change| change.max(I256::ZERO).unsigned_abs()),
                    );
                    add(
                        &mut self.ledger.taken_out,
                        changes.iter().map(|&change| change.min(I256::ZERO).unsigned_abs()),
                    );
                }
            }
        }
        Ok(())
    }

    fn move_shares(&mut self, transaction: B256, from: Address, to: Address, amount: U256) -> Result<()> {
        let (is_sent, is_received) = (from == self.account, to == self.account);
        if from.is_zero() || to.is_zero() {
            self.supply = if from.is_zero() {
                self.supply.saturating_add(amount)
            } else {
                self.supply.saturating_sub(amount)
            };
            self.own_change = (is_sent || is_received).then_some(transaction);
        } else if is_sent != is_received && !amount.is_zero() {
            let held: Vec<U256> = self.balances.iter().map(|&held| held.max(I256::ZERO).into_raw()).collect();
            let amounts = shares::amounts_out(&held, amount, self.supply.max(amount))?;
            add(
                if is_sent { &mut self.ledger.taken_out } else { &mut self.ledger.put_in },
                amounts.into_iter(),
            );
            self.has_transfers = true;
        }
        let [gained, lost] = [is_received, is_sent].map(|is_so| if is_so { amount } else { U256::ZERO });
        self.shares = self.shares.saturating_add(gained).saturating_sub(lost);
        Ok(())
    }
}

impl LivePool {
    /// Reads the pool's logs back to its first deposit, and returns the account's ledger. It fails unless they add up
    /// to the `shares` that the account holds.
    pub fn ledger(
        &self,
        client: &Client,
        account: Address,
        shares: U256,
        progress: impl FnMut(Searched),
    ) -> Result<Ledger> {
        let count = self.assets.len();
        let ledger = Ledger {
            put_in: vec![U256::ZERO; count],
            taken_out: vec![U256::ZERO; count],
            is_estimate: false,
        };
        if self.books.supply.is_zero() {
            return Ok(ledger);
        }
        let balances = vec![I256::ZERO; count];
        let mut replay = Replay {
            account,
            ledger,
            balances,
            supply: U256::ZERO,
            shares: U256::ZERO,
            has_transfers: false,
            own_change: None,
        };
        for (transaction, entry) in self.entries(client, progress)?.iter().rev() {
            replay.apply(*transaction, entry)?;
        }
        require!(
            replay.shares == shares,
            "the node's logs do not add up to the account's shares, so some are missing"
        );
        let is_whole =
            replay.balances.iter().map(|held| held.into_raw()).eq(self.books.balances.iter().copied());
        Ok(Ledger { is_estimate: replay.has_transfers && !is_whole, ..replay.ledger })
    }

    /// The pool's history with each entry's transaction, the newest first.
    fn entries(&self, client: &Client, mut progress: impl FnMut(Searched)) -> Result<Vec<(B256, Entry)>> {
        let (kind, mut entries, mut has_start) = (self.venue.kind(), Vec::new(), false);
        let lock = if kind == VenueKind::UNISWAP { HOOK_LOCK } else { Address::ZERO };
        let start = Entry::Shares { from: Address::ZERO, to: lock, amount: MINIMUM_SHARES };
        // Anyone can join a hook for that address, but only the first deposit follows it with shares for another.
        let mut next_is_mint = None;
        client.logs(&history::filters(kind, self.venue.place()), |events, searched| {
            for event in events {
                for entry in history::entries(&event.log, &self.books).into_iter().rev() {
                    let transaction = event.transaction_hash;
                    has_start |=
                        entry == start && (kind != VenueKind::UNISWAP || next_is_mint == Some(transaction));
                    next_is_mint =
                        matches!(entry, Entry::Shares { from: Address::ZERO, .. }).then_some(transaction);
                    entries.push((transaction, entry));
                }
            }
            progress(searched);
            if has_start || entries.len() > MOST_ENTRIES {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        require!(entries.len() <= MOST_ENTRIES, "the pool has more than the limit of 5 million logs");
        require!(has_start, "the node's logs do not reach back to the pool's first deposit");
        Ok(entries)
    }
}
