//! `clp fit`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use clp_backtest::{Aim, Assumptions, CANDIDATES, Candidate, History, Outcome, Search, backtest};
use clp_client::{
    input::{number::parse_fraction, pool_file::PoolFile, text},
    pool::{PoolState, curve_id},
};
use clp_math::CurveKind;
use indicatif::ProgressBar;
use serde_json::json;

use clp_backtest::report::{check_scale, fields, pool_of};

use super::backtest::{Market, compare};
use crate::output::{float, printable, rounded, say, write_atomically};

/// The keys that a fit writes anew.
const FITTED_KEYS: [&str; 12] = [
    "curve",
    "fee",
    "min_price",
    "max_price",
    "peak_price",
    "stretch",
    "c",
    "s",
    "sqrt_alpha",
    "sqrt_beta",
    "root3_alpha",
    "deposit",
];

const LEAST_ROWS: usize = 10;

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The value against holding
    Return,
    /// The average depth at the market's price
    Depth,
}

/// Search for the range, peak and stretch that suit a price history, and write a pool file
#[derive(Args)]
#[command(after_help = "Example:\n  clp fit pool.toml --prices prices.csv --aim depth --output fitted.toml")]
pub struct Fit {
    /// A pool file with the curve, tokens, fee and roles. Its deposits give the budget
    pool: PathBuf,
    /// The pool file to write, with deposits for the last price
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// What to make as large as possible
    #[arg(long, default_value = "depth")]
    aim: Target,
    /// The least share of the time in range
    #[arg(long, value_name = "SHARE", default_value = "95%", value_parser = share)]
    min_in_range: f64,
    /// The share of the rows to fit on. The later rest is only reported on
    #[arg(long, value_name = "SHARE", default_value = "70%", value_parser = share)]
    fit_on: f64,
    /// Search the swap fee too, from 0.001% to 1%
    #[arg(long)]
    fit_fee: bool,
    /// The same seed gives the same result
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    market: Market,
}

fn share(text: &str) -> Result<f64> {
    Some(float(parse_fraction(text)?)).filter(|&share| share <= 1.0).context("the most is 100%")
}

/// The pool file that a fit starts from.
struct Template {
    text: String,
    state: PoolState,
    rates: [f64; 3],
    budget: f64,
}

impl Template {
    /// Its text with a candidate's parameters, and deposits for a row's prices.
    fn text_for(&self, candidate: &Candidate, history: &History, row: usize) -> String {
        let Candidate { kind, range: [low, high], peak, stretch, fee } = *candidate;
        let values = [
            ("fee", fee),
            ("min_price", low),
            ("max_price", high),
            ("peak_price", peak),
            ("stretch", stretch),
        ];
        let count = match kind {
            CurveKind::Eclp => 5,
            CurveKind::Clp2 => 3,
            CurveKind::Clp3 => 2,
        };
        let mut fitted = format!("curve = \"{}\"\n", curve_id(kind));
        fitted.extend(values[..count].iter().map(|(key, value)| format!("{key} = \"{value}\"\n")));
        let deposits = candidate.shape().deposits(self.budget, self.rates, history, row);
        let mut deposits = deposits.into_iter().zip(&self.state.order).map(|(amount, &index)| {
            format!("deposit = \"{amount:.*}\"\n", usize::from(self.state.assets[index].decimals).min(12))
        });
        let (mut text, mut fitted) = (String::new(), Some(fitted + "\n"));
        for line in self.text.lines() {
            let key = line
                .split(['=', '#'])
                .next()
                .unwrap_or_default()
                .replace([' ', '\t', '"', '\''], "")
                .to_lowercase();
            // The old comments may describe the old parameters.
            if FITTED_KEYS.contains(&key.as_str())
                || line.trim_start().starts_with('#')
                || line.trim().is_empty() && text.ends_with("\n\n")
            {
                continue;
            }
            text.extend(fitted.take_if(|_| key.starts_with('[')));
            text += &format!("{line}\n");
            text.extend((key == "[[tokens]]").then(|| deposits.next()).flatten());
        }
        text
    }

    /// How a candidate does on some rows, with the pool's own arithmetic.
    fn run(&self, candidate: &Candidate, history: &History, assumptions: Assumptions) -> Result<Outcome> {
        let file = PoolFile::parse(&self.text_for(candidate, history, 0))
            .context("cannot write the fitted pool from this file")?;
        let state = file.state()?;
        state.require_funded().context("the budget is too small")?;
        Ok(backtest(&pool_of(&state), history, assumptions, |_| {})?.0)
    }
}

