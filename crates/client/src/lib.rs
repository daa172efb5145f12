//! Pool files, deployment records, a node client and the venues of stylus-clp pools.

pub mod chain;
pub mod input;
pub mod pool;
pub mod programs;
pub mod show;
