//! `clp status`.

use anyhow::Result;
use clap::Args;
use clp_math::{Rounding, mul_div};
use serde_json::json;

use super::{args::NodeArgs, upkeep::report_program};
use crate::{
    chain::{
        Client,
        live::{LivePool, require_program},
        network::chain_title,
    },
    output::{Report, decimal, percent, strings},
    pool::{PoolState, curve_id, curve_title, show_amounts},
};

/// Show a deployed pool's balances, price, fees and program
#[derive(Args)]
#[command(after_help = "Example:\n  clp status examples/eclp-usdc-usdt.toml")]
pub struct Status {
    /// A pool's address, its deployment record, or its deployed pool file
    pool: String,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

impl Status {
    pub fn run(self) -> Result<()> {
        let (client, mut report) = (self.node.connect()?, Report::default());
        let (address, router) = self.node.locate(&client, &self.pool)?;
        require_program(&client, address)?;
        report.line("pool", format!("{address} on {}", chain_title(client.chain_id)));
        report.field("pool", address.to_string()).field("chain_id", client.chain_id);
        // A program that has stopped answers nothing more.
        if report_program(&client, address, &mut report)?.is_active() {
            report_pool(&client, &LivePool::load(&client, address, router)?, &mut report)?;
        }
        report.print(self.json)
    }
}

fn report_pool(client: &Client, pool: &LivePool, report: &mut Report) -> Result<()> {
    let (kind, version, protocol_fee) =
        (pool.params.kind(), pool.venue.version() as u8, pool.protocol_fee(client)?);
    report.line("name", &pool.name).field("name", pool.name.clone());
    report
        .line("curve", format!("{} on Balancer V{version}", curve_title(kind)))
        .field("curve", curve_id(kind))
        .field("vault", version);
    report
        .line("paused", if pool.paused { "yes; exits still work" } else { "no" })
        .field("paused", pool.paused);
    report.line("balances", show_amounts(&pool.assets, &pool.balances));
    report.field("tokens", strings(&pool.token_addresses())).field("balances", strings(&pool.balances));
    report.line("shares", decimal(pool.supply)).field("supply", pool.supply.to_string());
    report.line("swap fee", percent(pool.swap_fee)).field("swap_fee", pool.swap_fee.to_string());
    report
        .line("protocol fee", format!("{} of the swap fees", percent(protocol_fee)))
        .field("protocol_fee", protocol_fee.to_string());
    match pool.state(client).and_then(|state| state.require_funded().map(|()| state)) {
        Ok(state) => report_prices(&state, report),
        Err(error) => {
            report.line("price", format!("unknown: {error:#}")).field("prices", ());
            Ok(())
        }
    }
}

/// Adds each token's price in the last one, and its place in the range.
pub fn report_prices(pool: &PoolState, report: &mut Report) -> Result<()> {
    let (quote, mut prices) = (pool.assets.len() - 1, Vec::new());
    for base in 0..quote {
        let in_tokens =
            |price| mul_div(price, pool.tokens[base].rate(), pool.tokens[quote].rate(), Rounding::Down);
        let ([low, high], price) = (pool.params.price_range()?.map(in_tokens), pool.price(base, quote)?);
        let (low, high) = (low?, high?);
        let place = f64::from(price.saturating_sub(low)) / f64::from(high - low);
        let unit = format!("{} per {}", pool.assets[quote].symbol, pool.assets[base].symbol);
        report.line("price", format!("{} {unit}", decimal(price)));
        report.line(
            "range",
            format!("{} to {}; the price is {:.1}% of the way", decimal(low), decimal(high), 100.0 * place),
        );
        prices.push(json!({ "base": base, "quote": quote, "price": price.to_string(), "min": low.to_string(), "max": high.to_string() }));
    }
    report.field("prices", prices);
    Ok(())
}
