//! The transactions of traders, holders and managers.

use alloy::primitives::{Address, I256, U256};
use clp_math::Swap;

use super::{Books, Place};
use crate::{Client, Error, Result, Step, Tx, asset::Asset};

/// A token that an account is about to pay.
#[derive(Clone, Copy, Debug)]
pub struct Payment<'a> {
    /// The token.
    pub asset: &'a Asset,
    /// What the account must hold.
    pub needed: U256,
    /// What the venue may take.
    pub most: U256,
}

/// An exact-in swap of a route, in raw units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    /// The pool's index in the list of pools.
    pub pool: usize,
    /// The index of the asset that is paid in, in the route's list of assets.
    pub asset_in: usize,
    /// The index of the asset that is paid out.
    pub asset_out: usize,
    /// What is paid in.
    pub amount_in: U256,
    /// What is paid out, after the legs before this one.
    pub amount_out: U256,
}

impl Leg {
    /// Whether this leg takes exactly what `before` pays.
    pub(crate) fn continues(&self, before: &Self) -> bool {
        (before.asset_out, before.amount_out) == (self.asset_in, self.amount_in)
    }
}

/// A change of a pool's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Pauses or unpauses.
    Pause(bool),
    /// Sets the swap fee.
    SwapFee(U256),
    /// Sets the limits on shares, for each holder and in all, or lifts them for good.
    Cap(Option<[U256; 2]>),
    /// Hands over the role with this key of a pool file.
    Role(&'static str, Address),
}

/// Where an exit's tokens go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Payout {
    /// Who is paid.
    pub recipient: Address,
    /// Whether no token is called: a hook pays in ERC-6909 claims, and V2 to internal balances.
    pub as_claims: bool,
}

/// The error of a venue that pays only tokens, and only to the holder.
pub(crate) fn no_payout<T>() -> Result<T> {
    Err(Error::blocked(
        "this venue keeps no claims or internal balances, and pays an exit only to the holder",
    ))
}

/// A route's swaps, each with its pool's place.
pub type Legs<'a> = &'a [(Place, Leg)];

/// What decides which ways are open on a pool.
#[derive(Debug)]
pub struct Standing<'a> {
    /// Its balances and settings.
    pub books: &'a Books,
    /// Whether it is guarded.
    pub is_guarded: bool,
    /// Why its program does not run.
    pub stopped: Option<Error>,
    /// Why it has no price, such as a rate provider that fails.
    pub unpriced: Option<Error>,
}

/// Trading on one pool. Lists of tokens and amounts are in the venue's order, and not every venue takes a deadline.
pub trait Trading {
    /// A swap. `limit` is the least to receive or the most to pay.
    fn swap(&self, account: Address, tokens: &[Address], swap: &Swap, limit: U256, deadline: U256) -> Tx;

    /// Swaps on several pools of this venue as one transaction, which pays at most `limits` of `tokens`.
    /// A negative limit is the least to receive. Each leg comes with its pool's place.
    fn route(
        &self,
        account: Address,
        tokens: &[Address],
        legs: Legs,
        limits: &[I256],
        deadline: U256,
    ) -> Result<Tx>;

    /// The first deposit.
    fn first_join(&self, account: Address, tokens: &[Address], amounts: &[U256]) -> Tx;

    /// A proportional join for `shares`.
    fn join(&self, account: Address, tokens: &[Address], shares: U256, most: &[U256], deadline: U256) -> Tx;

    /// The ordinary proportional exit of `shares`.
    fn exit(&self, account: Address, tokens: &[Address], shares: U256, least: &[U256], deadline: U256) -> Tx;

    /// The approvals that are missing for these payments, and for them only. It fails if the account
    /// holds too little, or if what would get an allowance is not this venue's.
    fn payment_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>>;

    /// As [`Self::payment_steps`], for a join or the first deposit.
    fn deposit_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>> {
        self.payment_steps(client, payments, deadline)
    }

    /// The steps of whichever proportional exit is open, or else who must do what.
    fn exit_steps(&self, client: &Client, pool: Standing, shares: U256, least: &[U256]) -> Result<Vec<Step>> {
        let deadline = client.deadline(pool.books.time);
        Ok(vec![Step::new(
            "exit",
            self.exit(client.account, &pool.books.tokens, shares, least, deadline),
            400_000,
        )])
    }

    /// A proportional exit that pays somebody else, or pays in claims.
    fn exit_to(
        &self,
        _client: &Client,
        _books: &Books,
        _shares: U256,
        _least: &[U256],
        _payout: Payout,
    ) -> Result<Tx> {
        no_payout()
    }

    /// The claims or internal balances of the client's account in these tokens.
    fn claims(&self, _client: &Client, _tokens: &[Address]) -> Result<Vec<U256>> {
        no_payout()
    }

    /// The transactions that turn `amount` of those, in token `index`, into the recipient's tokens.
    fn redeem(
        &self,
        _account: Address,
        _tokens: &[Address],
        _index: usize,
        _amount: U256,
        _recipient: Address,
    ) -> Result<Vec<Tx>> {
        no_payout()
    }

    /// The transaction that makes a change, or else why this pool cannot have it.
    fn change(&self, pool: Standing, change: Change) -> Result<Tx>;
}
