//! Who sends, and what a command shows of its transactions.

use std::{
    env,
    io::{self, IsTerminal, Write},
    path::PathBuf,
    time::Duration,
};

use alloy::sol_types::SolCall;
use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use clp_abi::external::IArbWasm::activateProgramCall;
use clp_client::{
    Address, Client, I256, PrivateKeySigner, Receipt, Step, U256,
    asset::Asset,
    input::{
        keystore::Keystore,
        number::{parse_address, parse_units},
    },
    network::ARB_WASM,
    node::Progress,
    safe,
};

use super::args::NodeArgs;
use crate::output::{Report, note, printable, strings, warn};

/// A batch is one transaction, and Arbitrum One allows that 32 million gas.
const MOST_BATCH_GAS: u64 = 30_000_000;

/// The key comes from a keystore or from $CLP_PRIVATE_KEY, never from the command line.
#[derive(Args)]
pub struct SendArgs {
    #[command(flatten)]
    pub node: NodeArgs,
    /// Sign with this keystore instead of $CLP_PRIVATE_KEY. Its password is $CLP_KEYSTORE_PASSWORD, or is asked for
    #[arg(long, value_name = "FILE")]
    keystore: Option<PathBuf>,
    /// Send from a development node's first account, without a key
    #[arg(long, conflicts_with = "keystore")]
    dev_account: bool,
    /// Try on the node what would be sent, show it, and send nothing
    #[arg(long, group = "keyless")]
    pub dry_run: bool,
    /// With --unsigned or --dry-run: plan for this account, such as a Safe, without a key
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address, requires = "keyless", conflicts_with_all = ["keystore", "dev_account"])]
    from: Option<Address>,
    /// Send nothing, and write the transactions as a batch for a Safe's Transaction Builder
    #[arg(long, value_name = "FILE", requires = "from", group = "keyless")]
    unsigned: Option<PathBuf>,
    /// With --unsigned: for how many days its swaps and Permit2 allowances stay valid
    #[arg(long, value_name = "DAYS", default_value_t = 7, requires = "unsigned", value_parser = clap::value_parser!(u64).range(1..=365))]
    valid_for: u64,
    /// The tip for each gas, on a chain that orders by tips [default: the node's advice, up to the price of gas]
    #[arg(long, value_name = "GWEI", value_parser = |text: &str| parse_units(text, 9))]
    tip: Option<U256>,
    /// If a transaction of the account is stuck, outbid it and send this in its place. Any queued after it can then be mined
    #[arg(long, conflicts_with = "keyless")]
    replace_pending: bool,
    /// Do not ask before sending
    #[arg(long, short)]
    pub yes: bool,
}

impl SendArgs {
    /// Runs a command's reading, planning and sending, once the account's earlier transactions are mined.
    /// It starts again if a node had shown it an old state.
    pub fn run<T>(&self, mut command: impl FnMut(&Client) -> Result<T>) -> Result<T> {
        let client = self.node.connect()?;
        let mut client = match self.from {
            Some(account) => client.with_multisig(account, Duration::from_secs(self.valid_for * 86_400)),
            None if self.dev_account => client.with_dev_account()?,
            None => client.with_key(self.key()?),
        };
        client.tip = self.tip;
        if self.replace_pending {
            client = client.replacing_pending();
        }
        client.afresh(|| {
            if self.sends() {
                client.settle()?;
            } else if client.nonces().map(|(mined, pending)| pending > mined)? {
                warn("a transaction of the account is pending, and what it will change is not included");
            }
            command(&client)
        })
    }

    /// Whether transactions are really sent.
    pub fn sends(&self) -> bool {
        !self.dry_run && self.unsigned.is_none()
    }

    /// Whether a batch was asked for.
    pub fn writes_batch(&self) -> bool {
        self.unsigned.is_some()
    }

    /// Writes the batch, if one was asked for. Without steps it is empty, so that an old one is not taken for it.
    pub fn write_batch(&self, client: &Client, steps: &[Step], report: &mut Report) -> Result<()> {
        let Some(path) = &self.unsigned else { return Ok(()) };
        if steps.iter().map(|step| step.gas).sum::<u64>() > MOST_BATCH_GAS {
            warn(
                "the batch may need more gas than one transaction has. Any account can place the programs first, with `clp deploy --no-activate`",
            );
        }
        if steps.iter().any(|step| {
            step.tx.to == Some(ARB_WASM) && step.tx.data.starts_with(&activateProgramCall::SELECTOR)
        }) {
            warn(
                "the batch has an activation. Many nodes refuse to simulate one, so the Safe's app may say that it will fail, and need a gas limit by hand. Any account can activate the programs first",
            );
        }
        safe::write_batch(client, steps, path)?;
        let text = format!("{}, with {} transactions for {}", path.display(), steps.len(), client.account);
        report.line("batch", text);
        report.field("batch", path.display().to_string());
        Ok(())
    }

    /// Shows the steps and asks, unless `--yes` is given or nothing will be sent.
    pub fn confirm(&self, report: &Report, steps: &[Step]) -> Result<()> {
        if self.yes || steps.is_empty() || !self.sends() {
            return Ok(());
        }
        let labels: Vec<_> = steps.iter().map(|step| format!("- {}", printable(&step.label))).collect();
        confirm(format!("{}\n{}", report.text(), labels.join("\n")).trim_start())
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
                "no key: give --keystore, set CLP_PRIVATE_KEY, or on a development node use --dev-account. For a Safe, give --from and --unsigned"
            ),
        }
    }

    /// Rehearses the steps, and sends them unless this is a dry run or a batch. The last one goes into `report`.
    pub fn execute(&self, client: &Client, steps: &[Step], report: &mut Report) -> Result<Option<Receipt>> {
        if !steps.is_empty() {
            client.rehearse(steps)?;
        }
        if !self.sends() {
            return self.show_unsent(client, steps, report).map(|()| None);
        }
        let receipt = client.send_all(steps, |progress| show_progress(progress, steps.len()))?;
        if let Some(hash) = receipt.as_ref().map(|receipt| receipt.transaction_hash) {
            report.line("transaction", hash).field("transaction", hash.to_string());
        }
        Ok(receipt)
    }

    /// Lists the steps of a dry run or a batch, and writes the batch.
    pub fn show_unsent(&self, client: &Client, steps: &[Step], report: &mut Report) -> Result<()> {
        for step in steps {
            report.line("would", &step.label);
        }
        report.field("transaction", ());
        self.write_batch(client, steps, report)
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
        report_changes(&changes(&receipt, assets, client.account), assets, order, report);
        Ok(())
    }
}

/// What a transaction did to an account's balance of each asset.
pub fn changes(receipt: &Receipt, assets: &[Asset], account: Address) -> Vec<I256> {
    assets.iter().map(|asset| receipt.balance_change(asset.address, account)).collect()
}

/// Adds what was paid and received.
pub fn report_changes(changes: &[I256], assets: &[Asset], order: &[usize], report: &mut Report) {
    for &index in order.iter().filter(|&&index| !changes[index].is_zero()) {
        let label = if changes[index].is_negative() { "paid" } else { "received" };
        report.line(label, assets[index].show(changes[index].unsigned_abs()));
    }
    report.field("balance_changes", strings(changes));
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
