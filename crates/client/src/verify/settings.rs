//! A pool's settings, beside its file's.

use std::fmt::Display;

use alloy::primitives::Address;
use clp_math::Params;

use super::Findings;
use crate::{
    Result,
    deploy::NewPool,
    input::{pool_file::PoolFile, record::Record},
    live::LivePool,
    operate::show_cap_worth,
    pool::{curve_id, params_json},
    show::percent,
    venue::VenueKind,
};

impl Findings {
    fn compare<T: PartialEq, S: Display>(
        &mut self,
        subject: &str,
        read: T,
        wanted: T,
        show: impl Fn(T) -> S,
    ) {
        match read == wanted {
            true => self.note(subject, true, show(read)),
            false => self.note(
                subject,
                false,
                format!("the pool has {}, but the file has {}", show(read), show(wanted)),
            ),
        }
    }
}

/// Compares every setting that the chain keeps.
pub fn check(file: &PoolFile, record: &Record, pool: &LivePool, findings: &mut Findings) -> Result<()> {
    let (new, books) = (NewPool::of_file(file, record.creator)?, &pool.books);
    let (config, wanted) = (&new.config, new.settings());
    let list =
        |addresses: &Vec<Address>| addresses.iter().map(Address::to_string).collect::<Vec<_>>().join(", ");
    findings.compare("name", &pool.name, &config.name, |name| format!("{name:?}"));
    findings.compare("symbol", &pool.symbol, &config.symbol, |symbol| format!("{symbol:?}"));
    findings.compare(
        "vault",
        (pool.venue.kind(), pool.venue.place().vault),
        (file.vault, file.vault_address.unwrap_or(record.vault)),
        |(kind, address)| format!("{} at {address}", kind.title()),
    );
    findings.compare("guarded", pool.is_guarded(), file.guarded.unwrap_or(record.guarded), |flag| flag);
    findings.compare("curve", pool.params, file.params, |params: Params| {
        format!("{} {}", curve_id(params.kind()), params_json(&params))
    });
    findings.compare("tokens", &books.tokens, &config.tokens, list);
    for (entry, asset) in file
        .tokens
        .iter()
        .zip(&pool.assets)
        .filter(|(entry, asset)| entry.decimals.is_some_and(|decimals| decimals != asset.decimals))
    {
        findings.compare("decimals", asset.decimals, entry.decimals.unwrap_or_default(), |count| {
            format!("{count} for {}", asset.name())
        });
    }
    findings.compare("rate_provider", &books.rate_providers, &config.rateProviders, list);
    findings.compare("fee", books.swap_fee, config.swapFee, percent);
    if file.vault == VenueKind::UNISWAP {
        findings.compare("protocol_fee", books.protocol_fee, file.controls.protocol_fee, percent);
    }
    for (role, holder) in wanted.roles {
        findings.compare(role, pool.holder(role), holder, |holder| holder);
    }
    for (&(option, read), (_, wanted)) in books.settings.options.iter().zip(wanted.options) {
        findings.compare(option, read, wanted, |flag| flag);
    }
    let worth = pool.share_worth();
    findings.compare("cap", books.settings.cap, wanted.cap, |cap| {
        cap.map_or("none".to_owned(), |cap| show_cap_worth(cap, worth.as_ref()))
    });
    findings.compare("hooks", books.settings.hooks, wanted.hooks, |hooks| {
        hooks.map_or("none".to_owned(), |hooks| hooks.to_string())
    });
    if let Some(period) = books.buffer_period {
        findings.compare("buffer_period_days", period, file.controls.buffer_period.into(), |seconds| {
            seconds / 86_400
        });
    }
    // The chain keeps when the window ends, but not when it began.
    let (left, window) =
        (books.pause_window_end.saturating_sub(books.time), u64::from(file.controls.pause_window));
    let detail = format!("{} days are left, of the file's {}", left / 86_400, window / 86_400);
    findings.note("pause_window_days", left <= window, detail);
    Ok(())
}
