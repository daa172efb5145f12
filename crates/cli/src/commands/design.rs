//! `clp design`.

use std::{fmt::Write, path::PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use clp_abi::external::IRateProvider;
use clp_client::{
    Address, U256,
    asset::{Asset, find_asset},
    input::{
        number::{parse_address, parse_exact, parse_fixed, parse_integer},
        pool_file::{self, PoolFile},
        prices::Shape,
    },
    network::EXAMPLE_TOKENS,
    pool::PoolState,
    venue::Vault,
};
use clp_math::{CurveKind, ONE, Rounding, Token, analytics::Model, mul_div};

use super::{args::NodeArgs, inspect::describe};
use crate::output::{decimal, float, percent, rounded, units, warn, write_atomically};

/// Write a pool file, with its first deposit, from a price range and a budget
#[derive(Args)]
#[command(
    after_help = "Examples:\n  clp design --tokens USDC USDT --range 0.998 1.002 --peak 1 --stretch 2000 \\\n    \
    --price 1.0001 --budget 500000 --output pool.toml\n  \
    clp design --tokens wstETH:18:0xTOKEN WETH --rate wstETH 1.2 --rate-provider wstETH 0xPROVIDER \\\n    \
    --range 0.997 1.003 --peak 1 --stretch 1900 --price 1 --budget 100 --output pool.toml"
)]
pub struct Design {
    /// eclp, ccmm (the circle), 2clp or 3clp
    #[arg(long, default_value = "eclp", value_parser = Shape::parse)]
    curve: Shape,
    /// Each token as SYMBOL:DECIMALS or SYMBOL:DECIMALS:ADDRESS. USDC, USDT, DAI, WETH and WBTC alone mean Arbitrum One's
    #[arg(long, required = true, num_args = 2..=3, value_parser = parse_asset)]
    tokens: Vec<Asset>,
    /// The lowest and highest price of the first token in the second, after rates. A 3-CLP takes only the lowest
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
    vault: Vault,
    /// The venue, in place of --vault: uniswap-v4, balancer-v2 or balancer-v3
    #[arg(long, value_parser = Vault::of_venue, conflicts_with = "vault")]
    venue: Option<Vault>,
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
        [symbol] => *EXAMPLE_TOKENS
            .iter()
            .find(|known| known.0.eq_ignore_ascii_case(symbol))
            .context("give its decimals, as in GHO:18")?,
        [symbol, decimals] => (symbol, parse_integer(decimals)?, Address::ZERO),
        [symbol, decimals, address] => (symbol, parse_integer(decimals)?, parse_address(address)?),
        _ => bail!("expected SYMBOL:DECIMALS or SYMBOL:DECIMALS:ADDRESS"),
    };
    Ok(Asset::new(address, symbol, Token::new(decimals, None)?.decimals()))
}

/// Warns of a fee that may have been meant as a percentage. `is_bare` says that it was typed without a unit.
pub fn warn_of_fee(fee: U256, is_bare: bool) {
    if float(fee) > 0.02 || is_bare && float(fee) >= 0.01 {
        warn(format!("the swap fee is {}; for {}%, write the percent sign", percent(fee), decimal(fee)));
    }
}

