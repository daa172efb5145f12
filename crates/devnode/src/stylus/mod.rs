//! Stylus programs: their code format, activation, metering and host calls.

mod calls;
mod code;
mod entry;
mod host;
mod imports;
mod meter;
mod module;
mod pages;
mod prices;
mod storage;
mod store;

pub use code::{MAX_FRAGMENTS, decompress, fragment_addresses, is_program, is_stylus_code};
pub use entry::{CACHED_ENTRY_GAS, MAX_STACK_DEPTH, UNCACHED_ENTRY_GAS, run};
pub use module::{Costs, inspect_module};
pub use pages::{FREE_PAGES, PAGE_GAS, PAGE_LIMIT, Pages};
pub use store::{Program, ProgramStore, RECENT_PROGRAMS, RecentPrograms};

pub const INK_PER_GAS: u64 = 10_000;

/// Why a module does not activate.
pub type Refusal = Box<dyn std::error::Error>;

fn ensure(condition: bool, reason: &str) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(reason.into()) }
}
