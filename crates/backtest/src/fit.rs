//! Searching for the pool that would have done best, with particle swarms.

use argmin::{
    core::{CostFunction, Error, Executor},
    solver::particleswarm::ParticleSwarm,
};
use clp_math::CurveKind;
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};

use crate::{Assumptions, History, Outcome, Shape};

/// A swarm can settle early, so several search, each on its own.
const SWARMS: u64 = 4;
const PARTICLES: usize = 40;
const ROUNDS: u64 = 100;

/// How many candidates a search tries.
pub const CANDIDATES: u64 = SWARMS * (ROUNDS + 1) * PARTICLES as u64;

/// How far a range may reach past the prices, in multiples of their own span.
const REACH: f64 = 3.0;

/// What a fit makes as large as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The value against holding.
    Return,
    /// The average depth at the market's price.
    Depth,
}

/// A pool's parameters, rounded as a pool file has them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    /// The curve.
    pub kind: CurveKind,
    /// The lowest and the highest price.
    pub range: [f64; 2],
    /// An E-CLP's peak price.
    pub peak: f64,
    /// An E-CLP's stretch.
    pub stretch: f64,
    /// The swap fee.
    pub fee: f64,
}

impl Candidate {
    /// Its curve.
    pub fn shape(&self) -> Shape {
        match self.kind {
            CurveKind::Eclp => Shape::eclp(self.range, self.peak, self.stretch),
            CurveKind::Clp2 => Shape::clp2(self.range),
            CurveKind::Clp3 => Shape::clp3(self.range[0]),
        }
    }
}

/// What to fit, and under which limits.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    /// The curve.
    pub kind: CurveKind,
    /// The rows to fit.
    pub history: History<'a>,
    /// The tokens' rates.
    pub rates: [f64; 3],
    /// What the first deposits are worth.
    pub budget: f64,
    /// The swap fee. Without one, it is searched from 0.001% to 1%.
    pub fee: Option<f64>,
    /// The aim.
    pub aim: Aim,
    /// The least share of the time in range.
    pub least_in_range: f64,
    /// What is assumed beyond the prices.
    pub assumptions: Assumptions,
}

/// A search in the unit cube, whose edges are the logarithms of the limits.
#[derive(Clone, Copy)]
struct Problem<'a> {
    search: Search<'a>,
    limits: [[f64; 2]; 5],
    progress: &'a (dyn Fn() + Sync),
}

fn significant(value: f64, digits: i32) -> f64 {
    format!("{value:.*e}", digits as usize - 1).parse().unwrap_or(value)
}

impl Search<'_> {
    /// The lowest and highest values of the range's two ends, the peak, the stretch and the fee.
    pub fn limits(&self) -> [[f64; 2]; 5] {
        let prices = |row: usize| self.history.curve_prices_at(row, self.rates);
        let mut logs: Vec<f64> =
            (0..self.history.prices.len()).map(prices).map(|prices| (prices[0] / prices[1]).ln()).collect();
        logs.sort_by(f64::total_cmp);
        let quantile = |share: f64| logs[((logs.len() - 1) as f64 * share) as usize];
        let (lowest, median, highest) = (quantile(0.0), quantile(0.5), quantile(1.0));
        let reach = REACH * (highest - lowest).max(1e-4);
        // A peak much narrower than the prices' own spread would only hit single rows.
        let (peak, width) = (median.exp(), ((quantile(0.75) - quantile(0.25)) / 2.0).max(1e-5));
        let stretch = ((peak + peak.recip()) / width).clamp(1.0, 1e8);
        let low = match self.kind {
            CurveKind::Clp3 => {
                let spread = |prices: [f64; 3]| {
                    (prices[0].max(prices[1]).max(prices[2]) / prices[0].min(prices[1]).min(prices[2])).ln()
                };
                let widest = (0..logs.len()).map(prices).map(spread).fold(1e-4, f64::max);
                [(-(1.0 + REACH) * widest).exp().max(0.004), 0.9999]
            }
            _ => [lowest - reach, median - 1e-5].map(f64::exp),
        };
        [
            low,
            [median + 1e-5, highest + reach].map(f64::exp),
            [lowest, highest].map(f64::exp),
            [1.0, stretch],
            self.fee.map_or([1e-5, 1e-2], |fee| [fee; 2]),
        ]
    }

    /// The candidate with these numbers, in the order of [`Self::limits`].
    pub fn candidate(&self, [low, high, peak, stretch, fee]: [f64; 5]) -> Candidate {
        let [low, high, peak] = [low, high, peak].map(|price| significant(price, 8));
        let range = if self.kind == CurveKind::Clp3 { [low, low.recip()] } else { [low, high] };
        Candidate {
            kind: self.kind,
            range,
            peak,
            stretch: significant(stretch, 5),
            fee: self.fee.unwrap_or(significant(fee, 3)),
        }
    }

    /// How a candidate does, in floats.
    pub fn estimate(&self, candidate: &Candidate) -> Outcome {
        candidate.shape().estimate(candidate.fee, self.budget, self.rates, &self.history, self.assumptions)
    }

    /// What the aim makes of an outcome. More is better.
    pub fn score(&self, outcome: &Outcome) -> f64 {
        if self.aim == Aim::Return { outcome.against_holding() } else { outcome.depth }
    }

    /// The best candidate that the search finds, on all cores. It calls `progress` for each that it tries.
    pub fn fit(&self, seed: u64, progress: impl Fn() + Sync) -> Option<Candidate> {
        let (problem, mut rng) = (
            Problem { search: *self, limits: self.limits(), progress: &progress },
            Xoshiro256PlusPlus::seed_from_u64(seed),
        );
        let fly = |_| {
            rng.jump();
            let swarm =
                ParticleSwarm::new((vec![0.0; 5], vec![1.0; 5]), PARTICLES).with_rng_generator(rng.clone());
            Executor::new(problem, swarm)
                .configure(|state| state.max_iters(ROUNDS))
                .run()
                .ok()?
                .state
                .best_individual
        };
        (0..SWARMS)
            .filter_map(fly)
            .min_by(|a, b| f64::total_cmp(&a.cost, &b.cost))
            .map(|best| problem.candidate(&best.position))
    }
}

impl Problem<'_> {
    fn candidate(&self, place: &[f64]) -> Candidate {
        let value = |index: usize| {
            let [low, high] = self.limits[index];
            low * (high / low).powf(place[index])
        };
        self.search.candidate(std::array::from_fn(value))
    }
}

impl CostFunction for Problem<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    /// Less is better. Any candidate that is in range for long enough is below 1, and beats any other.
    fn cost(&self, place: &Vec<f64>) -> Result<f64, Error> {
        (self.progress)();
        let outcome = self.search.estimate(&self.candidate(place));
        let (shortfall, score) =
            (self.search.least_in_range - outcome.time_in_range, self.search.score(&outcome));
        Ok(match () {
            () if !score.is_finite() => 4.0,
            () if shortfall > 0.0 => 2.0 + shortfall,
            () => -score,
        })
    }
}
