//! `clp deploy`.

mod plan;
mod verify;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_abi::external::IERC20;
use serde_json::json;

use self::plan::Plan;
use super::args::{NodeArgs, SendArgs, require_ether, show_progress};
use crate::{
    chain::{Client, Step, live::LivePool},
    input::{pool_file::PoolFile, record::Record},
    output::{Report, decimal, say},
    pool::show_amounts,
};

/// Deploy, register and fund the pool of a pool file. Run it again to go on after an interruption
#[derive(Args)]
#[command(after_help = "Examples:\n  clp deploy examples/eclp-usdc-usdt.toml --dev-account\n  \
    clp deploy pool.toml --rpc URL --keystore key.json --dry-run")]
pub struct Deploy {
    /// The pool file
    pool: PathBuf,
    #[command(flatten)]
    node: NodeArgs,
    #[command(flatten)]
    send: SendArgs,
    /// Do not ask before sending
    #[arg(long, short)]
    yes: bool,
    /// Where to keep the deployment record [default: POOL.CHAIN_ID.deployment.json]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Print the record, or with --dry-run the plan, as JSON
    #[arg(long)]
    json: bool,
}

impl Deploy {
    pub fn run(self) -> Result<()> {
        let file = PoolFile::load(&self.pool)?;
        let client = self.send.connect(&self.node)?;
        let path = self.record.clone().unwrap_or_else(|| Record::default_path(&self.pool, client.chain_id));
        let plan = Plan::new(&client, &file, self.node.router, &path)?;
        let steps = plan.steps(&client)?;
        require_ether(&client, &steps)?;

        let summary = plan.summary(&client, &steps)?;
        if self.send.dry_run {
            return summary.print(self.json);
        }
        if !steps.is_empty() {
            // Find out now, and not after paying, whether the record can be kept.
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
            tempfile::tempfile_in(folder)
                .with_context(|| format!("cannot write the record {}", path.display()))?;
            eprintln!("{}\n", summary.text());
            self.confirm()?;
        }

        // The V2 pool id is known only once the pool exists, so the deposit is planned again then.
        let creation = &steps[..plan.creation.len()];
        let count = steps.len();
        let progress =
            |done: usize| move |index: usize, step: &Step| show_progress(done + index, count, step);
        client.send_all(creation, progress(0)).context(RESUME)?;
        let pool = LivePool::load(&client, plan.address, plan.router)?;
        verify::definition(&pool, &plan)?;
        if plan.is_new {
            verify::controls(&client, &pool, &plan)?;
        }
        let record = plan.record(&client, &pool);
        record.save(&path)?;
        let deposited = client
            .send_all(&plan.deposit_steps(&client, pool.venue)?, progress(creation.len()))
            .context(RESUME)?;

        let pool = LivePool::load(&client, plan.address, plan.router)?;
        let report = outcome(&client, &pool, &plan, deposited.is_some(), &path)?;
        if self.json { say(json!(record)) } else { report.print(false) }
    }

    fn confirm(&self) -> Result<()> {
        if self.yes {
            return Ok(());
        }
        eprint!("Send these transactions? [y/N] ");
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        if !io::stdin().is_terminal() {
            eprintln!();
        }
        ensure!(
            matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
            "not confirmed, so nothing was sent; --yes skips the question"
        );
        Ok(())
    }
}

const RESUME: &str = "the deployment stopped; run the same command again to go on";

fn outcome(
    client: &Client,
    pool: &LivePool,
    plan: &Plan,
    deposited: bool,
    record: &std::path::Path,
) -> Result<Report> {
    let shares = client.view(pool.address, IERC20::balanceOfCall { account: client.account })?;
    if !deposited && shares.is_zero() && !pool.supply.is_zero() && plan.has_deposit() {
        eprintln!(
            "warning: the pool has had its first deposit, and this account holds no shares. Check its price before you join"
        );
    }
    let mut report = Report::default();
    report.line("pool", pool.address);
    if let Some(pool_id) = pool.pool_id() {
        report.line("pool id", pool_id);
    }
    report.line("balances", show_amounts(&pool.assets, &pool.balances)).line("your shares", decimal(shares));
    super::upkeep::report_program(client, pool.address, &mut report)?;
    report.line("record", record.display());
    Ok(report)
}
