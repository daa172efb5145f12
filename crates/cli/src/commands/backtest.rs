//! `clp backtest`.

use std::{
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use clp_backtest::report::{
    baseline, caveat, check_scale, day, doubt_of_rates, fields, figures, pool_of, start_sentence, started,
};
use clp_backtest::{Assumptions, History, Outcome, Pool, Start, Step, backtest};
use clp_client::{input::pool_file::PoolFile, pool::PoolState};
use clp_prices::{PriceFile, Prices, positive, zero_or_positive};
use serde_json::{Value, json};

use crate::{
    chart::{self, Panel, Series},
    output::{printable, rounded, say, strings, table, warn},
};

/// The most points of a line in a picture.
const MOST_POINTS: usize = 3000;

/// Replay a price history on pool files, beside a constant-product pool
#[derive(Args)]
#[command(
    after_help = "Example:\n  clp backtest pool.toml other.toml --prices prices.csv --column close --plot backtest.svg"
)]
pub struct Backtest {
    /// The pool files, each with its first deposits
    #[arg(required = true, num_args = 1..=6)]
    pools: Vec<PathBuf>,
    /// With what the pools start [default: deposits for one file, market for several]
    #[arg(long, ignore_case = true)]
    start: Option<Beginning>,
    /// Draw the price and ranges, and the value against holding, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write each pool's balances and figures after each row
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Print JSON, with amounts in whole second tokens
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    market: Market,
}

#[derive(Clone, Copy, ValueEnum)]
enum Beginning {
    /// Each with its file's deposits
    Deposits,
    /// Each at the first row's price, with the value that the first file's deposits have there
    Market,
}

#[derive(Args)]
pub struct Market {
    /// What a swap costs the arbitrageur, in second tokens
    #[arg(long, value_name = "C", default_value_t = 0.0, value_parser = zero_or_positive)]
    swap_cost: f64,
    /// The second tokens that move the competing market's price by 1%. The pool gets its share of the volume, by depth
    #[arg(long, value_name = "AMOUNT", value_parser = positive, requires = "volume_column")]
    market_depth: Option<f64>,
    #[command(flatten)]
    file: PriceFile,
}

impl Market {
    pub fn load(&self) -> Result<(Prices, Assumptions)> {
        let prices = self.file.load()?;
        prices.warnings.iter().for_each(warn);
        Ok((prices, Assumptions { swap_cost: self.swap_cost, market_depth: self.market_depth }))
    }

    /// Where the fees come from, for a person.
    pub fn caveat(&self) -> &'static str {
        caveat(self.market_depth)
    }
}

pub fn warn_of_rates(state: &PoolState, prices: &Prices) {
    doubt_of_rates(state, &prices.history(), prices.unused_rate.as_deref()).iter().for_each(warn);
}

/// Outcomes side by side, for a person.
pub fn compare(outcomes: &[(&str, Outcome)]) -> String {
    let columns: Vec<_> = outcomes.iter().map(|(_, outcome)| figures(outcome)).collect();
    // The yearly rates are shown only if each is of a long enough time.
    let shortest = columns.iter().map(Vec::len).min().unwrap_or(0);
    let is_shown = |figure: &&(&str, String)| {
        columns.iter().all(|column| column.len() == shortest) || !figure.0.ends_with("a year")
    };
    let columns: Vec<Vec<_>> =
        columns.iter().map(|column| column.iter().filter(is_shown).collect()).collect();
    let row = |index: usize| {
        let cells = columns.iter().map(|column| column[index].1.clone());
        [columns[0][index].0.to_owned()].into_iter().chain(cells).collect()
    };
    let rows: Vec<_> = (0..shortest).map(row).collect();
    let names: Vec<String> = outcomes.iter().map(|(name, _)| printable(name)).collect();
    table(&[""].into_iter().chain(names.iter().map(String::as_str)).collect::<Vec<_>>(), &rows)
}

/// A pool's run.
struct Run {
    name: String,
    pool: Pool,
    outcome: Outcome,
    /// The value against holding, in percent, by the day.
    points: Vec<(f64, f64)>,
    json: Value,
}

