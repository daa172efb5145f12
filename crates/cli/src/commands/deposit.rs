//! The check of a deposit's price, as a person sees it.

use anyhow::Result;
use clap::Args;
use clp_client::{Client, Error, exposure::Deposit, input::number::parse_fixed, price_check, venue::Place};
use serde_json::json;

use crate::output::{Report, float, rounded, warn};

#[derive(Args)]
pub struct PriceArgs {
    /// The price of the pool file's first token in its second, as a market quotes it, with no rate taken out. Without a file, the order is the Vault's [default: that of the deepest ordinary Uniswap v4 pool]
    #[arg(long, value_name = "PRICE", value_parser = parse_price)]
    market_price: Option<f64>,
    /// Deposit although arbitrage would take over 0.1%, or the pool holds only dust
    #[arg(long)]
    any_price: bool,
}

fn parse_price(text: &str) -> Result<f64> {
    let price = float(parse_fixed(text)?);
    anyhow::ensure!((1e-18..1e30).contains(&price), "it must be between 1e-18 and 1e30");
    Ok(price)
}

impl PriceArgs {
    /// Fails with an objection, unless `--any-price` makes it a warning.
    pub fn heed(&self, objection: Option<String>) -> Result<()> {
        match objection {
            Some(objection) if !self.any_price => Err(Error::blocked(format!(
                "{objection}. Nothing was sent; --any-price deposits all the same"
            ))
            .into()),
            objection => {
                objection.iter().for_each(warn);
                Ok(())
            }
        }
    }

    /// Compares a deposit's price with the market's, and adds the result.
    pub fn check(&self, client: &Client, place: Place, deposit: &Deposit, report: &mut Report) -> Result<()> {
        let (pool, verdict) =
            (&deposit.after, price_check::check(client, place, deposit, self.market_price)?);
        verdict.warnings.iter().for_each(warn);
        self.heed(verdict.objection)?;
        let mut markets = Vec::new();
        for (market, source) in &verdict.markets {
            let [base, quote] = [market.base, market.quote].map(|index| pool.assets[index].name());
            report.line("market", format!("{} {quote} per {base}, {source}", rounded(market.price, 8)));
            markets.push(json!({ "base": market.base, "quote": market.quote, "price": market.price, "source": source }));
        }
        let part = verdict.exposure.map(|exposure| exposure.loss / exposure.worth);
        match verdict.exposure.zip(part) {
            Some((exposure, part)) => {
                let (loss, unit) = (rounded(exposure.loss, 4), pool.assets[pool.unit()].name());
                report.line(
                    "arbitrage",
                    format!("would take {loss} {unit}, {:.4}% of the deposit", 100.0 * part),
                )
            }
            None => report.line("market", "nothing to compare with, so the price is not checked"),
        };
        report.field("markets", markets).field("arbitrage_share", part);
        Ok(())
    }
}
