//! `clp exit`.

use anyhow::{Context, Result};
use clap::Args;
use clp_client::{
    Address, Client, Error, I256, Step, U256,
    asset::find_asset,
    input::number::{parse_address, parse_fraction, parse_units},
    live::LivePool,
    orders::Order,
    venue::{Payout, VenueKind},
};
use clp_math::{ONE, Rounding, mul_div};

use super::{
    liquidity::{Common, report_one_token, report_order},
    origin::OriginArgs,
    send::{changes, report_changes, show_progress},
};
use crate::output::{Report, decimal, strings};

/// Take liquidity out of a deployed pool, in proportion to its balances or in one token. In proportion, it works while the pool is paused
#[derive(Args)]
#[command(after_help = "Examples:\n  clp exit examples/eclp-usdc-usdt.toml --shares 50% --dev-account\n  \
    clp exit 0xPOOL --shares all --claims --rpc URL --keystore key.json")]
pub struct Exit {
    #[command(flatten)]
    common: Common,
    /// How many shares: a number, a percentage of the account's, or `all`
    #[arg(long)]
    shares: String,
    /// Pay out in this token alone. That trades in the pool, and pays its swap fee
    #[arg(long, value_name = "TOKEN", conflicts_with = "claims")]
    only: Option<String>,
    /// Call no token, as when one is frozen: a hook pays in ERC-6909 claims, and V2 to internal balances. See `clp redeem`
    #[arg(long)]
    claims: bool,
    /// Pay this account
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    recipient: Option<Address>,
    #[command(flatten)]
    origin: OriginArgs,
}

impl Exit {
    pub fn run(self) -> Result<()> {
        let Common { pool: name, send, json, .. } = &self.common;
        let report = send.run(|client| {
            let (pool, mut report) = (send.node.live(client, name)?, Report::default());
            let shares = self.shares(client, &pool)?;
            match &self.only {
                Some(token) => self.in_one_token(client, &pool, shares, token, &mut report)?,
                None => self.in_proportion(client, &pool, shares, &mut report)?,
            }
            Ok(report)
        })?;
        report.print(*json)
    }

    fn shares(&self, client: &Client, pool: &LivePool) -> Result<U256> {
        let held = pool.shares_held(client)?;
        let shares = match self.shares.trim() {
            all if all.eq_ignore_ascii_case("all") => held,
            part if part.ends_with('%') => {
                mul_div(held, parse_fraction(part).context("--shares")?, ONE, Rounding::Down)?
            }
            number => parse_units(number, 18).context("--shares")?,
        };
        if shares > held || shares.is_zero() {
            let refusal =
                format!("cannot exit {} shares: {} holds {}", decimal(shares), client.account, decimal(held));
            return Err(Error::blocked(refusal).into());
        }
        Ok(shares)
    }

    fn in_proportion(
        &self,
        client: &Client,
        pool: &LivePool,
        shares: U256,
        report: &mut Report,
    ) -> Result<()> {
        let (send, slippage) = (&self.common.send, self.common.slippage.slippage);
        let payout = Payout { recipient: self.recipient.unwrap_or(client.account), as_claims: self.claims };
        let is_for_another = payout.recipient != client.account;
        // V3's Router pays only its caller, who then passes the tokens on.
        let passes_on = is_for_another && !self.claims && pool.venue.kind() == VenueKind::V3;
        let mut order: Order<Vec<U256>> = match (is_for_another || self.claims) && !passes_on {
            true => pool.plan_exit_to(client, shares, slippage, payout)?,
            false => pool.plan_exit(client, shares, slippage)?,
        };
        report_order(pool, shares, &order, report);
        self.report_recipient(client, report);
        if passes_on {
            let with_transfers = [order.steps.clone(), self.transfers(client, pool, &order.limit)?].concat();
            client.rehearse(&with_transfers)?;
            if !send.sends() {
                order.steps = with_transfers;
            }
        }
        let receipt =
            send.execute(client, &order.steps, report).map_err(|error| self.with_way_out(error, pool))?;
        let Some(receipt) = receipt else { return Ok(()) };
        if self.claims {
            report.line("next", format!("`clp redeem {}` turns the claims into tokens", pool.address));
            return Ok(());
        }
        let received =
            changes(&receipt, &pool.assets, if passes_on { client.account } else { payout.recipient });
        report_changes(&received, &pool.assets, &pool.order, report);
        if passes_on {
            self.pass_on(
                client,
                pool,
                &received.iter().map(|change| change.unsigned_abs()).collect::<Vec<_>>(),
            )?;
        }
        Ok(())
    }

