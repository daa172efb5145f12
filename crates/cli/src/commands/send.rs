//! Who sends, and what a command shows of its transactions.

use std::{
    env,
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use clp_client::{
    Client, PrivateKeySigner, Receipt, Step, asset::Asset, input::keystore::Keystore, node::Progress,
};

use super::args::NodeArgs;
use crate::output::{Report, note, strings};

/// The key comes from a keystore or from $CLP_PRIVATE_KEY, never from the command line.
#[derive(Args)]
pub struct SendArgs {
    /// Sign with this keystore instead of $CLP_PRIVATE_KEY. Its password is $CLP_KEYSTORE_PASSWORD, or is asked for
    #[arg(long, value_name = "FILE")]
    keystore: Option<PathBuf>,
    /// Send from a development node's first account, without a key
    #[arg(long, conflicts_with = "keystore")]
    dev_account: bool,
    /// Try on the node what would be sent, show it, and send nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl SendArgs {
    /// Runs a command's reading, planning and sending, once the account's earlier transactions are mined.
    /// It starts again if a node had shown it an old state.
    pub fn run<T>(&self, node: &NodeArgs, mut command: impl FnMut(&Client) -> Result<T>) -> Result<T> {
        let client = node.connect()?;
        let client = if self.dev_account { client.with_dev_account()? } else { client.with_key(self.key()?) };
        client.afresh(|| {
            client.settle()?;
            command(&client)
        })
    }

    fn key(&self) -> Result<PrivateKeySigner> {
        if let Some(path) = &self.keystore {
            let keystore = Keystore::load(path)?;
            let password = env::var("CLP_KEYSTORE_PASSWORD")
                .or_else(|_| rpassword::prompt_password("Keystore password: "));
            let password = password.context("cannot ask for the password; set CLP_KEYSTORE_PASSWORD")?;
            return keystore.decrypt(&password).with_context(|| format!("cannot open {}", path.display()));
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

    /// Rehearses the steps, and sends them unless this is a dry run. The last one goes into `report`.
    pub fn execute(&self, client: &Client, steps: &[Step], report: &mut Report) -> Result<Option<Receipt>> {
        if !steps.is_empty() {
            client.rehearse(steps)?;
        }
        if self.dry_run {
            for step in steps {
                report.line("would", &step.label);
            }
            report.field("transaction", ());
            return Ok(None);
        }
        let receipt = client.send_all(steps, |progress| show_progress(progress, steps.len()))?;
        if let Some(hash) = receipt.as_ref().map(|receipt| receipt.transaction_hash) {
            report.line("transaction", hash).field("transaction", hash.to_string());
        }
        Ok(receipt)
    }

    /// As [`Self::execute`], and reports what the last step paid and received of `assets`, by its receipt.
    pub fn trade(
        &self,
        client: &Client,
        steps: &[Step],
        assets: &[Asset],
        order: &[usize],
        report: &mut Report,
    ) -> Result<()> {
        let Some(receipt) = self.execute(client, steps, report)? else { return Ok(()) };
        let changes: Vec<_> =
            assets.iter().map(|asset| receipt.balance_change(asset.address, client.account)).collect();
        for &index in order.iter().filter(|&&index| !changes[index].is_zero()) {
            let label = if changes[index].is_negative() { "paid" } else { "received" };
            report.line(label, assets[index].show(changes[index].unsigned_abs()));
        }
        report.field("balance_changes", strings(&changes));
        Ok(())
    }
}

pub fn show_progress(Progress { index, step, hash }: Progress, count: usize) {
    let hash = hash.map_or(String::new(), |hash| format!(": {hash}"));
    note(format!("[{}/{}] {}{hash}", index + 1, count.max(index + 1), step.label));
}

/// Shows a plan, and fails unless the answer on standard input is yes.
pub fn confirm(plan: &str) -> Result<()> {
    write!(io::stderr(), "{plan}\n\nSend these transactions? [y/N] ")?;
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    if !io::stdin().is_terminal() {
        note("");
    }
    ensure!(
        matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"),
        "not confirmed, so nothing was sent; --yes skips the question"
    );
    Ok(())
}
