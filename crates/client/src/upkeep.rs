//! The programs that a pool or a factory needs, and keeping them running and cached.

use alloy::{
    primitives::{Address, B256, U256, keccak256},
    sol_types::SolError,
};
use clp_abi::{
    IFactory, IGuardedFactory, IGuardedPool, IHook,
    external::{IArbWasm, IArbWasmCache, ICacheManager},
};
use serde_json::Value;

use crate::{
    Answered, Client, Error, Result, Step, Tx,
    activation::{self, with_margin},
    error::require,
    locate::Location,
    network::{ARB_WASM, ARB_WASM_CACHE, chain_title, gas_money},
    node::query::{self, view},
    storage::is_program,
    storage::low_address,
    stylus::Liveness,
};

/// What a program is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is a plain pool, or does all that a guarded pool's front does not.
    Pool,
    /// It prices a guarded pool's swaps.
    Kernel,
    /// It makes plain pools. Those that exist do not need it.
    Factory,
}

impl Role {
    /// The role in a word, for JSON.
    pub fn id(self) -> &'static str {
        ["pool", "kernel", "factory"][self as usize]
    }

    /// The program, for a person.
    pub fn title(self) -> &'static str {
        ["program", "kernel", "factory's program"][self as usize]
    }
}

/// A program, as it is now. Its state belongs to its code hash, so all its copies share it.
#[derive(Clone, Copy, Debug)]
pub struct Needed {
    /// What it is for.
    pub role: Role,
    /// An account that has its code.
    pub address: Address,
    /// The hash of that code.
    pub code_hash: B256,
    /// Whether it runs.
    pub liveness: Liveness,
    /// Whether it is in the chain's cache.
    pub cached: bool,
    /// Whether the named contract itself needs it, rather than only the factory that made it.
    pub is_vital: bool,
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
    let vital = programs.len();
    programs.extend(
        location
            .record
            .as_ref()
            .filter(|record| !record.guarded)
            .map(|record| (Role::Factory, record.factory)),
    );
    let states = programs.iter().map(|&(_, address)| (query::code(address), Liveness::query(address)));
    let mut needed = Vec::new();
    for (&(role, address), (code, liveness)) in programs.iter().zip(client.read(states.collect::<Vec<_>>())?)
    {
        let (code_hash, liveness) = (keccak256(code?), Liveness::from_answer(client, liveness)?);
        needed.push(Needed {
            role,
            address,
            code_hash,
            liveness,
            cached: false,
            is_vital: needed.len() < vital,
        });
    }
    let flags = needed.iter().map(|program| {
        view(ARB_WASM_CACHE, IArbWasmCache::codehashIsCachedCall { codehash: program.code_hash })
    });
    let flags = client.read(flags.collect::<Vec<_>>())?;
    needed.into_iter().zip(flags).map(|(program, cached)| Ok(Needed { cached: cached?, ..program })).collect()
}

impl Needed {
    /// Its activation if it has stopped, or else its renewal. It is `None` while the program is too young for that.
    pub fn keepalive_step(&self, client: &Client) -> Result<Option<Step>> {
        if !self.liveness.is_active() {
            return activation::step(client, self.address, self.role.title(), Default::default()).map(Some);
        }
        let tx = Tx::call(ARB_WASM, &IArbWasm::codehashKeepaliveCall { codehash: self.code_hash });
        // Without value the chain refuses, and names its fee.
        let fee = match client.get(query::call(client.account, &tx, Value::Null)) {
            Ok(_) => U256::ZERO,
            Err(error) => match error.revert_data() {
                Some(data) if data.starts_with(&IArbWasm::ProgramKeepaliveTooSoon::SELECTOR) => {
                    return Ok(None);
                }
                data => {
                    data.and_then(|data| IArbWasm::ProgramInsufficientValue::abi_decode(data).ok())
                        .ok_or(error)?
                        .want
                }
            },
        };
        Ok(Some(Step::new(
            format!("renew the {}", self.role.title()),
            Tx { value: with_margin(fee), ..tx },
            200_000,
        )))
    }

    /// A bid for its place in the cache: `bid`, or else the least that wins now. On a chain that takes no bids,
    /// it is the owner's call that caches the program.
    pub fn cache_step(&self, client: &Client, bid: Option<U256>) -> Result<Step> {
        let (title, liveness) = (self.role.title(), self.liveness);
        require!(liveness.is_active(), "the {title} is {liveness}; run `clp keepalive` first");
        let managers = client.view(ARB_WASM_CACHE, IArbWasmCache::allCacheManagersCall {})?;
        let least = |&manager: &Address| {
            client.view(manager, ICacheManager::getMinBidCall { program: self.address }).answered()
        };
        let (Some(&manager), Some(least)) =
            (managers.last(), managers.last().map(least).transpose()?.flatten())
        else {
            return self.owner_cache_step(client);
        };
        let least = U256::from(least);
        let value = bid.unwrap_or(least);
        require!(
            value >= least,
            "the bid is too low: the least that wins for the {title} is {}",
            gas_money(client.chain_id, least)
        );
        let tx = Tx { value, ..Tx::call(manager, &ICacheManager::placeBidCall { program: self.address }) };
        Ok(Step::new(format!("bid for a place in the cache for the {title}"), tx, 300_000))
    }

    fn owner_cache_step(&self, client: &Client) -> Result<Step> {
        let tx = Tx::call(ARB_WASM_CACHE, &IArbWasmCache::cacheProgramCall { program: self.address });
        require!(
            client.get(query::call(client.account, &tx, Value::Null)).answered()?.is_some(),
            "the chain has no cache manager that takes bids, so only its owner can cache a program, with this same command"
        );
        Ok(Step::new(format!("cache the {}, as the chain's owner", self.role.title()), tx, 300_000))
    }
}
