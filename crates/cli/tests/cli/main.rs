//! The `clp` binary, run as a person runs it, in a folder of its own.

mod any_node;
mod backtest;
mod batch;
mod deploy;
mod design;
mod explorer;
mod files;
mod forgeries;
mod harness;
mod launch;
mod mistakes;
mod nodes;
mod operate;
mod operators;
mod proxy;
mod released;
mod safe;
mod stopped;
mod trade;
mod uniswap;
mod verify;
