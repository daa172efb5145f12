//! `clp exit`.

use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_abi::IPool;
use clp_client::{
    Address, Client, Error, Step, Tx, U256,
    input::number::{parse_address, parse_fraction, parse_units},
    live::LivePool,
    orders::Order,
    venue::{Payout, VenueKind},
};
use clp_math::{ONE, Rounding, mul_div};

use super::{
    liquidity::{Common, report_order},
    send::{changes, report_changes},
};
use crate::output::{Report, decimal};

/// Take liquidity out of a deployed pool, in proportion to its balances. It works while the pool is paused
#[derive(Args)]
#[command(after_help = "Examples:\n  clp exit examples/eclp-usdc-usdt.toml --shares 50% --dev-account\n  \
    clp exit 0xPOOL --shares all --claims --rpc URL --keystore key.json")]
pub struct Exit {
    #[command(flatten)]
    common: Common,
    /// How many shares: a number, a percentage of the account's, or `all`
    #[arg(long)]
    shares: String,
    /// Call no token, as when one is frozen: a hook pays in ERC-6909 claims, and V2 to internal balances. See `clp redeem`
    #[arg(long)]
    claims: bool,
    /// Pay this account
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    recipient: Option<Address>,
}

impl Exit {
    pub fn run(self) -> Result<()> {
        let Common { pool: name, send, json, .. } = &self.common;
        let report = send.run(|client| {
            let (pool, mut report) = (send.node.live(client, name)?, Report::default());
            let shares = self.shares(client, &pool)?;
            self.in_proportion(client, &pool, shares, &mut report)?;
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
        if is_for_another {
            report.line("recipient", payout.recipient).field("recipient", payout.recipient.to_string());
        }
        if passes_on {
            let with_transfers =
                [order.steps.clone(), transfers(pool, &order.limit, payout.recipient)?].concat();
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
            let amounts: Vec<_> = received.iter().map(|change| change.unsigned_abs()).collect();
            send.execute(client, &transfers(pool, &amounts, payout.recipient)?, &mut Report::default())
                .with_context(|| {
                    format!(
                        "the exit has paid {} to {}, but not all has been passed on",
                        pool.show(&amounts),
                        client.account
                    )
                })?;
        }
        Ok(())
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

/// The transfers of these amounts of the pool's tokens.
fn transfers(pool: &LivePool, amounts: &[U256], to: Address) -> Result<Vec<Step>> {
    ensure!(
        ![Address::ZERO, pool.address, pool.venue.place().vault].contains(&to),
        "what is paid to {to} would be lost"
    );
    let due = pool.assets.iter().zip(amounts).filter(|(_, amount)| !amount.is_zero());
    Ok(due
        .map(|(asset, &amount)| {
            let tx = Tx::call(asset.address, &IPool::transferCall { to, amount });
            Step::new(format!("send {} to {to}", asset.show(amount)), tx, 80_000)
        })
        .collect())
}
