//! The factory. It deploys, initialises and registers a pool in one transaction.
//!
//! A pool is a copy of its program's code. For a program in fragments that is a root of some 50
//! bytes, and since activation and caching belong to the code hash, the copy runs at once.
//!
//! The factory as deployed is a template, with no vault. `deployFactory` copies it in the same way,
//! with init code that writes the copy's settings, so there is no initialiser to race for.

#![cfg(target_arch = "wasm32")]
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]

extern crate alloc;

mod copy;

use alloc::vec::Vec;

use alloy_primitives::{Address, B256, U256};
use alloy_sol_types::SolCall;
use clp_abi::{IFactory::*, IV2Pool, IV3Pool, creation, external::IVaultV3};
use clp_contract::{Account, Result, Revert, abi, host, slot::Cell, topic, typed};

use crate::copy::{Replica, fail};

/// The first two slots are those of `creation::factory_storage`.
const VAULT_SLOT: usize = 0;
const PROGRAM_SLOT: usize = 1;
/// Pool → whether this factory made it.
const POOLS_SLOT: usize = 2;

/// The V3 Vault adds its buffer period, of at most 180 days, to a pause window's end in 32 bits.
const LATEST_WINDOW_END: u64 = u32::MAX as u64 - 180 * 86_400;

clp_contract::entrypoint!(dispatch, Revert::into_custom_error);

/// Every function of the factory. Anyone may call each.
fn dispatch(input: &[u8]) -> Result {
    Ok(abi::word(match typed::decode(input)? {
        IFactoryCalls::createV2Pool(call) => create_v2_pool(call)?.word(),
        IFactoryCalls::createV3Pool(call) => create_v3_pool(call)?.word(),
        IFactoryCalls::deployFactory(call) => deploy_factory(call)?.word(),
        IFactoryCalls::getPoolAddress(call) => pool_copy(call.creator, call.salt)?.address().word(),
        IFactoryCalls::getFactoryAddress(call) => {
            factory_copy(call.vault, call.vaultVersion, call.program)?.address().word()
        }
        IFactoryCalls::isPoolFromFactory(call) => Cell::numbered(POOLS_SLOT).entry(call.pool.into()).get(),
        IFactoryCalls::getVault(_) => settings().0.word(),
        IFactoryCalls::getVaultVersion(_) => U256::from(settings().1),
        IFactoryCalls::getProgram(_) => program().word(),
    }))
}

/// The vault and its version.
fn settings() -> (Account, u8) {
    let (vault, version) = Account::unpack(Cell::numbered(VAULT_SLOT).get());
    (vault, version as u8)
}

fn program() -> Account {
    Account::low_bits_of(Cell::numbered(PROGRAM_SLOT).get())
}

fn deploy_factory(deployFactoryCall { vault, vaultVersion, program }: deployFactoryCall) -> Result<Account> {
    let factory = factory_copy(vault, vaultVersion, program)?.deploy()?;
    let [vault, program] = [vault, program].map(|address| Account::from(address).word());
    host::emit(2, &[topic!(FactoryCreated), factory.word(), vault, U256::from(vaultVersion), program]);
    Ok(factory)
}

fn factory_copy(vault: Address, version: u8, program: Address) -> Result<Replica> {
    if !matches!(version, 2 | 3) {
        return Err(fail(WrongVaultVersion { vaultVersion: version }));
    }
    copy::program_code(program.into())?;
    Replica::new(host::this(), &creation::factory_storage(vault, version, program), U256::ZERO)
}

fn pool_copy(creator: Address, salt: B256) -> Result<Replica> {
    Replica::new(program(), &[], creation::pool_salt(creator, salt).into())
}

/// Deploys a pool that is not yet initialised. Returns it and the vault.
fn deploy_pool(version: u8, salt: B256) -> Result<(Account, Account)> {
    let (vault, own_version) = settings();
    if own_version != version {
        return Err(fail(WrongVaultVersion { vaultVersion: own_version }));
    }
    let pool = pool_copy(host::sender().into(), salt)?.deploy()?;
    Cell::numbered(POOLS_SLOT).entry(pool).set(U256::ONE);
    Ok((pool, vault))
}

fn send<C: SolCall>(to: Account, call: &C) -> Result {
    let mut args = Vec::new();
    call.abi_encode_raw(&mut args);
    host::call(to, u32::from_be_bytes(C::SELECTOR), &args)
}

/// A V2 pool registers itself.
fn create_v2_pool(createV2PoolCall { config, controls, salt }: createV2PoolCall) -> Result<Account> {
    let (pool, vault) = deploy_pool(2, salt)?;
    send(pool, &IV2Pool::initializeCall { vault: vault.into(), config, controls })?;
    host::emit(2, &[topic!(PoolCreated), pool.word()]);
    Ok(pool)
}

fn create_v3_pool(createV3PoolCall { config, controls, salt }: createV3PoolCall) -> Result<Account> {
    let (pool, vault) = deploy_pool(3, salt)?;
    let tokens =
        config.tokens.iter().zip(&config.rateProviders).map(|(&token, &provider)| IVaultV3::TokenConfig {
            token,
            tokenType: (!provider.is_zero()).into(),
            rateProvider: provider,
            paysYieldFees: controls.paysYieldFees && !provider.is_zero(),
        });
    let registration = IVaultV3::registerPoolCall {
        pool: pool.into(),
        tokens: tokens.collect(),
        swapFee: config.swapFee,
        pauseWindowEndTime: host::now().saturating_add(controls.pauseWindow.into()).min(LATEST_WINDOW_END)
            as u32,
        protocolFeeExempt: false,
        roleAccounts: IVaultV3::RoleAccounts {
            pauseManager: controls.pauseManager,
            swapFeeManager: controls.swapFeeManager,
            poolCreator: controls.poolCreator,
        },
        hooks: controls.hooks,
        liquidityManagement: IVaultV3::LiquidityManagement {
            disableUnbalancedLiquidity: controls.disableUnbalancedLiquidity,
            enableAddLiquidityCustom: false,
            enableRemoveLiquidityCustom: false,
            enableDonation: controls.enableDonation,
        },
    };
    send(pool, &IV3Pool::initializeCall { vault: vault.into(), config })?;
    host::emit(2, &[topic!(PoolCreated), pool.word()]);
    send(vault, &registration)?;
    Ok(pool)
}
