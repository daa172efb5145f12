//! The commands, a file for each.

mod args;
mod demo;
mod deploy;
mod gas;
mod liquidity;
mod node;
mod quote;
mod status;
mod swap;
mod upkeep;

use anyhow::Result;
use clap::Parser;

/// Design, quote, deploy and trade against concentrated-liquidity pools on Arbitrum Stylus.
#[derive(Parser)]
#[command(name = "clp", version)]
enum Command {
    Demo(demo::Demo),
    Node(node::Node),
    Quote(quote::Quote),
    Deploy(deploy::Deploy),
    Status(status::Status),
    Swap(swap::SwapCommand),
    Join(liquidity::Join),
    Exit(liquidity::Exit),
    Keepalive(upkeep::Keepalive),
    Cache(upkeep::Cache),
    Gas(gas::Gas),
}

/// Runs the command of the process's arguments.
pub fn run() -> Result<()> {
    match Command::parse() {
        Command::Demo(command) => command.run(),
        Command::Node(command) => command.run(),
        Command::Quote(command) => command.run(),
        Command::Deploy(command) => command.run(),
        Command::Status(command) => command.run(),
        Command::Swap(command) => command.run(),
        Command::Join(command) => command.run(),
        Command::Exit(command) => command.run(),
        Command::Keepalive(command) => command.run(),
        Command::Cache(command) => command.run(),
        Command::Gas(command) => command.run(),
    }
}
