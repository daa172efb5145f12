//! A frame's storage cache, and transient storage.

use alloy_primitives::U256;
use revm::interpreter::Host as _;

use super::host::{Host, Memory, Stop};

/// The slots that a frame has read or written. Nothing is flushed unless the program asks.
impl Host<'_, '_, '_> {
    pub fn storage_call(&mut self, name: &str, params: &[u64], memory: &mut Memory) -> Result<u64, Stop> {
        let address = self.address();
        match (name, params) {
            ("storage_load_bytes32", &[key, dest]) => {
                self.require_gas(2115)?;
                let value = self.load(memory.word(key)?)?;
                return memory.write_word(dest, value);
            }
            ("storage_cache_bytes32", &[key, value]) => {
                self.require_gas(2310)?;
                let (key, value) = (memory.word(key)?, memory.word(value)?);
                self.storage.slots.entry(key).or_insert((value, None)).0 = value;
                self.storage.writes += 1;
                self.buy_gas(match self.storage.writes {
                    ..=8 => 0,
                    9..=64 => 7,
                    _ => 10,
                })?;
            }
            ("storage_flush_cache", &[clear]) => self.flush(clear != 0)?,
            ("transient_load_bytes32", &[key, dest]) => {
                self.buy_gas(100)?;
                let value = self.machine.ctx.tload(address, memory.word(key)?);
                return memory.write_word(dest, value);
            }
            ("transient_store_bytes32", &[key, value]) => {
                self.buy_gas(100)?;
                self.require_mutable()?;
                self.machine.ctx.tstore(address, memory.word(key)?, memory.word(value)?);
            }
            _ => return Err(Stop::Trap),
        }
        Ok(0)
    }

    fn load(&mut self, key: U256) -> Result<U256, Stop> {
        self.storage.loads += 1;
        self.buy_gas(match self.storage.loads {
            ..=32 => 0,
            33..=128 => 2,
            _ => 10,
        })?;
        if let Some(&(value, _)) = self.storage.slots.get(&key) {
            return Ok(value);
        }
        let loaded = self.machine.ctx.sload(self.frame.inputs.target_address, key).ok_or(Stop::Trap)?;
        self.buy_gas(if loaded.is_cold { 2105 } else { 105 })?;
        self.storage.slots.insert(key, (loaded.data, Some(loaded.data)));
        Ok(loaded.data)
    }

    fn flush(&mut self, clear: bool) -> Result<(), Stop> {
        self.require_gas(2300)?;
        let mut slots = std::mem::take(&mut self.storage.slots);
        for (&key, (value, known)) in slots.iter_mut().filter(|(_, (value, known))| Some(*value) != *known) {
            self.require_mutable()?;
            let ctx = &mut *self.machine.ctx;
            let stored = ctx.sstore(self.frame.inputs.target_address, key, *value).ok_or(Stop::Trap)?;
            let prices = ctx.gas_params();
            let gas =
                prices.sstore_static_gas() + prices.sstore_dynamic_gas(true, &stored.data, stored.is_cold);
            self.refund += prices.sstore_refund(true, &stored.data);
            self.buy_gas(gas)?;
            *known = Some(*value);
        }
        if !clear {
            self.storage.slots = slots;
        }
        Ok(())
    }
}
