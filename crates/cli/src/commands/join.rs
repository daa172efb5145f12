//! `clp join`.

use anyhow::{Context, Result};
use clap::Args;
use clp_client::{asset::find_asset, input::number::parse_units};

use super::{
    liquidity::{Common, report_order},
    origin::OriginArgs,
};
use crate::output::Report;

/// Add liquidity to a deployed pool, in proportion to its balances
#[derive(Args)]
#[command(after_help = "Example:\n  clp join examples/eclp-usdc-usdt.toml --with 5000 USDC --dev-account")]
pub struct Join {
    #[command(flatten)]
    common: Common,
    /// Receive this many shares
    #[arg(long, required_unless_present = "with")]
    shares: Option<String>,
    /// Pay this much of one token, and the others in proportion
    #[arg(long, num_args = 2, value_names = ["AMOUNT", "TOKEN"], action = clap::ArgAction::Set, conflicts_with = "shares")]
    with: Vec<String>,
    #[command(flatten)]
    origin: OriginArgs,
}

impl Join {
    pub fn run(self) -> Result<()> {
        let Common { pool: name, slippage, send, json } = &self.common;
        let report = send.run(|client| {
            let (pool, mut report) = (self.origin.load(&send.node, client, name, true)?, Report::default());
            let shares = match self.with.as_array() {
                Some([amount, token]) => {
                    let index = find_asset(&pool.assets, token)?;
                    pool.shares_for(index, pool.assets[index].parse(amount)?)?
                }
                None => parse_units(self.shares.as_deref().unwrap_or_default(), 18).context("--shares")?,
            };
            let order = pool.plan_join(client, shares, slippage.slippage)?;
            report_order(&pool, shares, &order, &mut report);
            send.trade(client, &order.steps, &pool.assets, &pool.order, &mut report)?;
            Ok(report)
        })?;
        report.print(*json)
    }
}
