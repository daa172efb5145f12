//! `clp join` and `clp exit`.

use anyhow::{Context, Result};
use clap::Args;
use clp_client::{
    Client, ErrorKind, U256,
    asset::find_asset,
    input::number::{parse_fraction, parse_units},
    live::LivePool,
    orders::{Order, Slippage},
};
use clp_math::{ONE, Rounding, mul_div};

use super::{
    args::{DEPLOYED_POOL, SlippageArgs},
    send::SendArgs,
};
use crate::output::{Report, decimal, strings};

#[derive(Args)]
struct Common {
    #[arg(help = DEPLOYED_POOL)]
    pool: String,
    #[command(flatten)]
    slippage: SlippageArgs,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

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
}

/// Take liquidity out of a deployed pool, in proportion to its balances. It works while the pool is paused
#[derive(Args)]
#[command(after_help = "Example:\n  clp exit examples/eclp-usdc-usdt.toml --shares 50% --dev-account")]
pub struct Exit {
    #[command(flatten)]
    common: Common,
    /// How many shares: a number, a percentage of the account's, or `all`
    #[arg(long)]
    shares: String,
}

/// [`LivePool::plan_join`] or [`LivePool::plan_exit`].
type Planner = fn(&LivePool, &Client, U256, Slippage) -> clp_client::Result<Order<Vec<U256>>>;

impl Common {
    fn run(&self, plan: Planner, shares: impl Fn(&Client, &LivePool) -> Result<U256>) -> Result<()> {
        let report = self.send.run(|client| {
            let (pool, mut report) = (self.send.node.live(client, &self.pool)?, Report::default());
            let shares = shares(client, &pool)?;
            let order = plan(&pool, client, shares, self.slippage.slippage)?;
            report.line("shares", decimal(shares)).field("shares", shares.to_string());
            report.line("quoted", pool.show(&order.quoted)).field("amounts", strings(&order.quoted));
            report.line("limits", pool.show(&order.limit)).field("limits", strings(&order.limit));
            self.send.trade(client, &order.steps, &pool.assets, &pool.order, &mut report)?;
            Ok(report)
        })?;
        report.print(self.json)
    }
}

impl Join {
    pub fn run(self) -> Result<()> {
        self.common.run(LivePool::plan_join, |_, pool| match self.with.as_array() {
            Some([amount, token]) => {
                let index = find_asset(&pool.assets, token)?;
                Ok(pool.shares_for(index, pool.assets[index].parse(amount)?)?)
            }
            None => parse_units(self.shares.as_deref().unwrap_or_default(), 18).context("--shares"),
        })
    }
}

impl Exit {
    pub fn run(self) -> Result<()> {
        self.common.run(LivePool::plan_exit, |client, pool| {
            let held = pool.shares_held(client)?;
            let shares = match self.shares.trim() {
                all if all.eq_ignore_ascii_case("all") => held,
                part if part.ends_with('%') => {
                    mul_div(held, parse_fraction(part).context("--shares")?, ONE, Rounding::Down)?
                }
                number => parse_units(number, 18).context("--shares")?,
            };
            if shares > held || shares.is_zero() {
                let refusal = format!(
                    "cannot exit {} shares: {} holds {}",
                    decimal(shares),
                    client.account,
                    decimal(held)
                );
                return Err(clp_client::Error::from(ErrorKind::Blocked(refusal)).into());
            }
            Ok(shares)
        })
    }
}
