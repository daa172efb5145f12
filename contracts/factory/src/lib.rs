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

use alloy_primitives::U256;
use alloy_sol_types::{SolCall, SolError};
use clp_abi::{IFactory::*, IV2Pool, IV3Pool, creation, external::IVaultV3};
use clp_contract::{
    Account, Result, Revert,
    abi::{self, Args, Value},
    host, route, selector,
    slot::Cell,
    topic,
};

use crate::copy::Replica;

/// The first two slots are those of `creation::factory_storage`.
const VAULT_SLOT: usize = 0;
const PROGRAM_SLOT: usize = 1;
/// Pool → whether this factory made it.
const POOLS_SLOT: usize = 2;

/// The V3 Vault adds its buffer period, of at most 180 days, to a pause window's end in 32 bits.
const LATEST_WINDOW_END: u64 = u32::MAX as u64 - 180 * 86_400;

/// The bits of each field of `V2Controls` and of `V3Controls`.
const V2_CONTROL_BITS: [u8; 8] = [160, 160, 32, 32, 160, 1, 120, 128];
const V3_CONTROL_BITS: [u8; 8] = [160, 160, 160, 32, 160, 1, 1, 1];

clp_contract::entrypoint!(dispatch, Revert::into_custom_error);

/// Every function of the factory. Anyone may call each.
fn dispatch(input: &[u8]) -> Result {
    host::refuse_value()?;
    let (selector, args) = Args::of_short_call(input)?;
    Ok(abi::word(route!(selector, {
        createV2PoolCall => create_v2_pool(args)?.word(),
        createV3PoolCall => create_v3_pool(args)?.word(),
        deployFactoryCall => deploy_factory(args)?.word(),
        getPoolAddressCall => pool_copy(args.account(0)?, args.word(1)?)?.address().word(),
        getFactoryAddressCall => factory_copy(args)?.address().word(),
        isPoolFromFactoryCall => Cell::numbered(POOLS_SLOT).entry(args.account(0)?).get(),
        getVaultCall => settings().0.word(),
        getVaultVersionCall => U256::from(settings().1),
        getProgramCall => program().word(),
    })))
}

/// The vault and its version.
fn settings() -> (Account, u8) {
    let (vault, version) = Account::unpack(Cell::numbered(VAULT_SLOT).get());
    (vault, version as u8)
}

fn program() -> Account {
    Account::low_bits_of(Cell::numbered(PROGRAM_SLOT).get())
}

/// `deployFactory(vault, vaultVersion, program)`.
fn deploy_factory(args: Args) -> Result<Account> {
    let factory = factory_copy(args)?.deploy()?;
    host::emit(2, &[topic!(FactoryCreated), factory.word(), args.word(0)?, args.word(1)?, args.word(2)?]);
    Ok(factory)
}

/// The factory for `(vault, vaultVersion, program)`.
fn factory_copy(args: Args) -> Result<Replica> {
    let (vault, version, program) = (args.account(0)?, args.uint(1, 8)?.wrapping_to(), args.account(2)?);
    if !matches!(version, 2 | 3) {
        return Err(wrong_version(version));
    }
    copy::program_code(program)?;
    Replica::new(host::this(), &creation::factory_storage(vault.into(), version, program.into()), U256::ZERO)
}

fn wrong_version(version: u8) -> Revert {
    Revert::custom(selector!(WrongVaultVersion), &[U256::from(version)])
}

fn pool_copy(creator: Account, salt: U256) -> Result<Replica> {
    Replica::new(program(), &[], creation::pool_salt(creator.into(), salt.into()).into())
}

/// The parts of `(config, controls, salt)`. The controls are eight words of these widths.
fn read_creation(args: Args<'_>, control_bits: [u8; 8]) -> Result<(Args<'_>, [U256; 8], U256)> {
    let config = args.nested(0)?;
    for text in [config.bytes(0)?, config.bytes(1)?] {
        str::from_utf8(text).map_err(|_| Revert::Malformed)?;
    }
    let mut controls = [U256::ZERO; 8];
    for ((index, control), bits) in (1..=8).zip(&mut controls).zip(control_bits) {
        *control = args.uint(index, bits.into())?;
    }
    Ok((config, controls, args.word(9)?))
}

/// Deploys a pool that is not yet initialised. Returns it and the vault.
fn deploy_pool(version: u8, salt: U256) -> Result<(Account, Account)> {
    let (vault, own_version) = settings();
    if own_version != version {
        return Err(wrong_version(own_version));
    }
    let pool = pool_copy(host::sender(), salt)?.deploy()?;
    Cell::numbered(POOLS_SLOT).entry(pool).set(U256::ONE);
    Ok((pool, vault))
}

/// A V2 pool registers itself.
fn create_v2_pool(args: Args) -> Result<Account> {
    let (config, controls, salt) = read_creation(args, V2_CONTROL_BITS)?;
    let (pool, vault) = deploy_pool(2, salt)?;
    let initialization = [Value::Words(&[vault.word()]), Value::Nested(config.0), Value::Words(&controls)];
    host::call(pool, selector!(IV2Pool::initializeCall), &abi::encode(&initialization))?;
    host::emit(2, &[topic!(PoolCreated), pool.word()]);
    Ok(pool)
}

fn create_v3_pool(args: Args) -> Result<Account> {
    let (config, controls, salt) = read_creation(args, V3_CONTROL_BITS)?;
    let [pause_manager, fee_manager, creator, pause_window, hooks, donations, only_balanced, yield_fees] =
        controls;
    let (pool, vault) = deploy_pool(3, salt)?;
    let initialization = [Value::Words(&[vault.word()]), Value::Nested(config.0)];
    host::call(pool, selector!(IV3Pool::initializeCall), &abi::encode(&initialization))?;
    host::emit(2, &[topic!(PoolCreated), pool.word()]);

    // The pool has checked that each token has a provider or a zero.
    let (tokens, providers) = (config.list(4)?, config.list(5)?);
    let mut token_configs: Vec<u8> = abi::word(U256::from(tokens.len()));
    for (token, provider) in tokens.into_iter().zip(providers) {
        let rated = U256::from(!provider.is_zero());
        token_configs.extend(abi::words(&[token, rated, provider, rated & yield_fees]));
    }
    let window_end = host::now().saturating_add(pause_window.wrapping_to()).min(LATEST_WINDOW_END);
    let registration = [
        Value::Words(&[pool.word()]),
        Value::Nested(&token_configs),
        // The swap fee, the pause window's end, and no exemption from the protocol's fee.
        Value::Words(&[config.word(6)?, U256::from(window_end), U256::ZERO]),
        Value::Words(&[pause_manager, fee_manager, creator, hooks]),
        // Neither custom joins nor custom exits.
        Value::Words(&[only_balanced, U256::ZERO, U256::ZERO, donations]),
    ];
    host::call(vault, selector!(IVaultV3::registerPoolCall), &abi::encode(&registration))?;
    Ok(pool)
}
