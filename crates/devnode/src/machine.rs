//! The frame loop of a transaction, and all that a running frame can reach.

use std::{convert::Infallible, sync::Arc};

use alloy_primitives::{Address, Bytes};
use revm::{
    context::result::EVMError,
    context_interface::local::OutFrame,
    database::{CacheDB, InMemoryDB},
    handler::{
        EthFrame, EthPrecompiles, FrameResult, ItemOrResult, MainnetContext, instructions::EthInstructions,
    },
    interpreter::{
        CallInputs, CallScheme, CreateScheme, FrameInput, Gas, InstructionResult, InterpreterAction,
        InterpreterResult, SharedMemory, interpreter::EthInterpreter, interpreter_action::FrameInit,
    },
};

use crate::{
    Frame, Quirks, Settings, Status,
    stylus::{self, Pages, ProgramStore, RecentPrograms},
};

pub type Database = CacheDB<Arc<InMemoryDB>>;
pub type Ctx = MainnetContext<Database>;

/// What a transaction tracks beside the EVM's state.
pub struct Session {
    pub settings: Settings,
    pub quirks: Quirks,
    /// Whether the changes will be dropped.
    pub is_simulation: bool,
    pub programs: ProgramStore,
    pub recent: RecentPrograms,
    pub pages: Pages,
    /// The acting addresses of the live frames, delegate calls left out.
    pub acting: Vec<Address>,
    /// The live frames, under a root that collects the outermost.
    frames: Vec<Frame>,
}

impl Session {
    pub fn new(
        settings: Settings,
        quirks: Quirks,
        is_simulation: bool,
        programs: ProgramStore,
        recent: RecentPrograms,
    ) -> Self {
        Self {
            settings,
            quirks,
            is_simulation,
            programs,
            recent,
            pages: Pages::default(),
            acting: Vec::new(),
            frames: vec![Frame::default()],
        }
    }

    pub fn current_frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the root frame is never popped")
    }
}

/// Everything that a running frame can reach.
pub struct Machine<'a> {
    pub ctx: &'a mut Ctx,
    pub session: &'a mut Session,
    pub instructions: &'a EthInstructions<EthInterpreter, Ctx>,
    pub precompiles: &'a mut EthPrecompiles,
    /// The interpreter of a call that is not the EVM's.
    pub native: fn(&CallInputs) -> Option<Native>,
}

pub type Native = fn(&mut Machine, NativeFrame) -> InterpreterResult;

/// A call frame that is not run by the EVM's interpreter.
pub struct NativeFrame<'a> {
    pub inputs: &'a CallInputs,
    pub data: Bytes,
    pub depth: usize,
    pub memory: &'a mut SharedMemory,
}

/// The result of a native frame with `gas_left` of `gas_limit`.
pub fn finish(result: InstructionResult, output: Bytes, gas_limit: u64, gas_left: u64) -> InterpreterResult {
    let mut gas = Gas::new(gas_limit);
    gas.set_remaining(gas_left);
    InterpreterResult { result, output, gas }
}

const INFALLIBLE: &str = "the in-memory database cannot fail";

impl Machine<'_> {
    /// Runs a frame and all that it calls. Recursion keeps a WASM host call an ordinary function call.
    pub fn run_frame(&mut self, init: FrameInit) -> FrameResult {
        let frame = self.describe(&init.frame_input);
        let acting_depth = self.session.acting.len();
        if !matches!(frame.kind, "DELEGATECALL" | "CALLCODE") {
            self.session.acting.push(frame.to);
        }
        self.session.frames.push(frame);

        let result = stacker::maybe_grow(1 << 20, 8 << 20, || self.drive(init));

        self.session.acting.truncate(acting_depth);
        let mut frame = self.session.frames.pop().expect("pushed above");
        let ended = result.interpreter_result();
        (frame.status, frame.gas_used) = match ended.result {
            code if code.is_ok() => (Status::Success, frame.gas.saturating_sub(ended.gas.remaining())),
            code if code.is_revert() => (Status::Revert, frame.gas.saturating_sub(ended.gas.remaining())),
            _ => (Status::Halt, frame.gas),
        };
        frame.output = ended.output.clone();
        if let FrameResult::Create(outcome) = &result {
            frame.to = outcome.address.unwrap_or_default();
        }
        self.session.current_frame().calls.push(frame);
        result
    }

    fn describe(&mut self, input: &FrameInput) -> Frame {
        let (kind, from, to, input, gas) = match input {
            FrameInput::Call(call) => {
                let (kind, from) = match call.scheme {
                    CallScheme::Call => ("CALL", call.caller),
                    CallScheme::StaticCall => ("STATICCALL", call.caller),
                    CallScheme::CallCode => ("CALLCODE", call.target_address),
                    CallScheme::DelegateCall => ("DELEGATECALL", call.target_address),
                };
                (kind, from, call.bytecode_address, call.input.bytes(self.ctx), call.gas_limit)
            }
            FrameInput::Create(create) => {
                let kind = if create.scheme() == CreateScheme::Create { "CREATE" } else { "CREATE2" };
                (kind, create.caller(), Address::ZERO, create.init_code().clone(), create.gas_limit())
            }
            FrameInput::Empty => unreachable!("revm opens no empty frame"),
        };
        Frame { kind, from, to, input, gas, ..Frame::default() }
    }

    fn drive(&mut self, init: FrameInit) -> FrameResult {
        let mut frame = EthFrame::invalid();
        let opened =
            EthFrame::init_with_context(OutFrame::new_init(&mut frame), self.ctx, self.precompiles, init);
        if let ItemOrResult::Result(result) = opened.expect(INFALLIBLE) {
            return result;
        }
        loop {
            let action = self.step(&mut frame);
            match frame.process_next_action::<_, EVMError<Infallible>>(self.ctx, action).expect(INFALLIBLE) {
                ItemOrResult::Result(result) => return result,
                ItemOrResult::Item(child) => {
                    let result = self.run_frame(child);
                    frame.return_result::<_, EVMError<Infallible>>(self.ctx, result).expect(INFALLIBLE);
                }
            }
        }
    }

    /// Runs a frame up to its end, or to the next call of the EVM's interpreter.
    fn step(&mut self, frame: &mut EthFrame) -> InterpreterAction {
        if let FrameInput::Call(inputs) = &frame.input
            && let Some(run) = (self.native)(inputs)
        {
            let data = self.session.current_frame().input.clone();
            let memory = &mut frame.interpreter.memory;
            return InterpreterAction::Return(run(
                self,
                NativeFrame { inputs, data, depth: frame.depth, memory },
            ));
        }
        let (table, prices) = (self.instructions.instruction_table(), self.instructions.gas_table());
        let mut action = frame.interpreter.run_plain(table, prices, self.ctx);
        if let (FrameInput::Create(_), InterpreterAction::Return(ended)) = (&frame.input, &mut action)
            && ended.result.is_ok()
            && ended.output.first() == Some(&0xef)
            && !stylus::is_stylus_code(&ended.output, self.session.quirks.has_fragments())
        {
            ended.result = InstructionResult::CreateContractStartingWithEF;
        }
        action
    }
}
