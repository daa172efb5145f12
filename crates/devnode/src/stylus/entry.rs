//! Entering and leaving a program.

use alloy_primitives::Bytes;
use revm::interpreter::{InstructionResult, InterpreterResult};
use wasmi::{Extern, Func, Instance, ResumableCall, Store, Val};

use super::{
    INK_PER_GAS, Program,
    host::{Host, Stop},
    imports,
    meter::{OUT_OF_INK, OUT_OF_STACK},
};
use crate::{
    ProgramRun, arbos,
    machine::{Machine, NativeFrame, finish},
};

pub const CACHED_ENTRY_GAS: u64 = 352;
pub const UNCACHED_ENTRY_GAS: u64 = 8832;
pub const MAX_STACK_DEPTH: i32 = 22_000;

/// Runs a call of a Stylus program.
pub fn run(machine: &mut Machine, frame: NativeFrame) -> InterpreterResult {
    let open_pages = machine.session.pages.open;
    let limit = frame.inputs.gas_limit;
    let result = enter(machine, frame);
    machine.session.pages.open = open_pages;
    result.unwrap_or_else(|| finish(InstructionResult::OutOfGas, Bytes::new(), limit, 0))
}

/// `None` if the frame consumes all its gas.
fn enter(machine: &mut Machine, frame: NativeFrame) -> Option<InterpreterResult> {
    let (code_hash, limit) = (frame.inputs.known_bytecode.0, frame.inputs.gas_limit);
    let (record, program) = arbos::active_program(machine, code_hash).ok()?;
    let cached = machine.session.recent.enter(code_hash) || record.cached;
    let uncached_gas = if cached { 0 } else { UNCACHED_ENTRY_GAS + program.costs.init_cost };
    let page_gas = machine.session.pages.open(program.costs.footprint)?;
    let entry_gas = CACHED_ENTRY_GAS + program.costs.cached_init_cost + uncached_gas + page_gas;
    let ink = limit.checked_sub(entry_gas)?.saturating_mul(INK_PER_GAS);

    let mut host = Host::new(machine, frame, ink);
    let mut profile = ProgramRun { entry_gas, ..ProgramRun::default() };
    let stop = execute(&program, &mut host, &mut profile);
    let Host { ink: ink_left, output, refund, .. } = host;
    (profile.ink, profile.trapped) = (ink - ink_left, stop == Stop::Trap);
    machine.session.current_frame().program = Some(profile);

    let (result, output) = match stop {
        Stop::Exit(0) => (InstructionResult::Return, output),
        Stop::Exit(_) => (InstructionResult::Revert, output),
        Stop::Trap => (InstructionResult::Revert, Vec::new()),
        Stop::Exhausted => return None,
    };
    // The frame costs at least what the EVM would charge for the memory of its output.
    let words = output.len().div_ceil(32) as u64;
    let gas_left = (ink_left / INK_PER_GAS).min(limit.checked_sub(3 * words + words * words / 512)?);
    let mut ended = finish(result, output.into(), limit, gas_left);
    ended.gas.record_refund(refund);
    Some(ended)
}

/// Runs the entrypoint. Each host call suspends the interpreter and is answered here, where the
/// chain's state can be borrowed.
fn execute(program: &Program, host: &mut Host, profile: &mut ProgramRun) -> Stop {
    let mut store: Store<(&'static str, Vec<u64>)> = Store::new(program.module.engine(), ("", Vec::new()));
    let imports: Vec<Extern> = program
        .module
        .imports()
        .filter_map(|import| {
            let (name, ty) = (imports::static_name(import.name())?, import.ty().func()?.clone());
            let suspend = Func::new(&mut store, ty, move |mut caller, params, _| {
                let unsigned =
                    |value: &Val| value.i64().map_or(value.i32().unwrap_or(0) as u32 as u64, |v| v as u64);
                *caller.data_mut() = (name, params.iter().map(unsigned).collect());
                Err(wasmi::Error::i32_exit(0))
            });
            Some(suspend.into())
        })
        .collect();
    // A data or element segment can be out of bounds.
    let Ok(instance) = Instance::new(&mut store, &program.module, &imports) else { return Stop::Trap };
    let global = |name: &str| instance.get_global(&store, name).expect("metering exports it");
    let (ink, stop, stack) = (global("stylus_ink"), global("stylus_stop"), global("stylus_stack"));
    let memory = instance.get_memory(&store, "memory").expect("activation checked it");
    let entrypoint = instance.get_func(&store, "user_entrypoint").expect("activation checked it");
    let depth = if host.machine.session.quirks.traps { 0 } else { MAX_STACK_DEPTH };
    stack.set(&mut store, Val::I32(depth)).expect("a mutable i32");
    ink.set(&mut store, Val::I64(host.ink as i64)).expect("a mutable i64");

    let mut status = [Val::I32(0)];
    let mut state =
        entrypoint.call_resumable(&mut store, &[Val::I32(host.frame.data.len() as i32)], &mut status);
    let ended = loop {
        host.ink = ink.get(&store).i64().unwrap_or(0) as u64;
        let suspended = match state {
            Ok(ResumableCall::HostTrap(suspended)) => suspended,
            Ok(_) => break Stop::Exit(status[0].i32().unwrap_or(1) as u32),
            Err(_) if matches!(stop.get(&store).i32(), Some(OUT_OF_INK | OUT_OF_STACK)) => {
                break Stop::Exhausted;
            }
            Err(_) => break Stop::Trap,
        };
        let (bytes, (name, params)) = memory.data_and_store_mut(&mut store);
        let (name, before) = (*name, host.ink);
        let answer = host.call(name, params, bytes);
        *profile.ink_by_host_call.entry(name).or_default() += before - host.ink;
        let results = match answer {
            Ok(value) => imports::results(name, value),
            Err(stop) => break stop,
        };
        ink.set(&mut store, Val::I64(host.ink as i64)).expect("a mutable i64");
        state = suspended.resume(&mut store, results.as_slice(), &mut status);
    };

    for export in instance.exports(&store) {
        let index = export.name().strip_prefix("stylus_ink_").and_then(|index| index.parse().ok());
        let used = export.into_global().and_then(|counter| counter.get(&store).i64());
        if let (Some(index), Some(used @ 1..)) = (index, used) {
            profile.ink_by_function.insert(index, used as u64);
        }
    }
    ended
}