impl Fit {
    pub fn run(self) -> Result<()> {
        ensure!(self.force || !self.output.exists(), "{} exists; --force replaces it", self.output.display());
        let state = PoolFile::load(&self.pool)?.state()?;
        state.require_funded().context("the file's deposits give the budget")?;
        let (pool, (prices, assumptions)) = (pool_of(&state), self.market.load()?);
        let (history, rows) = (prices.history(), prices.history().prices.len());
        check_scale(&pool, &history, crate::output::warn)?;
        let split = (rows as f64 * self.fit_on) as usize;
        ensure!(
            split.min(rows - split) >= LEAST_ROWS,
            "of the {rows} rows, the fitted part and the later part each need {LEAST_ROWS}; see --fit-on"
        );
        let (earlier, later) = (history.part(0..split), history.part(split..rows));
        let budget = backtest(&pool, &history.part(0..1), assumptions, |_| {})?.0.start_value;
        let template =
            Template { text: text::read(&self.pool, 64 << 10)?, rates: pool.rates(), budget, state };

        let (aim, fee) = (
            if matches!(self.aim, Target::Return) { Aim::Return } else { Aim::Depth },
            (!self.fit_fee).then(|| float(pool.swap_fee)),
        );
        let search = Search {
            kind: pool.params.kind(),
            history: earlier,
            rates: template.rates,
            budget,
            fee,
            aim,
            least_in_range: self.min_in_range,
            assumptions,
        };
        let bar = ProgressBar::new(CANDIDATES);
        let best = search.fit(self.seed, || bar.inc(1)).context("the search failed")?;
        bar.finish_and_clear();
        let (fitted, unseen) =
            (template.run(&best, &earlier, assumptions)?, template.run(&best, &later, assumptions)?);
        ensure!(
            fitted.time_in_range >= self.min_in_range - 1e-9,
            "no pool of this curve is in range for long enough; lower --min-in-range"
        );
        let is_eclp = best.kind == CurveKind::Eclp;
        let plain = is_eclp
            .then(|| template.run(&Candidate { kind: CurveKind::Clp2, ..best }, &later, assumptions))
            .transpose()?;

        let doubts = [
            (unseen.time_in_range < self.min_in_range, "it was in range for less time than was asked"),
            (
                plain.is_some_and(|plain| search.score(&unseen) < search.score(&plain)),
                "a plain 2-CLP of the same range did better",
            ),
            (
                aim == Aim::Depth && unseen.depth < fitted.depth / 2.0,
                "its depth was less than half of the fitted one",
            ),
            (aim == Aim::Return && unseen.against_holding() < 0.0, "holding did better"),
        ];
        let doubts: Vec<&str> = doubts.into_iter().filter(|doubt| doubt.0).map(|doubt| doubt.1).collect();
        let text = template.text_for(&best, &history, rows - 1);
        PoolFile::parse(&text)?;
        write_atomically(&self.output, text.as_bytes())?;
        if self.json {
            return say(json!({
                "file": self.output,
                "min_price": best.range[0],
                "max_price": best.range[1],
                "peak_price": is_eclp.then_some(best.peak),
                "stretch": is_eclp.then_some(best.stretch),
                "fee": best.fee,
                "limits": search.limits(),
                "fitted_rows": split,
                "fitted_part": fields(&fitted),
                "later_part": fields(&unseen),
                "later_part_2clp": plain.as_ref().map(fields),
                "carried_over": doubts.is_empty(),
                "doubts": doubts,
                "reading": prices.reading,
                "assumption": self.market.caveat(),
            }));
        }
        let shape =
            if is_eclp { format!(", peak {}, stretch {}", best.peak, best.stretch) } else { String::new() };
        say(printable(&format!("Fitted on the first {split} of {rows} rows, with {}.", prices.reading)))?;
        say(format!(
            "Range {} to {}{shape}, fee {}%.\n",
            best.range[0],
            rounded(best.range[1], 8),
            rounded(100.0 * best.fee, 6)
        ))?;
        let outcomes: Vec<_> = [("later part", unseen)]
            .into_iter()
            .chain(plain.map(|plain| ("as a 2-CLP", plain)))
            .chain([("fitted part", fitted)])
            .collect();
        say(format!("{}\n", compare(&outcomes)))?;
        match doubts.is_empty() {
            true => say("The fit carried over to the later part.")?,
            false => say(format!("The fit did NOT carry over to the later part: {}.", doubts.join("; ")))?,
        }
        say(
            "The fitted part is what the search saw, so it is no forecast. The later part is only one sample.",
        )?;
        say(format!(
            "{}\nWrote {}, with deposits for the last price.",
            self.market.caveat(),
            self.output.display()
        ))
    }
}
