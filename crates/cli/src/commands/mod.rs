//! The commands, a file for each.

mod arb;
mod args;
mod backtest;
mod balancer;
mod cfmm;
mod demo;
mod deploy;
mod deposit;
mod design;
mod exit;
mod explorer;
mod fit;
mod gas;
mod help;
mod inspect;
mod join;
mod liquidity;
mod market;
mod node;
mod operate;
mod origin;
mod plot;
mod pools;
mod position;
mod programs;
mod quote;
mod redeem;
mod send;
mod status;
mod swap;
mod trade;
mod ui;
mod upkeep;
mod verify;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser};

/// Design, quote, deploy and trade against concentrated-liquidity pools on Arbitrum Stylus.
#[derive(Parser)]
#[command(name = "clp", version)]
#[allow(clippy::large_enum_variant, reason = "there is only one")]
enum Command {
    Demo(demo::Demo),
    Node(node::Node),
    Design(design::Design),
    Ui(ui::Ui),
    Inspect(inspect::Inspect),
    Plot(plot::Plot),
    Backtest(backtest::Backtest),
    Fit(fit::Fit),
    Quote(quote::Quote),
    Arb(arb::Arb),
    Deploy(deploy::Deploy),
    DeployBalancer(balancer::DeployBalancer),
    DeployMath(programs::DeployMath),
    Verify(verify::Verify),
    Explorer(explorer::Explorer),
    Status(status::Status),
    Swap(swap::SwapCommand),
    Join(join::Join),
    Exit(exit::Exit),
    Redeem(redeem::Redeem),
    Position(position::Position),
    Pools(pools::Pools),
    Keepalive(upkeep::Keepalive),
    Cache(upkeep::Cache),
    /// Stop a pool's swaps and joins, as its pause manager. Exits go on
    #[command(after_help = "Example:\n  clp pause pool.toml --rpc URL --keystore key.json")]
    Pause(operate::Operator),
    /// Let a paused pool's swaps and joins go on, as its pause manager
    #[command(
        after_help = "Example:\n  clp unpause pool.toml --rpc URL --from 0xSAFE --unsigned unpause.json"
    )]
    Unpause(operate::Operator),
    SetFee(operate::SetFee),
    SetCap(operate::SetCap),
    SetRole(operate::SetRole),
    Trade(trade::Trade),
    Cfmm(cfmm::Cfmm),
    Market(market::MarketCommand),
    Gas(gas::Gas),
    Completions(help::Completions),
}

/// Runs the command of the process's arguments.
pub fn run() -> Result<()> {
    let matches = help::grouped(Command::command()).get_matches();
    match Command::from_arg_matches(&matches)? {
        Command::Completions(command) => command.run(Command::command()),
        Command::Position(command) => command.run(),
        Command::Pools(command) => command.run(),
        Command::Demo(command) => command.run(),
        Command::Node(command) => command.run(),
        Command::Quote(command) => command.run(),
        Command::Deploy(command) => command.run(),
        Command::Status(command) => command.run(),
        Command::Swap(command) => command.run(),
        Command::Join(command) => command.run(),
        Command::Exit(command) => command.run(),
        Command::Redeem(command) => command.run(),
        Command::Explorer(command) => command.run(),
        Command::Keepalive(command) => command.run(),
        Command::Cache(command) => command.run(),
        Command::DeployBalancer(command) => command.run(),
        Command::DeployMath(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Pause(operator) => operator.pause(true),
        Command::Unpause(operator) => operator.pause(false),
        Command::SetFee(command) => command.run(),
        Command::SetCap(command) => command.run(),
        Command::SetRole(command) => command.run(),
        Command::Backtest(command) => command.run(),
        Command::Fit(command) => command.run(),
        Command::Design(command) => command.run(),
        Command::Ui(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::Plot(command) => command.run(),
        Command::Arb(command) => command.run(),
        Command::Trade(command) => command.run(),
        Command::Cfmm(command) => command.run(),
        Command::Market(command) => command.run(),
        Command::Gas(command) => command.run(),
    }
}