    fn in_one_token(
        &self,
        client: &Client,
        pool: &LivePool,
        shares: U256,
        token: &str,
        report: &mut Report,
    ) -> Result<()> {
        let (Common { pool: name, send, slippage, .. }, index) =
            (&self.common, find_asset(&pool.assets, token)?);
        // Its swaps need allowances, which a forged pool's Vault could use on the account's own tokens.
        let plan = || -> Result<_> {
            let pool = self.origin.load(&send.node, client, name, false)?;
            Ok((pool.plan_exit_only(client, shares, index, slippage.slippage)?, pool))
        };
        let (order, pool) = plan().context("cannot exit in one token; without --only, no trade is needed")?;
        report.line("shares", decimal(shares)).field("shares", shares.to_string());
        report
            .line("quoted", pool.assets[index].show(order.quoted))
            .field("amounts", strings(&pool.only(index, order.quoted)));
        let limits = pool.only(index, order.limit);
        report.line("limit", pool.assets[index].show(order.limit)).field("limits", strings(&limits));
        report_one_token(&pool, &order, "exit", report);
        self.report_recipient(client, report);
        let transfers = self.transfers(client, &pool, &limits)?;
        let Some(held) = self.common.execute_one_token(client, &pool, &order, &transfers, report)? else {
            return Ok(());
        };
        report_changes(
            &held.iter().copied().map(I256::from_raw).collect::<Vec<_>>(),
            &pool.assets,
            &pool.order,
            report,
        );
        self.pass_on(client, &pool, &pool.only(index, held[index]))
    }

    fn other_recipient(&self, client: &Client) -> Option<Address> {
        self.recipient.filter(|&recipient| recipient != client.account)
    }

    fn report_recipient(&self, client: &Client, report: &mut Report) {
        if let Some(recipient) = self.other_recipient(client) {
            report.line("recipient", recipient).field("recipient", recipient.to_string());
        }
    }

    /// The steps that pass these amounts on, if another account is to get them.
    fn transfers(&self, client: &Client, pool: &LivePool, amounts: &[U256]) -> clp_client::Result<Vec<Step>> {
        self.other_recipient(client)
            .map_or(Ok(Vec::new()), |recipient| pool.plan_transfers(client, amounts, recipient))
    }

    /// Sends the recipient what the exit has paid.
    fn pass_on(&self, client: &Client, pool: &LivePool, amounts: &[U256]) -> Result<()> {
        let send_all = || -> clp_client::Result<()> {
            for step in self.transfers(client, pool, amounts)? {
                client.afresh(|| {
                    client.send_all(std::slice::from_ref(&step), |progress| show_progress(progress, 1))
                })?;
            }
            Ok(())
        };
        let (paid, account) = (pool.show(amounts), client.account);
        Ok(send_all().map_err(|error| {
            error
                .after_trade(format!("the exit has paid {paid} to {account}, but not all has been passed on"))
        })?)
    }

    /// A failed transfer has any reason that its token likes, so every revert gets the hint.
    fn with_way_out(&self, error: anyhow::Error, pool: &LivePool) -> anyhow::Error {
        let has_claims = pool.venue.kind() == VenueKind::V2 || pool.venue.facts().evm_kernel.is_some();
        match Error::among(error.as_ref()).and_then(Error::revert_data) {
            Some(_) if has_claims && !self.claims => {
                error.context("the exit fails; if a token is frozen, --claims leaves without calling any")
            }
            _ => error,
        }
    }
}
