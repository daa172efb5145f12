//! The programs that a pool or a factory needs.

use alloy::primitives::{Address, U256, keccak256};
use clp_abi::{IFactory, IGuardedFactory, IGuardedPool, IHook, IHookV2, external::IArbWasmCache};

pub use crate::stylus::needed::{Needed, Role};
use crate::{
    Answered, Client, Error, Result, Step, Tx,
    error::require,
    locate::Location,
    network::{ARB_WASM_CACHE, chain_title},
    node::query::{self, view},
    storage::{is_program, low_address},
    stylus::Liveness,
};

/// Which of a hook's two kernels prices its swaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kernels {
    /// The hook.
    pub hook: Address,
    /// Its EVM kernel.
    pub evm: Address,
    /// Its Stylus kernel, or zero.
    pub stylus: Address,
    /// Whether a swap asks Stylus first.
    pub asks_stylus: bool,
    /// Whether Stylus is active, is cached and answers.
    pub is_ready: bool,
    /// Whether Uniswap has set a fee that the hook has not heard of, or removed the one that it reads.
    pub has_fee_news: bool,
}

impl Kernels {
    /// Those of the hook at `address`, if that is a hook with two.
    pub fn of(client: &Client, hook: Address) -> Result<Option<Self>> {
        let (named, is_ready, has_fee) = client.read((
            view(hook, IHookV2::getKernelsCall {}),
            view(hook, IHookV2::isStylusReadyCall {}),
            view(hook, IHookV2::hasUniswapFeeCall {}),
        ))?;
        let Some(named) = named.answered()? else { return Ok(None) };
        let (evm, stylus, asks_stylus, reads_fee) = named.into();
        let (is_ready, has_fee_news) = (is_ready.answered()? == Some(true), has_fee? != reads_fee);
        Ok(Some(Self { hook, evm, stylus, asks_stylus, is_ready, has_fee_news }))
    }

    /// Whether the hook's choice of kernel, or what it knows of Uniswap's fee, is out of date.
    pub fn is_stale(&self) -> bool {
        self.asks_stylus != self.is_ready || self.has_fee_news
    }

    /// The call that brings both up to date.
    pub fn refresh_step(&self) -> Step {
        Step::new("refresh the hook", Tx::call(self.hook, &IHookV2::refreshCall {}), 100_000)
    }
}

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
    let kernels = Kernels::of(client, location.address)?;
    // Such a hook needs no program, and may have none or be on a chain that runs none.
    let vital = if kernels.is_some() { 0 } else { programs.len() };
    programs.retain(|program| !program.1.is_zero());
    if kernels.is_some() && !Liveness::is_possible(client)? {
        return Ok(Vec::new());
    }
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
