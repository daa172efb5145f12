//! Whether a deployed pool is what it is said to be.

pub mod census;
mod code;
mod hook;
mod making;
mod provenance;
mod settings;

use std::fmt::Display;

use alloy::primitives::Address;

pub use self::making::{Making, making};
use crate::{Client, Result, input::pool_file::PoolFile, live::LivePool, locate::Location, venue::VenueKind};

/// The subject of each note of what a later release has mended. Such a note passes.
pub const LACKS: &str = "lacks";

/// One thing that was compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    /// What was compared, such as `kernel` or `fee`.
    pub subject: String,
    /// Whether it is right.
    pub passed: bool,
    /// What was found. It may hold untrusted text.
    pub detail: String,
}

/// All that was compared.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The checks, in order.
    pub checks: Vec<Check>,
    /// Other people's contracts that the pool relies on. Their code was not checked.
    pub trusted: Vec<(&'static str, Address)>,
}

impl Findings {
    /// The checks that failed.
    pub fn failures(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| !check.passed)
    }

    /// What later releases have mended in the pool's code.
    pub fn lacks(&self) -> impl Iterator<Item = &str> {
        self.checks.iter().filter(|check| check.subject == LACKS).map(|check| check.detail.as_str())
    }

    fn note(&mut self, subject: &str, passed: bool, detail: impl Display) {
        self.checks.push(Check { subject: subject.to_owned(), passed, detail: detail.to_string() });
    }
}

/// Checks a pool's code and what made it, as is due before money goes into it.
pub fn origin(client: &Client, location: &Location) -> Result<Findings> {
    let mut findings = Findings::default();
    code::check(client, location, code::Depth::Addresses, &mut findings).map(|_| findings)
}

/// The settings in which a pool's file differs from it now. It asks no node.
pub fn differences(location: &Location, pool: &LivePool) -> Vec<Check> {
    let mut findings = Findings::default();
    if let (Some(file), Some(record)) = (&location.file, &location.record)
        && let Err(error) = settings::check(file, record, pool, &mut findings)
    {
        findings.note("tokens", false, error);
    }
    findings.failures().cloned().collect()
}

/// Checks the code of a pool or a lone program, and a pool's settings against its file, if it has one.
pub fn verify(client: &Client, location: &Location, router: Option<Address>) -> Result<Findings> {
    let file = location.file_path.as_deref().map(PoolFile::load).transpose()?;
    let mut findings = Findings::default();
    let Some(code) = code::check(client, location, code::Depth::Bytes, &mut findings)? else {
        return Ok(findings);
    };
    let pool = match location.load(client, router) {
        // Wrong code is the news, and may be why the pool does not read.
        Err(error) if error.kind().is_fact() && findings.failures().next().is_some() => return Ok(findings),
        pool => pool?,
    };
    code.check_constants(client, &pool, &mut findings)?;
    if let (Some(file), Some(record)) = (&file, &location.record) {
        settings::check(file, record, &pool, &mut findings)?;
        code.check_named(client, file, &mut findings)?;
    }
    let providers = pool.books.rate_providers.iter().filter(|provider| !provider.is_zero());
    findings.trusted.push((
        if pool.venue.kind() == VenueKind::UNISWAP { "PoolManager" } else { "Vault" },
        pool.venue.place().vault,
    ));
    findings.trusted.extend(providers.map(|&provider| ("rate provider", provider)));
    findings.trusted.extend(pool.books.settings.hooks.map(|hooks| ("hooks", hooks)));
    Ok(findings)
}
