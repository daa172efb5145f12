//! `clp trade`.

mod execute;
mod rounding;
mod sweep;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use clp_client::{Client, asset::Asset, live::LivePool, locate::NameKind, pool::PoolState};
use clp_trade::{Problem, Solution};
use serde_json::json;

use self::sweep::Sweep;
use super::{args::SlippageArgs, send::SendArgs};
use crate::{
    input::problem::Source,
    output::{Report, rounded, say, table},
};

/// Choose the best trade across many pools by convex optimisation, and execute it
#[derive(Args)]
#[command(after_help = "Examples:\n  clp trade examples/trade/markowitz.json\n  \
    clp trade --pools examples/*clp-usdc-usdt*.toml --sell 50000 USDC --for USDT --execute --dev-account\n  \
    clp trade examples/trade/linear.json --sweep /objective/prices/0 3 12 --plot figure3.svg")]
pub struct Trade {
    /// A problem as JSON, or - for standard input
    #[arg(required_unless_present = "pools", conflicts_with = "pools")]
    file: Option<PathBuf>,
    /// In place of a problem file: pool files, deployment records or addresses
    #[arg(long, num_args = 1.., requires = "target")]
    pools: Vec<String>,
    /// With --pools: pay at most this much of a token. Without it, look for pure arbitrage
    #[arg(long, num_args = 2, value_names = ["AMOUNT", "TOKEN"], action = clap::ArgAction::Set, requires = "pools")]
    sell: Vec<String>,
    /// With --pools: the token to get the most of
    #[arg(long = "for", value_name = "TOKEN", requires = "pools")]
    target: Option<String>,
    /// A CSV file of return samples, in place of the objective's `returns`
    #[arg(long, value_name = "FILE", requires = "file")]
    returns: Option<PathBuf>,
    #[command(flatten)]
    sweep: Sweep,
    /// Send the swaps as one batchSwap to the V2 Vault. Pool files then mean their deployed pools
    #[arg(long, conflicts_with = "parameter")]
    execute: bool,
    #[command(flatten)]
    slippage: SlippageArgs,
    #[command(flatten)]
    origin: super::origin::OriginArgs,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The problem's named pools. Files are relative to the problem's own file.
pub fn pool_names(source: &Source, file: Option<&Path>) -> Result<Vec<String>> {
    let beside = |name: &str| {
        let file = file.filter(|_| NameKind::of(name) != NameKind::Address);
        file.map_or(name.to_owned(), |file| file.with_file_name(name).display().to_string())
    };
    Ok(source.named_pools()?.into_iter().map(beside).collect())
}

/// An asset's symbol, or its index.
pub fn asset_name(assets: &[Asset], index: usize) -> String {
    assets.get(index).map_or(format!("asset {index}"), |asset| asset.name().to_owned())
}

impl Trade {
    pub fn run(self) -> Result<()> {
        let source = match (&self.file, self.sell.as_array()) {
            (Some(file), _) => Source::load(file, self.returns.as_deref())?,
            (None, Some([amount, token])) => Source::from(
                json!({ "pools": self.pools, "objective": { "kind": "swap", "sell": token, "amount": amount, "buy": self.target } }),
            ),
            (None, None) => Source::from(
                json!({ "pools": self.pools, "objective": { "kind": "arbitrage", "buy": self.target } }),
            ),
        };
        let names = pool_names(&source, self.file.as_deref())?;
        if self.execute {
            return self.send.run(|client| {
                let pools = self.live_pools(client, &names)?;
                let states = pools.iter().map(LivePool::state).collect::<Result<Vec<_>, _>>()?;
                states.iter().try_for_each(PoolState::require_funded)?;
                self.solve(&source, &states, Some((client, &pools)))
            });
        }
        ensure!(!self.send.writes_batch(), "--unsigned needs --execute");
        let states = names.iter().map(|name| self.send.node.state(name)).collect::<Result<Vec<_>>>()?;
        for (index, state) in states.iter().enumerate() {
            let twin = |other: &PoolState| {
                (&other.name, other.params, &other.balances) == (&state.name, state.params, &state.balances)
            };
            ensure!(!states[..index].iter().any(twin), "{} is named twice", names[index]);
        }
        if self.sweep.is_asked() {
            self.sweep.run(&source, &states, self.json)
        } else {
            self.solve(&source, &states, None)
        }
    }

    /// Prints the best trade, after sending it if `live` has the pools.
    fn solve(
        &self,
        source: &Source,
        states: &[PoolState],
        live: Option<(&Client, &[LivePool])>,
    ) -> Result<()> {
        let (problem, assets) = source.build(states)?;
        let (solution, mut report) = (problem.solve()?, Report::default());
        report.line("utility", rounded(solution.utility, 12)).field("utility", solution.utility);
        report.field("trades", json!(solution.trades)).field("net", solution.net.clone());
        let swaps = if states.is_empty() {
            swap_table(&["pool", "asset", "tender", "receive"], &float_rows(&problem, &solution))
        } else {
            let rounded = rounding::Rounded::new(source, &problem, &solution, states, &assets)?;
            let swaps =
                swap_table(&["pool", "pay", "receive"], &rounded.report(states, &assets, &mut report));
            if let Some(live) = live {
                self.send_route(live, &rounded.route, &assets, &swaps, &mut report)?;
            }
            swaps
        };
        if !self.json {
            say(swaps)?;
        }
        report.print(self.json)
    }
}

fn swap_table(header: &[&str], rows: &[Vec<String>]) -> String {
    if rows.is_empty() {
        "These pools offer no trade that gains anything.\n".to_owned()
    } else {
        table(header, rows) + "\n"
    }
}

fn float_rows(problem: &Problem, solution: &Solution) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for (index, ((pool, assets), trade)) in problem.pools.iter().zip(&solution.trades).enumerate() {
        let (prices, value) = (pool.prices(), pool.reserve_value());
        // What is left out here is the solver's noise. The JSON has it.
        for place in (0..assets.len())
            .filter(|&place| (trade.tender[place] + trade.receive[place]) * prices[place] > 1e-10 * value)
        {
            rows.push(vec![
                index.to_string(),
                assets[place].to_string(),
                rounded(trade.tender[place], 8),
                rounded(trade.receive[place], 8),
            ]);
        }
    }
    rows
}
