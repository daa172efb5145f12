//! Pausing stops swaps, joins and fee changes, never exits. It is possible until the pause window
//! ends, and lapses when the buffer period after it does.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::IV2Pool::*;
use clp_contract::{
    Account, Result,
    abi::{self, Args},
    constant,
    header::Header,
    host, selector,
    slot::{self, Slot},
    topic,
};

use crate::{
    access,
    errors::{self, Bal, require},
};

#[derive(Clone, Copy)]
struct Pause {
    manager: Account,
    window_end: u64,
    buffer_end: u64,
}

impl Pause {
    #[inline(never)]
    fn load() -> Self {
        let (manager, times) = Account::unpack(slot::get(Slot::Pause));
        Self { manager, window_end: times as u64 & 0xffff_ffff_ffff, buffer_end: (times >> 48) as u64 }
    }

    /// Both times are a block's time plus less than 2^33 seconds, so they fit 48 bits.
    fn store(self) {
        slot::set(
            Slot::Pause,
            self.manager.pack(u128::from(self.buffer_end) << 48 | u128::from(self.window_end)),
        );
    }

    #[inline(never)]
    fn for_manager() -> Result<Self> {
        Some(Self::load())
            .filter(|pause| pause.manager == host::sender())
            .ok_or_else(|| errors::text(constant!(b"not pause manager")))
    }

    #[inline(never)]
    fn set(&self, paused: bool) -> Result<()> {
        require(!paused || host::now() < self.window_end, Bal::PauseWindowExpired)?;
        require(host::now() < self.buffer_end, Bal::BufferPeriodExpired)?;
        Header::load().with_pause_flag(paused).store();
        host::emit(1, &[topic!(PausedStateChanged), U256::from(paused)]);
        Ok(())
    }
}

pub fn initialize(manager: Account, window: u32, buffer: u32) {
    let window_end = host::now().saturating_add(window.into());
    Pause { manager, window_end, buffer_end: window_end.saturating_add(buffer.into()) }.store();
}

/// Reads more storage only if the pool was paused.
fn is_paused(header: Header) -> bool {
    header.pause_flag() && host::now() <= Pause::load().buffer_end
}

pub fn require_running(header: Header) -> Result<()> {
    require(!is_paused(header), Bal::Paused)
}

/// `getPausedState()`.
pub fn state() -> Vec<u8> {
    let (pause, paused) = (Pause::load(), is_paused(Header::load()));
    abi::words(&[U256::from(paused), U256::from(pause.window_end), U256::from(pause.buffer_end)])
}

/// `pause()` and `unpause()`.
#[inline(never)]
pub fn set_locally(paused: bool) -> Result {
    Pause::for_manager()?.set(paused)?;
    host::emit(1, &[if paused { topic!(PausedLocally) } else { topic!(UnpausedLocally) }]);
    Ok(Vec::new())
}

/// `setPaused(paused)`.
pub fn set_by_governance(args: Args) -> Result {
    access::require_authorized(selector!(setPausedCall))?;
    Pause::load().set(args.flag(0)?).map(|()| Vec::new())
}

/// `changePauseManager(manager)`.
pub fn change_manager(args: Args) -> Result {
    let (pause, manager) = (Pause::for_manager()?, errors::require_nonzero(args.account(0)?)?);
    Pause { manager, ..pause }.store();
    host::emit(1, &[topic!(PauseManagerChanged), pause.manager.word(), manager.word()]);
    Ok(Vec::new())
}
