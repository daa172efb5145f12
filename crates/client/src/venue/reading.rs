//! Reading a pool from its venue.

use alloy::primitives::{Address, B256, U256};

use super::VenueKind;
use crate::{Client, Result, storage::UniswapFees};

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

impl Settings {
    /// Who holds a role. Zero is nobody.
    pub fn holder(&self, role: &str) -> Address {
        self.roles.iter().find(|held| held.0 == role).map_or(Address::ZERO, |held| held.1)
    }
}

/// What was read of a pool beside its books.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Facts {
    /// The EVM kernel, if the pool is a hook that has one.
    pub evm_kernel: Option<Address>,
    /// Uniswap's own fees, if the pool charges them.
    pub uniswap_fees: UniswapFees,
    /// Whether it trades on another curve than the one that it names.
    pub is_misnamed: bool,
}

/// Reading one pool.
pub trait Reading {
    /// Which kind of venue it is.
    fn kind(&self) -> VenueKind;

    /// The addresses.
    fn place(&self) -> Place;

    /// Reads the pool.
    fn books(&self, client: &Client) -> Result<Books>;

    /// The shares that an account holds.
    fn shares_of(&self, client: &Client, account: Address) -> Result<U256>;
}
