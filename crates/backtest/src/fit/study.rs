//! A fit for the days to come. A shape is fitted on the earlier rows and judged on later windows, and then the same
//! search runs on all rows.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use clp_math::{CurveKind, Params};
use clp_pool::figures::{float, rounded};

pub use super::template::Template;
use super::{
    Aim, Candidate, Search,
    evidence::{Evidence, LEAST_SHARE},
    rows::{Rows, price_on_curve, window_count, windows},
    spread::Spread,
    swarm,
};
use crate::{Assumptions, History, Outcome, Pool, backtest, report::pool_of};

/// The least rows of the fitted part, and of the later one.
const LEAST_ROWS: usize = 10;

/// How many windows the later part is judged in.
const WINDOWS: usize = 3;

/// A parameter this near to an end of its limits, as a part of them, was decided by that end.
const AT_BOUND: f64 = 0.01;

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

/// The average of outcomes, by their weights.
fn average(outcomes: &[(Outcome, f64)]) -> Outcome {
    let total: f64 = outcomes.iter().map(|outcome| outcome.1).sum();
    let mean = |figure: fn(&Outcome) -> f64| {
        outcomes.iter().map(|(outcome, weight)| figure(outcome) * weight / total).sum()
    };
    Outcome {
        start_value: mean(|outcome| outcome.start_value),
        value: mean(|outcome| outcome.value),
        hold_value: mean(|outcome| outcome.hold_value),
        fees: mean(|outcome| outcome.fees),
        ordinary_fees: mean(|outcome| outcome.ordinary_fees),
        arbitrage_profit: mean(|outcome| outcome.arbitrage_profit),
        swaps: mean(|outcome| outcome.swaps as f64).round() as u64,
        drawdown: outcomes.iter().map(|outcome| outcome.0.drawdown).fold(0.0, f64::max),
        time_in_range: mean(|outcome| outcome.time_in_range),
        depth: mean(|outcome| outcome.depth),
        years: mean(|outcome| outcome.years),
    }
}

/// A study, with what follows from its input.
struct Bench<'a> {
    study: Study<'a>,
    template: &'a Template,
    input: Pool,
    search: Search<'a>,
    motion: Motion,
    /// How long a later window lasts, in seconds.
    horizon: f64,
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
        let text = template.text_for(&written, &pool.at_market(&history, rows - 1, search.budget)?);
        Template::parse(&text).context("the budget is too small, or the file cannot be rewritten")?;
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

