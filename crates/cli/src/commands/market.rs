//! `clp market`.

use alloy::primitives::{I256, U256};
use anyhow::{Context, Result};
use clap::Args;
use clp_client::input::number::{parse_fixed, parse_signed};
use clp_math::market::{Circle, Market};

use crate::output::{Report, decimal, say, strings, table};

/// Price a constant-ellipse cost-function market, C(q) = sum (q_i - a)^2 + b sum_{i<j} q_i q_j
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:\n  clp market --a -10 --b 0.5 --inventory 3 5 --asset 0 --spend 100\n  \
    clp market --a 1000 --inventory 300 400 --circle-swap 25"
)]
pub struct MarketCommand {
    /// The centre
    #[arg(long, value_parser = parse_signed)]
    a: I256,
    /// The coupling, from -2/(n-1) to 2. Zero gives the circle
    #[arg(long, default_value = "0", value_parser = parse_signed)]
    b: I256,
    /// The outstanding quantity of each of 2 to 16 assets
    #[arg(long, required = true, num_args = 2.., value_parser = parse_fixed)]
    inventory: Vec<U256>,
    /// The asset to trade, from 0
    #[arg(long, default_value_t = 0)]
    asset: usize,
    /// Price a block of this quantity; a negative one sells
    #[arg(long, value_name = "QUANTITY", value_parser = parse_signed, group = "trade")]
    buy: Option<I256>,
    /// Find the quantity that this much buys
    #[arg(long, value_name = "AMOUNT", value_parser = parse_fixed, group = "trade")]
    spend: Option<U256>,
    /// Treat two balances as a point on a circle around (a, a), and pay in this much of the asset
    #[arg(long, value_name = "AMOUNT", value_parser = parse_fixed, group = "trade", conflicts_with = "b")]
    circle_swap: Option<U256>,
    /// The circle's scale, mu
    #[arg(long, default_value = "1", value_parser = parse_fixed, requires = "circle_swap")]
    scale: U256,
    /// Print JSON, with 18-decimal integers
    #[arg(long)]
    json: bool,
}

fn signed(value: I256) -> String {
    format!("{}{}", if value.is_negative() { "-" } else { "" }, decimal(value.unsigned_abs()))
}

impl MarketCommand {
    pub fn run(self) -> Result<()> {
        if let Some(amount) = self.circle_swap {
            return self.circle(amount)?.print(self.json);
        }
        let (inventory, mut report) = (&self.inventory, Report::default());
        anyhow::ensure!(
            inventory.len() <= clp_math::market::MAX_ASSETS,
            "a market has at most {} assets",
            clp_math::market::MAX_ASSETS
        );
        anyhow::ensure!(self.asset < inventory.len(), "--asset must be below {}", inventory.len());
        let market = Market::new(self.a, self.b, inventory.len())?;
        let (cost, prices, shares) =
            (market.cost(inventory)?, market.prices(inventory)?, market.normalized_prices(inventory).ok());
        report.line("C(q)", signed(cost)).field("cost", cost.to_string());
        report.field("prices", strings(&prices)).field("normalized_prices", shares.as_deref().map(strings));

        let bought =
            self.spend.map(|spend| market.quantity_for_spend(inventory, self.asset, spend)).transpose()?;
        if let Some(quantity) = self.buy.or(bought.map(I256::from_raw)) {
            let cost =
                market.block_cost(inventory, self.asset, quantity).context("cannot trade that quantity")?;
            report
                .line("quantity", format!("{} of asset {}", signed(quantity), self.asset))
                .field("quantity", quantity.to_string());
            report.line("trade costs", signed(cost)).field("trade_cost", cost.to_string());
        }
        if !self.json {
            let share =
                |asset: usize| shares.as_ref().map_or("-".to_owned(), |shares| decimal(shares[asset]));
            let row = |asset: usize| {
                vec![asset.to_string(), decimal(inventory[asset]), signed(prices[asset]), share(asset)]
            };
            say(table(
                &["asset", "inventory", "price", "normalised"],
                &(0..inventory.len()).map(row).collect::<Vec<_>>(),
            ) + "\n")?;
        }
        report.print(self.json)
    }

    fn circle(&self, amount: U256) -> Result<Report> {
        let (x, y) = match (&self.inventory[..], self.asset) {
            (&[x, y], 0) | (&[y, x], 1) => (x, y),
            _ => anyhow::bail!("the circle has two balances, and --asset is 0 or 1"),
        };
        let circle = Circle {
            centre: U256::try_from(self.a).ok().context("the circle's centre --a must be positive")?,
            scale: self.scale,
        };
        let mut report = Report::default();
        let results = [
            ("radius", circle.radius(x, y)?),
            ("exchange_rate", circle.exchange_rate(x, y)?),
            ("amount_out", circle.out_given_in(x, y, amount)?),
        ];
        for (key, value) in results {
            report.line(key.replace('_', " "), decimal(value)).field(key, value.to_string());
        }
        Ok(report)
    }
}
