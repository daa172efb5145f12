//! Trying a shape on windows of a history, and what to say of the result.

use std::ops::Range;

use anyhow::{Result, ensure};
use clp_math::{CurveKind, Params};
use clp_pool::figures::{float, rounded};

use super::{Motion, Study, Template, Trial};
use crate::{
    Outcome, Pool, backtest,
    fit::{
        Aim, Candidate, Search,
        evidence::{Evidence, LEAST_SHARE},
        rows::{price_on_curve, window_count, windows},
    },
};

/// A parameter this near to an end of its limits, as a part of them, was decided by that end.
const AT_BOUND: f64 = 0.01;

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
pub struct Bench<'a> {
    pub study: Study<'a>,
    pub template: &'a Template,
    pub input: Pool,
    pub search: Search<'a>,
    pub motion: Motion,
    /// How long a later window lasts, in seconds.
    pub horizon: f64,
}

impl Bench<'_> {
    pub fn evidence(&self, rows: Range<usize>) -> Evidence<'_> {
        let search = Search { history: self.search.history.part(rows), ..self.search };
        match self.motion {
            Motion::Pegged => Evidence::in_place(search),
            Motion::Drifting => Evidence::from_launches(search, self.horizon),
        }
    }

    /// Tries a shape on the rows before `end`, on which it was fitted.
    pub fn in_sample(&self, shape: &Candidate, end: usize) -> Result<Trial> {
        let times = self.search.history.times;
        let count = if self.motion == Motion::Pegged { 1 } else { window_count(&times[..end], self.horizon) };
        Ok(self.average(&self.trials(shape, end - 1, 0..end, count)?))
    }

    pub fn trials(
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

    pub fn average(&self, trials: &[Trial]) -> Trial {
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

    pub fn doubts(&self, fitted: &Trial, later: &Trial) -> Vec<&'static str> {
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

    pub fn notes(&self, evidence: &Evidence, written: &Candidate, place: Option<&[f64]>) -> Vec<String> {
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
