//! The call tree of a transaction.

use std::collections::BTreeMap;

use alloy_primitives::{Address, Bytes, Log};

/// How a frame ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// Its changes stand.
    #[default]
    Success,
    /// Its changes are undone and its unused gas is returned.
    Revert,
    /// Its changes are undone and all its gas is consumed.
    Halt,
}

/// A call or a creation.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// The opcode's name.
    pub kind: &'static str,
    /// The caller.
    pub from: Address,
    /// The account whose code ran.
    pub to: Address,
    /// The call data or init code.
    pub input: Bytes,
    /// The return or revert data.
    pub output: Bytes,
    /// The gas given.
    pub gas: u64,
    /// The gas used, callees included, before refunds.
    pub gas_used: u64,
    /// How it ended.
    pub status: Status,
    /// Set if the frame entered a Stylus program.
    pub program: Option<ProgramRun>,
    /// The frames that it opened.
    pub calls: Vec<Frame>,
}

/// Where a Stylus frame's gas went.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ProgramRun {
    /// The charge for starting the program and opening its memory.
    pub entry_gas: u64,
    /// The ink used after entry, at 10,000 to the gas.
    pub ink: u64,
    /// Whether it ended in a trap, rather than by returning or running out of ink or stack.
    pub trapped: bool,
    /// The ink of each host call, with the gas that it bought.
    pub ink_by_host_call: BTreeMap<&'static str, u64>,
    /// The ink of each function's own operators, by function index. Empty unless the chain profiles.
    pub ink_by_function: BTreeMap<u32, u64>,
}

impl Frame {
    /// This frame and all below it, in order of entry.
    pub fn walk(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.calls.iter().flat_map(Self::walk)).collect()
    }
}

/// The result of a transaction.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The return or revert data.
    pub output: Bytes,
    /// The events.
    pub logs: Vec<Log>,
    /// The receipt's gas.
    pub gas_used: u64,
    /// The contract created.
    pub created: Option<Address>,
    /// The call tree.
    pub trace: Frame,
}
