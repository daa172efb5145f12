//! `clp trade`.

mod execute;
mod sweep;

use std::path::{Path, PathBuf};

use alloy::primitives::U256;
use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_math::Swap;
use clp_trade::{
    Objective, Problem, Solution,
    route::{self, Exact, Route},
};
use serde_json::{Value, json};

use self::sweep::Sweep;
use super::args::{NodeArgs, SendArgs, Slippage};
use crate::{
    input::problem,
    output::{Report, rounded, say, strings, table},
    pool::{Asset, PoolState},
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
    slippage: Slippage,
    #[command(flatten)]
    node: NodeArgs,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

struct Quoted<'a>(&'a PoolState);

impl Exact for Quoted<'_> {
    fn balances(&self) -> &[U256] {
        &self.0.balances
    }

    fn quote(&self, balances: &[U256], swap: &Swap) -> clp_math::Result<U256> {
        self.0.vault.quote(&self.0.curve, &self.0.tokens, balances, self.0.swap_fee, swap)
    }
}

/// The problem's named pools. Files are relative to the problem's own file.
pub fn pool_names(value: &Value, file: Option<&Path>) -> Result<Vec<String>> {
    let beside = |name: &str| {
        file.filter(|_| !name.starts_with("0x"))
            .map_or(name.to_owned(), |file| file.with_file_name(name).display().to_string())
    };
    Ok(problem::named_pools(value)?.into_iter().map(beside).collect())
}

/// An asset's symbol, or its index.
pub fn asset_name(assets: &[Asset], index: usize) -> String {
    assets.get(index).map_or(format!("asset {index}"), |asset| asset.symbol.clone())
}

impl Trade {
    pub fn run(self) -> Result<()> {
        let value = match (&self.file, self.sell.as_array()) {
            (Some(file), _) => problem::load(file, self.returns.as_deref())?,
            (None, Some([amount, token])) => {
                json!({ "pools": self.pools, "objective": { "kind": "swap", "sell": token, "amount": amount, "buy": self.target } })
            }
            (None, None) => {
                json!({ "pools": self.pools, "objective": { "kind": "arbitrage", "buy": self.target } })
            }
        };
        let names = pool_names(&value, self.file.as_deref())?;
        let live =
            self.execute.then(|| execute::Session::open(&self.node, &self.send, &names)).transpose()?;
        let states = match &live {
            Some(session) => session.states()?,
            None => names.iter().map(|name| self.node.state(name)).collect::<Result<_>>()?,
        };
        for (index, state) in states.iter().enumerate() {
            let twin = |other: &PoolState| {
                (&other.name, other.params, &other.balances) == (&state.name, state.params, &state.balances)
            };
            ensure!(
                !names[..index].contains(&names[index])
                    && (live.is_some() || !states[..index].iter().any(twin)),
                "{} is named twice",
                names[index]
            );
        }
        if self.sweep.is_asked() {
            return self.sweep.run(&value, &states, self.json);
        }

        let (problem, assets) = problem::build(&value, &states)?;
        let solution = problem.solve()?;
        let mut report = Report::default();
        report.line("utility", rounded(solution.utility, 12)).field("utility", solution.utility);
        report.field("trades", json!(solution.trades)).field("net", solution.net.clone());
        if states.is_empty() {
            return self.print(
                &["pool", "asset", "tender", "receive"],
                &float_rows(&problem, &solution),
                &report,
            );
        }

        let route = round(&value, &problem, &solution, &states, &assets)?;
        let rows = report_route(&route, &states, &assets, &mut report);
        if let Some(session) = live {
            session.execute(&route, &assets, &self.slippage, &self.send, &mut report)?;
        }
        self.print(&["pool", "pay", "receive"], &rows, &report)
    }

    fn print(&self, header: &[&str], rows: &[Vec<String>], report: &Report) -> Result<()> {
        if !self.json {
            say(if rows.is_empty() {
                "No trade is better than none.\n".to_owned()
            } else {
                table(header, rows) + "\n"
            })?;
        }
        report.print(self.json)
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

/// The solution in raw units, within the budgets as they were typed.
fn round(
    value: &Value,
    problem: &Problem,
    solution: &Solution,
    states: &[PoolState],
    assets: &[Asset],
) -> Result<Route> {
    let budget = |(index, asset): (usize, &Asset)| {
        let limit = problem.budget(index);
        ensure!(limit >= 0.0, "named pools cannot trade against a negative holding");
        let is_amount = matches!(problem.objective, Objective::Swap { sell, amount, .. } if sell == index && amount == limit);
        let typed = value["objective"]["amount"].as_str().filter(|_| is_amount);
        limit
            .is_finite()
            .then(|| typed.map_or_else(|| raw_at_most(limit, asset), |text| asset.parse(text)))
            .transpose()
    };
    let budgets = assets.iter().enumerate().map(budget).collect::<Result<Vec<_>>>()?;
    let decimals: Vec<u8> = assets.iter().map(|asset| asset.decimals).collect();
    let pools: Vec<Quoted> = states.iter().map(Quoted).collect();
    route::plan(problem, solution, &pools, &decimals, &budgets).context("cannot round the trade")
}

/// A JSON number in raw units, by its shortest decimal, with the digits past the token's dropped.
fn raw_at_most(amount: f64, asset: &Asset) -> Result<U256> {
    let text = amount.min(1e40).to_string();
    asset.parse(
        &text[..text
            .find('.')
            .map_or(text.len(), |point| text.len().min(point + 1 + usize::from(asset.decimals)))],
    )
}

fn report_route(
    route: &Route,
    states: &[PoolState],
    assets: &[Asset],
    report: &mut Report,
) -> Vec<Vec<String>> {
    for (asset, net) in assets.iter().zip(&route.net).filter(|(_, net)| !net.is_zero()) {
        report.line(if net.is_negative() { "pay" } else { "receive" }, asset.show(net.unsigned_abs()));
    }
    let swap = |hop: &route::Hop| {
        let (token_in, token_out) = (assets[hop.asset_in].address, assets[hop.asset_out].address);
        json!({ "pool": hop.pool, "token_in": token_in, "token_out": token_out, "amount_in": hop.swap.amount.to_string(), "amount_out": hop.amount_out.to_string() })
    };
    report.field("assets", (0..assets.len()).map(|index| asset_name(assets, index)).collect::<Vec<_>>());
    report
        .field("swaps", route.hops.iter().map(swap).collect::<Vec<_>>())
        .field("net_raw", strings(&route.net));
    let row = |hop: &route::Hop| {
        vec![
            states[hop.pool].name.clone(),
            assets[hop.asset_in].show(hop.swap.amount),
            assets[hop.asset_out].show(hop.amount_out),
        ]
    };
    route.hops.iter().map(row).collect()
}
