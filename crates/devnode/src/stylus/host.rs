//! The host calls of module `vm_hooks`, and their prices. Storage and calls have their own files.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, Bytes, Log, U256, keccak256};
use revm::interpreter::Host as _;

use super::{INK_PER_GAS, imports::lookup};
use crate::machine::{Machine, NativeFrame};

/// Why a program stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It returned this status.
    Exit(u32),
    Trap,
    /// It ran out of ink or stack.
    Exhausted,
}

/// The ink to read `bytes` from the program's memory.
pub fn read_ink(bytes: u64) -> u64 {
    16381 + 55 * bytes.saturating_sub(32)
}

/// The ink to write `bytes` to the program's memory.
fn write_ink(bytes: usize) -> u64 {
    5040 + 30 * (bytes as u64).saturating_sub(32)
}

/// The gas to touch an account.
pub const fn touch_gas(cold: bool) -> u64 {
    if cold { 2600 } else { 100 }
}

/// The program's linear memory. A bad pointer traps.
pub struct Memory<'a>(&'a mut [u8]);

impl Memory<'_> {
    pub fn read(&self, pointer: u64, length: u64) -> Result<&[u8], Stop> {
        self.0.get(pointer as usize..(pointer + length) as usize).ok_or(Stop::Trap)
    }

    pub fn word(&self, pointer: u64) -> Result<U256, Stop> {
        self.read(pointer, 32).map(U256::from_be_slice)
    }

    pub fn address(&self, pointer: u64) -> Result<Address, Stop> {
        self.read(pointer, 20).map(Address::from_slice)
    }

    pub fn write(&mut self, pointer: u64, bytes: &[u8]) -> Result<u64, Stop> {
        self.0
            .get_mut(pointer as usize..pointer as usize + bytes.len())
            .ok_or(Stop::Trap)?
            .copy_from_slice(bytes);
        Ok(bytes.len() as u64)
    }

    pub fn write_word(&mut self, pointer: u64, word: U256) -> Result<u64, Stop> {
        self.write(pointer, &word.to_be_bytes::<32>())
    }
}

/// A frame's storage cache.
#[derive(Default)]
pub struct StorageCache {
    /// Each slot's value, and the value known to be in the state.
    pub slots: BTreeMap<U256, (U256, Option<U256>)>,
    pub loads: u64,
    pub writes: u64,
}

/// A running program's view of the chain.
pub struct Host<'a, 'm, 'f> {
    pub machine: &'a mut Machine<'m>,
    pub frame: NativeFrame<'f>,
    pub ink: u64,
    pub output: Vec<u8>,
    pub refund: i64,
    pub return_data: Bytes,
    pub storage: StorageCache,
    /// The last non-empty code fetched, which is free to fetch again.
    last_code: Option<(Address, Bytes)>,
}

fn clip(bytes: &[u8], offset: u64, size: u64) -> &[u8] {
    &bytes[bytes.len().min(offset as usize)..bytes.len().min((offset + size) as usize)]
}

impl<'a, 'm, 'f> Host<'a, 'm, 'f> {
    pub fn new(machine: &'a mut Machine<'m>, frame: NativeFrame<'f>, ink: u64) -> Self {
        let (output, return_data, storage) = Default::default();
        Self { machine, frame, ink, output, refund: 0, return_data, storage, last_code: None }
    }

    pub fn buy_ink(&mut self, ink: u64) -> Result<(), Stop> {
        let left = self.ink.checked_sub(ink);
        self.ink = left.unwrap_or(0);
        left.map(drop).ok_or(Stop::Exhausted)
    }

    pub fn buy_gas(&mut self, gas: u64) -> Result<(), Stop> {
        self.buy_ink(gas.saturating_mul(INK_PER_GAS))
    }

    pub fn gas_left(&self) -> u64 {
        self.ink / INK_PER_GAS
    }

    pub fn require_gas(&mut self, gas: u64) -> Result<(), Stop> {
        if self.gas_left() < gas { self.buy_gas(gas) } else { Ok(()) }
    }

    pub fn require_mutable(&self) -> Result<(), Stop> {
        if self.frame.inputs.is_static { Err(Stop::Trap) } else { Ok(()) }
    }

    pub fn address(&self) -> Address {
        self.frame.inputs.target_address
    }

    /// Answers a host call. The value is dropped if the call has no result.
    pub fn call(&mut self, name: &str, params: &[u64], memory: &mut [u8]) -> Result<u64, Stop> {
        self.buy_ink(lookup(name).ok_or(Stop::Trap)?.3)?;
        let memory = &mut Memory(memory);
        match (name, params) {
            ("read_args", &[dest]) => {
                self.buy_ink(write_ink(self.frame.data.len()))?;
                memory.write(dest, &self.frame.data)
            }
            ("write_result", &[pointer, length]) => {
                self.buy_ink(2 * read_ink(length))?;
                self.output = memory.read(pointer, length)?.to_vec();
                Ok(0)
            }
            ("exit_early", &[status]) => Err(Stop::Exit(status as u32)),
            ("read_return_data", &[dest, offset, size]) => {
                let data = self.return_data.clone();
                self.buy_ink(write_ink(clip(&data, offset, size).len()))?;
                if offset >= data.len() as u64 {
                    Ok(0)
                } else {
                    memory.write(dest, clip(&data, offset, size))
                }
            }
            ("emit_log", &[pointer, length, topics]) => {
                self.emit_log(memory, pointer, length, topics).map(|()| 0)
            }
            ("native_keccak256", &[pointer, length, dest]) => {
                self.buy_ink(21000 * length.div_ceil(32).saturating_sub(2))?;
                let hash = keccak256(memory.read(pointer, length)?);
                memory.write(dest, hash.as_slice())
            }
            ("pay_for_memory_grow", &[0]) => self.buy_ink(8400).map(|()| 0),
            ("pay_for_memory_grow", &[count]) => {
                let gas = self.machine.session.pages.open(count);
                self.buy_gas(gas.unwrap_or(u64::MAX)).map(|()| 0)
            }
            _ if name.contains("storage_") || name.starts_with("transient_") => {
                self.storage_call(name, params, memory)
            }
            _ if name.ends_with("call_contract") => self.call_contract(name, params, memory),
            _ if name.starts_with("create") => self.create(params, memory),
            _ if name.starts_with("account_") => self.account(name, params, memory),
            _ if name.starts_with("math_") => self.math(name, params, memory),
            (_, &[dest]) => self.write_context(name, dest, memory),
            _ => self.context_value(name),
        }
    }

