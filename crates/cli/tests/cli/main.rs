//! The `clp` binary, run as a person runs it, in a folder of its own.

mod accounts;
mod any_node;
mod backtest;
mod batch;
mod deploy;
mod deposits;
mod design;
mod explorer;
mod files;
mod forgeries;
mod harness;
mod holders;
mod launch;
mod mistakes;
mod nodes;
mod operate;
mod operators;
mod providers;
mod proxy;
mod released;
mod safe;
mod stopped;
mod trade;
mod uniswap;
mod verify;