impl Bench<'_> {
    fn evidence(&self, rows: Range<usize>) -> Evidence<'_> {
        let search = Search { history: self.search.history.part(rows), ..self.search };
        match self.motion {
            Motion::Pegged => Evidence::in_place(search),
            Motion::Drifting => Evidence::from_launches(search, self.horizon),
        }
    }

    /// Tries a shape on the rows before `end`, on which it was fitted.
    fn in_sample(&self, shape: &Candidate, end: usize) -> Result<Trial> {
        let times = self.search.history.times;
        let count = if self.motion == Motion::Pegged { 1 } else { window_count(&times[..end], self.horizon) };
        Ok(self.average(&self.trials(shape, end - 1, 0..end, count)?))
    }

    fn trials(
        &self,
        shape: &Candidate,
        anchor: usize,
        rows: Range<usize>,
        count: usize,
    ) -> Result<Vec<Trial>> {
        windows(self.search.history.times, rows, count)
            .into_iter()
            .map(|rows| self.trial(shape, anchor, rows))
            .collect()
    }

    /// Tries a shape that stands at the price of row `anchor`, with the pools' own arithmetic.
    fn trial(&self, shape: &Candidate, anchor: usize, rows: Range<usize>) -> Result<Trial> {
        let (whole, Search { rates, budget, assumptions, .. }) = (&self.search.history, self.search);
        let history = whole.part(rows.clone());
        let run = |pool: &Pool| -> Result<Outcome> {
            let pool = pool.at_market(&history, 0, budget)?;
            ensure!(pool.balances.iter().any(|balance| !balance.is_zero()), "the budget is too small");
            Ok(backtest(&pool, &history, assumptions, |_| {})?.0)
        };
        let (mut shape, mut input) = (*shape, self.input.clone());
        if self.motion == Motion::Drifting {
            let price = price_on_curve(&history, 0, rates);
            shape = shape.moved(price / price_on_curve(whole, anchor, rates));
            let (own, own_price) = self.input_shape()?;
            input = self.template.pool(&own.moved(price / own_price))?.1;
        }
        let plain = (shape.kind == CurveKind::Eclp)
            .then(|| run(&self.template.pool(&Candidate { kind: CurveKind::Clp2, ..shape })?.1));
        Ok(Trial {
            rows,
            fit: run(&self.template.pool(&shape)?.1)?,
            input: run(&input)?,
            plain: plain.transpose()?,
        })
    }

    /// The input pool's shape, and the price of its deposits after rates.
    fn input_shape(&self) -> Result<(Candidate, f64)> {
        let (state, order) = (&self.template.state, &self.input.order);
        let (peak, stretch) = match state.params {
            Params::Eclp(own) if order[0] > order[1] => (float(own.c) / float(own.s), float(own.lambda)),
            Params::Eclp(own) => (float(own.s) / float(own.c), float(own.lambda)),
            _ => (1.0, 1.0),
        };
        let (range, fee) = (self.input.shape().range, float(state.swap_fee));
        let price = state.prices_in(order[1])?[order[0]] * self.search.rates[1] / self.search.rates[0];
        Ok((Candidate { kind: self.search.kind, range, peak: peak.clamp(1e-12, 1e12), stretch, fee }, price))
    }

    fn average(&self, trials: &[Trial]) -> Trial {
        let weight = |trial: &Trial| {
            let part = self.search.history.part(trial.rows.clone());
            (0..part.times.len()).map(|row| part.duration(row)).sum::<f64>()
        };
        let of = |pick: fn(&Trial) -> Option<Outcome>| {
            let outcomes: Option<Vec<_>> =
                trials.iter().map(|trial| Some((pick(trial)?, weight(trial)))).collect();
            outcomes.map(|outcomes| average(&outcomes))
        };
        Trial {
            rows: trials[0].rows.start..trials[trials.len() - 1].rows.end,
            fit: of(|trial| Some(trial.fit)).unwrap_or_default(),
            input: of(|trial| Some(trial.input)).unwrap_or_default(),
            plain: of(|trial| trial.plain),
        }
    }

    fn doubts(&self, fitted: &Trial, later: &Trial) -> Vec<&'static str> {
        let (search, unseen) = (&self.search, &later.fit);
        let beats = |other: &Outcome| search.score(unseen) >= search.score(other);
        let doubts = [
            (!beats(&later.input), "the input pool did better"),
            (unseen.time_in_range < search.least_in_range, "it was in range for less time than was asked"),
            (later.plain.is_some_and(|plain| !beats(&plain)), "a plain 2-CLP of the same range did better"),
            (
                search.aim == Aim::Depth && unseen.depth < fitted.fit.depth / 2.0,
                "its depth was less than half of the fitted one",
            ),
            (search.aim == Aim::Return && unseen.against_holding() < 0.0, "holding did better"),
        ];
        doubts.into_iter().filter(|doubt| doubt.0).map(|doubt| doubt.1).collect()
    }

    fn notes(&self, evidence: &Evidence, written: &Candidate, place: Option<&[f64]>) -> Vec<String> {
        let (Study { aim, fits_fee, assumptions, .. }, mut notes) = (self.study, Vec::new());
        let is_eclp = written.kind == CurveKind::Eclp;
        let parameters = [
            ("lowest price", true),
            ("highest price", written.kind != CurveKind::Clp3),
            ("peak", is_eclp),
            ("stretch", is_eclp),
            ("fee", fits_fee),
        ];
        for (index, (name, _)) in parameters.into_iter().enumerate().filter(|parameter| parameter.1.1) {
            let Some(share) =
                place.map(|place| place[index]).filter(|share| share.min(1.0 - share) < AT_BOUND)
            else {
                continue;
            };
            let (end, bound) = if share < 0.5 {
                ("lower", evidence.limits[index][0])
            } else {
                ("upper", evidence.limits[index][1])
            };
            let reason = if name == "stretch" && end == "upper" {
                ": a narrower peak would fit single rows"
            } else {
                ""
            };
            notes.push(format!(
                "The search's {end} bound of {} decided the {name}, and not the data{reason}.",
                rounded(bound, 6)
            ));
        }
        if place.is_none() {
            notes.push("The search's bounds decided the range: nothing did better than the widest, which lies round all prices.".to_owned());
        }
        if evidence.has_unusual_launch() {
            notes.push("The last price is far from the usual ones, and decided that end of the range. The pool holds it, but starts with almost only one token, and has next to no depth until the price comes back.".to_owned());
        } else if self.motion == Motion::Pegged && evidence.scarcest_share(written) < 1.2 * LEAST_SHARE {
            notes.push("The last price decided the shape, since the pool must hold some of each token there. If that price is unusual, wait, or fit without the last rows.".to_owned());
        }
        if assumptions.market_depth.is_none() && aim == Aim::Return {
            notes.push("The model decided the range, and not the data. With arbitrage alone every trade is against the pool, so the best return is that of the pool that trades least. Give --volume-column and --market-depth.".to_owned());
        }
        if assumptions.market_depth.is_none() && fits_fee {
            notes.push("The model decided the fee, and not the data. With arbitrage alone, a higher fee drives no ordinary trader away.".to_owned());
        } else if fits_fee {
            notes.push("The model decided the fee in part: it gives the pool the same share of the volume at any fee.".to_owned());
        }
        notes
    }
}
