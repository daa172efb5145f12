//! The commands of a pool's owner and managers.

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use clp_client::{
    Address, U256,
    input::number::{parse_address, parse_fraction, parse_units},
    live::LivePool,
    operate::Change,
};

use super::{args::DEPLOYED_POOL, design::warn_of_fee, send::SendArgs};
use crate::output::Report;

#[derive(Args)]
pub struct Operator {
    #[arg(help = DEPLOYED_POOL)]
    pool: String,
    #[command(flatten)]
    send: SendArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Set a pool's swap fee, as its owner
#[derive(Args)]
#[command(after_help = "Example:\n  clp set-fee pool.toml 0.02% --rpc URL --keystore key.json")]
pub struct SetFee {
    #[command(flatten)]
    operator: Operator,
    /// The fee, such as 0.02% or 2bp
    #[arg(value_parser = parse_fraction)]
    fee: U256,
}

/// Change or lift the limits on a V2 pool's or a hook's shares, as its cap manager
#[derive(Args)]
#[command(after_help = "Example:\n  clp set-cap pool.toml --total 5000000 --rpc URL --keystore key.json")]
pub struct SetCap {
    #[command(flatten)]
    operator: Operator,
    /// The most shares that a join may leave a holder with [default: as it is]
    #[arg(long, value_name = "SHARES", value_parser = |text: &str| parse_units(text, 18), required_unless_present_any = ["total", "lift"])]
    per_address: Option<U256>,
    /// The most shares in all [default: as it is]
    #[arg(long, value_name = "SHARES", value_parser = |text: &str| parse_units(text, 18))]
    total: Option<U256>,
    /// Lift both limits. The pool can never be capped again
    #[arg(long, conflicts_with_all = ["per_address", "total"])]
    lift: bool,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Role {
    #[value(alias = "pause-manager")]
    PauseManager,
    #[value(alias = "cap-manager")]
    CapManager,
    /// It is here only to be refused with the reason.
    #[value(hide = true)]
    Owner,
}

/// Hand a role of a V2 pool or a hook over to another account. The owner and a V3 pool's roles are fixed
#[derive(Args)]
#[command(
    after_help = "Example:\n  clp set-role pool.toml pause_manager 0xSAFE --rpc URL --keystore key.json"
)]
pub struct SetRole {
    #[command(flatten)]
    operator: Operator,
    /// The role
    #[arg(ignore_case = true)]
    role: Role,
    /// Its new holder, who alone can hand it on
    #[arg(value_parser = parse_address)]
    holder: Address,
}

impl Operator {
    pub fn pause(&self, paused: bool) -> Result<()> {
        self.run(|_| Ok(Change::Pause(paused)))
    }

    fn run(&self, change: impl Fn(&LivePool) -> Result<Change>) -> Result<()> {
        let report = self.send.run(|client| {
            let (pool, mut report) = (self.send.node.live(client, &self.pool)?, Report::default());
            let change = change(&pool)?;
            let steps = pool.plan_change(client, change)?;
            report
                .line("pool", format!("{}, at {}", pool.name, pool.address))
                .field("pool", pool.address.to_string());
            if matches!(change, Change::Role(..) | Change::Cap(None)) {
                self.send.confirm(&report, &steps)?;
            }
            if steps.is_empty() {
                report.line("nothing to do", "the pool is like that already");
            }
            report.field("steps", steps.iter().map(|step| step.label.clone()).collect::<Vec<_>>());
            self.send.execute(client, &steps, &mut report)?;
            Ok(report)
        })?;
        report.print(self.json)
    }
}

impl SetFee {
    pub fn run(self) -> Result<()> {
        warn_of_fee(self.fee);
        self.operator.run(|_| Ok(Change::SwapFee(self.fee)))
    }
}

impl SetCap {
    pub fn run(self) -> Result<()> {
        self.operator.run(|pool| {
            if self.lift {
                return Ok(Change::Cap(None));
            }
            let [each, total] =
                pool.books.settings.cap.context("the pool has no cap, and can never get one")?;
            Ok(Change::Cap(Some([self.per_address.unwrap_or(each), self.total.unwrap_or(total)])))
        })
    }
}

impl SetRole {
    pub fn run(self) -> Result<()> {
        let role = ["pause_manager", "cap_manager", "owner"][self.role as usize];
        self.operator.run(|_| Ok(Change::Role(role, self.holder)))
    }
}
