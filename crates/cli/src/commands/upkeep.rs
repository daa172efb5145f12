//! `clp keepalive` and `clp cache`. Both act on programs, and so on every pool that shares them.

use anyhow::{Result, ensure};
use clap::Args;
use clp_client::{
    Client, U256,
    input::number::parse_units,
    locate::Location,
    network::gas_money,
    stylus::Liveness,
    upkeep::{self, Needed},
};
use serde_json::json;

use super::send::SendArgs;
use crate::output::{Report, decimal, warn};

/// With fewer days left than this, a program should be renewed.
const RENEW_WITHIN_DAYS: u64 = 60;

#[derive(Args)]
struct Target {
    /// A pool's, factory's or program's address, a deployment record, or a deployed pool file
    pool: String,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Renew each of a pool's programs for another year, or activate it again if it has stopped. Anyone may
#[derive(Args)]
#[command(after_help = "Example:\n  clp keepalive 0xPOOL --rpc URL --keystore key.json")]
pub struct Keepalive {
    #[command(flatten)]
    target: Target,
}

/// Bid for places in the chain's cache, which make each transaction with the pool much cheaper
#[derive(Args)]
#[command(after_help = "Example:\n  clp cache 0xPOOL --rpc URL --keystore key.json --bid 0.001")]
pub struct Cache {
    #[command(flatten)]
    target: Target,
    /// The bid for each program, in ETH or the chain's own gas token. It is not returned. A guarded pool has two [default: the least that wins, if that is zero]
    #[arg(long, value_name = "ETH", value_parser = |text: &str| parse_units(text, 18))]
    bid: Option<U256>,
}

impl Target {
    /// Runs a command on the programs, and then shows their state.
    fn run(&self, command: impl Fn(&Client, &[Needed], &mut Report) -> Result<()>) -> Result<()> {
        self.send.run(|client| {
            let (location, mut report) = (Location::find(&self.pool, client.chain_id)?, Report::default());
            command(client, &upkeep::needed(client, &location)?, &mut report)?;
            report_programs(&upkeep::needed(client, &location)?, &mut report);
            report.print(self.json)
        })
    }
}

fn days_left(program: &Needed) -> u64 {
    if let Liveness::Active(seconds) = program.liveness { seconds / 86_400 } else { 0 }
}

/// What needs a person, of the programs that the pool cannot do without.
pub fn troubles(programs: &[Needed]) -> Vec<String> {
    let mut troubles = Vec::new();
    for program in programs.iter().filter(|program| program.is_vital) {
        let title = program.role.title();
        if days_left(program) < RENEW_WITHIN_DAYS {
            troubles.push(format!("the {title} is {}; run `clp keepalive`", program.liveness));
        }
        if !program.cached {
            troubles.push(format!("the {title} is not cached, or was evicted; run `clp cache`"));
        }
    }
    troubles
}

/// Adds each program's state. The top-level fields are those of the vital program that is worst off.
pub fn report_programs(programs: &[Needed], report: &mut Report) {
    for program in programs {
        let advice = if days_left(program) < RENEW_WITHIN_DAYS { "; run `clp keepalive`" } else { "" };
        report.line(program.role.title(), format!("{}{advice}", program.liveness));
    }
    let vital = || programs.iter().filter(|program| program.is_vital);
    if let Some(worst) = vital().min_by_key(|program| (program.liveness.is_active(), days_left(program))) {
        report.field("program", worst.liveness.id()).field("days_left", days_left(worst));
    }
    let cached = vital().all(|program| program.cached);
    report
        .line("cached", if cached { "yes" } else { "no; `clp cache` makes each transaction cheaper" })
        .field("cached", cached);
    let entry = |program: &Needed| {
        json!({
            "role": program.role.id(),
            "address": program.address,
            "code_hash": program.code_hash,
            "program": program.liveness.id(),
            "days_left": days_left(program),
            "cached": program.cached,
        })
    };
    report.field("programs", programs.iter().map(entry).collect::<Vec<_>>());
}

impl Keepalive {
    pub fn run(self) -> Result<()> {
        self.target.run(|client, programs, report| {
            // One program that cannot start must not keep the others from being renewed.
            let (mut steps, mut failure) = (Vec::new(), None);
            for program in programs {
                match program.keepalive_step(client) {
                    Ok(Some(step)) => steps.push(step),
                    Ok(None) => {
                        let title = program.role.title();
                        let text = format!("the chain does not renew the {title} while it is young");
                        report.line("not yet due", text);
                    }
                    Err(error) if program.is_vital => failure = Some(error),
                    Err(error) => warn(error),
                }
            }
            self.target.send.execute(client, &steps, report)?;
            failure.map_or(Ok(()), |error| Err(error.into()))
        })
    }
}

impl Cache {
    pub fn run(self) -> Result<()> {
        self.target.run(|client, programs, report| {
            let due = programs
                .iter()
                .filter(|program| program.is_vital && !(program.cached && program.liveness.is_active()));
            let steps =
                due.map(|program| program.cache_step(client, self.bid)).collect::<Result<Vec<_>, _>>()?;
            let Some(highest) = steps.iter().map(|step| step.tx.value).max() else {
                return self.target.send.write_batch(client, &[], report);
            };
            let agreed = self.bid.is_some() || highest.is_zero() || self.target.send.dry_run;
            ensure!(
                agreed,
                "the least bid that wins is {}; to pay it for each program, give --bid {}",
                gas_money(client.chain_id, highest),
                decimal(highest)
            );
            let total = steps.iter().fold(U256::ZERO, |sum, step| sum.saturating_add(step.tx.value));
            report
                .line("bid", format!("{} in all", gas_money(client.chain_id, total)))
                .field("bid", total.to_string());
            self.target.send.execute(client, &steps, report).map(drop)
        })
    }
}
