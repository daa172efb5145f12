//! Reading a new pool back, before any money goes into it.

use std::fmt::Debug;

use anyhow::{Result, ensure};
use clp_abi::{IFactory, IPool, IV2Pool, external::IVaultV3};

use super::plan::Plan;
use crate::chain::{Client, creation::Controls, live::LivePool};

fn same<T: PartialEq + Debug>(what: &str, read: T, wanted: T) -> Result<()> {
    ensure!(read == wanted, "the pool's {what} reads back as {read:?}, not {wanted:?}; no deposit was made");
    Ok(())
}

/// What can never change.
pub fn definition(pool: &LivePool, plan: &Plan) -> Result<()> {
    let config = &plan.new_pool.config;
    same("name", &pool.name, &config.name)?;
    same("vault", pool.venue.vault(), plan.new_pool.vault_address)?;
    same("curve", pool.params, plan.state.params)?;
    same("tokens", &pool.token_addresses(), &config.tokens)?;
    same("rate providers", &pool.rate_providers, &config.rateProviders)
}

/// The rest, just after creation.
pub fn controls(client: &Client, live: &LivePool, plan: &Plan) -> Result<()> {
    let (pool, new_pool) = (live.address, &plan.new_pool);
    same(
        "factory's record",
        client.view(new_pool.factory(), IFactory::isPoolFromFactoryCall { pool })?,
        true,
    )?;
    same("symbol", &client.view(pool, IPool::symbolCall {})?, &new_pool.config.symbol)?;
    same("swap fee", live.swap_fee, new_pool.config.swapFee)?;
    match &new_pool.controls {
        Controls::V2(wanted) => {
            same("owner", client.view(pool, IV2Pool::getOwnerCall {})?, wanted.owner)?;
            same("pause manager", client.view(pool, IV2Pool::pauseManagerCall {})?, wanted.pauseManager)?;
            same("cap manager", client.view(pool, IV2Pool::capManagerCall {})?, wanted.capManager)?;
            let fields = |cap: &clp_abi::CapParams| (cap.capEnabled, cap.perAddressCap, cap.globalCap);
            same("cap", fields(&client.view(pool, IV2Pool::capParamsCall {})?), fields(&wanted.cap))
        }
        Controls::V3(wanted) => {
            let roles = client.view(new_pool.vault_address, IVaultV3::getPoolRoleAccountsCall { pool })?;
            same("roles", roles.into(), (wanted.pauseManager, wanted.swapFeeManager, wanted.poolCreator))?;
            same("hooks", live.hooks(client)?.unwrap_or_default(), wanted.hooks)?;
            let options = client
                .view(new_pool.vault_address, IVaultV3::getPoolConfigCall { pool })?
                .liquidityManagement;
            same(
                "options",
                options.into(),
                (wanted.disableUnbalancedLiquidity, false, false, wanted.enableDonation),
            )
        }
    }
}
