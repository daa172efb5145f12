//! `clp design`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use clp_client::{
    Address, U256,
    asset::{Asset, find_asset},
    input::{
        number::{parse_address, parse_exact, parse_fixed, parse_integer},
        pool_file::PoolFile,
        prices::Shape,
    },
    live::read_rate,
    network::known_tokens,
    venue::VenueKind,
};
use clp_math::{CurveKind, Token};
use clp_pool::design::{Draft, Entry, doubt_of_fee};

use super::{args::NodeArgs, inspect::describe};
use crate::output::{warn, write_atomically};

/// Write a pool file, with its first deposit, from a price range and a budget
#[derive(Args)]
#[command(
    after_help = "Examples:\n  clp design --tokens USDC USDT --range 0.998 1.002 --peak 1 --stretch 2000 \\\n    \
    --price 1.0001 --budget 500000 --output pool.toml\n  \
    clp design --tokens wstETH WETH --rate wstETH 1.2 --rate-provider wstETH 0xPROVIDER \\\n    \
    --range 0.997 1.003 --peak 1 --stretch 1900 --price 1 --budget 100 --output pool.toml"
)]
pub struct Design {
    /// eclp, ccmm (the circle), 2clp or 3clp
    #[arg(long, default_value = "eclp", value_parser = Shape::parse)]
    curve: Shape,
    /// Each token as SYMBOL:DECIMALS or SYMBOL:DECIMALS:ADDRESS. USDC, USDT, DAI, WETH, WBTC and wstETH alone mean Arbitrum One's
    #[arg(long, required = true, num_args = 2..=3, value_parser = parse_asset)]
    tokens: Vec<Asset>,
    /// The lowest and highest price of the first token in the second, after rates: for a token with a rate of 1.2 that trades at 1.2, that is 1. A 3-CLP takes only the lowest
    #[arg(long, required = true, num_args = 1..=2, value_names = ["MIN", "MAX"], value_parser = number)]
    range: Vec<String>,
    /// The price at which an E-CLP's liquidity peaks
    #[arg(long, value_parser = number)]
    peak: Option<String>,
    /// How much an E-CLP's liquidity gathers at the peak: 1 or more
    #[arg(long, value_parser = number)]
    stretch: Option<String>,
    /// The price now of the first token, and for a 3-CLP of the second, in the last, after rates
    #[arg(long, required = true, num_args = 1..=2, value_parser = parse_fixed)]
    price: Vec<U256>,
    /// What the first deposit is worth, in the last token
    #[arg(long, value_parser = parse_fixed)]
    budget: U256,
    /// A token's rate: what one of it counts for on the curve [default: its provider's answer, or 1]
    #[arg(long, num_args = 2, value_names = ["TOKEN", "RATE"])]
    rate: Vec<String>,
    /// A token's rate provider. Without --rate, the node is asked for its rate
    #[arg(long, num_args = 2, value_names = ["TOKEN", "ADDRESS"])]
    rate_provider: Vec<String>,
    #[command(flatten)]
    node: NodeArgs,
    /// The swap fee, as in 0.3%, 30bp or 0.003
    #[arg(long, default_value = "0.01%")]
    fee: String,
    /// Balancer's version, 2 or 3
    #[arg(long, default_value = "2")]
    vault: VenueKind,
    /// The venue, in place of --vault: uniswap-v4, balancer-v2 or balancer-v3
    #[arg(long, value_parser = VenueKind::of_venue, conflicts_with = "vault")]
    venue: Option<VenueKind>,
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
    Ok(parse_exact(text).map(|_| text.trim().to_owned())?)
}

fn parse_asset(text: &str) -> Result<Asset> {
    let (symbol, decimals, address) = match text.split(':').collect::<Vec<_>>()[..] {
        [symbol] => known_tokens()
            .find(|known| known.0.eq_ignore_ascii_case(symbol))
            .context("give its decimals, as in GHO:18")?,
        [symbol, decimals] => (symbol, parse_integer(decimals)?, Address::ZERO),
        [symbol, decimals, address] => (symbol, parse_integer(decimals)?, parse_address(address)?),
        _ => bail!("expected SYMBOL:DECIMALS or SYMBOL:DECIMALS:ADDRESS"),
    };
    Ok(Asset::new(address, symbol, Token::new(decimals, None)?.decimals()))
}

/// Warns of a fee that may have been meant as a percentage.
pub fn warn_of_fee(fee: U256) {
    doubt_of_fee(fee, false).iter().for_each(warn);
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

        ensure!(!self.price.contains(&U256::ZERO), "--price must be above zero");

        let draft = self.draft()?;
        let empty = draft.empty_pool()?;
        draft.doubts().into_iter().for_each(|doubt| warn(doubt.text));
        let text = draft.text(&draft.deposits(&empty, warn)?);
        let state = PoolFile::parse(&text)?.state()?;
        state.doubt_of_rates().iter().for_each(warn);
        let mut report = describe(&state).context("the pool cannot be priced at this budget")?;
        write_atomically(&self.output, text.as_bytes())?;
        report
            .line("file", self.output.display())
            .field("file", self.output.display().to_string())
            .print(self.json)
    }

    fn draft(&self) -> Result<Draft> {
        let prices = [
            ("min_price", self.range.first()),
            ("max_price", self.range.get(1)),
            ("peak_price", self.peak.as_ref()),
            ("stretch", self.stretch.as_ref()),
        ];
        Ok(Draft {
            name: self.name.clone(),
            symbol: None,
            vault: self.venue.unwrap_or(self.vault),
            names_venue: self.venue.is_some(),
            curve: self.curve,
            fee: self.fee.clone(),
            shape: prices.into_iter().filter_map(|(key, value)| Some((key, value?.clone()))).collect(),
            tokens: self.entries()?,
            price: self.price.clone(),
            budget: self.budget,
            other: Vec::new(),
        })
    }

    fn entries(&self) -> Result<Vec<Entry>> {
        let entry = |asset: &Asset| Entry {
            symbol: asset.symbol.clone(),
            address: Some(asset.address).filter(|address| !address.is_zero()),
            decimals: asset.decimals,
            rate: None,
            provider: None,
        };
        let mut entries: Vec<Entry> = self.tokens.iter().map(entry).collect();
        for [token, rate] in self.rate.as_chunks().0 {
            entries[find_asset(&self.tokens, token)?].rate = Some(parse_fixed(rate).context("--rate")?);
        }
        for [token, address] in self.rate_provider.as_chunks().0 {
            let (rated, provider) = (
                &mut entries[find_asset(&self.tokens, token)?],
                parse_address(address).context("--rate-provider")?,
            );
            let ask = || -> Result<U256> { Ok(read_rate(self.node.reader()?, provider)?) };
            let rate = rated
                .rate
                .map_or_else(ask, Ok)
                .with_context(|| format!("cannot read the rate of {token}; give --rate"))?;
            (rated.rate, rated.provider) = (Some(rate), Some(provider));
        }
        Ok(entries)
    }
}
