//! Placing programs without a pool: `clp deploy --no-activate` and `clp deploy-math`.

use alloy::primitives::keccak256;
use anyhow::Result;
use clap::Args;
use clp_client::{Client, deploy::Site, network::chain_title, programs::MATH, stylus::Liveness};
use serde_json::json;

use super::send::SendArgs;
use crate::output::Report;

/// Deploy and activate the math contract, unless the chain has it already
#[derive(Args)]
#[command(after_help = "Example:\n  clp deploy-math --rpc URL --keystore key.json")]
pub struct DeployMath {
    #[command(flatten)]
    send: SendArgs,
    /// Only place the code, and print what a request for its activation needs
    #[arg(long)]
    no_activate: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl DeployMath {
    pub fn run(self) -> Result<()> {
        let site = Site::usual(&MATH);
        let mut report =
            self.send.run(|client| install(client, &self.send, &[("math", &site)], !self.no_activate))?;
        report.field("address", site.address.to_string()).print(self.json)
    }
}

/// Places the programs, activates them if asked, and reports what an auditor needs to know of each.
pub fn install(client: &Client, send: &SendArgs, sites: &[(&str, &Site)], activate: bool) -> Result<Report> {
    let (mut steps, mut report) = (Vec::new(), Report::default());
    for (_, site) in sites {
        steps.extend(if activate { site.steps(client)? } else { site.placement_steps(client)? });
    }
    report.line("chain", chain_title(client.chain_id)).field("chain_id", client.chain_id);
    send.confirm(&report, &steps)?;
    send.execute(client, &steps, &mut report)?;

    let (mut entries, mut is_waiting) = (Vec::new(), false);
    for (key, Site { known, address, code }) in sites {
        let (liveness, code_hash) = (Liveness::of(client, *address)?, keccak256(code));
        let commit = known.commit.split(',').next().unwrap_or_default();
        let reproduce = [
            format!("git checkout {commit}"),
            format!("cargo run --release --locked -p clp -- verify {address} --rpc URL"),
        ];
        let reproduce = if known.is_current() { &reproduce[..] } else { &reproduce[1..] };
        report.line("", "").line(known.program.title, address).line("state", liveness);
        report.line("code hash", code_hash).line("module hash", known.module_hash);
        report
            .line("commit", known.commit)
            .line("compiler", known.compiler)
            .line("source", known.program.folder);
        report.line("reproduce", reproduce.join(" && "));
        report.line("stock build", format!("cd {} && cargo stylus build", known.program.folder));
        entries.push(json!({
            "role": key,
            "address": address.to_string(),
            "program": liveness.id(),
            "code_hash": code_hash,
            "module_hash": known.module_hash,
            "commit": known.commit,
            "compiler": known.compiler,
            "source": known.program.folder,
            "reproduce": reproduce,
        }));
        is_waiting |= !liveness.is_active();
    }
    if is_waiting && !activate {
        report
            .line("", "")
            .line("next", "have each program activated, and then run this again without --no-activate");
    }
    report.field("programs", entries);
    Ok(report)
}
