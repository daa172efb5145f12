//! `clp arb`.

use anyhow::{Context, Result};
use clap::Args;
use clp_client::{U256, input::number::parse_fixed, pool::PoolState};
use clp_math::{Error, ONE, Rounding, Swap, SwapKind, analytics::Model, mul_div};

use super::{args::NodeArgs, quote};
use crate::output::{Report, decimal, warn};

/// Find the most profitable swap against a pool, given an outside market's price
#[derive(Args)]
#[command(after_help = "Example:\n  clp arb examples/eclp-usdc-usdt.toml --bid 1.0005 --ask 1.0006")]
pub struct Arb {
    /// A pool file, a deployment record or a pool's address. With --rpc, a file means its deployed pool
    pool: String,
    /// The outside price of the base token as a market quotes it, for buying and selling alike
    #[arg(long, value_parser = parse_fixed, required_unless_present = "bid", conflicts_with_all = ["bid", "ask"])]
    price: Option<U256>,
    /// What the outside market pays for the base token
    #[arg(long, value_parser = parse_fixed, requires = "ask")]
    bid: Option<U256>,
    /// What it asks for the base token
    #[arg(long, value_parser = parse_fixed, requires = "bid")]
    ask: Option<U256>,
    /// The token that is priced [default: the first in the Vault's order]
    #[arg(long, value_name = "TOKEN")]
    base: Option<String>,
    /// The token that it is priced in [default: the last]. `clp trade` moves three tokens at once
    #[arg(long, value_name = "TOKEN")]
    quote: Option<String>,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

impl Arb {
    pub fn run(self) -> Result<()> {
        let pool = self.node.state(&self.pool)?;
        let (base, quote) = pool.pair(self.base.as_deref(), self.quote.as_deref())?;
        let prices: [U256; 2] = self
            .bid
            .or(self.price)
            .zip(self.ask.or(self.price))
            .context("give --price, or --bid and --ask")?
            .into();
        let [base_symbol, quote_symbol] = [base, quote].map(|index| pool.assets[index].name());
        if self.base.is_none() && self.quote.is_none() {
            warn_of_order(&pool, (base, quote), prices[0])?;
        }

        let best = best_swap(&pool, (base, quote), prices)?;
        let mut report =
            best.map_or_else(|| Ok(Report::default()), |(swap, paid, _)| quote::report(&pool, &swap, paid))?;
        match best {
            Some((swap, _, profit)) => report
                .line("profit", pool.assets[quote].show(profit))
                .field("token_in", swap.token_in)
                .field("token_out", swap.token_out),
            None => report.line("no arbitrage", "no swap is worth its fee"),
        };
        let outside = format!("bid {}, ask {}", decimal(prices[0]), decimal(prices[1]));
        let own = pool.price(base, quote)?;
        let text =
            format!("pool {}{}; outside {outside}", decimal(own), pool.after_rates(&[own], base, quote)?);
        report.line(format!("{base_symbol} in {quote_symbol}"), text);
        report.field("profit", best.map_or(U256::ZERO, |best| best.2).to_string()).print(self.json)
    }
}

/// The default pair is in the Vault's order, which may not be the one that the price was meant in.
fn warn_of_order(pool: &PoolState, (base, quote): (usize, usize), price: U256) -> Result<()> {
    let fits = |base: usize, quote: usize| {
        pool.price_range(base, quote).map(|[low, high]| (low..=high).contains(&price))
    };
    let (meant, reason) = match pool.pair_in(&pool.order, None, None)? {
        pair if pair != (base, quote) => (pair, "the pool file's order"),
        _ if !fits(base, quote)? && fits(quote, base)? => {
            ((quote, base), "the order in which it lies within the range")
        }
        _ => return Ok(()),
    };
    let [base, quote, meant_base, meant_quote] =
        [base, quote, meant.0, meant.1].map(|index| pool.assets[index].name());
    warn(format!(
        "the price is read as that of {base} in {quote}, which is the Vault's order. For {reason}, give --base {meant_base} --quote {meant_quote}"
    ));
    Ok(())
}

/// The exact-out swap, its cost and its profit in the quote token, all in raw units as the vault rounds them.
fn best_swap(
    pool: &PoolState,
    (base, quote): (usize, usize),
    [bid, ask]: [U256; 2],
) -> Result<Option<(Swap, U256, U256)>> {
    let prices = [pool.curve_price(bid, base, quote)?, pool.curve_price(ask, base, quote)?];
    let Some(best) = Model::new(&pool.params)?.arbitrage(
        &pool.scaled_balances()?,
        (base, quote),
        prices,
        pool.swap_fee + pool.uniswap_fee(),
    )?
    else {
        return Ok(None);
    };
    let mut swap = Swap {
        kind: SwapKind::ExactOut,
        token_in: best.token_in,
        token_out: best.token_out,
        amount: pool.unscale(best.token_out, best.amount_out)?,
    };
    let quote_raw = |swap: &Swap| pool.quote_at(&pool.balances, swap);
    // The V3 Vault rounds a rate up, so the last of a rated balance cannot be bought.
    if quote_raw(&swap) == Err(Error::OutOfRange) {
        swap.amount = swap.amount.saturating_sub((swap.amount >> 50) + U256::from(2));
    }
    let paid = match quote_raw(&swap) {
        Err(Error::TradeTooSmall) => return Ok(None),
        other => other?,
    };
    let worth = |raw: U256, price: U256, rounding: Rounding| {
        mul_div(raw * pool.tokens[base].multiplier(), price, ONE * pool.tokens[quote].multiplier(), rounding)
    };
    let profit = match swap.token_out == base {
        true => worth(swap.amount, bid, Rounding::Down)?.saturating_sub(paid),
        false => swap.amount.saturating_sub(worth(paid, ask, Rounding::Up)?),
    };
    Ok((!profit.is_zero()).then_some((swap, paid, profit)))
}
