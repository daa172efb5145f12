//! The ArbWasm precompile.

use std::sync::Arc;

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_sol_types::{SolInterface, SolValue, sol};
use revm::{
    context::{ContextTr, JournalTr},
    interpreter::Host,
};

use self::ArbWasm::{ArbWasmCalls as Calls, *};
use super::{
    ARB_WASM, ARBOS_STATE, Answer, Failure, System, active_program,
    record::{self, DAY, EXPIRY_DAYS, Record},
    undecodable, words,
};
use crate::stylus::{self, CACHED_ENTRY_GAS, Program, UNCACHED_ENTRY_GAS};

const KEEPALIVE_DAYS: u64 = 31;

/// A first activation's fixed gas, less what is charged below for the call, the writes and the event.
const ACTIVATION_GAS: u64 = 1_748_626 - (800 + 3 + 100 + 6) - 4 * 20_000 - (375 * 3 + 8 * 128);

/// The slot of the demand that prices the data fee. No code has this hash.
const DEMAND_SLOT: B256 = B256::with_last_byte(1);

sol! {
    interface ArbWasm {
        function activateProgram(address program) external payable;
        function codehashKeepalive(bytes32 codehash) external payable;
        function deactivateCodehash(bytes32 codehash) external;
        function codehashVersion(bytes32 codehash) external;
        function codehashAsmSize(bytes32 codehash) external;
        function programVersion(address program) external;
        function programInitGas(address program) external;
        function programMemoryFootprint(address program) external;
        function programTimeLeft(address program) external;
        function stylusVersion() external;
        function inkPrice() external;
        function maxStackDepth() external;
        function freePages() external;
        function pageGas() external;
        function pageRamp() external;
        function pageLimit() external;
        function minInitGas() external;
        function initCostScalar() external;
        function expiryDays() external;
        function keepaliveDays() external;
        function blockCacheSize() external;
        function activationGas() external;
        function isActivator(address account) external;

        event ProgramActivated(bytes32 indexed codehash, bytes32 moduleHash, address program, uint256 dataFee, uint16 version);
        event ProgramLifetimeExtended(bytes32 indexed codehash, uint256 dataFee);

        error ProgramNotWasm();
        error ProgramUpToDate();
        error ProgramActivationNotPermitted(address account);
        error ProgramKeepaliveTooSoon(uint64 ageInSeconds);
        error ProgramInsufficientValue(uint256 have, uint256 want);
    }
}

impl System<'_, '_> {
    pub(super) fn arb_wasm(&mut self) -> Answer {
        let call = Calls::abi_decode(&self.frame.data).map_err(undecodable)?;
        self.burn(100)?;
        let (settings, quirks) = (self.machine.session.settings, self.machine.session.quirks);
        Ok(match call {
            Calls::activateProgram(call) => self.activate(call.program)?,
            Calls::codehashKeepalive(call) => self.keep_alive(call.codehash)?,
            Calls::deactivateCodehash(call) => self.deactivate(call.codehash)?,
            Calls::codehashVersion(call) => words([self.active(call.codehash)?.0.version.into()]),
            Calls::codehashAsmSize(call) => {
                words([self.active(call.codehash)?.1.costs.asm_estimate.next_multiple_of(1024)])
            }
            Calls::programVersion(call) => words([self.active_at(call.program)?.0.version.into()]),
            Calls::programInitGas(call) => {
                let costs = self.active_at(call.program)?.1.costs;
                let cached = CACHED_ENTRY_GAS + costs.cached_init_cost;
                words([cached + UNCACHED_ENTRY_GAS + costs.init_cost, cached])
            }
            Calls::programMemoryFootprint(call) => words([self.active_at(call.program)?.1.costs.footprint]),
            Calls::programTimeLeft(call) => {
                words([EXPIRY_DAYS * DAY - self.active_at(call.program)?.0.age(self.machine)])
            }
            Calls::stylusVersion(_) => words([settings.stylus_version.into()]),
            Calls::inkPrice(_) => words([stylus::INK_PER_GAS]),
            Calls::maxStackDepth(_) => words([stylus::MAX_STACK_DEPTH as u64]),
            Calls::freePages(_) => words([stylus::FREE_PAGES]),
            Calls::pageGas(_) => words([stylus::PAGE_GAS]),
            Calls::pageRamp(_) => words([620_674_314]),
            Calls::pageLimit(_) => words([stylus::PAGE_LIMIT]),
            Calls::minInitGas(_) => words([UNCACHED_ENTRY_GAS, CACHED_ENTRY_GAS]),
            Calls::initCostScalar(_) => words([100]),
            Calls::expiryDays(_) => words([EXPIRY_DAYS]),
            Calls::keepaliveDays(_) => words([KEEPALIVE_DAYS]),
            Calls::blockCacheSize(_) => words([stylus::RECENT_PROGRAMS as u64]),
            Calls::activationGas(_) if quirks.has_fragments() => words([self.activation_gas()]),
            Calls::isActivator(call) if quirks.has_activators() => {
                words([quirks.may_activate(call.account).into()])
            }
            Calls::activationGas(_) | Calls::isActivator(_) => return Err(Failure::Revert(Vec::new())),
        })
    }