/// A token's rate and its provider.
#[derive(Clone, Copy, Default)]
struct Rated {
    rate: Option<U256>,
    provider: Option<Address>,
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
        let rates = self.rates()?;
        let empty = PoolFile::parse(&self.text(&vec![U256::ZERO; count], &rates)?)?.state()?;
        warn_of_fee(empty.swap_fee, self.fee.trim_end().ends_with(|c: char| c.is_ascii_digit()));
        self.warn_of_peak()?;
        let deposits = self.deposits(&empty)?;
        let bits = empty.vault.venue(Default::default()).first_supply(&empty).1;
        ensure!(
            deposits.iter().all(|deposit| deposit.bit_len() <= bits),
            "the budget is too large: the Vault holds balances below 2^{bits} raw units"
        );
        ensure!(
            deposits.iter().any(|deposit| !deposit.is_zero()),
            "the budget is too small: it buys no raw unit of any token"
        );
        let text = self.text(&deposits, &rates)?;
        let mut report = describe(&PoolFile::parse(&text)?.state()?)
            .context("the pool cannot be priced at this budget")?;
        write_atomically(&self.output, text.as_bytes())?;
        report
            .line("file", self.output.display())
            .field("file", self.output.display().to_string())
            .print(self.json)
    }

    /// In the order of `--tokens`.
    fn rates(&self) -> Result<Vec<Rated>> {
        let mut rates = vec![Rated::default(); self.tokens.len()];
        for [token, rate] in self.rate.as_chunks().0 {
            rates[find_asset(&self.tokens, token)?].rate = Some(parse_fixed(rate).context("--rate")?);
        }
        for [token, address] in self.rate_provider.as_chunks().0 {
            let (rated, provider) = (
                &mut rates[find_asset(&self.tokens, token)?],
                parse_address(address).context("--rate-provider")?,
            );
            let ask =
                || -> Result<U256> { Ok(self.node.reader()?.view(provider, IRateProvider::getRateCall {})?) };
            let rate = rated
                .rate
                .map_or_else(ask, Ok)
                .with_context(|| format!("cannot read the rate of {token}; give --rate"))?;
            *rated = Rated { rate: Some(rate), provider: Some(provider) };
        }
        Ok(rates)
    }

    /// The stretch acts on the angle of the price, so at a peak `p` its bump is about `(p + 1/p) / stretch` wide.
    fn warn_of_peak(&self) -> Result<()> {
        let (Some(peak), Some(stretch), [low, high]) = (&self.peak, &self.stretch, &self.range[..]) else {
            return Ok(());
        };
        let [peak, stretch, low, high] = [peak, stretch, low, high].map(|text| parse_fixed(text).map(float));
        let (peak, stretch, low, high) = (peak?, stretch?, low?, high?);
        let least = (peak + 1.0 / peak) / (high / peak - 1.0).max(1.0 - low / peak);
        if !(low..=high).contains(&peak) {
            warn("the peak lies outside the range");
        } else if stretch > 1.0 && stretch < least / 2.0 {
            warn(format!(
                "this stretch gives no peak within the range. The stretch must grow with the price, and as the range narrows: here a peak shows from about {}",
                rounded(least, 2)
            ));
        }
        Ok(())
    }

    /// The first deposit, in raw units and in the order of `--tokens`.
    fn deposits(&self, pool: &PoolState) -> Result<Vec<U256>> {
        let places = &pool.order;
        let mut prices = vec![ONE; places.len()];
        places.iter().zip(&self.price).for_each(|(&place, &price)| prices[place] = price);
        ensure!(!prices.contains(&U256::ZERO), "--price must be above zero");

        let (model, [low, high]) = (Model::new(&pool.params)?, pool.params.price_range()?);
        let within = match prices[..] {
            [x, y] => (low..=high).contains(&mul_div(x, ONE, y, Rounding::Down)?),
            _ => model.is_feasible(&prices)?,
        };
        if !within {
            warn("the pool cannot quote that price, so the deposit is that of the nearest that it can");
        }
        let last = &pool.tokens[places[places.len() - 1]];
        let budget = mul_div(self.budget, last.rate(), ONE, Rounding::Down);
        let balances = match budget.and_then(|budget| model.balances_for_value(&prices, budget)) {
            Err(clp_math::Error::TooLarge) => bail!("the budget is too large"),
            balances => balances?,
        };
        places.iter().map(|&place| Ok(pool.unscale(place, balances[place])?)).collect()
    }

    fn text(&self, deposits: &[U256], rates: &[Rated]) -> Result<String> {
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
        let venue = self
            .venue
            .map_or(format!("vault = {}", self.vault as u8), |venue| format!("venue = \"{}\"", venue.id()));
        writeln!(text, "{venue}\ncurve = \"{curve}\"\nfee = {}\n", quoted(&self.fee))?;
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
        for ((asset, &deposit), rated) in self.tokens.iter().zip(deposits).zip(rates) {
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
            if let Some(rate) = rated.rate {
                let provider = rated.provider.map(|provider| format!("rate_provider = \"{provider}\""));
                let provider = provider.unwrap_or("# rate_provider = \"0x...\"".to_owned());
                writeln!(text, "{provider}\nrate = \"{}\"", decimal(rate))?;
            }
            writeln!(text, "deposit = \"{}\"\n", units(deposit, asset.decimals))?;
        }
        Ok(text.trim_end().to_owned() + "\n")
    }
}
