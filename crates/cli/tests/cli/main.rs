//! The `clp` binary, run as a person runs it, in a folder of its own.

mod batch;
mod deploy;
mod design;
mod files;
mod harness;
mod mistakes;
mod nodes;
mod operate;
mod proxy;
mod released;
mod stopped;
mod trade;
