//! What the chain remembers of each activated code hash.

use std::sync::Arc;

use alloy_primitives::{B256, U256, aliases::B128};
use alloy_sol_types::sol;
use revm::interpreter::Host;

use super::{ARBOS_STATE, Failure};
use crate::{machine::Machine, stylus::Program};

pub const DAY: u64 = 86_400;
pub const EXPIRY_DAYS: u64 = 365;

sol! {
    error ProgramNotActivated();
    error ProgramNeedsUpgrade(uint16 version, uint16 stylusVersion);
    error ProgramExpired(uint64 ageInSeconds);
}

/// An activation. The version is zero if there never was one.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub program_id: B128,
    /// The time of the activation or the last keepalive, rounded down to the hour.
    pub activated_at: u64,
    pub version: u16,
    pub cached: bool,
}

pub fn load(machine: &mut Machine, key: B256) -> U256 {
    machine.ctx.sload(ARBOS_STATE, key.into()).map(|loaded| loaded.data).unwrap_or_default()
}

pub fn store(machine: &mut Machine, key: B256, value: U256) {
    machine.ctx.sstore(ARBOS_STATE, key.into(), value);
}

pub fn now(machine: &Machine) -> u64 {
    machine.ctx.timestamp().saturating_to()
}

impl Record {
    pub fn load(machine: &mut Machine, code_hash: B256) -> Self {
        let word = load(machine, code_hash);
        let [activated_at, flags, ..] = word.into_limbs();
        let program_id = B128::from_slice(&word.to_be_bytes::<32>()[..16]);
        Self { program_id, activated_at, version: flags as u16, cached: flags >> 16 == 1 }
    }

    pub fn store(&self, machine: &mut Machine, code_hash: B256) {
        let fields = U256::from_limbs([
            self.activated_at,
            u64::from(self.version) | u64::from(self.cached) << 16,
            0,
            0,
        ]);
        store(machine, code_hash, U256::from_be_slice(self.program_id.as_slice()) << 128 | fields);
    }

    pub fn age(&self, machine: &Machine) -> u64 {
        now(machine).saturating_sub(self.activated_at)
    }
}

/// The program with this code hash, or why it cannot run.
pub fn active_program(machine: &mut Machine, code_hash: B256) -> Result<(Record, Arc<Program>), Failure> {
    let record = Record::load(machine, code_hash);
    let (version, current) = (record.version, machine.session.settings.stylus_version);
    let program = machine
        .session
        .programs
        .get(record.program_id)
        .filter(|_| version != 0)
        .ok_or(ProgramNotActivated {})?;
    if version != current {
        return Err(ProgramNeedsUpgrade { version, stylusVersion: current }.into());
    }
    match record.age(machine) {
        age if age > EXPIRY_DAYS * DAY => Err(ProgramExpired { ageInSeconds: age }.into()),
        _ => Ok((record, program)),
    }
}
