//! `clp explorer`.

use std::{fs, path::PathBuf};

use alloy::primitives::hex;
use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_client::{
    fronts::{factory_name, front_name},
    locate::Location,
    verify::{self, Making},
};
use serde_json::{Value, json};

use super::args::NodeArgs;
use crate::{
    output::{Report, write_atomically},
    sources,
};

/// The format's version, of `contracts.json`.
const VERSION: u32 = 1;

/// Write what an explorer needs to verify a pool's Solidity and Yul contracts. It sends nothing
#[derive(Args)]
#[command(after_help = "Example:\n  clp explorer pool.toml --rpc URL --output verification")]
pub struct Explorer {
    /// A deployed pool file, or its deployment record beside it
    pool: String,
    /// The folder to write to
    #[arg(long, short, value_name = "FOLDER", default_value = "explorer")]
    output: PathBuf,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Explorer {
    pub fn run(self) -> Result<()> {
        let client = self.node.reader()?;
        let location = Location::find(&self.pool, client.chain_id)?;
        let pool = location.load(client, self.node.router)?;
        ensure!(
            pool.is_guarded(),
            "a plain pool has no Solidity or Yul. `cargo stylus verify` checks a program"
        );
        let (venue, Making { release, factory, factory_arguments, pool_arguments, .. }) =
            (pool.venue.kind(), verify::making(client, &location)?);

        let solidity = sources::solidity(release)?;
        let named = |name: &str| sources::qualified_name(&solidity, name);
        let mut contracts = vec![
            (pool.address, named(front_name(venue))?, solidity.clone(), pool_arguments),
            (factory, named(factory_name(venue))?, solidity.clone(), factory_arguments),
        ];
        if let Some(kernel) = pool.venue.facts().evm_kernel {
            let (input, name) = sources::yul(pool.params.kind());
            contracts.push((kernel, name, input, Vec::new()));
        }

        fs::create_dir_all(&self.output)
            .with_context(|| format!("cannot create {}", self.output.display()))?;
        let write = |name: &str, value: &Value| {
            write_atomically(&self.output.join(name), format!("{value:#}\n").as_bytes())
        };
        let (mut report, mut entries) = (Report::default(), Vec::new());
        for (address, name, input, arguments) in contracts {
            let short = name.rsplit(':').next().unwrap_or_default();
            let file = format!("{short}.input.json");
            write(&file, &input)?;
            report.line(short, format!("{address}, from {file}"));
            entries.push(json!({
                "address": address.to_string(),
                "contract": name,
                "input": file,
                "compiler": sources::COMPILER,
                "constructor_arguments": hex::encode(arguments),
            }));
        }
        write(
            "contracts.json",
            &json!({ "version": VERSION, "chain_id": client.chain_id, "contracts": entries }),
        )?;
        report.line("compiler", sources::COMPILER);
        report.line("arguments", format!("in {}", self.output.join("contracts.json").display()));
        report
            .field("version", VERSION)
            .field("chain_id", client.chain_id)
            .field("contracts", entries)
            .print(self.json)
    }
}
