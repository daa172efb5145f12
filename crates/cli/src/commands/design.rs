//! `clp design`.

use std::{fmt::Write, path::PathBuf};

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use clp_math::{CurveKind, ONE, Rounding, Token, analytics::Model, mul_div};

use super::inspect::describe;
use crate::{
    chain::network::EXAMPLE_TOKENS,
    input::{
        number::{parse_address, parse_exact, parse_fixed, parse_integer},
        pool_file::{self, PoolFile},
        prices::Shape,
    },
    output::{decimal, units, write_atomically},
    pool::{Asset, PoolState, Vault, find_asset},
};

/// Write a pool file, with its first deposit, from a price range and a budget
#[derive(Args)]
#[command(
    after_help = "Example:\n  clp design --tokens USDC USDT --range 0.998 1.002 --peak 1 --stretch 2000 \\\n    \
    --price 1.0001 --budget 500000 --output pool.toml"
)]
pub struct Design {
    /// eclp, ccmm (the circle), 2clp or 3clp
    #[arg(long, default_value = "eclp", value_parser = Shape::parse)]
    curve: Shape,
    /// Each token as SYMBOL:DECIMALS or SYMBOL:DECIMALS:ADDRESS. USDC, USDT, DAI, WETH and WBTC alone mean Arbitrum One's
    #[arg(long, required = true, num_args = 2..=3, value_parser = parse_asset)]
    tokens: Vec<Asset>,
    /// The lowest and highest price of the first token in the second. A 3-CLP takes only the lowest
    #[arg(long, required = true, num_args = 1..=2, value_names = ["MIN", "MAX"], value_parser = number)]
    range: Vec<String>,
    /// The price at which an E-CLP's liquidity peaks
    #[arg(long, value_parser = number)]
    peak: Option<String>,
    /// How much an E-CLP's liquidity gathers at the peak: 1 or more
    #[arg(long, value_parser = number)]
    stretch: Option<String>,
    /// The price now of the first token, and for a 3-CLP of the second, in the last
    #[arg(long, required = true, num_args = 1..=2, value_parser = parse_fixed)]
    price: Vec<U256>,
    /// What the first deposit is worth, in the last token
    #[arg(long, value_parser = parse_fixed)]
    budget: U256,
    /// The swap fee
    #[arg(long, default_value = "0.01%")]
    fee: String,
    /// Balancer's version
    #[arg(long, default_value = "2")]
    vault: Vault,
    /// The share token's name [default: from the curve and tokens]
    #[arg(long)]
    name: Option<String>,
    /// The pool file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

/// A valid number, kept as it was typed.
fn number(text: &str) -> Result<String> {
    parse_exact(text).map(|_| text.trim().to_owned())
}

fn parse_asset(text: &str) -> Result<Asset> {
    let (symbol, decimals, address) = match text.split(':').collect::<Vec<_>>()[..] {
        [symbol] => *EXAMPLE_TOKENS
            .iter()
            .find(|known| known.0.eq_ignore_ascii_case(symbol))
            .context("give its decimals, as in GHO:18")?,
        [symbol, decimals] => (symbol, parse_integer(decimals)?, Address::ZERO),
        [symbol, decimals, address] => (symbol, parse_integer(decimals)?, parse_address(address)?),
        _ => bail!("expected SYMBOL:DECIMALS or SYMBOL:DECIMALS:ADDRESS"),
    };
    Ok(Asset { address, symbol: symbol.to_owned(), decimals: Token::new(decimals, None)?.decimals() })
}

impl Design {
    pub fn run(self) -> Result<()> {
        let (count, is_eclp) = (self.curve.kind().token_count(), self.curve == Shape::Curve(CurveKind::Eclp));
        ensure!(self.tokens.len() == count, "this curve needs {count} --tokens");
        ensure!(self.range.len() == 4 - count, "--range takes MIN and MAX, or for a 3-CLP MIN alone");
        ensure!(self.price.len() == count - 1, "--price takes one price, or for a 3-CLP two");
        ensure!(
            [self.peak.is_some(), self.stretch.is_some()] == [is_eclp; 2],
            "an E-CLP needs --peak and --stretch, and no other curve takes them"
        );
        ensure!(self.force || !self.output.exists(), "{} exists; --force replaces it", self.output.display());

        // The file's own reader sorts the tokens and derives the curve, so the deposit fits what will be deployed.
        let empty = PoolFile::parse(&self.text(&vec![U256::ZERO; count])?)?.state()?;
        let text = self.text(&self.deposits(&empty)?)?;
        let mut report = describe(&PoolFile::parse(&text)?.state()?).context("the budget is too small")?;
        write_atomically(&self.output, text.as_bytes())?;
        report
            .line("file", self.output.display())
            .field("file", self.output.display().to_string())
            .print(self.json)
    }

