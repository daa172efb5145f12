//! Calls and creations made by a program.

use alloy_primitives::{Address, Bytes, U256};
use revm::{
    handler::FrameResult,
    interpreter::{
        CallInput, CallInputs, CallScheme, CallValue, CreateInputs, CreateScheme, FrameInput, Host as _,
        InstructionResult, interpreter_action::FrameInit,
    },
};

use super::host::{Host, Memory, Stop, read_ink, touch_gas};

/// The status of a call that did not succeed, for whatever reason.
const FAILED: u64 = 2;

impl Host<'_, '_, '_> {
    pub fn call_contract(&mut self, name: &str, params: &[u64], memory: &mut Memory) -> Result<u64, Stop> {
        let &[to, data, length, ref value @ .., gas, length_out] = params else { return Err(Stop::Trap) };
        self.buy_ink(2 * read_ink(length))?;
        let (to, data) = (memory.address(to)?, Bytes::copy_from_slice(memory.read(data, length)?));
        let value = value.first().map(|&pointer| memory.word(pointer)).transpose()?.unwrap_or_default();
        let scheme = match name {
            "static_call_contract" => CallScheme::StaticCall,
            "delegate_call_contract" => CallScheme::DelegateCall,
            _ => CallScheme::Call,
        };
        self.return_data = Bytes::new();
        let succeeded = (value.is_zero() || !self.frame.inputs.is_static)
            && self.sub_call(scheme, to, data, value, gas)?;
        memory.write(length_out, &(self.return_data.len() as u32).to_le_bytes())?;
        Ok(if succeeded { 0 } else { FAILED })
    }

    fn sub_call(
        &mut self,
        scheme: CallScheme,
        to: Address,
        data: Bytes,
        value: U256,
        requested: u64,
    ) -> Result<bool, Stop> {
        let callee =
            self.machine.ctx.load_account_info_skip_cold_load(to, true, false).map_err(|_| Stop::Trap)?;
        let known_bytecode = (callee.code_hash, callee.code.clone().unwrap_or_default());
        let value_gas = if value.is_zero() { 0 } else { 9000 + 25000 * u64::from(callee.is_empty) };
        let base = touch_gas(callee.is_cold) + value_gas;
        let Some(spare) = self.gas_left().checked_sub(base) else {
            return self.buy_gas(self.gas_left()).map(|()| false);
        };
        let gas_limit = requested.min(spare * 63 / 64) + if value.is_zero() { 0 } else { 2300 };

        let own = self.frame.inputs;
        let (caller, target_address, value) = match scheme {
            CallScheme::DelegateCall => {
                (own.caller, own.target_address, CallValue::Apparent(own.value.get()))
            }
            _ => (own.target_address, to, CallValue::Transfer(value)),
        };
        let inputs = CallInputs {
            input: CallInput::Bytes(data),
            return_memory_offset: 0..0,
            gas_limit,
            reservoir: 0,
            bytecode_address: to,
            known_bytecode,
            target_address,
            caller,
            value,
            scheme,
            is_static: own.is_static || scheme == CallScheme::StaticCall,
            charged_new_account_state_gas: false,
        };
        let result = self.run_child(FrameInput::Call(Box::new(inputs)), base, gas_limit)?;
        self.return_data = result.interpreter_result().output.clone();
        Ok(result.instruction_result().is_ok())
    }

    pub fn create(&mut self, params: &[u64], memory: &mut Memory) -> Result<u64, Stop> {
        let &[code, length, value, ref salt @ .., address_out, length_out] = params else {
            return Err(Stop::Trap);
        };
        self.buy_ink(2 * read_ink(length))?;
        let (code, value) = (Bytes::copy_from_slice(memory.read(code, length)?), memory.word(value)?);
        let (scheme, base) = match salt.first() {
            Some(&salt) => {
                (CreateScheme::Create2 { salt: memory.word(salt)? }, 32000 + 6 * length.div_ceil(32))
            }
            None => (CreateScheme::Create, 32000),
        };
        self.require_mutable()?;
        self.require_gas(base)?;
        let spare = self.gas_left() - base;
        let gas_limit = spare - spare / 64;

        let inputs = CreateInputs::new(self.address(), scheme, value, code, gas_limit, 0);
        let FrameResult::Create(outcome) =
            self.run_child(FrameInput::Create(Box::new(inputs)), base, gas_limit)?
        else {
            return Err(Stop::Trap);
        };
        let reverted = outcome.result.result == InstructionResult::Revert;
        self.return_data = if reverted { outcome.result.output.clone() } else { Bytes::new() };
        memory.write(length_out, &(self.return_data.len() as u32).to_le_bytes())?;
        memory.write(
            address_out,
            outcome.address.filter(|_| outcome.result.is_ok()).unwrap_or_default().as_slice(),
        )
    }

    /// Runs a frame that was given `gas_limit`, and pays `base` and what it used.
    fn run_child(&mut self, frame_input: FrameInput, base: u64, gas_limit: u64) -> Result<FrameResult, Stop> {
        let memory = self.frame.memory.new_child_context();
        let result = self.machine.run_frame(FrameInit { depth: self.frame.depth + 1, memory, frame_input });
        self.frame.memory.free_child_context();
        let ended = result.instruction_result();
        if ended.is_ok() {
            self.refund += result.gas().refunded();
        }
        let returned = if ended.is_ok_or_revert() { result.gas().remaining() } else { 0 };
        self.buy_gas(base + gas_limit - returned)?;
        Ok(result)
    }
}
