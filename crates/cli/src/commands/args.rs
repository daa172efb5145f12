//! Options that several commands share.

use std::{
    env,
    path::{Path, PathBuf},
};

use alloy::{
    primitives::{Address, U256},
    signers::local::PrivateKeySigner,
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use clp_math::{ONE, Rounding, mul_div};

use crate::{
    chain::{
        Client, Step,
        live::LivePool,
        network::{V3_ROUTER, chain_title},
    },
    input::{
        number::{parse_address, parse_fraction},
        pool_file::PoolFile,
        record::Record,
    },
    output::{Report, decimal, printable},
    pool::PoolState,
};

const DEFAULT_RPC: &str = "http://127.0.0.1:8547";

#[derive(Args, Clone)]
pub struct NodeArgs {
    /// The node's JSON-RPC address [default: $CLP_RPC_URL, or http://127.0.0.1:8547]
    #[arg(long, value_name = "URL")]
    rpc: Option<String>,
    /// Balancer's V3 Router [default: the deployment record's, or Arbitrum One's]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    pub router: Option<Address>,
}

/// `pool` as an address, if it is meant as one.
fn as_address(pool: &str) -> Option<Result<Address>> {
    (pool.to_lowercase().starts_with("0x") && !Path::new(pool).exists()).then(|| parse_address(pool))
}

fn is_record(pool: &str) -> bool {
    pool.to_lowercase().ends_with(".json")
}

impl NodeArgs {
    pub fn connect(&self) -> Result<Client> {
        Client::connect(
            &self.rpc.clone().or_else(|| env::var("CLP_RPC_URL").ok()).unwrap_or(DEFAULT_RPC.to_owned()),
        )
    }

    /// The pool and V3 Router that an address, a deployment record or a deployed pool file stands for.
    pub fn locate(&self, client: &Client, pool: &str) -> Result<(Address, Address)> {
        if let Some(address) = as_address(pool) {
            return Ok((address?, self.router.unwrap_or(V3_ROUTER)));
        }
        let path = if is_record(pool) {
            PathBuf::from(pool)
        } else {
            Record::default_path(Path::new(pool), client.chain_id)
        };
        let chain = chain_title(client.chain_id);
        ensure!(
            is_record(pool) || path.exists(),
            "{pool} has no deployment record for {chain}: deploy it, or give the pool's address"
        );
        let record = Record::load(&path)?;
        ensure!(
            record.chain_id == client.chain_id,
            "wrong chain: the record is for {}, but the node is on {chain}",
            chain_title(record.chain_id)
        );
        Ok((record.pool, self.router.or(record.router).unwrap_or(V3_ROUTER)))
    }

    pub fn live(&self, client: &Client, pool: &str) -> Result<LivePool> {
        let (address, router) = self.locate(client, pool)?;
        LivePool::load(client, address, router)
    }

    /// Whether `pool` means a pool on a chain. A pool file does only with `--rpc`.
    pub fn is_live(&self, pool: &str) -> bool {
        self.rpc.is_some() || as_address(pool).is_some() || is_record(pool)
    }

    /// A live pool as it is now, or a pool file as it would be after its first deposit.
    pub fn state(&self, pool: &str) -> Result<PoolState> {
        if !self.is_live(pool) {
            return PoolFile::load(Path::new(pool))?.state();
        }
        let client = self.connect()?;
        let live = self.live(&client, pool)?;
        if live.paused {
            eprintln!("warning: the pool is paused");
        }
        if live.hooks(&client)?.is_some() {
            eprintln!("warning: the pool has hooks, whose effect on amounts is not included");
        }
        live.state(&client)
    }
}

/// The key comes from a keystore or from $CLP_PRIVATE_KEY, never from the command line.
#[derive(Args)]
pub struct SendArgs {
    /// Sign with this keystore instead of $CLP_PRIVATE_KEY. Its password is $CLP_KEYSTORE_PASSWORD, or is asked for
    #[arg(long, value_name = "FILE")]
    keystore: Option<PathBuf>,
    /// Send from a development node's first account, without a key
    #[arg(long, conflicts_with = "keystore")]
    dev_account: bool,
    /// Show what would be sent, and send nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl SendArgs {
    /// A client that can send, once the account's earlier transactions are mined.
    pub fn connect(&self, node: &NodeArgs) -> Result<Client> {
        let client = node.connect()?;
        let client = if self.dev_account { client.with_dev_account()? } else { client.with_key(self.key()?) };
        client.settle()?;
        Ok(client)
    }

    fn key(&self) -> Result<PrivateKeySigner> {
        if let Some(path) = &self.keystore {
            // The name is not echoed, in case a key was given in its place.
            ensure!(path.is_file(), "the file given to --keystore does not exist");
            let password = env::var("CLP_KEYSTORE_PASSWORD")
                .or_else(|_| rpassword::prompt_password("Keystore password: "));
            let password = password.context("cannot ask for the password; set CLP_KEYSTORE_PASSWORD")?;
            let key = PrivateKeySigner::decrypt_keystore(path, password);
            return key.map_err(|_| {
                anyhow!("cannot open {}: the password is wrong, or it is not a keystore", path.display())
            });
        }
        match env::var("CLP_PRIVATE_KEY") {
            Ok(key) => key
                .trim()
                .parse()
                .map_err(|_| anyhow!("CLP_PRIVATE_KEY is not a private key of 64 hex digits")),
            Err(_) => bail!(
                "no key: give --keystore, set CLP_PRIVATE_KEY, or on a development node use --dev-account"
            ),
        }
    }

    /// Sends the steps with progress on standard error, unless this is a dry run, and adds the last
    /// transaction to `report`.
    pub fn execute(&self, client: &Client, steps: &[Step], report: &mut Report) -> Result<()> {
        require_ether(client, steps)?;
        if self.dry_run {
            for step in steps {
                report.line("would", &step.label);
            }
            report.field("transaction", ());
        } else if let Some(receipt) =
            client.send_all(steps, |index, step| show_progress(index, steps.len(), step))?
        {
            report
                .line("transaction", receipt.transaction_hash)
                .field("transaction", receipt.transaction_hash.to_string());
        }
        Ok(())
    }
}

pub fn show_progress(index: usize, count: usize, step: &Step) {
    eprintln!("[{}/{count}] {}", index + 1, printable(&step.label));
}

/// About the most that the steps cost at today's gas price, in wei.
pub fn cost(client: &Client, steps: &[Step]) -> Result<U256> {
    let price = U256::from(client.gas_price()?);
    Ok(steps.iter().fold(U256::ZERO, |sum, step| {
        sum.saturating_add(step.tx.value).saturating_add(price * U256::from(step.gas))
    }))
}

/// Fails unless the account can pay for the steps. A transaction reserves up to 2.4 times its gas.
pub fn require_ether(client: &Client, steps: &[Step]) -> Result<()> {
    let reserve = U256::from(steps.iter().map(|step| step.gas).max().unwrap_or(0) * 7 / 5)
        * U256::from(client.gas_price()?);
    let (held, needed) = (client.balance()?, cost(client, steps)?.saturating_add(reserve));
    ensure!(
        held >= needed,
        "too little balance: {} holds {} ETH, and needs about {} ETH",
        client.account,
        decimal(held),
        decimal(needed)
    );
    Ok(())
}

#[derive(Args)]
pub struct Slippage {
    /// How much worse than quoted the result may be
    #[arg(long, default_value = "0.1%", value_parser = parse_slippage)]
    slippage: U256,
}

fn parse_slippage(text: &str) -> Result<U256> {
    // A bare 0.5 could mean half or half a percent.
    let fraction = parse_fraction(text)?;
    ensure!(
        fraction.is_zero() || text.trim_end().ends_with(|c: char| !c.is_ascii_digit()),
        "give a unit, as in 0.5% or 50bp"
    );
    ensure!(fraction < ONE, "it must be below 100%");
    Ok(fraction)
}

impl Slippage {
    pub fn least(&self, quoted: U256) -> Result<U256> {
        Ok(mul_div(quoted, ONE - self.slippage, ONE, Rounding::Down)?)
    }

    pub fn most(&self, quoted: U256) -> Result<U256> {
        Ok(mul_div(quoted, ONE + self.slippage, ONE, Rounding::Up)?)
    }
}
