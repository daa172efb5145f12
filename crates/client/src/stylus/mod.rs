//! Stylus programs: their code, releases, activation and cache.

pub(crate) mod activation;
mod liveness;
pub(crate) mod needed;
pub mod programs;
pub mod releases;
pub(crate) mod site;

pub use liveness::Liveness;
