//! `clp fit`.

use std::{
    path::PathBuf,
    sync::{
        Mutex,
        atomic::{AtomicU64, Ordering},
    },
};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use clp_backtest::{
    Aim, Candidate, History, Outcome,
    report::{check_scale, day, fields, pool_of},
    study::{Findings, Motion, Study, Template, Trial},
};
use clp_client::input::{number::parse_fraction, pool_file::MAX_FILE_BYTES, text};
use clp_math::CurveKind;
use clp_pool::figures::grouped;
use clp_prices::Prices;
use serde_json::{Value, json};

use super::backtest::{Market, compare, warn_of_rates};
use crate::output::{Pace, float, note, printable, rounded, say, table, warn, write_atomically};

/// A history with more rows than this takes long enough to say that the work has begun.
const MANY_ROWS: usize = 20_000;

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// The value against holding
    Return,
    /// The average depth at the market's price
    Depth,
}

#[derive(Clone, Copy, ValueEnum)]
enum Pair {
    /// The price comes back to one level, so a pool stays where it is
    Pegged,
    /// It does not, so a pool is placed at the price of its launch
    Drifting,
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
    /// The share of the time on which the judged shape is fitted. The later rest judges it, and the written pool is fitted on all
    #[arg(long, value_name = "SHARE", default_value = "70%", value_parser = share)]
    fit_on: f64,
    /// How the price moves [default: as the history shows]
    #[arg(long)]
    pair: Option<Pair>,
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

impl Fit {
    pub fn run(self) -> Result<()> {
        ensure!(self.force || !self.output.exists(), "{} exists; --force replaces it", self.output.display());
        let template = Template::parse(&text::read(&self.pool, MAX_FILE_BYTES)?)
            .with_context(|| self.pool.display().to_string())?;
        let (prices, assumptions) = self.market.load()?;
        let history = prices.history();
        warn_of_rates(&template.state, &prices);
        check_scale(&pool_of(&template.state), &history, warn)?;
        let study = Study {
            history,
            assumptions,
            aim: if matches!(self.aim, Target::Return) { Aim::Return } else { Aim::Depth },
            least_in_range: self.min_in_range,
            fit_on: self.fit_on,
            fits_fee: self.fit_fee,
            motion: self
                .pair
                .map(|pair| if matches!(pair, Pair::Pegged) { Motion::Pegged } else { Motion::Drifting }),
            seed: self.seed,
        };
        if history.times.len() > MANY_ROWS {
            note(format!("fitting {} rows", history.times.len()));
        }
        let (pace, tried) = (Mutex::new(Pace::default()), AtomicU64::new(0));
        let found = study.run(&template, || {
            let count = tried.fetch_add(1, Ordering::Relaxed);
            _ = pace.try_lock().map(|mut pace| pace.tell(|| format!("{count} candidates tried")));
        })?;
        write_atomically(&self.output, found.text.as_bytes())?;
        if self.json {
            say(self.to_json(&found, &prices))
        } else {
            say(self.to_text(&found, &prices, &template))
        }
    }

    fn to_json(&self, found: &Findings, prices: &Prices) -> Value {
        let (times, mut json) = (prices.history().times, shape_json(&found.written));
        let window = |Trial { rows, fit, input, plain, .. }: &Trial| {
            let (start, end) = (times[rows.start], times[rows.end - 1]);
            json!({ "start": start, "end": end, "rows": rows.len(), "fit": fields(fit), "input": fields(input), "2clp": plain.as_ref().map(fields) })
        };
        let more = [
            ("file", json!(self.output)),
            ("limits", json!(found.limits)),
            ("pair", json!(if found.motion == Motion::Pegged { "pegged" } else { "drifting" })),
            ("judged", shape_json(&found.judged)),
            ("fitted_rows", json!(found.fitted_part.rows.len())),
            ("fitted_part", fields(&found.fitted_part.fit)),
            ("fitted_part_input", fields(&found.fitted_part.input)),
            ("later_part", fields(&found.later_part.fit)),
            ("later_part_input", fields(&found.later_part.input)),
            ("later_part_2clp", json!(found.later_part.plain.as_ref().map(fields))),
            ("all_rows", fields(&found.all_rows.fit)),
            ("all_rows_input", fields(&found.all_rows.input)),
            ("windows", found.windows.iter().map(window).collect()),
            ("beat_input", json!(found.beat_input)),
            ("carried_over", json!(found.doubts.is_empty())),
            ("doubts", json!(found.doubts)),
            ("notes", json!(found.notes)),
            ("reading", json!(prices.reading)),
            ("assumption", json!(self.market.caveat())),
        ];
        more.into_iter().for_each(|(key, value)| json[key] = value);
        json
    }

