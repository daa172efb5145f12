//! Keeping a program running and cached.

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    sol,
    sol_types::SolError,
};
use clp_abi::external::{IArbWasm, IArbWasmCache, ICacheManager};
use serde_json::Value;

use super::{
    Liveness,
    activation::{self, with_margin},
    programs::KERNEL,
    site::Site,
};
use crate::{
    Answered, Client, Result, Step, Tx,
    error::require,
    network::{ARB_WASM, ARB_WASM_CACHE, gas_money},
    node::{in_sequence, query},
};

sol! {
    function codehashAsmSize(bytes32 codehash) returns (uint32);
    function getMinBid(uint64 size) returns (uint192);
}

/// The cache counts no program as smaller than this.
const LEAST_SIZE: u64 = 4096;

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
    /// Whether the named contract itself needs it, rather than only the factory that made it. A hook with an EVM
    /// kernel needs none.
    pub is_vital: bool,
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

    /// As [`Self::keepalive_step`], after placing this release's kernel if a hook has named it in advance.
    pub fn keepalive_steps(&self, client: &Client) -> Result<Vec<Step>> {
        if self.address == KERNEL.address() && !self.liveness.is_active() {
            return Site::usual(&KERNEL).steps(client);
        }
        Ok(Vec::from_iter(self.keepalive_step(client)?))
    }

    /// A bid for its place in the cache: `bid`, or else the least that wins now. On a chain that takes no bids,
    /// it is the owner's call that caches the program.
    pub fn cache_step(&self, client: &Client, bid: Option<U256>) -> Result<Step> {
        self.cache_step_beside(client, bid, &[])
    }

    /// The same, with a bid that also makes room for `others`. A lower one could take the place of one of them.
    pub fn cache_step_beside(&self, client: &Client, bid: Option<U256>, others: &[Self]) -> Result<Step> {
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
        let least = U256::from(least).max(self.least_bid_beside(client, manager, others)?);
        let value = bid.unwrap_or(least);
        require!(
            value >= least,
            "the bid is too low: the least that wins for the {title} is {}",
            gas_money(client.chain_id, least)
        );
        let tx = Tx { value, ..Tx::call(manager, &ICacheManager::placeBidCall { program: self.address }) };
        Ok(Step::new(format!("bid for a place in the cache for the {title}"), tx, 300_000))
    }

    fn least_bid_beside(&self, client: &Client, manager: Address, others: &[Self]) -> Result<U256> {
        if others.is_empty() {
            return Ok(U256::ZERO);
        }
        let size =
            |program: &Self| query::view(ARB_WASM, codehashAsmSizeCall { codehash: program.code_hash });
        let active = others.iter().chain([self]).filter(|program| program.liveness.is_active());
        let sizes = client.read(active.map(size).collect::<Vec<_>>())?;
        let size = sizes.into_iter().map(|size| Ok(u64::from(size?).max(LEAST_SIZE))).sum::<Result<u64>>()?;
        Ok(client.view(manager, getMinBidCall { size }).answered()?.map_or(U256::ZERO, U256::from))
    }

    /// Those of `programs` that would not be cached after `steps`, as far as the node can try that.
    pub fn uncached_after(client: &Client, programs: &[Self], steps: &[Step]) -> Result<Vec<Self>> {
        let trial = |program: &Self| {
            let question = IArbWasmCache::codehashIsCachedCall { codehash: program.code_hash };
            let question = Tx::call(ARB_WASM_CACHE, &question);
            in_sequence(client.account, steps.iter().map(|step| &step.tx).chain([&question]))
        };
        let answers = client.read(programs.iter().map(trial).collect::<Vec<_>>())?;
        let is_lost = |answer: &Result<Bytes>| answer.as_ref().is_ok_and(|word| word[..] == [0; 32]);
        Ok(programs
            .iter()
            .zip(answers)
            .filter(|(_, answer)| is_lost(answer))
            .map(|(&program, _)| program)
            .collect())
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
