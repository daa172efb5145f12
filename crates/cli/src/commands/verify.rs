//! `clp verify`.

use anyhow::{Result, ensure};
use clap::Args;
use clp_client::{
    locate::Location,
    verify::{LACKS, verify},
};
use serde_json::json;

use super::args::NodeArgs;
use crate::output::{Report, printable};

/// Prove that a known release's factory made a pool, that it runs only that code, and that it has its file's settings
#[derive(Args)]
#[command(after_help = "Example:\n  clp verify pool.toml --rpc URL")]
pub struct Verify {
    /// A deployed pool file or its deployment record; or, to check all but the settings, a pool's or a program's address
    pool: String,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        let client = self.node.reader()?;
        let location = Location::find(&self.pool, client.chain_id)?;
        let (findings, mut report) =
            (client.afresh(|| verify(client, &location, self.node.router))?, Report::default());
        for check in &findings.checks {
            let verdict = if check.subject == LACKS {
                ""
            } else if check.passed {
                "ok: "
            } else {
                "WRONG: "
            };
            let text = format!("{verdict}{}", check.detail);
            report.line(&check.subject, text);
        }
        for (what, address) in &findings.trusted {
            report.line("not checked", format!("the {what}, at {address}"));
        }
        if location.file.is_none() && !findings.trusted.is_empty() {
            report.line("not checked", "the settings, which need the pool's file");
        }
        let checks = findings
            .checks
            .iter()
            .map(|check| json!({ "subject": check.subject, "passed": check.passed, "detail": check.detail }));
        let failures: Vec<_> = findings
            .failures()
            .map(|check| printable(&format!("{}: {}", check.subject, check.detail)))
            .collect();
        report
            .field("verified", failures.is_empty())
            .field("checks", checks.collect::<Vec<_>>())
            .print(self.json)?;
        ensure!(failures.is_empty(), "not verified. {}", failures.join("\n"));
        Ok(())
    }
}
