//! `clp position`.

use anyhow::Result;
use clap::Args;
use clp_client::{
    Address, Client, U256, input::number::parse_address, live::LivePool, pool::PoolState, position::Ledger,
};

use super::{
    args::{DEPLOYED_POOL, NodeArgs},
    status::report_prices,
};
use crate::output::{Pace, Report, decimal, rounded, strings, warn};

/// Show what an account's shares are worth, and how that compares with holding what it put in
#[derive(Args)]
#[command(after_help = "Example:\n  clp position 0xPOOL --from 0xACCOUNT --rpc URL")]
pub struct Position {
    #[arg(help = DEPLOYED_POOL)]
    pool: String,
    /// The account
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address, required_unless_present = "dev_account")]
    from: Option<Address>,
    /// Take a development node's first account
    #[arg(long, conflicts_with = "from")]
    dev_account: bool,
    /// Read no logs, and so leave out the comparison with holding
    #[arg(long)]
    no_history: bool,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON, with amounts in raw units and values in whole units of the Vault's last token
    #[arg(long)]
    json: bool,
}

impl Position {
    pub fn run(self) -> Result<()> {
        let client = self.node.connect()?;
        let client = match self.from {
            Some(account) => client.with_account(account),
            None => client.with_dev_account()?,
        };
        anyhow::ensure!(!client.account.is_zero(), "the zero address has no position");
        let pool = client.afresh(|| self.node.live(&client, &self.pool))?;
        let (shares, mut report) = (pool.shares_held(&client)?, Report::default());
        let amounts = pool.amounts_of(shares)?;
        report
            .line("pool", format!("{}, at {}", pool.name, pool.address))
            .field("pool", pool.address.to_string());
        report.line("account", client.account).field("account", client.account.to_string());
        let part = f64::from(shares) / f64::from(pool.books.settled.0).max(1.0);
        report.line("shares", format!("{}, {}% of the pool", decimal(shares), rounded(100.0 * part, 4)));
        report.field("shares", shares.to_string()).field("tokens", strings(&pool.books.tokens));
        report.line("tokens", pool.show(&amounts)).field("amounts", strings(&amounts));

        let ledger = self.ledger(&client, &pool, shares);
        if let Some(Ledger { put_in, taken_out, .. }) = &ledger {
            report.line("put in", pool.show(put_in)).line("taken out", pool.show(taken_out));
        }
        report.field("put_in", ledger.as_ref().map(|ledger| strings(&ledger.put_in)));
        report.field("taken_out", ledger.as_ref().map(|ledger| strings(&ledger.taken_out)));
        report.field("value", ()).field("hold_value", ());
        match pool.state().and_then(|state| state.require_funded().map(|()| state)) {
            Ok(state) => report_values(&state, &amounts, ledger.as_ref(), &mut report)?,
            Err(error) => {
                warn(format!("the pool has no price, so the position has no value to show: {error}"))
            }
        }
        if pool.is_emptied() {
            warn("the pool is empty but for dust, so its price and these values mean nothing");
        }
        report.print(self.json)
    }

    fn ledger(&self, client: &Client, pool: &LivePool, shares: U256) -> Option<Ledger> {
        if self.no_history {
            return None;
        }
        let mut pace = Pace::default();
        let ledger = pool.ledger(client, client.account, shares, |searched| pace.logs(searched));
        let ledger = ledger
            .map_err(|error| {
                warn(format!("the history cannot be read, so there is no comparison with holding: {error}"))
            })
            .ok()?;
        if ledger.is_estimate {
            warn(
                "the pool's balances have changed in ways that no log tells, so what the transferred shares stood for is an estimate",
            );
        }
        Some(ledger)
    }
}

/// Adds the value, and that of holding: what was put in less what was taken out, at today's price.
fn report_values(
    pool: &PoolState,
    amounts: &[U256],
    ledger: Option<&Ledger>,
    report: &mut Report,
) -> Result<()> {
    report_prices(pool, report)?;
    let (unit, last) = (pool.unit(), pool.assets.len() - 1);
    let (value, name) = (pool.worth(amounts, unit)?, pool.assets[unit].name());
    report
        .line("value", format!("{} {name}, at the pool's price", rounded(value, 9)))
        .field("value", pool.worth(amounts, last)?);
    let Some(Ledger { put_in, taken_out, .. }) = ledger else {
        report.line("holding", "unknown without the history");
        return Ok(());
    };
    let held = |unit: usize| -> Result<f64> { Ok(pool.worth(put_in, unit)? - pool.worth(taken_out, unit)?) };
    let (gain, stake) = (value - held(unit)?, pool.worth(put_in, unit)?);
    report.line(
        "holding",
        format!("{} {name}: what was put in, less what was taken out", rounded(held(unit)?, 9)),
    );
    report.field("hold_value", held(last)?);
    if stake > 0.0 {
        // Below a billionth of the stake there is only the rounding of floats.
        let gain = if gain.abs() < 1e-9 * stake { 0.0 } else { gain };
        report.line(
            "against holding",
            format!("{} {name}, {:+.4}% of what was put in", rounded(gain, 6), 100.0 * gain / stake),
        );
    }
    Ok(())
}
