//! revm's transaction handler, which hands Stylus programs and ArbOS's precompiles to their own interpreters.

use std::convert::Infallible;

use revm::{
    Context, MainBuilder, MainContext,
    context::{
        BlockEnv, CfgEnv, ContextTr, JournalTr, TxEnv,
        result::{EVMError, ExecutionResult, HaltReason},
    },
    handler::{FrameResult, Handler, MainnetEvm},
    interpreter::{CallInputs, interpreter_action::FrameInit},
    state::EvmState,
};

use crate::{
    Outcome, Status, arbos,
    machine::{Ctx, Database, Machine, Native, Session},
    stylus,
};

/// Runs one transaction.
pub fn run(
    db: Database,
    cfg: CfgEnv,
    block: BlockEnv,
    tx: TxEnv,
    session: &mut Session,
) -> Result<(Outcome, EvmState), String> {
    let mut evm = Context::mainnet().with_db(db).with_cfg(cfg).with_block(block).with_tx(tx).build_mainnet();
    let result = ArbHandler(session).run(&mut evm).map_err(|error| error.to_string())?;
    let outcome = Outcome {
        status: match result {
            ExecutionResult::Success { .. } => Status::Success,
            ExecutionResult::Revert { .. } => Status::Revert,
            ExecutionResult::Halt { .. } => Status::Halt,
        },
        output: result.output().cloned().unwrap_or_default(),
        logs: if result.is_success() { result.logs().to_vec() } else { Vec::new() },
        gas_used: result.tx_gas_used(),
        created: result.created_address(),
        trace: session.current_frame().calls.pop().unwrap_or_default(),
    };
    Ok((outcome, evm.ctx.journal_mut().finalize()))
}

struct ArbHandler<'a>(&'a mut Session);

impl Handler for ArbHandler<'_> {
    type Evm = MainnetEvm<Ctx>;
    type Error = EVMError<Infallible>;
    type HaltReason = HaltReason;

    fn run_exec_loop(&mut self, evm: &mut Self::Evm, first: FrameInit) -> Result<FrameResult, Self::Error> {
        // Precompiles start warm. The ArbOS account must be loaded before its storage is.
        for address in arbos::SYSTEM_ACCOUNTS {
            evm.ctx.journal_mut().load_account_with_code(address)?;
        }
        let (ctx, instructions, precompiles) = (&mut evm.ctx, &evm.instruction, &mut evm.precompiles);
        Ok(Machine { ctx, instructions, precompiles, session: self.0, native }.run_frame(first))
    }
}

fn native(call: &CallInputs) -> Option<Native> {
    if arbos::SYSTEM_ACCOUNTS.contains(&call.bytecode_address) {
        return Some(|machine, frame| arbos::run(machine, &frame));
    }
    stylus::is_program(call.known_bytecode.1.original_byte_slice()).then_some(stylus::run)
}
