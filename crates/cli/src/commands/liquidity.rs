//! What `clp join` and `clp exit` share.

use anyhow::Result;
use clap::Args;
use clp_client::{Client, Step, U256, live::LivePool, one_token::OneToken, orders::Order};

use super::{
    args::{DEPLOYED_POOL, SlippageArgs},
    send::{SendArgs, show_progress},
};
use crate::output::{Report, decimal, strings, warn};

/// A join or an exit with one token that costs more than this gets a warning.
const HIGH_COST: f64 = 0.01;

#[derive(Args)]
pub struct Common {
    #[arg(help = DEPLOYED_POOL)]
    pub pool: String,
    #[command(flatten)]
    pub slippage: SlippageArgs,
    #[command(flatten)]
    pub send: SendArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    pub json: bool,
}

/// The shares, and what they cost or pay.
pub fn report_order(pool: &LivePool, shares: U256, order: &Order<Vec<U256>>, report: &mut Report) {
    report.line("shares", decimal(shares)).field("shares", shares.to_string());
    report.line("quoted", pool.show(&order.quoted)).field("amounts", strings(&order.quoted));
    report.line("limits", pool.show(&order.limit)).field("limits", strings(&order.limit));
}

/// The swaps of a join or an exit with one token, and what they cost.
pub fn report_one_token(pool: &LivePool, order: &OneToken, operation: &str, report: &mut Report) {
    for (swap, received) in &order.swaps {
        let (paid, received) =
            (pool.assets[swap.token_in].show(swap.amount), pool.assets[swap.token_out].show(*received));
        report.line("swap", format!("{paid} for {received}"));
    }
    let cost = format!(
        "{:.4}% against a proportional {operation}, in fees and the move of the price",
        100.0 * order.cost.max(0.0)
    );
    if order.cost > HIGH_COST {
        warn(format!("one token costs {cost}. A swap on a deeper market may be cheaper"));
    }
    report.line("cost", cost).field("cost", order.cost).field("limit", order.limit.to_string());
}

impl Common {
    /// As [`SendArgs::execute`]. If the order was sent, it returns what the account holds of it. `more` is tried
    /// after its steps and goes into a batch, but is not sent.
    pub fn execute_one_token(
        &self,
        client: &Client,
        pool: &LivePool,
        order: &OneToken,
        more: &[Step],
        report: &mut Report,
    ) -> Result<Option<Vec<U256>>> {
        order.rehearse(client, more)?;
        if !self.send.sends() {
            if self.send.writes_batch() && !order.swaps.is_empty() {
                warn(
                    "a batch fixes each amount in advance, so up to the slippage stays behind in the pool's tokens",
                );
            }
            return self.send.show_unsent(client, &[&order.steps, more].concat(), report).map(|()| None);
        }
        let outcome = order.execute(pool, client, |progress| show_progress(progress, order.steps.len()))?;
        let hash = outcome.receipt.transaction_hash;
        report.line("transaction", hash).field("transaction", hash.to_string());
        Ok(Some(outcome.held))
    }
}
