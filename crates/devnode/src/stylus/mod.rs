//! Stylus programs: their code format, activation, metering and host calls.

mod calls;
mod code;
mod entry;
mod host;
mod meter;
mod module;
mod pages;
mod prices;
mod storage;
mod store;

pub use code::{MAX_FRAGMENTS, decompress, fragment_addresses, is_program, is_stylus_code};
pub use entry::{CACHED_ENTRY_GAS, INK_PER_GAS, MAX_STACK_DEPTH, UNCACHED_ENTRY_GAS, run};
pub use module::{Costs, inspect_module};
pub use pages::{FREE_PAGES, PAGE_GAS, PAGE_LIMIT, Pages};
pub use store::{Program, ProgramStore, RECENT_PROGRAMS, RecentPrograms};
