//! `clp join` and `clp exit`.

use alloy::primitives::U256;
use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_abi::external::{IERC20, IRouter, IVaultV3};
use clp_math::{ONE, Rounding, mul_div};

use super::{
    args::{NodeArgs, SendArgs, Slippage},
    swap::execute_and_compare,
};
use crate::{
    chain::{
        Client, Step, Tx,
        live::LivePool,
        orders::{Venue, approval_steps},
    },
    input::number::{parse_fraction, parse_units},
    output::{Report, decimal, strings},
    pool::{Asset, find_asset, show_amounts},
};

#[derive(Args)]
struct Common {
    /// A pool's address, its deployment record, or its deployed pool file
    pool: String,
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

impl Common {
    fn open(&self) -> Result<(Client, LivePool)> {
        let client = self.send.connect(&self.node)?;
        let pool = self.node.live(&client, &self.pool)?;
        pool.venue.check_router(&client)?;
        Ok((client, pool))
    }

    fn finish(
        &self,
        client: &Client,
        pool: &LivePool,
        steps: &[Step],
        shares: U256,
        amounts: [&[U256]; 2],
    ) -> Result<()> {
        let mut report = Report::default();
        report.line("shares", decimal(shares)).field("shares", shares.to_string());
        for ((label, key), amounts) in [("quoted", "amounts"), ("limits", "limits")].into_iter().zip(amounts)
        {
            report.line(label, show_amounts(&pool.assets, amounts)).field(key, strings(amounts));
        }
        execute_and_compare(client, &self.send, steps, &pool.assets, &mut report)?;
        report.print(self.json)
    }
}

impl Join {
    pub fn run(self) -> Result<()> {
        let (client, pool) = self.common.open()?;
        ensure!(!pool.paused, "the pool is paused");
        let shares = match self.with.as_array() {
            Some([amount, token]) => {
                let (index, (supply, balances)) =
                    (find_asset(&pool.assets, token)?, pool.share_basis(&client)?);
                ensure!(
                    !balances[index].is_zero(),
                    "the pool holds no {token}, so a join takes none; name another token"
                );
                mul_div(pool.assets[index].parse(amount)?, supply, balances[index], Rounding::Down)?
            }
            None => parse_units(self.shares.as_deref().unwrap_or_default(), 18).context("--shares")?,
        };
        ensure!(!shares.is_zero(), "the join would give no shares");
        let amounts = pool.amounts_in(&client, shares)?;
        let most =
            amounts.iter().map(|&amount| self.common.slippage.most(amount)).collect::<Result<Vec<_>>>()?;
        let mut steps = pool.venue.payment_steps(&client, &pool.assets, &amounts, &most)?;
        let tx = pool.venue.join(client.account, &pool.token_addresses(), shares, &most);
        steps.push(Step { label: "join".to_owned(), tx, gas: 400_000 });
        self.common.finish(&client, &pool, &steps, shares, [&amounts, &most])
    }
}

impl Exit {
    pub fn run(self) -> Result<()> {
        let (client, pool) = self.common.open()?;
        let held = client.view(pool.address, IERC20::balanceOfCall { account: client.account })?;
        let shares = match self.shares.trim() {
            all if all.eq_ignore_ascii_case("all") => held,
            part if part.ends_with('%') => {
                mul_div(held, parse_fraction(part).context("--shares")?, ONE, Rounding::Down)?
            }
            number => parse_units(number, 18).context("--shares")?,
        };
        ensure!(
            shares <= held && !shares.is_zero(),
            "cannot exit {} shares: {} holds {}",
            decimal(shares),
            client.account,
            decimal(held)
        );
        let amounts = pool.amounts_out(&client, shares)?;
        let least =
            amounts.iter().map(|&amount| self.common.slippage.least(amount)).collect::<Result<Vec<_>>>()?;
        self.common.finish(
            &client,
            &pool,
            &exit_steps(&client, &pool, shares, &least)?,
            shares,
            [&amounts, &least],
        )
    }
}

/// A paused V3 pool is left through recovery mode, which anyone may then turn on.
fn exit_steps(client: &Client, live: &LivePool, shares: U256, least: &[U256]) -> Result<Vec<Step>> {
    let step = |label: &str, tx: Tx| Step { label: label.to_owned(), tx, gas: 400_000 };
    let ordinary = step("exit", live.venue.exit(client.account, &live.token_addresses(), shares, least));
    let Venue::V3 { vault, router, pool } = live.venue else { return Ok(vec![ordinary]) };

    let mut steps = approval_steps(
        client,
        &Asset { address: pool, symbol: "shares".to_owned(), decimals: 18 },
        router,
        shares,
    )?;
    let recovering = client.view(vault, IVaultV3::getPoolConfigCall { pool })?.isPoolInRecoveryMode;
    if !recovering && !live.paused {
        live.state(client).context(
            "the V3 Vault needs rates for an exit, until the pool is paused or put in recovery mode",
        )?;
        steps.push(ordinary);
        return Ok(steps);
    }
    if !recovering {
        steps
            .push(step("turn recovery mode on", Tx::call(vault, &IVaultV3::enableRecoveryModeCall { pool })));
    }
    steps.push(step(
        "exit in recovery mode",
        Tx::call(router, &IRouter::removeLiquidityRecoveryCall::from((pool, shares, least.to_vec()))),
    ));
    Ok(steps)
}
