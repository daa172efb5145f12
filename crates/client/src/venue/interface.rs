//! What every venue does on a chain.

use std::{fmt::Debug, sync::Arc};

use alloy::primitives::{Address, B256, Bytes, I256, U256};
use clp_math::Swap;
use clp_pool::venue::OnChain;

use super::{BalancerV2, BalancerV3, UniswapV4, Vault};
use crate::{
    Client, Error, Result, Step, Tx,
    asset::Asset,
    deploy::NewPool,
    live::LivePool,
    network,
    operate::Change,
    pool::PoolState,
    programs::{KERNEL, Program, V2_POOL, V3_POOL},
    route::Leg,
};

impl OnChain<Client> for Vault {
    type Program = &'static Program;
    type Place = Place;
    type Venue = Arc<dyn Venue>;

    fn program_of(self) -> &'static Program {
        [&V2_POOL, &V3_POOL, &KERNEL][self as usize - 2]
    }

    fn venue_at(self, place: Place) -> Arc<dyn Venue> {
        match self {
            Self::V2 => Arc::new(BalancerV2(place)),
            Self::V3 => Arc::new(BalancerV3(place)),
            Self::V4 => Arc::new(UniswapV4(place)),
        }
    }
}

/// A pool and the contracts through which it is traded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The pool.
    pub pool: Address,
    /// The contract that holds its tokens.
    pub vault: Address,
    /// Its id there, on a venue that has ids.
    pub pool_id: Option<B256>,
    /// The contract that accounts call, on a venue that has one.
    pub router: Option<Address>,
}

/// What a venue knows of a pool now. None of it needs the pool's program to run.
#[derive(Clone, Debug, Default)]
pub struct Books {
    /// The tokens, in the Vault's order.
    pub tokens: Vec<Address>,
    /// Each token's rate provider, or zero.
    pub rate_providers: Vec<Address>,
    /// The balances, in raw units.
    pub balances: Vec<U256>,
    /// The supply of shares.
    pub supply: U256,
    /// The supply and balances that the next operation meets, after the protocol's pending fees.
    pub settled: (U256, Vec<U256>),
    /// The swap fee.
    pub swap_fee: U256,
    /// The protocol's share of the swap fees.
    pub protocol_fee: U256,
    /// Whether the pool itself is paused.
    pub pool_paused: bool,
    /// Whether the whole Vault is paused.
    pub vault_paused: bool,
    /// Whether the pool is in V3's recovery mode.
    pub recovering: bool,
    /// Until when the pool can be paused.
    pub pause_window_end: u64,
    /// For how many seconds a pause can last past that, on a venue where each pool has its own period.
    pub buffer_period: Option<u64>,
    /// Who may do what.
    pub settings: Settings,
    /// The time of the block that was read.
    pub time: u64,
}

/// A pool's roles and options.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// Each role's key in a pool file, and its holder. Zero is nobody.
    pub roles: Vec<(&'static str, Address)>,
    /// The limits on shares, for each holder and in all.
    pub cap: Option<[U256; 2]>,
    /// A contract that can change or refuse the pool's operations.
    pub hooks: Option<Address>,
    /// Each option's key in a pool file, and whether it is on.
    pub options: Vec<(&'static str, bool)>,
}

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

/// One pool's place of trade. Lists of tokens and amounts are in the Vault's order.
pub trait Venue: Debug + Send + Sync {
    /// Which kind of venue it is.
    fn kind(&self) -> Vault;

    /// The addresses.
    fn place(&self) -> Place;

    /// Reads the pool.
    fn books(&self, client: &Client) -> Result<Books>;

    /// The shares that an account holds.
    fn shares_of(&self, client: &Client, account: Address) -> Result<U256>;

    /// A swap. `limit` is the least to receive or the most to pay.
    fn swap(&self, account: Address, tokens: &[Address], swap: &Swap, limit: U256, deadline: U256) -> Tx;

    /// Swaps on several pools of this venue as one transaction, which pays at most `limits` of `tokens`.
    /// A negative limit is the least to receive. Each leg comes with its pool's place.
    fn route(
        &self,
        account: Address,
        tokens: &[Address],
        legs: &[(Place, Leg)],
        limits: &[I256],
        deadline: U256,
    ) -> Result<Tx>;

    /// The first deposit.
    fn first_join(&self, account: Address, tokens: &[Address], amounts: &[U256]) -> Tx;

    /// A proportional join for `shares`.
    fn join(&self, account: Address, tokens: &[Address], shares: U256, most: &[U256]) -> Tx;

    /// The same, on a venue whose joins take a deadline.
    fn join_by(
        &self,
        account: Address,
        tokens: &[Address],
        shares: U256,
        most: &[U256],
        _deadline: U256,
    ) -> Tx {
        self.join(account, tokens, shares, most)
    }

    /// The ordinary proportional exit of `shares`.
    fn exit(&self, account: Address, tokens: &[Address], shares: U256, least: &[U256]) -> Tx;

    /// The approvals that are missing for these payments, and for them only. It fails if the account
    /// holds too little, or if what would get an allowance is not this venue's.
    fn payment_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>>;

    /// As [`Self::payment_steps`], for a join or the first deposit.
    fn deposit_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>> {
        self.payment_steps(client, payments, deadline)
    }

    /// The steps of whichever proportional exit is open, or else who must do what.
    fn exit_steps(&self, client: &Client, pool: &LivePool, shares: U256, least: &[U256])
    -> Result<Vec<Step>>;

    /// The transaction that makes a change, or else why this pool cannot have it.
    fn change(&self, pool: &LivePool, change: Change) -> Result<Tx>;

    /// A new pool's controls, as the factory takes them.
    fn encoded_controls(&self, new: &NewPool) -> Vec<u8>;

    /// The call with which the factory initialises a pool, or the arguments of a hook's constructor.
    fn initialization(&self, new: &NewPool) -> Bytes;

    /// The salt that the factory gets.
    fn factory_salt(&self, new: &NewPool) -> B256 {
        new.salt()
    }

    /// The factory's call that creates a pool.
    fn creation(&self, new: &NewPool) -> Tx;

    /// What [`Self::books`] will say of a new pool.
    fn settings(&self, new: &NewPool) -> Settings;

    /// Fails if the venue is not there or would not take this pool. Otherwise it returns the place that
    /// the pool will have if it is the next one created.
    fn admit(&self, client: &Client, new: &NewPool) -> Result<Place>;

    /// The supply after a first deposit of the pool's balances, and how many bits a balance may have.
    fn first_supply(&self, pool: &PoolState) -> (clp_math::Result<U256>, usize);
}

/// The error for an address that is no Vault.
pub(super) fn no_vault(client: &Client, kind: Vault, address: Address) -> Error {
    let (chain, flag) =
        (network::chain_title(client.chain_id), if kind == Vault::V2 { "--balancer" } else { "--v3" });
    Error::blocked(format!(
        "there is no Balancer V{} Vault at {address} on {chain}. Give its address under [addresses], deploy a V2 Vault with `clp deploy-balancer`, or for a trial use `clp node {flag}`",
        kind as u8
    ))
}
