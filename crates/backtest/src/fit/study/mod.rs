//! A fit for the days to come. A shape is fitted on the earlier rows and judged on later windows, and then the same
//! search runs on all rows.

mod bench;

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use clp_math::CurveKind;
use clp_pool::figures::float;

use self::bench::Bench;
pub use super::template::Template;
use super::{
    Aim, Candidate, Search,
    rows::{Rows, price_on_curve, windows},
    spread::Spread,
    swarm,
};
use crate::{Assumptions, History, Outcome, report::pool_of};

/// The least rows of the fitted part, and of the later one.
const LEAST_ROWS: usize = 10;

/// How many windows the later part is judged in.
const WINDOWS: usize = 3;

/// How a pair's price moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// It comes back to one level, so a pool stays where it is.
    Pegged,
    /// It does not, so a pool is placed at the price of its launch.
    Drifting,
}

/// What is asked.
#[derive(Clone, Copy, Debug)]
pub struct Study<'a> {
    /// All rows.
    pub history: History<'a>,
    /// What is assumed beyond the prices.
    pub assumptions: Assumptions,
    /// The aim.
    pub aim: Aim,
    /// The least share of the time in range.
    pub least_in_range: f64,
    /// The share of the time that the judged shape is fitted on.
    pub fit_on: f64,
    /// Whether the fee is searched too.
    pub fits_fee: bool,
    /// How the price moves. Without it, the history tells.
    pub motion: Option<Motion>,
    /// The same seed gives the same result.
    pub seed: u64,
}

/// How three pools did on the same rows, each from the market's price and with the same budget.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The rows.
    pub rows: Range<usize>,
    /// The judged shape.
    pub fit: Outcome,
    /// The input pool.
    pub input: Outcome,
    /// A 2-CLP of the judged range, if the shape is an E-CLP.
    pub plain: Option<Outcome>,
}

/// What was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// How the price was taken to move.
    pub motion: Motion,
    /// The shape that was fitted on the earlier rows. For a pair that drifts, it stands at their last price.
    pub judged: Candidate,
    /// Those rows. For a pair that drifts, this is the average of their windows.
    pub fitted_part: Trial,
    /// The later windows.
    pub windows: Vec<Trial>,
    /// Their average, by time.
    pub later_part: Trial,
    /// Whether the judged shape did better there than the input pool.
    pub beat_input: bool,
    /// Why it did not carry over, if it did not.
    pub doubts: Vec<&'static str>,
    /// The pool that was fitted on all rows.
    pub written: Candidate,
    /// How it does on those. For a pair that drifts, this is the average of their windows.
    pub all_rows: Trial,
    /// The limits of that search, as [`Search::limits`] has them.
    pub limits: [[f64; 2]; 5],
    /// What of it a bound or the model decided, and not the data.
    pub notes: Vec<String>,
    /// Its pool file, with deposits for the last price.
    pub text: String,
}

/// Whether a tenth of the history is better foretold by the median before it than by its own first price. A pair that
/// stays close to one gets the benefit of the doubt.
fn motion_of(history: &History, rates: [f64; 3]) -> Motion {
    let rows = Rows::thinned(history, 2000);
    let (history, log) =
        (rows.history(), |history: &History, row: usize| price_on_curve(history, row, rates).ln());
    let (mut from_median, mut from_start) = (0.0, 0.0);
    for rows in windows(history.times, 0..history.times.len(), 10).into_iter().skip(1) {
        let (median, start) =
            (Spread::of(&[history.part(0..rows.start)], log).quantile(0.5), log(&history, rows.start));
        for row in rows {
            from_median += (log(&history, row) - median).abs() * history.duration(row);
            from_start += (log(&history, row) - start).abs() * history.duration(row);
        }
    }
    let spread = Spread::of(&[history], log);
    let is_near_one =
        spread.quantile(0.5).abs() < 0.02 && spread.quantile(0.75) - spread.quantile(0.25) < 0.005;
    if from_median <= from_start * if is_near_one { 1.5 } else { 0.9 } {
        Motion::Pegged
    } else {
        Motion::Drifting
    }
}

impl Study<'_> {
    /// Runs both searches on all cores. It calls `progress` for each candidate that they try.
    pub fn run(&self, template: &Template, progress: impl Fn() + Sync) -> Result<Findings> {
        let (input, history, rows) = (pool_of(&template.state), self.history, self.history.times.len());
        let split = self.split()?;
        let search = Search {
            kind: input.params.kind(),
            history,
            rates: input.rates(),
            budget: input.value_at(&history, 0),
            fee: (!self.fits_fee).then(|| float(input.swap_fee)),
            aim: self.aim,
            least_in_range: self.least_in_range,
            assumptions: self.assumptions,
        };
        let is_three = search.kind == CurveKind::Clp3;
        ensure!(
            !is_three || self.motion != Some(Motion::Drifting),
            "a 3-CLP's range is always round one, so it cannot follow a pair that drifts"
        );
        let motion = self
            .motion
            .unwrap_or_else(|| if is_three { Motion::Pegged } else { motion_of(&history, search.rates) });
        let horizon = (history.times[rows - 1] - history.times[split]) / WINDOWS as f64;
        let bench = Bench { study: *self, template, input, search, motion, horizon };

        let judged = swarm::best(&bench.evidence(0..split), self.seed, &progress).0;
        let fitted_part = bench.in_sample(&judged, split)?;
        let later = bench.trials(&judged, split - 1, split..rows, WINDOWS)?;
        let later_part = bench.average(&later);

        let evidence = bench.evidence(0..rows).holding_last_price();
        let (written, place) = swarm::best(&evidence, self.seed, &progress);
        ensure!(
            evidence.shortfall(&written) == 0.0,
            "no pool of this curve holds the last price and is in range for long enough; lower --min-in-range, or take another curve"
        );
        let (written, pool) = template.pool(&written)?;
        let funded = pool.at_market(&history, rows - 1, search.budget)?;
        let text = template.text_for(&written, &funded);
        ensure!(
            Template::parse(&text).context("the budget is too small")?.state.balances == funded.balances,
            "cannot write the deposits into this file: give each token a [[tokens]] table of its own"
        );
        Ok(Findings {
            motion,
            judged,
            beat_input: search.score(&later_part.fit) > search.score(&later_part.input),
            doubts: bench.doubts(&fitted_part, &later_part),
            fitted_part,
            windows: later,
            later_part,
            written,
            all_rows: bench.in_sample(&written, rows)?,
            limits: evidence.limits,
            notes: bench.notes(&evidence, &written, place.as_deref()),
            text,
        })
    }

    /// The first row of the later part.
    fn split(&self) -> Result<usize> {
        let (times, rows) = (self.history.times, self.history.times.len());
        let by_rows = (rows as f64 * self.fit_on) as usize;
        ensure!(
            by_rows.min(rows - by_rows) >= LEAST_ROWS,
            "of the {rows} rows, the fitted part and the later part each need {LEAST_ROWS}; see --fit-on"
        );
        let end = times[0] + (times[rows - 1] - times[0]) * self.fit_on;
        Ok(times.partition_point(|&time| time < end).clamp(LEAST_ROWS, rows - LEAST_ROWS))
    }
}
