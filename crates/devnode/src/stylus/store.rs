//! Compiled programs, and the block's cache of recently entered ones.

use std::{
    collections::{HashMap, VecDeque},
    sync::{Arc, Mutex, PoisonError},
};

use alloy_primitives::{B256, aliases::B128, keccak256};
use wasmi::{Config, Engine, Module};

use super::{Costs, Refusal, module::instrument};

/// How many recently entered programs a block treats as cached.
pub const RECENT_PROGRAMS: usize = 32;

/// A metered, compiled module.
pub struct Program {
    /// The hash of the module.
    pub hash: B256,
    pub module: Module,
    pub costs: Costs,
}

/// Every module that was ever compiled, by the first half of its hash. It is only a memo, so snapshots
/// and reverted activations share it.
#[derive(Clone)]
pub struct ProgramStore {
    engine: Engine,
    profile: bool,
    programs: Arc<Mutex<HashMap<B128, Arc<Program>>>>,
}

impl Program {
    pub fn id(&self) -> B128 {
        B128::from_slice(&self.hash[..16])
    }
}

impl ProgramStore {
    pub fn new(profile: bool) -> Self {
        let mut config = Config::default();
        // Stylus's own depth check must be the one that fails.
        config.set_max_recursion_depth(8192).set_max_stack_height(64 << 20);
        Self { engine: Engine::new(&config), profile, programs: Arc::default() }
    }

    pub fn get(&self, id: B128) -> Option<Arc<Program>> {
        self.programs.lock().unwrap_or_else(PoisonError::into_inner).get(&id).cloned()
    }

    pub fn compile(&self, wasm: &[u8]) -> Result<Arc<Program>, Refusal> {
        let hash = keccak256(wasm);
        if let Some(program) = self.get(B128::from_slice(&hash[..16])) {
            return Ok(program);
        }
        let (metered, costs) = instrument(wasm, self.profile)?;
        let program = Arc::new(Program { hash, module: Module::new(&self.engine, &metered)?, costs });
        self.programs.lock().unwrap_or_else(PoisonError::into_inner).insert(program.id(), program.clone());
        Ok(program)
    }
}

/// The code hashes most recently entered in this block.
#[derive(Clone, Debug, Default)]
pub struct RecentPrograms(VecDeque<B256>);

impl RecentPrograms {
    /// Records an entry, and returns whether the program was recent before it.
    pub fn enter(&mut self, code_hash: B256) -> bool {
        let position = self.0.iter().position(|&hash| hash == code_hash);
        self.0.remove(position.unwrap_or(RECENT_PROGRAMS - 1));
        self.0.push_front(code_hash);
        position.is_some()
    }
}
