//! Creating a pool on its venue.

use alloy::primitives::{Address, B256, Bytes, U256};
use clp_abi::PoolConfig;

use super::{Place, Settings, VenueKind};
use crate::{Client, Error, Result, Tx, input::controls::Controls, network, pool::PoolState};

/// What a venue needs to know of a new pool.
#[derive(Clone, Copy, Debug)]
pub struct Blueprint<'a> {
    /// The curve and tokens.
    pub config: &'a PoolConfig,
    /// The roles and limits.
    pub controls: &'a Controls,
    /// Who calls the factory, and gets each role that `controls` leaves open.
    pub creator: Address,
    /// The factory.
    pub factory: Address,
    /// The kernel, if the pool is guarded.
    pub kernel: Address,
}

/// Creating one pool.
pub trait Creating {
    /// Its controls, as the factory takes them.
    fn encoded_controls(&self, new: Blueprint) -> Vec<u8>;

    /// The call with which the factory initialises it, or the arguments of a hook's constructor.
    fn initialization(&self, new: Blueprint) -> Bytes;

    /// The salt that the factory gets, from the hash of its settings.
    fn factory_salt(&self, _new: Blueprint, settings_hash: B256, _init_code: &[u8]) -> B256 {
        settings_hash
    }

    /// The factory's call that creates it.
    fn creation(&self, new: Blueprint, salt: B256) -> Tx;

    /// What its books will say.
    fn settings(&self, new: Blueprint) -> Settings;

    /// Fails if the venue is not there or would not take it. Otherwise it returns the place that the pool will
    /// have if it is the next one created.
    fn admit(&self, client: &Client, new: Blueprint) -> Result<Place>;

    /// The supply after a first deposit of the pool's balances.
    fn first_supply(&self, pool: &PoolState) -> clp_math::Result<U256>;
}

/// The error for an address that is no Vault.
pub(super) fn no_vault(client: &Client, kind: VenueKind, address: Address) -> Error {
    let (chain, flag) =
        (network::chain_title(client.chain_id), if kind == VenueKind::V2 { "--balancer" } else { "--v3" });
    Error::blocked(format!(
        "there is no Balancer V{} Vault at {address} on {chain}. Give its address under [addresses], deploy a V2 Vault with `clp deploy-balancer`, or for a trial use `clp node {flag}`",
        kind as u8
    ))
}
