//! `clp quote`.

use std::io;

use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_client::{
    U256,
    asset::{Asset, find_asset},
    pool::PoolState,
};
use clp_math::{Swap, SwapKind};
use clp_pool::batch::{self, Query};

use super::args::NodeArgs;
use crate::output::{Report, percent};

/// Quote a swap, exactly as the pool would execute it
#[derive(Args)]
#[command(after_help = "Examples:\n  clp quote examples/eclp-usdc-usdt.toml --sell 1000 USDC\n  \
    clp quote 0xPOOL --rpc URL --buy 50 DAI --for USDT\n  clp quote --batch < swaps.jsonl")]
pub struct Quote {
    /// A pool file, a deployment record or a pool's address. With --rpc, a file means its deployed pool
    #[arg(required_unless_present = "batch")]
    pool: Option<String>,
    #[command(flatten)]
    order: Order,
    /// Read JSON lines from standard input, and answer each
    #[arg(long, conflicts_with_all = ["pool", "sell", "buy"])]
    batch: bool,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

/// A swap as a person gives it.
#[derive(Args)]
pub struct Order {
    /// Pay exactly this much of a token, given by symbol, address or index
    #[arg(long, num_args = 2, value_names = ["AMOUNT", "TOKEN"], action = clap::ArgAction::Set, allow_negative_numbers = true)]
    sell: Vec<String>,
    /// Receive exactly this much of a token
    #[arg(long, num_args = 2, value_names = ["AMOUNT", "TOKEN"], action = clap::ArgAction::Set, conflicts_with = "sell", allow_negative_numbers = true)]
    buy: Vec<String>,
    /// The other token, which a pool of three needs
    #[arg(long = "for", value_name = "TOKEN")]
    other: Option<String>,
}

impl Order {
    pub fn to_swap(&self, assets: &[Asset]) -> Result<Swap> {
        let (kind, given) = if self.buy.is_empty() {
            (SwapKind::ExactIn, &self.sell)
        } else {
            (SwapKind::ExactOut, &self.buy)
        };
        let [amount, token] = given.as_array().context("give --sell AMOUNT TOKEN or --buy AMOUNT TOKEN")?;
        let given = find_asset(assets, token)?;
        ensure!(
            self.other.is_some() || assets.len() == 2,
            "the pool has three tokens: name the other one with --for"
        );
        let other = self.other.as_deref().map_or_else(|| Ok(1 - given), |name| find_asset(assets, name))?;
        let (token_in, token_out) = if kind == SwapKind::ExactIn { (given, other) } else { (other, given) };
        Ok(Swap { kind, token_in, token_out, amount: assets[given].parse(amount)? })
    }
}

/// The amounts in and out of a swap with this result.
fn amounts(swap: &Swap, result: U256) -> (U256, U256) {
    if swap.kind == SwapKind::ExactIn { (swap.amount, result) } else { (result, swap.amount) }
}

/// What is paid and received.
pub fn report(pool: &PoolState, swap: &Swap, result: U256) -> Result<Report> {
    let (asset_in, asset_out) = (&pool.assets[swap.token_in], &pool.assets[swap.token_out]);
    let ((paid, received), price) = (amounts(swap, result), pool.price(swap.token_in, swap.token_out)?);
    let mut report = Report::default();
    report.line("pay", asset_in.show(paid)).field("amount_in", paid.to_string());
    report.line("receive", asset_out.show(received)).field("amount_out", received.to_string());
    report.line("fee", format!("{}, included", percent(pool.swap_fee))).field("amount", result.to_string());
    let fee = pool.uniswap_fee_of(swap);
    if !fee.is_zero() {
        report
            .line("Uniswap's fee", format!("{}, included", percent(fee)))
            .field("uniswap_fee", fee.to_string());
    }
    report.line("price before", pool.show_price(price, swap.token_in, swap.token_out)?);
    report.field("price", price.to_string());
    Ok(report)
}

impl Quote {
    pub fn run(self) -> Result<()> {
        let Some(name) = self.pool else {
            return batch::stream(io::stdin().lock(), io::stdout().lock(), |query: &Query| query.quote());
        };
        let pool = self.node.state(&name)?;
        let swap = self.order.to_swap(&pool.assets)?;
        report(&pool, &swap, pool.quote(&swap)?)?.line("read from", self.node.source(&name)).print(self.json)
    }
}
