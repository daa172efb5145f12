//! The programs that a pool or a factory needs.

use alloy::primitives::{Address, U256, keccak256};
use clp_abi::{IFactory, IGuardedFactory, IGuardedPool, IHook, external::IArbWasmCache};

pub use crate::stylus::needed::{Needed, Role};
use crate::{
    Answered, Client, Error, Result,
    error::require,
    locate::Location,
    network::{ARB_WASM_CACHE, chain_title},
    node::query::{self, view},
    storage::{is_program, low_address},
    stylus::Liveness,
};

/// The programs that the pool, factory or program at `address` runs. None needs to run for this.
pub(crate) fn programs_at(client: &Client, address: Address) -> Result<Vec<(Role, Address)>> {
    let (code, first, second, of_pool, program, kernel, of_hook) = client.read((
        query::code(address),
        query::storage(address, U256::ZERO),
        query::storage(address, U256::ONE),
        view(address, IGuardedPool::getProgramsCall {}),
        view(address, IFactory::getProgramCall {}),
        view(address, IGuardedFactory::getKernelCall {}),
        view(address, IHook::getContractsCall {}),
    ))?;
    let (code, first, second) = (code?, first?, second?);
    require!(!code.is_empty(), "there is no contract at {address} on {}", chain_title(client.chain_id));
    if is_program(&code) {
        // A factory's first slots are its Vault, with the version above it, and its pools' program.
        let is_factory =
            matches!((first >> 160_u8).saturating_to(), 2_u8 | 3) && (1..=160).contains(&second.bit_len());
        return Ok(if is_factory {
            vec![(Role::Factory, address), (Role::Pool, low_address(second))]
        } else {
            vec![(Role::Pool, address)]
        });
    }
    let (program, kernel) = match of_pool.answered()? {
        Some(named) => (Some(named.program), Some(named.kernel)),
        None => (program.answered()?, kernel.answered()?.or(of_hook.answered()?.map(|named| named.kernel))),
    };
    let kernel = kernel.ok_or_else(|| Error::blocked(format!("{address} is not a stylus-clp pool")))?;
    Ok(program.map(|program| (Role::Pool, program)).into_iter().chain([(Role::Kernel, kernel)]).collect())
}

/// Every program that a pool or factory needs, and that of the factory in the pool's record.
pub fn needed(client: &Client, location: &Location) -> Result<Vec<Needed>> {
    let mut programs = programs_at(client, location.address)?;
    let vital = programs.len();
    let plain = location.record.as_ref().filter(|record| !record.guarded);
    programs.extend(plain.map(|record| (Role::Factory, record.factory)));
    let states = programs.iter().map(|&(_, address)| (query::code(address), Liveness::query(address)));
    let mut needed = Vec::new();
    for (&(role, address), (code, liveness)) in programs.iter().zip(client.read(states.collect::<Vec<_>>())?)
    {
        let (code_hash, liveness) = (keccak256(code?), Liveness::from_answer(client, liveness)?);
        let is_vital = needed.len() < vital;
        needed.push(Needed { role, address, code_hash, liveness, cached: false, is_vital });
    }
    let flags = needed.iter().map(|program| {
        view(ARB_WASM_CACHE, IArbWasmCache::codehashIsCachedCall { codehash: program.code_hash })
    });
    let flags = client.read(flags.collect::<Vec<_>>())?;
    needed.into_iter().zip(flags).map(|(program, cached)| Ok(Needed { cached: cached?, ..program })).collect()
}
