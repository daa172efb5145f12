//! The check of where a pool came from, before money goes into it.

use anyhow::Result;
use clap::Args;
use clp_client::{Client, Error, live::LivePool, locate::Location, verify};

use super::args::NodeArgs;
use crate::output::warn;

#[derive(Args)]
pub struct OriginArgs {
    /// Let money into a pool whose origin cannot be proved, or that is not on the curve that it names
    #[arg(long)]
    unverified: bool,
}

impl OriginArgs {
    /// Reads a pool that is about to be paid. It warns of what a later release has mended, if asked.
    pub fn load(&self, node: &NodeArgs, client: &Client, name: &str, warns: bool) -> Result<LivePool> {
        let location = Location::find(name, client.chain_id)?;
        let pool = node.load(client, &location)?;
        self.check(client, &location, pool, warns)
    }

    /// As [`Self::load`], for a pool that has been read.
    pub fn check(
        &self,
        client: &Client,
        location: &Location,
        pool: LivePool,
        warns: bool,
    ) -> Result<LivePool> {
        let findings = verify::origin(client, location)?;
        let mut doubts: Vec<_> = findings.failures().map(|check| check.detail.as_str()).collect();
        doubts.extend(
            pool.venue.facts().is_misnamed.then_some("it trades on another curve than the one that it names"),
        );
        for lack in findings.lacks().filter(|_| warns) {
            warn(format!("the pool is of an earlier release: {lack}"));
        }
        if doubts.is_empty() {
            return Ok(pool);
        }
        let doubt = format!(
            "the pool {} is not verified, and its creator may be able to take what is paid in: {}",
            pool.address,
            doubts.join("; ")
        );
        if !self.unverified {
            return Err(Error::blocked(format!(
                "{doubt}. An exit always works, and --unverified lets money in"
            ))
            .into());
        }
        warn(doubt);
        Ok(pool.as_it_says())
    }
}