    fn to_text(&self, found: &Findings, prices: &Prices, template: &Template) -> String {
        let (history, later, fitted) = (prices.history(), &found.later_part, &found.fitted_part);
        let verdict = match (found.beat_input, &found.doubts[..]) {
            (false, doubts) => format!(
                "The fit did NOT beat the input pool on rows that it had not seen, so consider keeping the input.\nIt did NOT carry over: {}.",
                doubts.join("; ")
            ),
            (true, []) => {
                "The fit beat the input pool on rows that it had not seen, and carried over.".to_owned()
            }
            (true, doubts) => format!(
                "The fit beat the input pool on rows that it had not seen, but did NOT carry over: {}.",
                doubts.join("; ")
            ),
        };
        let motion = match found.motion {
            Motion::Pegged => "The pair is taken as pegged, so each pool stays where it is.",
            Motion::Drifting => {
                "The pair is taken to drift, so each pool, the input too, is placed anew at each window's first price."
            }
        };
        let (rows, unit) = (history.times.len(), template.state.assets[template.state.order[1]].name());
        let mut outcomes = vec![("later: fit", later.fit), ("input", later.input)];
        outcomes.extend(later.plain.map(|plain| ("2-CLP", plain)));
        outcomes.extend([("fitted part: fit", fitted.fit), ("input", fitted.input)]);
        let is_rated = template.state.tokens.iter().any(|token| token.has_rate()) || history.rates.is_some();
        let last = history.curve_prices_at(rows - 1, pool_of(&template.state).rates());
        let after_rates = if is_rated {
            format!(" ({} after rates, as the range is)", rounded(last[0] / last[1], 8))
        } else {
            String::new()
        };
        [
            verdict + "\n",
            printable(&format!(
                "{rows} rows over {} days, with {}. Amounts are in {unit}.",
                rounded(day(&history, rows - 1), 4),
                prices.reading
            )),
            motion.to_owned(),
            format!(
                "The judged shape was fitted on the first {} rows: {}.\n",
                fitted.rows.len(),
                describe(&found.judged)
            ),
            windows_table(&found.windows, &history) + "\n",
            "The later windows' average, and the fitted part:".to_owned(),
            compare(&outcomes) + "\n",
            "The fitted part is what the search saw, so it is no forecast. The later windows are few."
                .to_owned(),
            self.market.caveat().to_owned() + "\n",
            format!("Fitted again on all rows: {}.", describe(&found.written)),
            format!(
                "On those it has {}, and the input {}.",
                brief(&found.all_rows.fit),
                brief(&found.all_rows.input)
            ),
        ]
        .into_iter()
        .chain(found.notes.iter().cloned())
        .chain([format!(
            "Wrote {}, with deposits for the last price, {}{after_rates}.",
            self.output.display(),
            rounded(history.prices[rows - 1], 8)
        )])
        .collect::<Vec<_>>()
        .join("\n")
    }
}

fn shape_json(shape: &Candidate) -> Value {
    let is_eclp = shape.kind == CurveKind::Eclp;
    json!({
        "min_price": shape.range[0],
        "max_price": shape.range[1],
        "peak_price": is_eclp.then_some(shape.peak),
        "stretch": is_eclp.then_some(shape.stretch),
        "fee": shape.fee,
    })
}

fn describe(&Candidate { kind, range, peak, stretch, fee }: &Candidate) -> String {
    let shape =
        if kind == CurveKind::Eclp { format!(", peak {peak}, stretch {stretch}") } else { String::new() };
    format!("range {} to {}{shape}, fee {}%", range[0], rounded(range[1], 8), rounded(100.0 * fee, 6))
}

fn brief(outcome: &Outcome) -> String {
    let [in_range, gain] =
        [outcome.time_in_range, outcome.against_holding()].map(|share| rounded(100.0 * share, 3));
    format!("a depth of {} ({in_range}% in range, {gain}% against holding)", grouped(outcome.depth, 4))
}

/// A row for each pool in each window.
fn windows_table(windows: &[Trial], history: &History) -> String {
    let mut rows = Vec::new();
    for window in windows {
        let [first, last] = [window.rows.start, window.rows.end - 1].map(|row| rounded(day(history, row), 4));
        let mut days = Some(format!("{first} to {last}"));
        let mut add = |name: &str, outcome: &Outcome| {
            let [in_range, gain] = [outcome.time_in_range, outcome.against_holding()]
                .map(|share| rounded(100.0 * share, 3) + "%");
            rows.push(vec![
                days.take().unwrap_or_default(),
                name.to_owned(),
                grouped(outcome.depth, 4),
                in_range,
                gain,
            ]);
        };
        add("fit", &window.fit);
        add("input", &window.input);
        window.plain.iter().for_each(|plain| add("2-CLP", plain));
    }
    table(&["unseen days", "pool", "depth, for 1%", "in range", "against holding"], &rows)
}
