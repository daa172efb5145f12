//! What `clp join` and `clp exit` share.

use clap::Args;
use clp_client::{U256, live::LivePool, orders::Order};

use super::{
    args::{DEPLOYED_POOL, SlippageArgs},
    send::SendArgs,
};
use crate::output::{Report, decimal, strings};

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
