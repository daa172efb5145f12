//! `clp swap`.

use anyhow::Result;
use clap::Args;

use super::{
    args::{DEPLOYED_POOL, SlippageArgs, warn_of_hooks},
    origin::OriginArgs,
    quote::{self, Order},
    send::SendArgs,
};

/// Swap against a deployed pool
#[derive(Args)]
#[command(
    after_help = "Example:\n  clp swap examples/eclp-usdc-usdt.toml --sell 1000 USDC --slippage 0.05% --dev-account"
)]
pub struct SwapCommand {
    #[arg(help = DEPLOYED_POOL)]
    pool: String,
    #[command(flatten)]
    order: Order,
    #[command(flatten)]
    slippage: SlippageArgs,
    #[command(flatten)]
    origin: OriginArgs,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

impl SwapCommand {
    pub fn run(self) -> Result<()> {
        let report = self.send.run(|client| {
            let pool = self.origin.load(&self.send.node, client, &self.pool, false)?;
            warn_of_hooks(&pool);
            let swap = self.order.to_swap(&pool.assets)?;
            let order = pool.plan_swap(client, &swap, self.slippage.slippage)?;
            let mut report = quote::report(&pool.state()?, &swap, order.quoted)?;
            let limit = pool.assets[swap.given_and_calculated().1].show(order.limit);
            report.line("limit", limit).field("limit", order.limit.to_string());
            self.send.trade(client, &order.steps, &pool.assets, &pool.order, &mut report)?;
            Ok(report)
        })?;
        report.print(self.json)
    }
}
