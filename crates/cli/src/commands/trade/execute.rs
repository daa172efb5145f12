//! Sending a route as one transaction.

use std::io::{self, IsTerminal};

use anyhow::{Result, ensure};
use clp_client::{Client, asset::Asset, live::LivePool, route::Route};

use super::Trade;
use crate::{
    commands::send::confirm,
    output::{Report, strings},
};

impl Trade {
    /// The deployed pools with these names.
    pub(super) fn live_pools(&self, client: &Client, names: &[String]) -> Result<Vec<LivePool>> {
        ensure!(!names.is_empty(), "--execute needs pools named by file or address");
        let mut pools: Vec<LivePool> = Vec::new();
        for name in names {
            let pool = self.origin.load(&self.send.node, client, name, false)?;
            pool.require_open().map_err(|error| anyhow::Error::from(error).context(name.clone()))?;
            ensure!(pools.iter().all(|other| other.address != pool.address), "{name} is named twice");
            let vault = pool.venue.place().vault;
            ensure!(
                pools.iter().all(|other| other.venue.place().vault == vault),
                "{name} is on another Vault"
            );
            pools.push(pool);
        }
        Ok(pools)
    }

    /// `swaps` is the table of the route's swaps, for a person to confirm.
    pub(super) fn send_route(
        &self,
        (client, pools): (&Client, &[LivePool]),
        route: &Route,
        assets: &[Asset],
        swaps: &str,
        report: &mut Report,
    ) -> Result<()> {
        if route.legs().is_empty() {
            return self.send.write_batch(client, &[], report);
        }
        let order = route.plan(client, pools, self.slippage.slippage)?;
        report.field("limits", strings(&order.limit));
        for (asset, limit) in assets.iter().zip(&order.limit).filter(|(_, limit)| limit.is_negative()) {
            report.line("at least", asset.show(limit.unsigned_abs()));
        }
        // A script that captures any of the streams, or asks for JSON, is not asked.
        let is_watched =
            io::stdin().is_terminal() && io::stdout().is_terminal() && io::stderr().is_terminal();
        if is_watched && self.send.sends() && !(self.send.yes || self.json) {
            confirm(&format!("{swaps}\n{}", report.text()))?;
        }
        self.send.trade(client, &order.steps, assets, &(0..assets.len()).collect::<Vec<_>>(), report)
    }
}