impl Backtest {
    pub fn run(self) -> Result<()> {
        let load = |path: &PathBuf| -> Result<PoolState> {
            let state = PoolFile::load(path)?.state()?;
            state.require_funded().with_context(|| path.display().to_string())?;
            Ok(state)
        };
        let states = self.pools.iter().map(load).collect::<Result<Vec<_>>>()?;
        let (prices, assumptions) = self.market.load()?;
        let history = prices.history();
        let mut csv = self.csv.as_deref().map(StepFile::create).transpose()?;
        let start = match self.start {
            Some(Beginning::Deposits) => Start::Deposits,
            Some(Beginning::Market) => Start::Market,
            None => Start::usual(states.len()),
        };
        let mut runs = Vec::new();
        for (number, (path, state)) in (1..).zip(self.pools.iter().zip(&states)) {
            let (pool, mut points, stride) =
                (pool_of(state), Vec::new(), history.prices.len().div_ceil(MOST_POINTS));
            check_scale(&pool, &history, warn).with_context(|| path.display().to_string())?;
            warn_of_rates(state, &prices);
            warn_of_other_pair(path, state, &states[0]);
            let warn = |warning: String| warn(format!("{}: {warning}", path.display()));
            let pool = started(&pool, &pool_of(&states[0]), &history, start, warn)
                .with_context(|| path.display().to_string())?;
            let (outcome, balances) = backtest(&pool, &history, assumptions, |step| {
                if step.row % stride == 0 {
                    points.push((day(&history, step.row), 100.0 * step.outcome.against_holding()));
                }
                csv.iter_mut().for_each(|csv| csv.write(number, &history, &step));
            })?;
            let (name, mut json) =
                (path.file_stem().unwrap_or_default().display().to_string(), fields(&outcome));
            (json["pool"], json["rows"], json["balances"]) =
                (json!(name), json!(history.prices.len()), json!(strings(&balances)));
            runs.push(Run { name, pool, outcome, points, json });
        }
        csv.map(StepFile::finish).transpose()?;
        if let Some(path) = &self.plot {
            chart::save(path, &panels(&history, &runs))?;
        }
        let first = &runs[0];
        let baseline = baseline(&first.pool, first.outcome.start_value, &history, assumptions);
        if self.json {
            let mut json = first.json.clone();
            (json["pools"], json["constant_product"]) =
                (runs.iter().map(|run| run.json.clone()).collect(), fields(&baseline));
            (json["reading"], json["assumption"]) = (json!(prices.reading), json!(self.market.caveat()));
            json["start"] = json!(if start == Start::Market { "market" } else { "deposits" });
            return say(json);
        }
        let outcomes: Vec<_> = runs
            .iter()
            .map(|run| (run.name.as_str(), run.outcome))
            .chain([("constant product", baseline)])
            .collect();
        let (days, unit) =
            (rounded(365.0 * first.outcome.years, 4), states[0].assets[states[0].order[1]].name());
        say(printable(&format!(
            "{} rows over {days} days, with {}. Amounts are in {unit}.",
            history.prices.len(),
            prices.reading
        )))?;
        say(start_sentence(start))?;
        say(format!("\n{}\n\n{}", compare(&outcomes), self.market.caveat()))
    }
}

/// The prices are read as those of each file's first token in its second.
fn warn_of_other_pair(path: &Path, state: &PoolState, first: &PoolState) {
    let pair = |state: &PoolState| [0, 1].map(|place| state.assets[state.order[place]].name().to_lowercase());
    if pair(state) != pair(first) {
        warn(format!(
            "{} lists other tokens than the first file, or in another order, but gets the same prices",
            path.display()
        ));
    }
}

fn panels(history: &History, runs: &[Run]) -> [Panel; 2] {
    let (last, rows) = (history.prices.len() - 1, || {
        (0..history.prices.len()).step_by(history.prices.len().div_ceil(MOST_POINTS))
    });
    let line =
        |label: &str, points: Vec<(f64, f64)>| Series { label: label.to_owned(), points, marker: None };
    let on_curve = |row: usize| history.curve_prices_at(row, runs[0].pool.rates());
    let market: Vec<_> = rows().map(|row| (day(history, row), on_curve(row)[0] / on_curve(row)[1])).collect();
    let (lowest, highest) = market
        .iter()
        .fold((f64::INFINITY, 0.0_f64), |(low, high), point| (low.min(point.1), high.max(point.1)));
    // A range is drawn as a box, and cut off where it would flatten the prices.
    let frame = |run: &Run| {
        let (reach, end) = (2.0 * (highest - lowest).max(1e-3 * highest), day(history, last));
        let [low, high] = run.pool.shape().range.map(|price| price.clamp(lowest - reach, highest + reach));
        line(
            &format!("{}: range", run.name),
            vec![(0.0, low), (end, low), (end, high), (0.0, high), (0.0, low)],
        )
    };
    let panel = |title: &str, vertical: &str, series: Vec<Series>| Panel {
        title: title.to_owned(),
        axes: ["days".to_owned(), vertical.to_owned()],
        log_x: false,
        series,
    };
    [
        panel(
            "Price and range",
            "price, after rates",
            runs.iter().map(frame).chain([line("market", market.clone())]).collect(),
        ),
        panel(
            "Value against holding",
            "percent",
            runs.iter().map(|run| line(&run.name, run.points.clone())).collect(),
        ),
    ]
}

/// The file of `--csv`, which appears whole or not at all.
struct StepFile<'a> {
    path: &'a Path,
    file: BufWriter<tempfile::NamedTempFile>,
    written: std::io::Result<()>,
}

impl<'a> StepFile<'a> {
    fn create(path: &'a Path) -> Result<Self> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let mut file = BufWriter::new(
            tempfile::NamedTempFile::new_in(folder)
                .with_context(|| format!("cannot write {}", path.display()))?,
        );
        let written = writeln!(
            file,
            "pool,time,price,balance1,balance2,balance3,value,hold_value,fees,arbitrage_profit"
        );
        Ok(Self { path, file, written })
    }

    fn write(
        &mut self,
        pool: usize,
        history: &History,
        &Step { row, balances: [x, y, z], outcome, .. }: &Step,
    ) {
        let (time, price, Outcome { value, hold_value, fees, arbitrage_profit, .. }) =
            (history.times[row], history.prices[row], outcome);
        if self.written.is_ok() {
            self.written = writeln!(
                self.file,
                "{pool},{time},{price},{x},{y},{z},{value},{hold_value},{fees},{arbitrage_profit}"
            );
        }
    }

    fn finish(self) -> Result<()> {
        let finish = || -> Result<()> {
            self.written?;
            Ok(self.file.into_inner()?.persist(self.path).map(drop)?)
        };
        finish().with_context(|| format!("cannot write {}", self.path.display()))
    }
}
