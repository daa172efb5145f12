//! `clp status`.

use anyhow::{Result, ensure};
use clap::Args;
use clp_client::{
    U256,
    live::LivePool,
    locate::Location,
    network::chain_title,
    operate::show_cap_worth,
    pool::{PoolState, curve_id, curve_title},
    venue::Settings,
    verify::{self, Findings},
    worth::ShareWorth,
};
use serde_json::json;

use super::{
    args::{DEPLOYED_POOL, NodeArgs, warn_of_edits},
    upkeep::report_upkeep,
};
use crate::output::{Report, decimal, percent, rounded, strings, warn};

/// Show a deployed pool's balances, worth, price, fees, roles and programs
#[derive(Args)]
#[command(after_help = "Example:\n  clp status examples/eclp-usdc-usdt.toml")]
pub struct Status {
    #[arg(help = DEPLOYED_POOL)]
    pool: String,
    #[command(flatten)]
    node: NodeArgs,
    /// Fail if something needs a person: a program near its expiry or not cached, a pause, a broken rate, or a price out of range
    #[arg(long)]
    check: bool,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

impl Status {
    pub fn run(self) -> Result<()> {
        let client = self.node.reader()?;
        let location = Location::find(&self.pool, client.chain_id)?;
        let (mut report, troubles) = client.afresh(|| -> Result<_> {
            let (address, mut report) = (location.address, Report::default());
            report.line("pool", format!("{address} on {}", chain_title(client.chain_id)));
            report.field("pool", address.to_string()).field("chain_id", client.chain_id);
            let mut troubles = report_upkeep(client, &location, &mut report)?;
            // A factory or a bare program has nothing more to show.
            match location.load(client, self.node.router) {
                Err(error)
                    if error.kind().is_fact() && location.record.is_none() && location.pool_id.is_none() =>
                {
                    report.line("no pool", error);
                }
                pool => {
                    let pool = pool?;
                    report_pool(&pool, &mut report)?;
                    report_file(&location, &pool, &mut report);
                    troubles.extend(pool.troubles());
                    troubles.extend(report_origin(&verify::origin(client, &location)?, &mut report));
                }
            }
            Ok((report, troubles))
        })?;
        report.field("problems", troubles.clone()).print(self.json)?;
        ensure!(!self.check || troubles.is_empty(), "{}", troubles.join("\n"));
        Ok(())
    }
}

/// Adds each setting in which the pool's file differs from it.
fn report_file(location: &Location, pool: &LivePool, report: &mut Report) {
    warn_of_edits(location, pool);
    if location.file.is_none() && location.file_path.is_some() {
        warn("the pool file does not read, so it is not compared with the pool");
    }
    let differences = verify::differences(location, pool);
    for check in &differences {
        report.line("file differs", format!("in `{}`: {}", check.subject, check.detail));
    }
    if location.file.is_some() {
        report
            .field("file_differs_in", differences.into_iter().map(|check| check.subject).collect::<Vec<_>>());
    }
}

/// Adds where the pool came from and what its release lacks, and returns the doubts.
fn report_origin(findings: &Findings, report: &mut Report) -> Vec<String> {
    let doubts: Vec<_> =
        findings.failures().map(|check| format!("the pool is not verified: {}", check.detail)).collect();
    report.line("origin", doubts.first().map_or("a known release's factory", String::as_str));
    for lack in findings.lacks() {
        report.line("lacks", lack);
    }
    report.field("origin_verified", doubts.is_empty()).field("lacks", findings.lacks().collect::<Vec<_>>());
    doubts
}

fn report_pool(pool: &LivePool, report: &mut Report) -> Result<()> {
    let (kind, venue, books) = (pool.params.kind(), pool.venue.kind(), &pool.books);
    report.line("name", &pool.name).field("name", pool.name.clone());
    report.line("curve", format!("{} on {}", curve_title(kind), venue.title()));
    report.field("curve", curve_id(kind)).field("vault", venue as u8).field("venue", venue.id());
    report_form(pool.is_guarded(), report);
    let paused = match (books.vault_paused, books.pool_paused) {
        (true, _) => "yes, with the whole Vault; exits still work",
        (false, true) => "yes; exits still work",
        (false, false) => "no",
    };
    report.line("paused", paused).field("paused", pool.is_paused()).field("vault_paused", books.vault_paused);
    let recovering = if books.recovering { "yes" } else { "no" };
    report.line("recovery mode", recovering).field("recovery_mode", books.recovering);
    report_settings(&books.settings, pool.share_worth(), report);
    let text = format!("{} days left", books.pause_window_end.saturating_sub(books.time) / 86_400);
    report.line("pause window", text);
    report.field("pause_window_end", books.pause_window_end);
    for &index in &pool.order {
        if let Some(rate) = &pool.rates[index] {
            let rate = rate.as_ref().map_or_else(|cause| format!("unknown ({cause})"), |&rate| decimal(rate));
            report.line(
                "rate",
                format!("{rate} for {}, from {}", pool.assets[index].name(), books.rate_providers[index]),
            );
        }
    }
    let rates = pool
        .rates
        .iter()
        .map(|rate| rate.clone().unwrap_or(Ok(clp_math::ONE)).ok().map(|rate| rate.to_string()));
    report.field("rates", rates.collect::<Vec<_>>()).field("rate_providers", strings(&books.rate_providers));
    report.line("balances", pool.show(&books.balances));
    report.field("tokens", strings(&books.tokens)).field("balances", strings(&books.balances));
    report.line("shares", decimal(books.supply)).field("supply", books.supply.to_string());
    report.line("swap fee", percent(books.swap_fee)).field("swap_fee", books.swap_fee.to_string());
    report.line("protocol fee", format!("{} of the swap fees", percent(books.protocol_fee)));
    report.field("protocol_fee", books.protocol_fee.to_string());
    match pool.state().and_then(|state| state.require_funded().map(|()| state)) {
        Ok(state) => {
            if !state.uniswap_fee().is_zero() {
                report.line("Uniswap's fee", format!("up to {}", percent(state.uniswap_fee())));
            }
            report.field("uniswap_fee", state.uniswap_fee().to_string());
            let (unit, last) = (state.unit(), state.assets.len() - 1);
            let worth = rounded(state.worth(&state.balances, unit)?, 9);
            report.line("worth", format!("{worth} {}, at the pool's price", state.assets[unit].name()));
            report.field("value", state.worth(&state.balances, last)?);
            if pool.is_emptied() {
                report.line("empty", "only dust is left, so the price below means nothing");
            }
            report_prices(&state, report)
        }
        Err(error) => {
            report.line("price", format!("unknown: {error}")).field("prices", ()).field("value", ());
            Ok(())
        }
    }
}

pub fn report_form(guarded: bool, report: &mut Report) {
    let text = if guarded {
        "yes: holders can leave while no Stylus program runs"
    } else {
        "no: exits need the Stylus program"
    };
    report.line("guarded", text).field("guarded", guarded);
}

/// Adds who holds each role, and the pool's limits.
pub fn report_settings(settings: &Settings, worth: Option<ShareWorth>, report: &mut Report) {
    for (role, holder) in &settings.roles {
        let text = if holder.is_zero() { "nobody".to_owned() } else { holder.to_string() };
        report.line(role.replace('_', " "), text);
    }
    let roles = settings.roles.iter().map(|(role, holder)| (role.to_string(), json!(holder.to_string())));
    report.field("roles", roles.collect::<serde_json::Map<_, _>>());
    report.line("cap", settings.cap.map_or("none".to_owned(), |cap| show_cap_worth(cap, worth.as_ref())));
    let cap =
        |[each, total]: [U256; 2]| json!({ "per_address": each.to_string(), "total": total.to_string() });
    report.field("cap", settings.cap.map(cap));
    if let Some(hooks) = settings.hooks {
        report.line("hooks", hooks);
    }
    report.field("hooks", settings.hooks.map(|hooks| hooks.to_string()));
}

/// Adds each token's price in the last one, and its place in the range. A person gets the pool file's
/// order, and a program the Vault's.
pub fn report_prices(pool: &PoolState, report: &mut Report) -> Result<()> {
    let (last, mut prices) = (pool.assets.len() - 1, Vec::new());
    for index in 0..last {
        let (base, quote) = (pool.order[index], pool.order[last]);
        let ([low, high], price) = (pool.price_range(base, quote)?, pool.price(base, quote)?);
        let place = 100.0 * f64::from(price.saturating_sub(low)) / f64::from(high - low);
        report.line("price", pool.show_price(price, base, quote)?);
        let on_curve = pool.after_rates(&[low, high], base, quote)?;
        let text =
            format!("{} to {}{on_curve}; the price is {place:.1}% of the way", decimal(low), decimal(high));
        report.line("range", text);

        let ([low, high], price) = (pool.price_range(index, last)?, pool.price(index, last)?);
        prices.push(json!({
            "base": index,
            "quote": last,
            "price": price.to_string(),
            "min": low.to_string(),
            "max": high.to_string(),
            "price_after_rates": pool.curve_price(price, index, last)?.to_string(),
        }));
    }
    report.field("prices", prices);
    Ok(())
}
