//! `clp deploy`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use clp_client::{
    Client,
    deploy::{Plan, Toolkit},
    exposure::Deposit,
    input::{pool_file::PoolFile, record::Record},
    locate::Location,
    network::{chain_title, gas_money},
    pool::curve_title,
    venue::VenueKind,
};
use serde_json::json;

use super::{
    balancer::VaultRecord,
    deposit::PriceArgs,
    design::warn_of_fee,
    origin::OriginArgs,
    programs::install,
    send::{SendArgs, confirm, show_progress},
    status::{report_form, report_prices, report_settings},
    upkeep::report_upkeep,
};
use crate::output::{Report, decimal, grouped, note, percent, say, warn};

/// Deploy, register and fund the pool of a pool file. Run it again to go on after an interruption
#[derive(Args)]
#[command(after_help = "Examples:\n  clp deploy examples/eclp-usdc-usdt.toml --dev-account\n  \
    clp deploy pool.toml --rpc URL --keystore key.json --dry-run")]
pub struct Deploy {
    /// The pool file
    pool: PathBuf,
    #[command(flatten)]
    send: SendArgs,
    #[command(flatten)]
    price: PriceArgs,
    #[command(flatten)]
    origin: OriginArgs,
    /// Only place the programs' code, and print what a request for their activation needs
    #[arg(long)]
    no_activate: bool,
    /// Where to keep the deployment record [default: POOL.CHAIN_ID.deployment.json]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Print the record, or with --dry-run the plan, as JSON
    #[arg(long)]
    json: bool,
}

impl Deploy {
    pub fn run(self) -> Result<()> {
        let (mut file, mut confirmed) = (PoolFile::load(&self.pool)?, self.send.yes);
        warn_of_fee(file.swap_fee);
        self.send.run(|client| {
            if self.no_activate {
                file.require_node(client)?;
                let toolkit = Toolkit::for_file(client, &file)?;
                toolkit.warnings().iter().for_each(warn);
                return install(client, &self.send, &toolkit.sites(), false)?.print(self.json);
            }
            let path =
                self.record.clone().unwrap_or_else(|| Record::default_path(&self.pool, client.chain_id));
            if file.vault == VenueKind::V2 && file.vault_address.is_none() {
                file.vault_address = VaultRecord::vault_for(&self.pool, &path, client)?;
            }
            let plan = Plan::new(client, &file, self.send.node.router, &path)?;
            plan.warnings.iter().for_each(warn);
            // A record can name any pool. One that the plan makes itself needs no proof.
            if !plan.steps.is_empty() && client.has_code(plan.place.pool)? {
                let named = PoolFile { vault_address: Some(plan.new_pool.toolkit.vault_address), ..file.clone() };
                let location = Location { address: plan.place.pool, file: Some(named), ..Location::default() };
                self.origin.check(client, &location, plan.load(client)?, true)?;
            }
            let mut summary = summary(client, &plan, &self.price)?;
            if self.send.writes_batch() {
                if plan.predicts_pool_id() {
                    warn("the deposit names the next V2 pool id. If another pool is registered first, the batch fails whole: run this again");
                }
                plan.save_record(client)?;
                summary.line("record", path.display());
                self.send.write_batch(client, &plan.steps, &mut summary)?;
            }
            if !self.send.sends() {
                return summary.print(self.json);
            }
            if !plan.steps.is_empty() {
                plan.check_record()?;
                if confirmed {
                    note(summary.text() + "\n")
                } else {
                    confirm(&summary.text())?
                }
                confirmed = true;
            }
            let (record, deposited) = plan
                .execute(client, |progress| show_progress(progress, plan.steps.len()))
                .context("the deployment stopped; run the same command again to go on")?;
            let report = outcome(client, &plan, deposited, &path)
                .context("the pool is deployed, but cannot be shown")?;
            if self.json { say(json!(plan.record_json(client, &record)?)) } else { report.print(false) }
        })
    }
}

fn summary(client: &Client, plan: &Plan, price: &PriceArgs) -> Result<Report> {
    let (state, mut report) = (&plan.state, Report::default());
    report.line("chain", chain_title(client.chain_id)).line("account", client.account);
    report
        .line("pool", format!("{}, at {}", state.name, plan.place.pool))
        .field("pool", plan.place.pool.to_string());
    let (curve, fee) = (curve_title(state.params.kind()), percent(state.swap_fee));
    report.line("curve", format!("{curve} on {}, fee {fee}", state.vault.title()));
    report.line("held by", plan.place.vault);
    if state.vault == VenueKind::UNISWAP {
        report.line("protocol fee", percent(plan.new_pool.controls.protocol_fee));
    }
    if state.vault == VenueKind::UNISWAP && plan.new_pool.toolkit.helper.address.is_zero() {
        report.line("kernel", "the EVM kernel alone: the hook never asks Stylus");
    }
    report_form(plan.guarded, &mut report);
    for &index in &state.order {
        let (asset, token) = (&state.assets[index], &state.tokens[index]);
        let rate = if token.has_rate() { format!(", rate {}", decimal(token.rate())) } else { String::new() };
        let text = format!("{}, {} decimals, at {}{rate}", asset.name(), asset.decimals, asset.address);
        report.line("token", text);
    }
    report_settings(&plan.settings(), plan.share_worth(), &mut report);
    if plan.has_deposit() {
        report_prices(state, &mut report)?;
    } else {
        report.line("deposit", "none: whoever makes the first deposit sets the price");
    }
    if plan.deposits() {
        price.check(client, plan.place, &Deposit::first(state), &mut report)?;
    }
    for (index, step) in plan.steps.iter().enumerate() {
        report.line(format!("step {}", index + 1), &step.label);
    }
    let (money, gas) = (gas_money(client.chain_id, plan.cost.wei), grouped(plan.cost.gas));
    report.line("cost", format!("up to about {money}, with {gas} gas; the parent chain's data fee is extra"));
    report.field("steps", plan.steps.iter().map(|step| step.label.clone()).collect::<Vec<_>>());
    report.field("gas", plan.cost.gas).field("cost", plan.cost.wei.to_string());
    Ok(report)
}

fn outcome(client: &Client, plan: &Plan, deposited: bool, record: &Path) -> Result<Report> {
    let (pool, mut report) = (plan.load(client)?, Report::default());
    let shares = pool.shares_held(client)?;
    if !deposited && shares.is_zero() && !pool.books.supply.is_zero() && plan.has_deposit() {
        warn(
            "the pool has had its first deposit, and this account holds no shares. Check its price before you join",
        );
    }
    report.line("pool", pool.address);
    if let Some(pool_id) = pool.venue.place().pool_id {
        report.line("pool id", pool_id);
    }
    report.line("balances", pool.show(&pool.books.balances)).line("your shares", decimal(shares));
    report_upkeep(client, &Location { address: pool.address, ..Location::default() }, &mut report)?;
    report.line("record", record.display());
    Ok(report)
}
