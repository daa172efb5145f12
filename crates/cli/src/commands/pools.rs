//! `clp pools`.

use anyhow::Result;
use clap::Args;
use clp_client::{
    Address, ErrorKind,
    input::number::parse_address,
    live::LivePool,
    network::chain_title,
    pool::{curve_id, curve_title},
    verify::census::{self, Listed},
};
use serde_json::{Value, json};

use super::{args::NodeArgs, balancer::VaultRecord};
use crate::output::{Pace, note, percent, rounded, say, strings, table, warn};

/// List the pools that the factories of every release have made on a chain
#[derive(Args)]
#[command(after_help = "Example:\n  clp pools --rpc URL")]
pub struct Pools {
    /// Also list the pools of this Vault or PoolManager, beside the chain's own and one that `clp deploy-balancer` recorded here. It can be repeated
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    vault: Vec<Address>,
    #[command(flatten)]
    node: NodeArgs,
    /// Print a JSON list
    #[arg(long)]
    json: bool,
}

impl Pools {
    pub fn run(self) -> Result<()> {
        let (client, mut pace) = (self.node.reader()?, Pace::default());
        let vaults: Vec<Address> =
            self.vault.iter().copied().chain(VaultRecord::vault_here(client)?).collect();
        let census = census::take(client, &vaults, |searched| pace.logs(searched))?;
        if let Some((count, cause)) = &census.missing {
            warn(format!("the list lacks {count} pools, which only the logs name: {cause}"));
        }
        let (mut rows, mut entries) = (Vec::new(), Vec::new());
        for (index, &Listed { pool, factory, .. }) in census.pools.iter().enumerate() {
            pace.tell(|| format!("reading pool {} of {}", index + 1, census.pools.len()));
            let mut entry = json!({ "pool": pool.to_string(), "factory": factory.to_string() });
            // One pool's odd token must not hide the others.
            let cells = match LivePool::load(client, pool, None) {
                Ok(live) => describe(&live, &mut entry),
                Err(error) if error.is_refusal() || matches!(error.kind(), ErrorKind::Transport { .. }) => {
                    return Err(error.into());
                }
                Err(error) => {
                    entry["error"] = json!(error.to_string());
                    vec![format!("cannot be read: {error}")]
                }
            };
            rows.push([vec![pool.to_string()], cells].concat());
            entries.push(entry);
        }
        if self.json {
            return say(Value::Array(entries));
        }
        if rows.is_empty() {
            return say(format!(
                "No pool was found on {}. For another Vault or PoolManager than the usual ones, give --vault.",
                chain_title(client.chain_id)
            ));
        }
        say(table(&["pool", "tokens", "curve", "venue", "fee", "worth"], &rows))?;
        note(
            "Anyone can make a pool, and name a token anything. `clp status` shows a pool's owner and rate providers.",
        );
        Ok(())
    }
}

/// A pool's cells. Its fields go into `entry`.
fn describe(pool: &LivePool, entry: &mut Value) -> Vec<String> {
    let (curve, venue, last) = (pool.params.kind(), pool.venue.kind(), pool.assets.len() - 1);
    let symbols: Vec<&str> = pool.assets.iter().map(|asset| asset.name()).collect();
    let is_empty = pool.books.supply.is_zero() || pool.is_emptied();
    let value = pool.state().and_then(|state| state.worth(&state.balances, last)).ok().filter(|_| !is_empty);
    let fields = [
        ("name", json!(pool.name)),
        ("curve", json!(curve_id(curve))),
        ("venue", json!(venue.id())),
        ("tokens", json!(strings(&pool.books.tokens))),
        ("symbols", json!(symbols)),
        ("balances", json!(strings(&pool.books.balances))),
        ("swap_fee", json!(pool.books.swap_fee.to_string())),
        ("value", json!(value)),
    ];
    fields.into_iter().for_each(|(key, value)| entry[key] = value);
    let unknown = if is_empty { "empty" } else { "unknown" };
    let worth = value.map_or(unknown.to_owned(), |value| format!("{} {}", rounded(value, 6), symbols[last]));
    vec![
        symbols.join("/"),
        curve_title(curve).to_owned(),
        venue.title().to_owned(),
        percent(pool.books.swap_fee),
        worth,
    ]
}