    fn emit_log(&mut self, memory: &Memory, pointer: u64, length: u64, topics: u64) -> Result<(), Stop> {
        let data_length = length.checked_sub(32 * topics).filter(|_| topics <= 4).ok_or(Stop::Trap)?;
        self.buy_ink(read_ink(length))?;
        self.buy_gas(375 * (1 + topics) + 8 * data_length)?;
        let (topics, data) = memory.read(pointer, length)?.split_at(32 * topics as usize);
        self.require_mutable()?;
        let topics = topics.chunks(32).map(B256::from_slice).collect();
        self.machine.ctx.log(Log::new_unchecked(
            self.frame.inputs.target_address,
            topics,
            data.to_vec().into(),
        ));
        Ok(())
    }

    fn account(&mut self, name: &str, params: &[u64], memory: &mut Memory) -> Result<u64, Stop> {
        self.require_gas(2600)?;
        let address = memory.address(params[0])?;
        if let &[_, dest] = params {
            let loaded = match name {
                "account_balance" => self.machine.ctx.balance(address),
                _ => self.machine.ctx.load_account_code_hash(address).map(|hash| hash.map(Into::into)),
            };
            let loaded = loaded.ok_or(Stop::Trap)?;
            self.buy_gas(touch_gas(loaded.is_cold))?;
            return memory.write_word(dest, loaded.data);
        }
        let code = match self.last_code.clone().filter(|last| last.0 == address) {
            Some((_, code)) => code,
            None => {
                let loaded = self.machine.ctx.load_account_code(address).ok_or(Stop::Trap)?;
                self.buy_gas(700 + touch_gas(loaded.is_cold))?;
                if !loaded.data.is_empty() {
                    self.last_code = Some((address, loaded.data.clone()));
                }
                loaded.data
            }
        };
        let &[_, offset, size, dest] = params else { return Ok(code.len() as u64) };
        self.buy_ink(write_ink(code.len()))?;
        memory.write(dest, clip(&code, offset, size))
    }

    fn math(&mut self, name: &str, params: &[u64], memory: &mut Memory) -> Result<u64, Stop> {
        let (a, b) = (memory.word(params[0])?, memory.word(params[1])?);
        let result = match name {
            "math_div" => a.checked_div(b).unwrap_or_default(),
            "math_mod" => a.checked_rem(b).unwrap_or_default(),
            "math_add_mod" => a.add_mod(b, memory.word(params[2])?),
            "math_mul_mod" => a.mul_mod(b, memory.word(params[2])?),
            _ => {
                self.buy_ink(17500 * b.byte_len() as u64)?;
                a.wrapping_pow(b)
            }
        };
        memory.write_word(params[0], result)
    }

    fn write_context(&self, name: &str, dest: u64, memory: &mut Memory) -> Result<u64, Stop> {
        let (ctx, inputs) = (&*self.machine.ctx, self.frame.inputs);
        match name {
            "msg_sender" => memory.write(dest, inputs.caller.as_slice()),
            "contract_address" => memory.write(dest, inputs.target_address.as_slice()),
            "tx_origin" => memory.write(dest, ctx.caller().as_slice()),
            "block_coinbase" => memory.write(dest, ctx.beneficiary().as_slice()),
            "msg_value" => memory.write_word(dest, inputs.value.get()),
            "tx_gas_price" => memory.write_word(dest, ctx.effective_gas_price()),
            "block_basefee" => memory.write_word(dest, ctx.basefee()),
            _ => Err(Stop::Trap),
        }
    }

    fn context_value(&self, name: &str) -> Result<u64, Stop> {
        let ctx = &*self.machine.ctx;
        Ok(match name {
            "chainid" => ctx.chain_id().saturating_to(),
            "block_timestamp" => ctx.timestamp().saturating_to(),
            "block_number" => ctx.block_number().saturating_to(),
            "block_gas_limit" => ctx.gas_limit().saturating_to(),
            "evm_gas_left" => self.gas_left(),
            "evm_ink_left" => self.ink,
            "tx_ink_price" => INK_PER_GAS,
            "return_data_size" => self.return_data.len() as u64,
            "msg_reentrant" => {
                (self.machine.session.acting.iter().filter(|&&a| a == self.address()).count() > 1).into()
            }
            _ => return Err(Stop::Trap),
        })
    }
}
