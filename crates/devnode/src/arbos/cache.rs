//! The ArbWasmCache precompile, and a cache manager whose cache never fills.

use alloy_primitives::B256;
use alloy_sol_types::{SolInterface, SolValue, sol};

use self::{ArbWasmCache::ArbWasmCacheCalls as CacheCalls, CacheManager::CacheManagerCalls as ManagerCalls};
use super::{ARB_WASM_CACHE, Answer, CACHE_MANAGER, Failure, System, record::Record, undecodable, words};
use crate::ACCOUNTS;

sol! {
    interface ArbWasmCache {
        function isCacheManager(address manager) external;
        function allCacheManagers() external;
        function codehashIsCached(bytes32 codehash) external;
        function cacheProgram(address program) external;
        function evictCodehash(bytes32 codehash) external;

        event UpdateProgramCache(address indexed manager, bytes32 indexed codehash, bool cached);
    }

    interface CacheManager {
        function placeBid(address program) external payable;
        function getMinBid(address program) external;
        function getMinBid(bytes32 codehash) external;
        function getMinBid(uint64 size) external;
        function isPaused() external;
        function queueSize() external;
        function cacheSize() external;

        error AlreadyCached(bytes32 codehash);
    }
}

impl System<'_, '_> {
    pub(super) fn arb_wasm_cache(&mut self) -> Answer {
        let call = CacheCalls::abi_decode(&self.frame.data).map_err(undecodable)?;
        self.burn(800)?;
        let from_owner = self.frame.inputs.caller == ACCOUNTS[0];
        match call {
            CacheCalls::isCacheManager(call) => Ok((call.manager == CACHE_MANAGER).abi_encode()),
            CacheCalls::allCacheManagers(_) => Ok(vec![CACHE_MANAGER].abi_encode()),
            CacheCalls::codehashIsCached(call) => {
                Ok(Record::load(self.machine, call.codehash).cached.abi_encode())
            }
            CacheCalls::cacheProgram(call) if from_owner => {
                let code_hash = self.code_hash(call.program)?;
                self.set_cached(code_hash, true)
            }
            CacheCalls::evictCodehash(call) if from_owner => self.set_cached(call.codehash, false),
            _ => Err(Failure::Halt),
        }
    }

    pub(super) fn cache_manager(&mut self) -> Answer {
        match ManagerCalls::abi_decode(&self.frame.data).map_err(undecodable)? {
            ManagerCalls::placeBid(call) => {
                let codehash = self.code_hash(call.program)?;
                if Record::load(self.machine, codehash).cached {
                    return Err(CacheManager::AlreadyCached { codehash }.into());
                }
                self.set_cached(codehash, true)
            }
            ManagerCalls::cacheSize(_) => Ok(words([512 << 20])),
            // Never paused, never queued, and no least bid.
            _ => Ok(words([0])),
        }
    }

    fn set_cached(&mut self, codehash: B256, cached: bool) -> Answer {
        let record = if cached { self.active(codehash)?.0 } else { Record::load(self.machine, codehash) };
        if record.cached != cached {
            self.pay_for_writes(1)?;
            Record { cached, ..record }.store(self.machine, codehash);
            let inputs = self.frame.inputs;
            let manager = if inputs.target_address == CACHE_MANAGER { CACHE_MANAGER } else { inputs.caller };
            self.emit(ARB_WASM_CACHE, &ArbWasmCache::UpdateProgramCache { manager, codehash, cached })?;
        }
        Ok(Vec::new())
    }
}