    /// The first deposit, in raw units and in the order of `--tokens`.
    fn deposits(&self, pool: &PoolState) -> Result<Vec<U256>> {
        let places = self
            .tokens
            .iter()
            .map(|asset| find_asset(&pool.assets, &asset.symbol))
            .collect::<Result<Vec<_>>>()?;
        let mut prices = vec![ONE; places.len()];
        places.iter().zip(&self.price).for_each(|(&place, &price)| prices[place] = price);
        ensure!(!prices.contains(&U256::ZERO), "--price must be above zero");

        let (model, [low, high]) = (Model::new(&pool.params)?, pool.params.price_range()?);
        let within = match prices[..] {
            [x, y] => (low..=high).contains(&mul_div(x, ONE, y, Rounding::Down)?),
            _ => model.is_feasible(&prices)?,
        };
        if !within {
            eprintln!(
                "warning: the pool cannot quote that price, so the deposit is that of the nearest that it can"
            );
        }
        let balances = model.balances_for_value(&prices, self.budget)?;
        places.into_iter().map(|place| pool.unscale(place, balances[place])).collect()
    }

    fn text(&self, deposits: &[U256]) -> Result<String> {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let symbols: Vec<&str> = self.tokens.iter().map(|asset| asset.symbol.as_str()).collect();
        let (curve, symbol) =
            (self.curve.id(), format!("{}-{}", self.curve.id().to_uppercase(), symbols.join("-")));
        let name =
            self.name.clone().unwrap_or_else(|| format!("{} {}", curve.to_uppercase(), symbols.join("/")));

        let mut text = format!(
            "version = {}\nname = {}\nsymbol = {}\n",
            pool_file::VERSION,
            quoted(&name),
            quoted(&symbol)
        );
        writeln!(text, "vault = {}\ncurve = \"{curve}\"\nfee = {}\n", self.vault as u8, quoted(&self.fee))?;
        let prices = [
            ("min_price", self.range.first()),
            ("max_price", self.range.get(1)),
            ("peak_price", self.peak.as_ref()),
            ("stretch", self.stretch.as_ref()),
        ];
        for (key, value) in prices.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            writeln!(text, "{key} = {}", quoted(value))?;
        }
        let at: Vec<String> = self.price.iter().map(|&price| decimal(price)).collect();
        writeln!(
            text,
            "\n# The deposits are worth {} of the last token, at a price of {}.",
            decimal(self.budget),
            at.join(" and ")
        )?;
        for (asset, &deposit) in self.tokens.iter().zip(deposits) {
            let address = if asset.address.is_zero() {
                "# address = \"0x...\"".to_owned()
            } else {
                format!("address = \"{}\"", asset.address)
            };
            writeln!(
                text,
                "[[tokens]]\nsymbol = {}\n{address}\ndecimals = {}",
                quoted(&asset.symbol),
                asset.decimals
            )?;
            writeln!(text, "deposit = \"{}\"\n", units(deposit, asset.decimals))?;
        }
        Ok(text.trim_end().to_owned() + "\n")
    }
}
