//! `clp redeem`.

use anyhow::{Result, ensure};
use clap::Args;
use clp_client::{Address, Error, U256, asset::find_asset, input::number::parse_address};

use super::{args::DEPLOYED_POOL, send::SendArgs};
use crate::output::{Report, strings, warn};

/// Turn the claims or internal balances from `clp exit --claims` into tokens. A token that is still frozen is left
#[derive(Args)]
#[command(after_help = "Example:\n  clp redeem 0xPOOL --rpc URL --keystore key.json")]
pub struct Redeem {
    #[arg(help = DEPLOYED_POOL)]
    pool: String,
    /// Only this token [default: each of the pool's]
    #[arg(long)]
    token: Option<String>,
    /// Pay this account
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    recipient: Option<Address>,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

impl Redeem {
    pub fn run(self) -> Result<()> {
        let report = self.send.run(|client| {
            let (pool, mut report) = (self.send.node.live(client, &self.pool)?, Report::default());
            let only = self.token.as_deref().map(|name| find_asset(&pool.assets, name)).transpose()?;
            let recipient = self.recipient.unwrap_or(client.account);
            let mut left = pool.venue.claims(client, &pool.books.tokens)?;
            ensure!(left.len() == pool.assets.len(), "the Vault does not tell a balance for each token");
            let (mut redeemed, mut steps, mut failure) = (vec![U256::ZERO; left.len()], Vec::new(), None);
            for index in (0..left.len()).filter(|&index| only.is_none_or(|only| only == index)) {
                if left[index].is_zero() {
                    continue;
                }
                let own = pool.plan_redeem(client, index, left[index], recipient)?;
                match client.rehearse(&own) {
                    Err(error) if error.revert_data().is_some() => {
                        warn(format!("{error}. The claim stays"));
                        failure = Some(error);
                    }
                    tried => {
                        tried?;
                        steps.extend(own);
                        redeemed[index] = std::mem::take(&mut left[index]);
                    }
                }
            }
            if steps.is_empty() {
                let none =
                    || Error::blocked(format!("{} has no such claims or internal balances", client.account));
                return Err(failure.unwrap_or_else(none).into());
            }
            report.line("redeemed", pool.show(&redeemed)).field("amounts", strings(&redeemed));
            report.line("left", pool.show(&left)).field("left", strings(&left));
            self.send.execute(client, &steps, &mut report)?;
            Ok(report)
        })?;
        report.print(self.json)
    }
}
