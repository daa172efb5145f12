//! The parts of ArbOS that Stylus needs: ArbWasm, ArbWasmCache, ArbOwnerPublic, ArbSys and a cache manager.

mod cache;
mod quirks;
mod record;
mod sys;
mod wasm;

use alloy_primitives::{Address, B256, Bytes, Log, U256, address};
use alloy_sol_types::{SolCall, SolError, SolEvent, sol};
pub use quirks::{Quirks, Settings};
pub use record::active_program;
use revm::interpreter::{Host, InstructionResult, InterpreterResult};
pub use wasm::is_activation;

use crate::{
    ACCOUNTS,
    machine::{Machine, NativeFrame, finish},
    stylus::MAX_FRAGMENTS,
};

/// The precompile that activates programs and keeps them alive.
pub const ARB_WASM: Address = address!("0000000000000000000000000000000000000071");
/// The precompile that holds the programs' cached flags.
pub const ARB_WASM_CACHE: Address = address!("0000000000000000000000000000000000000072");
/// This chain's cache manager. Its cache never fills, so every bid wins.
pub const CACHE_MANAGER: Address = address!("000000000000000000000000000000000000cAc4");
const ARB_SYS: Address = address!("0000000000000000000000000000000000000064");
const ARB_OWNER_PUBLIC: Address = address!("000000000000000000000000000000000000006b");
/// The account whose storage holds the records, so that they revert with a frame.
const ARBOS_STATE: Address = address!("A4B05FffffFffFFFFfFFfffFfffFFfffFfFfFFFf");

pub const SYSTEM_ACCOUNTS: [Address; 6] =
    [ARB_SYS, ARB_WASM, ARB_WASM_CACHE, CACHE_MANAGER, ARB_OWNER_PUBLIC, ARBOS_STATE];
pub const SEQUENCER: Address = address!("a4b000000000000000000073657175656e636572");
pub const BLOCK_GAS_LIMIT: u64 = 1 << 50;

sol! {
    function getMaxStylusContractFragments() returns (uint16);
}

/// How a precompile fails.
pub enum Failure {
    Revert(Vec<u8>),
    /// All gas is consumed.
    Halt,
}

impl<E: SolError> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Revert(error.abi_encode())
    }
}

type Answer = Result<Vec<u8>, Failure>;

/// A call of a system contract.
struct System<'a, 'm> {
    machine: &'a mut Machine<'m>,
    frame: &'a NativeFrame<'a>,
    gas_left: u64,
}

pub fn run(machine: &mut Machine, frame: &NativeFrame) -> InterpreterResult {
    let limit = frame.inputs.gas_limit;
    let mut system = System { machine, frame, gas_left: limit };
    match system.dispatch() {
        Ok(output) => finish(InstructionResult::Return, output.into(), limit, system.gas_left),
        Err(Failure::Revert(output)) => {
            finish(InstructionResult::Revert, output.into(), limit, system.gas_left)
        }
        Err(Failure::Halt) => finish(InstructionResult::PrecompileError, Bytes::new(), limit, 0),
    }
}

impl System<'_, '_> {
    fn dispatch(&mut self) -> Answer {
        let (inputs, data) = (self.frame.inputs, &self.frame.data);
        let quirks = self.machine.session.quirks;
        self.burn(800 + 3 * data.len().saturating_sub(4).div_ceil(32) as u64)?;
        let answer = match inputs.target_address {
            _ if inputs.target_address != inputs.bytecode_address => Err(Failure::Halt),
            ARB_WASM => self.arb_wasm(),
            ARB_WASM_CACHE => self.arb_wasm_cache(),
            CACHE_MANAGER if quirks.stub_cache_manager => Ok(Vec::new()),
            CACHE_MANAGER => self.cache_manager(),
            ARB_SYS => self.arb_sys(),
            ARB_OWNER_PUBLIC
                if quirks.has_fragments() && data[..] == getMaxStylusContractFragmentsCall::SELECTOR =>
            {
                Ok(words([MAX_FRAGMENTS as u64]))
            }
            _ => Err(Failure::Revert(Vec::new())),
        };
        // An error's data is paid for as an answer is.
        if let Ok(output) | Err(Failure::Revert(output)) = &answer {
            self.burn(3 * output.len().div_ceil(32) as u64)?;
        }
        answer
    }

    fn burn(&mut self, gas: u64) -> Result<(), Failure> {
        self.gas_left = self.gas_left.checked_sub(gas).ok_or(Failure::Halt)?;
        Ok(())
    }

    fn require_owner(&self) -> Result<(), Failure> {
        if self.frame.inputs.caller == ACCOUNTS[0] { Ok(()) } else { Err(Failure::Revert(Vec::new())) }
    }

    /// Pays for `count` writes, which a static context refuses.
    fn pay_for_writes(&mut self, count: u64) -> Result<(), Failure> {
        if self.frame.inputs.is_static { Err(Failure::Halt) } else { self.burn(20_000 * count) }
    }

    fn code_hash(&mut self, program: Address) -> Result<B256, Failure> {
        self.burn(2600)?;
        Ok(self.machine.ctx.load_account_code_hash(program).ok_or(Failure::Halt)?.data)
    }

    fn emit(&mut self, address: Address, event: &impl SolEvent) -> Result<(), Failure> {
        let data = event.encode_log_data();
        self.burn(375 * (1 + data.topics().len() as u64) + 8 * data.data.len() as u64)?;
        self.machine.ctx.log(Log { address, data });
        Ok(())
    }
}

/// ABI-encoded integers.
fn words<const N: usize>(values: [u64; N]) -> Vec<u8> {
    values.iter().flat_map(|&value| U256::from(value).to_be_bytes::<32>()).collect()
}

/// Call data that does not decode reverts without data.
fn undecodable(_: alloy_sol_types::Error) -> Failure {
    Failure::Revert(Vec::new())
}
