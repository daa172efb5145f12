//! Options that name a node and a pool.

use std::{cell::OnceCell, env, path::Path, time::Duration};

use anyhow::Result;
use clap::Args;
use clp_client::{
    Address, Client,
    input::{number::parse_address, pool_file::PoolFile},
    live::LivePool,
    locate::{Location, NameKind},
    network::chain_title,
    node::PATIENCE,
    orders::Slippage,
    pool::PoolState,
    verify::{self, Check},
};

use crate::output::warn;

const DEFAULT_RPC: &str = "http://127.0.0.1:8547";

/// The help of every argument that names a deployed pool.
pub const DEPLOYED_POOL: &str =
    "A pool's address or V2 pool id, its deployment record, or its deployed pool file";

#[derive(Args)]
pub struct NodeArgs {
    /// The node's JSON-RPC address [default: $CLP_RPC_URL, or http://127.0.0.1:8547]
    #[arg(long, value_name = "URL")]
    rpc: Option<String>,
    /// How long to keep trying each read, and to wait for each transaction
    #[arg(long, value_name = "SECONDS", env = "CLP_TIMEOUT", default_value_t = PATIENCE.as_secs(), value_parser = clap::value_parser!(u64).range(1..=86_400))]
    timeout: u64,
    /// Balancer's V3 Router or Uniswap's Universal Router [default: the deployment record's, or the chain's usual one]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    pub router: Option<Address>,
    #[arg(skip)]
    reader: OnceCell<Client>,
}

impl NodeArgs {
    pub fn connect(&self) -> Result<Client> {
        let url = self.rpc.clone().or_else(|| env::var("CLP_RPC_URL").ok()).unwrap_or(DEFAULT_RPC.to_owned());
        Ok(Client::connect_with(&url, Duration::from_secs(self.timeout))?)
    }

    /// One client for all of a command's reads.
    pub fn reader(&self) -> Result<&Client> {
        if let Some(client) = self.reader.get() {
            return Ok(client);
        }
        let client = self.connect()?;
        Ok(self.reader.get_or_init(|| client))
    }

    pub fn live(&self, client: &Client, pool: &str) -> Result<LivePool> {
        self.load(client, &Location::find(pool, client.chain_id)?)
    }

    pub fn load(&self, client: &Client, location: &Location) -> Result<LivePool> {
        let pool = location.load(client, self.router)?;
        warn_of_edits(location, &pool);
        Ok(pool)
    }

    /// Whether `pool` means a pool on a chain. A pool file does only with `--rpc`.
    pub fn is_live(&self, pool: &str) -> bool {
        self.rpc.is_some() || NameKind::of(pool) != NameKind::File
    }

    /// A live pool as it is now, or a pool file as it would be after its first deposit.
    pub fn state(&self, pool: &str) -> Result<PoolState> {
        if !self.is_live(pool) {
            return Ok(PoolFile::load(Path::new(pool))?.state()?);
        }
        let client = self.reader()?;
        client.afresh(|| {
            let live = self.live(client, pool)?;
            let state = live.state()?;
            state.require_funded()?;
            if let Err(closed) = live.require_open() {
                warn(closed);
            }
            warn_of_hooks(&live);
            Ok(state)
        })
    }

    /// Where [`Self::state`] has read `pool`, for a person.
    pub fn source(&self, pool: &str) -> String {
        match self.reader.get().filter(|_| self.is_live(pool)) {
            Some(client) => {
                format!("the chain: {}, at block {}", chain_title(client.chain_id), client.block())
            }
            None => {
                "the pool file, as just after its first deposit; --rpc reads the chain instead".to_owned()
            }
        }
    }
}

/// Warns if the pool's file now describes another market than the pool's.
pub fn warn_of_edits(location: &Location, pool: &LivePool) {
    let is_fixed =
        |check: &Check| ["curve", "tokens", "rate_provider", "vault"].contains(&check.subject.as_str());
    for check in verify::differences(location, pool).into_iter().filter(is_fixed) {
        let what = if check.subject == "curve" { "range or curve" } else { &check.subject };
        warn(format!(
            "the pool file was edited after its pool was deployed, and the pool keeps its old {what}. To move, exit it and run `clp deploy` with another --record"
        ));
    }
}

pub fn warn_of_hooks(pool: &LivePool) {
    if pool.books.settings.hooks.is_some() {
        warn("the pool has hooks, whose effect on amounts is not included");
    }
}

#[derive(Args)]
pub struct SlippageArgs {
    /// How much worse than quoted the result may be
    #[arg(long, default_value = "0.1%")]
    pub slippage: Slippage,
}
