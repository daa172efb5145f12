//! `clp cfmm`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use clp_client::{asset::find_asset, pool::PoolState};
use clp_trade::Pool;
use serde_json::{Value, json};

use super::{
    args::NodeArgs,
    trade::{asset_name, pool_names},
};
use crate::{
    chart::{self, Panel, Series},
    input::problem,
    output::{Report, rounded, say},
};

/// Show the prices, exchange functions and liquidity changes of a trade problem's pools
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  clp cfmm examples/trade/exchange.json --amount 2 --plot figure1.svg"
)]
pub struct Cfmm {
    /// A problem of `clp trade`, or - for standard input
    file: PathBuf,
    /// The token to tender and the token to receive: by their place in each pool or, in named pools, by name
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], default_values = ["0", "1"], action = clap::ArgAction::Set)]
    pair: Vec<String>,
    /// Show what tendering this much gives, and what receiving this much costs
    #[arg(long)]
    amount: Option<f64>,
    /// Draw the forward exchange function up to --amount, and its inverse, to this .svg or .png
    #[arg(long, value_name = "FILE", requires = "amount")]
    plot: Option<PathBuf>,
    /// Show what this basket of all but the last token sells for, and costs, in the last
    #[arg(long, num_args = 1..)]
    basket: Vec<f64>,
    /// Show the basket that adds this much value, in the last token, without moving prices. Negative removes
    #[arg(long, value_name = "VALUE")]
    liquidity: Option<f64>,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON, a line for each pool. An infinite cost is null
    #[arg(long)]
    json: bool,
}

impl Cfmm {
    pub fn run(self) -> Result<()> {
        let source = problem::Source::load(&self.file, None)?;
        let states = pool_names(&source, Some(&self.file))?
            .iter()
            .map(|name| self.node.state(name))
            .collect::<Result<Vec<_>>>()?;
        let (problem, assets) = source.build(&states)?;
        let pairs =
            (0..problem.pools.len()).map(|index| self.pair(states.get(index))).collect::<Result<Vec<_>>>()?;
        let marginal = problem.objective.marginal_utilities(&problem.held());
        for (index, (pool, places)) in problem.pools.iter().enumerate() {
            let mut report =
                self.describe(pool, index, pairs[index]).with_context(|| format!("pool {index}"))?;
            if let Some(marginal) = &marginal {
                let stays =
                    pool.is_no_trade(&places.iter().map(|&asset| marginal[asset]).collect::<Vec<_>>())?;
                report
                    .line(
                        "no-trade test",
                        if stays { "passes: do not trade" } else { "fails: a trade gains" },
                    )
                    .field("no_trade", stays);
            }
            report.print(self.json)?;
            if !self.json && index + 1 < problem.pools.len() {
                say("")?;
            }
        }
        let Some((path, amount)) = self.plot.as_deref().zip(self.amount) else { return Ok(()) };
        let names = [0, 1].map(|side| asset_name(&assets, problem.pools[0].1[pairs[0][side]]));
        self.draw(
            path,
            &problem.pools.iter().map(|pool| &pool.0).zip(pairs).collect::<Vec<_>>(),
            amount,
            &names,
        )
    }

    /// The places of `--pair` in a pool.
    fn pair(&self, named: Option<&PoolState>) -> Result<[usize; 2]> {
        let place = |name: &String| match named {
            Some(pool) => Ok(find_asset(&pool.assets, name)?),
            None => name.parse().context("--pair: a described pool's tokens have only their places, from 0"),
        };
        Ok([place(&self.pair[0])?, place(&self.pair[1])?])
    }

    fn describe(&self, pool: &Pool, index: usize, [from, to]: [usize; 2]) -> Result<Report> {
        let mut report = Report::default();
        report.line("pool", index).field("pool", index);
        let mut add = |key: &str, values: &[f64]| {
            report
                .line(key.replace('_', " "), list(values))
                .field(key, if let [value] = values { json!(value) } else { Value::from(values) });
        };
        add("prices", &pool.prices());
        add("reserve_value", &[pool.reserve_value()]);
        add("exchange_rate", &[pool.exchange_rate(from, to)?]);
        if let Some(amount) = self.amount {
            add("forward", &[pool.forward(from, to, amount)?]);
            add("reverse", &[pool.reverse(from, to, amount)?]);
        }
        if !self.basket.is_empty() {
            let basket = [&self.basket[..], &[0.0]].concat();
            add("liquidation_value", &[pool.liquidation_value(&basket)?]);
            add("purchase_cost", &[pool.purchase_cost(&basket)?]);
        }
        if let Some(value) = self.liquidity {
            add("liquidity_change", &pool.liquidity_change(value)?);
        }
        Ok(report)
    }

    fn draw(
        &self,
        path: &Path,
        pools: &[(&Pool, [usize; 2])],
        amount: f64,
        [tendered, received]: &[String; 2],
    ) -> Result<()> {
        let lines = |forward: bool| -> Result<Vec<Series>> {
            let line = |&(pool, [from, to]): &(&Pool, [usize; 2])| {
                let end = if forward { amount } else { pool.forward(from, to, amount)? };
                let point = |x: f64| {
                    Ok((x, if forward { pool.forward(from, to, x)? } else { pool.reverse(from, to, x)? }))
                };
                let points =
                    (0..=200).map(|step| point(end * f64::from(step) / 200.0)).collect::<Result<_>>()?;
                Ok(Series { label: format!("reserves {}", list(pool.reserves())), points, marker: None })
            };
            pools.iter().map(line).collect()
        };
        let (tendered, received) = (format!("{tendered} tendered"), format!("{received} received"));
        let panel = |title: &str, axes: [String; 2], series: Vec<Series>| Panel {
            title: title.to_owned(),
            axes,
            log_x: false,
            series,
        };
        let forward = panel("Forward exchange function", [tendered.clone(), received.clone()], lines(true)?);
        chart::save(path, &[forward, panel("Reverse exchange function", [received, tendered], lines(false)?)])
    }
}

fn list(values: &[f64]) -> String {
    values.iter().map(|&value| rounded(value, 8)).collect::<Vec<_>>().join(", ")
}