    fn activation_gas(&self) -> u64 {
        let (settings, quirks) = (self.machine.session.settings, self.machine.session.quirks);
        if quirks.has_activators() || quirks.may_activate(self.frame.inputs.caller) {
            settings.activation_gas
        } else {
            u64::MAX
        }
    }

    pub(super) fn active(&mut self, code_hash: B256) -> Result<(Record, Arc<Program>), Failure> {
        self.burn(800)?;
        active_program(self.machine, code_hash)
    }

    fn active_at(&mut self, program: Address) -> Result<(Record, Arc<Program>), Failure> {
        let code_hash = self.code_hash(program)?;
        self.active(code_hash)
    }

    fn activate(&mut self, address: Address) -> Answer {
        let (session, account) = (&self.machine.session, self.frame.inputs.caller);
        let (settings, quirks) = (session.settings, session.quirks);
        if session.is_simulation && !quirks.simulates_activation {
            return Err(Failure::Halt);
        }
        let unread = if quirks.reads_activation_gas() { 0 } else { 800 };
        self.burn((ACTIVATION_GAS - unread).saturating_add(self.activation_gas()))?;
        if !quirks.may_activate(account) {
            return Err(ProgramActivationNotPermitted { account }.into());
        }
        let codehash = self.machine.ctx.load_account_code_hash(address).ok_or(Failure::Halt)?.data;
        if active_program(self.machine, codehash).is_ok() {
            return Err(ProgramUpToDate {}.into());
        }
        let wasm = self.module_at(address)?;
        let program = self.machine.session.programs.compile(&wasm).map_err(|_| Failure::Halt)?;
        self.burn(program.costs.variable_activation_gas)?;
        self.pay_for_writes(4)?;

        let version = settings.stylus_version;
        let record = Record { program_id: program.id(), version, ..Record::load(self.machine, codehash) };
        let fee = self.renew(record, codehash, &program)?;
        self.emit(
            ARB_WASM,
            &ProgramActivated { codehash, moduleHash: program.hash, program: address, dataFee: fee, version },
        )?;
        Ok((version, fee).abi_encode())
    }

    fn module_at(&mut self, address: Address) -> Result<Vec<u8>, Failure> {
        let code = self.machine.ctx.load_account_code(address).ok_or(Failure::Halt)?.data;
        if !stylus::is_program(&code) {
            return Err(ProgramNotWasm {}.into());
        }
        let mut fragments: Vec<Bytes> = Vec::new();
        for fragment in stylus::fragment_addresses(&code) {
            let loaded = self.machine.ctx.load_account_code(fragment).ok_or(Failure::Halt)?;
            self.burn(if loaded.is_cold { 2600 } else { 100 } + 3 * loaded.data.len().div_ceil(32) as u64)?;
            fragments.push(loaded.data);
        }
        stylus::decompress(&code, &fragments).ok_or(Failure::Revert(Vec::new()))
    }

    /// The chain's owner stops a program at once, as ArbOS 70 allows. It can be activated again.
    pub(super) fn deactivate(&mut self, codehash: B256) -> Answer {
        self.require_owner()?;
        self.pay_for_writes(1)?;
        Record { version: 0, ..Record::load(self.machine, codehash) }.store(self.machine, codehash);
        Ok(Vec::new())
    }

    fn keep_alive(&mut self, codehash: B256) -> Answer {
        let (record, program) = self.active(codehash)?;
        let age = record.age(self.machine);
        if age < KEEPALIVE_DAYS * DAY {
            return Err(ProgramKeepaliveTooSoon { ageInSeconds: age }.into());
        }
        self.pay_for_writes(3)?;
        let fee = self.renew(record, codehash, &program)?;
        self.emit(ARB_WASM, &ProgramLifetimeExtended { codehash, dataFee: fee })?;
        Ok(Vec::new())
    }

    /// Restarts a program's age, takes the data fee out of the call's value and returns the rest.
    fn renew(&mut self, record: Record, code_hash: B256, program: &Program) -> Result<U256, Failure> {
        let now = record::now(self.machine);
        Record { activated_at: now - now % 3600, ..record }.store(self.machine, code_hash);

        let [demand, since, ..] = record::load(self.machine, DEMAND_SLOT).into_limbs();
        let bytes = program.costs.asm_estimate;
        let demand = demand.saturating_sub(now.saturating_sub(since).saturating_mul(34_865)) + bytes;
        record::store(self.machine, DEMAND_SLOT, U256::from_limbs([demand, now, 0, 0]));
        let fee = U256::from((bytes as f64 * 82_928_201.0 * (demand as f64 / 21_360_419.0).exp()) as u128);

        let (have, caller) = (self.frame.inputs.value.get(), self.frame.inputs.caller);
        let change = have.checked_sub(fee).ok_or(ProgramInsufficientValue { have, want: fee })?;
        for (to, amount) in [(ARBOS_STATE, fee), (caller, change)] {
            let Ok(_) = self.machine.ctx.journal_mut().transfer(ARB_WASM, to, amount);
        }
        Ok(fee)
    }
}

/// Whether a transaction is an activation.
pub fn is_activation(to: Option<Address>, data: &[u8]) -> bool {
    to == Some(ARB_WASM) && matches!(Calls::abi_decode(data), Ok(Calls::activateProgram(_)))
}
