//! `clp deploy-balancer`: the V2 Vault, for a chain that has none.

use std::path::{Path, PathBuf};

use alloy::sol_types::SolValue;
use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use clp_client::{
    Address, Client, Step,
    deploy::{KeylessDeployment, create2_address, create2_step},
    input::{
        number::parse_address,
        record::{Record, load_json, save_json},
    },
    network::{CREATE2_DEPLOYER, chain_title},
};
use serde::{Deserialize, Serialize};

use super::send::SendArgs;
use crate::{
    artifacts::{self, Artifact, V2Contracts},
    output::{Report, note},
};

/// The version of [`VaultRecord`]'s format.
const VERSION: u32 = 1;

/// A contract's name and init code.
type Contract = (&'static str, Vec<u8>);

/// Deploy Balancer's V2 Vault, its authorizer and BalancerQueries from their npm package, on a chain without them
#[derive(Args)]
#[command(
    after_help = "Example:\n  clp deploy-balancer --rpc URL --keystore key.json --admin 0xSAFE --weth 0xWETH"
)]
pub struct DeployBalancer {
    #[command(flatten)]
    send: SendArgs,
    /// Who governs the Vault [default: the sender]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    admin: Option<Address>,
    /// The chain's wrapped gas token. Without it, the Vault takes only ERC-20 tokens
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    weth: Option<Address>,
    /// Deploy only the CREATE2 deployer, if the chain lacks it
    #[arg(long, conflicts_with_all = ["admin", "weth"])]
    only_create2: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// What `clp deploy-balancer` made.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct VaultRecord {
    version: u32,
    chain_id: u64,
    vault: Address,
    authorizer: Address,
    queries: Address,
    admin: Address,
    weth: Address,
}

impl VaultRecord {
    fn name(chain_id: u64) -> PathBuf {
        format!("balancer.{chain_id}.json").into()
    }

    /// The record at `path`, if there is one whose Vault is on the chain.
    fn load(path: &Path, client: &Client) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let subject = format!("the Vault's record {}", path.display());
        let record: Self = load_json(path, VERSION).context(subject.clone())?;
        ensure!(
            record.chain_id == client.chain_id,
            "{subject}: it is not for {}",
            chain_title(client.chain_id)
        );
        // A development chain forgets its contracts when it restarts.
        Ok(client.has_code(record.vault)?.then_some(record))
    }

    /// The V2 Vault for a pool file that names none: that of the pool's own record, or else the one that is recorded
    /// beside the file or in the working folder.
    pub fn vault_for(pool_file: &Path, pool_record: &Path, client: &Client) -> Result<Option<Address>> {
        if let Ok(record) = Record::load(pool_record)
            && record.vault_version == 2
            && client.has_code(record.pool)?
        {
            return Ok(Some(record.vault));
        }
        let beside = Self::load(&pool_file.with_file_name(Self::name(client.chain_id)), client)?;
        beside.map_or_else(|| Self::vault_here(client), |record| Ok(Some(record.vault)))
    }

    /// The V2 Vault that is recorded in the working folder.
    pub fn vault_here(client: &Client) -> Result<Option<Address>> {
        Ok(Self::load(&Self::name(client.chain_id), client)?.map(|record| record.vault))
    }
}

impl DeployBalancer {
    pub fn run(self) -> Result<()> {
        let report = self.send.run(|client| {
            let mut report = Report::default();
            report.line("chain", chain_title(client.chain_id)).field("chain_id", client.chain_id);
            let planned = (!self.only_create2).then(|| self.plan(client, &mut report)).transpose()?;
            let has_deployer =
                client.has_code(CREATE2_DEPLOYER)? || self.deploy_create2(client, &mut report)?;
            let Some((record, contracts)) = planned.filter(|_| has_deployer) else { return Ok(report) };
            let mut steps = Vec::new();
            for (name, code) in contracts {
                if !client.has_code(create2_address(&code))? {
                    steps.push(create2_step(client, &format!("deploy {name}"), &code)?);
                }
            }
            self.send.confirm(&report, &steps)?;
            // The addresses are known already, and a record that cannot be written must show before anything is paid.
            if !self.send.dry_run {
                let path = VaultRecord::name(client.chain_id);
                save_json(&path, &record)?;
                report.line("record", format!("{}, where `clp deploy` finds the Vault", path.display()));
            }
            self.send.execute(client, &steps, &mut report)?;
            Ok(report)
        })?;
        report.print(self.json)
    }

    /// The addresses, and the contracts in the order of their deployment.
    fn plan(&self, client: &Client, report: &mut Report) -> Result<(VaultRecord, Vec<Contract>)> {
        let (admin, weth) = (self.admin.unwrap_or(client.account), self.weth.unwrap_or_default());
        ensure!(self.weth.is_none() || client.has_code(weth)?, "--weth: there is no contract at {weth}");
        let contracts = V2Contracts::load()?;
        let mut planned = Vec::new();
        let mut add = |name: &'static str, artifact: &Artifact, arguments: Vec<u8>| {
            let code = [&artifact.bytecode[..], &arguments].concat();
            planned.push((name, code.clone()));
            create2_address(&code)
        };
        let authorizer = add("the authorizer", &contracts.authorizer, admin.abi_encode());
        let vault = add("the Vault", &contracts.vault, V2Contracts::vault_arguments(authorizer, weth));
        let queries = add("BalancerQueries", &contracts.queries, vault.abi_encode());

        let chain_id = client.chain_id;
        let record = VaultRecord { version: VERSION, chain_id, vault, authorizer, queries, admin, weth };
        let path = VaultRecord::name(client.chain_id);
        if let Some(other) = VaultRecord::load(&path, client)?.filter(|other| *other != record) {
            bail!(
                "{} records the Vault {}, which has another admin or WETH. For a second Vault, move that file away",
                path.display(),
                other.vault
            );
        }
        for (key, address) in [("vault", vault), ("authorizer", authorizer), ("queries", queries)] {
            report.line(key, address).field(key, address.to_string());
        }
        report.line("licence", "these contracts are Balancer's, under GPL-3.0");
        report.line("governed by", format!("{admin}, not by Balancer")).field("admin", admin.to_string());
        report.line(
            "its powers",
            "protocol fees, pausing pools, pausing the Vault in its first 90 days, and approving relayers",
        );
        Ok((record, planned))
    }

    /// It returns whether the deployer is there now.
    fn deploy_create2(&self, client: &Client, report: &mut Report) -> Result<bool> {
        let attempt = |report: &mut Report| -> Result<bool> {
            let deployment = KeylessDeployment::new(artifacts::create2_transaction()?)?;
            let steps: Vec<Step> = deployment.funding_steps(client)?;
            ensure!(
                !self.send.writes_batch(),
                "a Safe cannot send it. Run `clp deploy-balancer --only-create2` from any account"
            );
            self.send.confirm(report, &steps)?;
            self.send.execute(client, &steps, report)?;
            if self.send.sends() {
                note("Sending the CREATE2 deployer's own transaction.");
                deployment.send(client)?;
            }
            let text = format!("the CREATE2 deployer, at {CREATE2_DEPLOYER}");
            report.line(if self.send.sends() { "deployed" } else { "would deploy" }, text);
            Ok(self.send.sends())
        };
        attempt(report)
            .context("the chain has no CREATE2 deployer, and its published transaction cannot be used")
    }
}
