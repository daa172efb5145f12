//! `clp swap`.

use alloy::primitives::U256;
use anyhow::{Result, ensure};
use clap::Args;
use clp_abi::external::IERC20;
use clp_math::SwapKind;

use super::{
    args::{NodeArgs, SendArgs, Slippage},
    quote::{self, Order},
};
use crate::{
    chain::{Client, Step, orders::deadline},
    output::Report,
    pool::Asset,
};

/// Swap against a deployed pool
#[derive(Args)]
#[command(
    after_help = "Example:\n  clp swap examples/eclp-usdc-usdt.toml --sell 1000 USDC --slippage 0.05% --dev-account"
)]
pub struct SwapCommand {
    /// A pool's address, its deployment record, or its deployed pool file
    pool: String,
    #[command(flatten)]
    order: Order,
    #[command(flatten)]
    slippage: Slippage,
    #[command(flatten)]
    node: NodeArgs,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

impl SwapCommand {
    pub fn run(self) -> Result<()> {
        let client = self.send.connect(&self.node)?;
        let live = self.node.live(&client, &self.pool)?;
        ensure!(!live.paused, "the pool is paused");
        live.venue.check_router(&client)?;
        let (pool, swap) = (live.state(&client)?, self.order.to_swap(&live.assets)?);
        let result = pool.quote(&swap)?;
        let (paid, received) = quote::amounts(&swap, result);
        ensure!(!received.is_zero(), "the swap would pay nothing");

        let (limit, most) = match swap.kind {
            SwapKind::ExactIn => (self.slippage.least(result)?, paid),
            SwapKind::ExactOut => (self.slippage.most(result)?, self.slippage.most(result)?),
        };
        let mut report = quote::report(&pool, &swap, result)?;
        report
            .line("limit", live.assets[swap.given_and_calculated().1].show(limit))
            .field("limit", limit.to_string());
        let mut steps = live.venue.payment_steps(
            &client,
            &live.assets[swap.token_in..=swap.token_in],
            &[paid],
            &[most],
        )?;
        let tx = live.venue.swap(client.account, &live.token_addresses(), &swap, limit, deadline(&client)?);
        steps.push(Step { label: "swap".to_owned(), tx, gas: 300_000 });
        execute_and_compare(&client, &self.send, &steps, &live.assets, &mut report)?;
        report.print(self.json)
    }
}

/// Sends the steps, and reports how the account's balances of `assets` really changed.
pub fn execute_and_compare(
    client: &Client,
    send: &SendArgs,
    steps: &[Step],
    assets: &[Asset],
    report: &mut Report,
) -> Result<()> {
    let holdings = || -> Result<Vec<U256>> {
        assets
            .iter()
            .map(|asset| client.view(asset.address, IERC20::balanceOfCall { account: client.account }))
            .collect()
    };
    let before = holdings()?;
    send.execute(client, steps, report)?;
    if send.dry_run {
        return Ok(());
    }
    let mut changes = Vec::new();
    for ((asset, before), after) in assets.iter().zip(before).zip(holdings()?) {
        if after != before {
            report.line(if after < before { "paid" } else { "received" }, asset.show(after.abs_diff(before)));
        }
        changes.push(format!("{}{}", if after < before { "-" } else { "" }, after.abs_diff(before)));
    }
    report.field("balance_changes", changes);
    Ok(())
}
