//! `clp keepalive` and `clp cache`. Both act on a program, and so on every pool that shares it.

use anyhow::{Result, ensure};
use clap::Args;
use clp_abi::external::IArbWasm;
use clp_client::{
    Address, Client, U256,
    input::number::parse_units,
    locate::Location,
    network::ARB_WASM,
    stylus::{Liveness, activation_step, cache_step, is_cached, keepalive_step, require_program},
};

use super::{args::NodeArgs, send::SendArgs};
use crate::output::{Report, decimal};

#[derive(Args)]
struct Target {
    /// A pool's or factory's address, a deployment record, or a deployed pool file
    pool: String,
    #[command(flatten)]
    node: NodeArgs,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Renew a pool's program for another year, or activate it again if it has stopped. Anyone may
#[derive(Args)]
#[command(after_help = "Example:\n  clp keepalive 0xPOOL --rpc URL --keystore key.json")]
pub struct Keepalive {
    #[command(flatten)]
    target: Target,
}

/// Bid for a place in the chain's cache, which makes each transaction with the pool much cheaper
#[derive(Args)]
#[command(after_help = "Example:\n  clp cache 0xPOOL --rpc URL --keystore key.json --bid 0.001")]
pub struct Cache {
    #[command(flatten)]
    target: Target,
    /// The bid in ETH, which is not returned [default: the least that wins, if that is zero]
    #[arg(long, value_name = "ETH", value_parser = |text: &str| parse_units(text, 18))]
    bid: Option<U256>,
}

impl Target {
    /// Runs a command on the program, and then shows the program's state.
    fn run(&self, command: impl Fn(&Client, Address, &mut Report) -> Result<()>) -> Result<()> {
        self.send.run(&self.node, |client| {
            let (address, mut report) =
                (Location::find(&self.pool, client.chain_id)?.address, Report::default());
            require_program(client, address)?;
            command(client, address, &mut report)?;
            report_program(client, address, &mut report)?;
            report.print(self.json)
        })
    }
}

/// Adds the program's state, as read from the chain now.
pub fn report_program(client: &Client, address: Address, report: &mut Report) -> Result<Liveness> {
    let (liveness, cached) = (Liveness::of(client, address)?, is_cached(client, address)?);
    let days_left = if let Liveness::Active(seconds) = liveness { seconds / 86_400 } else { 0 };
    let advice = if days_left < 60 { "; run `clp keepalive`" } else { "" };
    report
        .line("program", format!("{liveness}{advice}"))
        .field("program", liveness.id())
        .field("days_left", days_left);
    report
        .line("cached", if cached { "yes" } else { "no; `clp cache` makes each transaction cheaper" })
        .field("cached", cached);
    Ok(liveness)
}

impl Keepalive {
    pub fn run(self) -> Result<()> {
        self.target.run(|client, address, report| {
            let step = match Liveness::of(client, address)? {
                Liveness::Active(seconds_left) => {
                    let lifetime = u64::from(client.view(ARB_WASM, IArbWasm::expiryDaysCall {})?) * 86_400;
                    let least_age = client.view(ARB_WASM, IArbWasm::keepaliveDaysCall {})?;
                    let due = lifetime.saturating_sub(seconds_left) >= u64::from(least_age) * 86_400;
                    if !due {
                        report.line(
                            "nothing sent",
                            format!("the chain renews a program only once it is {least_age} days old"),
                        );
                    }
                    due.then(|| keepalive_step(client, address)).transpose()?
                }
                _ => Some(activation_step(client, address, "program", Default::default())?),
            };
            self.target.send.execute(client, step.as_slice(), report)?;
            Ok(())
        })
    }
}

impl Cache {
    pub fn run(self) -> Result<()> {
        self.target.run(|client, address, report| {
            let liveness = Liveness::of(client, address)?;
            ensure!(liveness.is_active(), "the program is {liveness}; run `clp keepalive` first");
            if !is_cached(client, address)? {
                let step = cache_step(client, address, self.bid)?;
                let bid = decimal(step.tx.value);
                let agreed = self.bid.is_some() || step.tx.value.is_zero() || self.target.send.dry_run;
                ensure!(agreed, "the least bid that wins is {bid} ETH; to pay it, give --bid {bid}");
                report.line("bid", format!("{bid} ETH")).field("bid", step.tx.value.to_string());
                self.target.send.execute(client, &[step], report)?;
            }
            Ok(())
        })
    }
}
