//! `clp join`.

use anyhow::{Context, Result};
use clap::Args;
use clp_client::{Client, I256, U256, asset::find_asset, input::number::parse_units, live::LivePool};

use super::{
    deposit::PriceArgs,
    liquidity::{Common, report_one_token, report_order},
    origin::OriginArgs,
    send::report_changes,
    status::report_prices,
};
use crate::output::{Report, decimal, strings};

/// Add liquidity to a deployed pool, in proportion to its balances or with one token
#[derive(Args)]
#[command(
    after_help = "Examples:\n  clp join examples/eclp-usdc-usdt.toml --with 5000 USDC --dev-account\n  \
    clp join 0xPOOL --only 2 ETH --market-price 3000 --rpc URL --keystore key.json"
)]
pub struct Join {
    #[command(flatten)]
    common: Common,
    /// Receive this many shares
    #[arg(long, required_unless_present_any = ["with", "only"])]
    shares: Option<String>,
    /// Pay this much of one token, and the others in proportion
    #[arg(long, num_args = 2, value_names = ["AMOUNT", "TOKEN"], action = clap::ArgAction::Set, conflicts_with = "shares")]
    with: Vec<String>,
    /// Pay this much of one token, and nothing else. A part of it pays the swap fee
    #[arg(long, num_args = 2, value_names = ["AMOUNT", "TOKEN"], action = clap::ArgAction::Set, conflicts_with_all = ["shares", "with"])]
    only: Vec<String>,
    #[command(flatten)]
    price: PriceArgs,
    #[command(flatten)]
    origin: OriginArgs,
}

/// The token's index and the raw amount, if the option was given.
fn amount_of(pool: &LivePool, option: &[String]) -> Result<Option<(usize, U256)>> {
    let Some([amount, token]) = option.as_array() else { return Ok(None) };
    let index = find_asset(&pool.assets, token)?;
    Ok(Some((index, pool.assets[index].parse(amount)?)))
}

impl Join {
    pub fn run(self) -> Result<()> {
        let Common { pool: name, send, json, .. } = &self.common;
        let report = send.run(|client| {
            let (pool, mut report) = (self.origin.load(&send.node, client, name, true)?, Report::default());
            self.price.heed(pool.dust_objection(U256::ZERO))?;
            match amount_of(&pool, &self.only)? {
                Some((index, amount)) => self.with_one_token(client, &pool, index, amount, &mut report)?,
                None => self.in_proportion(client, &pool, &mut report)?,
            }
            Ok(report)
        })?;
        report.print(*json)
    }

    fn check_price(
        &self,
        client: &Client,
        pool: &LivePool,
        amounts: &[U256],
        shares: U256,
        report: &mut Report,
    ) -> Result<()> {
        report_prices(&pool.state()?, report)?;
        self.price.check(client, pool.venue.place(), &pool.deposit(amounts, shares)?, report)
    }

    fn in_proportion(&self, client: &Client, pool: &LivePool, report: &mut Report) -> Result<()> {
        let shares = match amount_of(pool, &self.with)? {
            Some((index, amount)) => pool.shares_for(index, amount)?,
            None => parse_units(self.shares.as_deref().unwrap_or_default(), 18).context("--shares")?,
        };
        self.price.heed(pool.dust_objection(shares))?;
        let order = pool.plan_join(client, shares, self.common.slippage.slippage)?;
        self.check_price(client, pool, &order.quoted, shares, report)?;
        report_order(pool, shares, &order, report);
        self.common.send.trade(client, &order.steps, &pool.assets, &pool.order, report)
    }

    fn with_one_token(
        &self,
        client: &Client,
        pool: &LivePool,
        index: usize,
        amount: U256,
        report: &mut Report,
    ) -> Result<()> {
        let (order, paid) = (
            pool.plan_join_only(client, index, amount, self.common.slippage.slippage)?,
            pool.only(index, amount),
        );
        self.price.heed(pool.dust_objection(order.quoted))?;
        self.check_price(client, pool, &paid, order.quoted, report)?;
        report.line(
            "quoted",
            format!("{} shares for {}", decimal(order.quoted), pool.assets[index].show(amount)),
        );
        report.field("shares", order.quoted.to_string()).field("amounts", strings(&paid));
        report.line("limit", format!("{} shares", decimal(order.limit)));
        report_one_token(pool, &order, "join", report);
        let before = pool.shares_held(client)?;
        let Some(left) = self.common.execute_one_token(client, pool, &order, &[], report)? else {
            return Ok(());
        };
        let change = |(&left, &paid): (&U256, &U256)| I256::from_raw(left.wrapping_sub(paid));
        report_changes(
            &left.iter().zip(&paid).map(change).collect::<Vec<_>>(),
            &pool.assets,
            &pool.order,
            report,
        );
        // The join is made, so a node that fails now must not fail the command.
        if let Ok(shares) = pool.shares_held(client).map(|after| after.saturating_sub(before)) {
            report.line("shares", decimal(shares)).field("shares", shares.to_string());
        }
        Ok(())
    }
}
