//! `clp keepalive` and `clp cache`. Both act on programs, and so on every pool that shares them.

use anyhow::{Result, bail, ensure};
use clap::Args;
use clp_client::{
    Client, Step, U256,
    input::number::parse_units,
    locate::Location,
    network::gas_money,
    stylus::Liveness,
    upkeep::{self, Kernels, Needed, Role},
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

/// Renew each of a pool's programs for another year, or activate it again if it has stopped. A hook then takes the cheaper kernel. Anyone may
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
    fn run(
        &self,
        command: impl Fn(&Client, &[Needed], Option<Kernels>, &mut Report) -> Result<()>,
    ) -> Result<()> {
        self.send.run(|client| {
            let (location, mut report) = (Location::find(&self.pool, client.chain_id)?, Report::default());
            let (programs, kernels) =
                (upkeep::needed(client, &location)?, Kernels::of(client, location.address)?);
            ensure!(
                !programs.is_empty() || kernels.is_some_and(|kernels| kernels.is_stale()),
                "the hook has no Stylus kernel, or the chain no Stylus, so it needs no upkeep"
            );
            command(client, &programs, kernels, &mut report)?;
            report_upkeep(client, &location, &mut report)?;
            report.print(self.json)
        })
    }
}

fn days_left(program: &Needed) -> u64 {
    if let Liveness::Active(seconds) = program.liveness { seconds / 86_400 } else { 0 }
}

/// Whether the pool itself runs the program, and not only its factory.
fn is_own(program: &&Needed) -> bool {
    program.is_vital || program.role == Role::Kernel
}

/// Adds the state of a pool's programs and which kernel prices, and returns what of that needs a person.
pub fn report_upkeep(client: &Client, location: &Location, report: &mut Report) -> Result<Vec<String>> {
    let (programs, mut troubles) = (upkeep::needed(client, location)?, Vec::new());
    report_programs(&programs, report);
    // A hook does without a kernel that cannot run, and nobody may be able to change that.
    for program in
        programs.iter().filter(is_own).filter(|program| program.is_vital || program.liveness.is_active())
    {
        let title = program.role.title();
        if days_left(program) < RENEW_WITHIN_DAYS {
            troubles.push(format!("the {title} is {}; run `clp keepalive`", program.liveness));
        }
        if !program.cached {
            troubles.push(format!("the {title} is not cached, or was evicted; run `clp cache`"));
        }
    }
    let Some(kernels) = Kernels::of(client, location.address)? else { return Ok(troubles) };
    let (id, text) = match (kernels.asks_stylus, kernels.is_ready) {
        (true, true) => ("stylus", "the Stylus kernel, with the EVM kernel behind it"),
        (true, false) if programs.iter().any(|program| program.liveness.is_active() && !program.cached) => {
            ("stylus", "the Stylus kernel, which has lost its place in the cache")
        }
        (true, false) => ("evm", "the EVM kernel, after asking Stylus in vain"),
        (false, _) => ("evm", "the EVM kernel"),
    };
    report.line("priced by", text).field("priced_by", id).field("evm_kernel", kernels.evm.to_string());
    if kernels.has_fee_news {
        troubles.push(
            "Uniswap has set or removed its fee, and the hook has not heard; run `clp keepalive`".to_owned(),
        );
    }
    if kernels.asks_stylus != kernels.is_ready {
        troubles.push("the hook's swaps ask the dearer kernel first; run `clp keepalive`".to_owned());
    }
    Ok(troubles)
}

/// Adds each program's state. The top-level fields are those of the pool's own program that is worst off.
fn report_programs(programs: &[Needed], report: &mut Report) {
    for program in programs {
        let advice = if days_left(program) < RENEW_WITHIN_DAYS { "; run `clp keepalive`" } else { "" };
        report.line(program.role.title(), format!("{}{advice}", program.liveness));
    }
    let own = || programs.iter().filter(is_own);
    if let Some(worst) = own().min_by_key(|program| (program.liveness.is_active(), days_left(program))) {
        report.field("program", worst.liveness.id()).field("days_left", days_left(worst));
        let cached = own().all(|program| program.cached);
        let text = if cached { "yes" } else { "no; `clp cache` makes each transaction cheaper" };
        report.line("cached", text).field("cached", cached);
    }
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
        self.target.run(|client, programs, kernels, report| {
            // One program that cannot start must not keep the others from being renewed.
            let (mut steps, mut failure) = (Vec::new(), None);
            for program in programs {
                match program.keepalive_steps(client) {
                    Ok(own) if own.is_empty() => {
                        let title = program.role.title();
                        report.line(
                            "not yet due",
                            format!("the chain does not renew the {title} while it is young"),
                        );
                    }
                    Ok(own) => steps.extend(own),
                    Err(error) if is_own(&program) => failure = Some(error),
                    Err(error) => warn(error),
                }
            }
            // A place in the cache outlives a stop, so an activation alone can make the kernel ready.
            let will_be_ready = failure.is_none()
                && programs.iter().any(|program| program.cached && !program.liveness.is_active());
            let is_due = |kernels: &Kernels| {
                if will_be_ready { !kernels.asks_stylus || kernels.has_fee_news } else { kernels.is_stale() }
            };
            steps.extend(kernels.filter(is_due).map(|kernels| kernels.refresh_step()));
            self.target.send.execute(client, &steps, report)?;
            failure.map_or(Ok(()), |error| Err(error.into()))
        })
    }
}

impl Cache {
    pub fn run(self) -> Result<()> {
        self.target.run(|client, programs, kernels, report| {
            let own: Vec<Needed> = programs.iter().filter(is_own).copied().collect();
            let mut steps = self.bids(client, &own)?;
            let is_due = |kernels: &Kernels| {
                if steps.is_empty() {
                    kernels.is_stale()
                } else {
                    !kernels.asks_stylus || kernels.has_fee_news
                }
            };
            steps.extend(kernels.filter(is_due).map(|kernels| kernels.refresh_step()));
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
            if self.target.send.execute(client, &steps, report)?.is_some() {
                let after = upkeep::needed(client, &Location::find(&self.target.pool, client.chain_id)?)?;
                if let Some(lost) = after.iter().filter(is_own).find(|program| !program.cached) {
                    bail!(
                        "the bids are paid, but the {} is not cached: another bid has taken its place",
                        lost.role.title()
                    );
                }
            }
            Ok(())
        })
    }

    /// The bids after which all of a pool's programs are cached. In a full cache, one of them can evict another.
    fn bids(&self, client: &Client, own: &[Needed]) -> Result<Vec<Step>> {
        let bid = |program: &Needed| {
            let others: Vec<Needed> =
                own.iter().filter(|other| other.address != program.address).copied().collect();
            program.cache_step_beside(client, self.bid, &others)
        };
        let due = own.iter().filter(|program| !(program.cached && program.liveness.is_active()));
        let mut steps = due.map(bid).collect::<Result<Vec<_>, _>>()?;
        if steps.is_empty() {
            return Ok(steps);
        }
        for evicted in Needed::uncached_after(client, own, &steps)?.iter().filter(|program| program.cached) {
            steps.push(bid(evicted)?);
        }
        if let Some(lost) = Needed::uncached_after(client, own, &steps)?.first() {
            bail!(
                "the cache is full, and these bids would leave the {} uncached, so nothing was sent. Give a higher --bid",
                lost.role.title()
            );
        }
        Ok(steps)
    }
}
