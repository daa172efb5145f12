//! Searching for the pool that suits a history. Each price counts for as long as it held.

mod evidence;
mod rows;
mod spread;
pub mod study;
mod swarm;
mod template;

use clp_math::CurveKind;

use self::evidence::Evidence;
pub use self::swarm::CANDIDATES;
use crate::{Assumptions, History, Outcome, Shape};

/// The prices that a curve takes, with room for rounding.
const PRICES: [f64; 2] = [2e-12, 5e11];
const MOST_STRETCH: f64 = 1e8;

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

fn significant(value: f64, digits: i32) -> f64 {
    format!("{value:.*e}", digits as usize - 1).parse().unwrap_or(value)
}

/// The stretch acts on the angle of the price, so at a peak `p` its bump is about this much over the stretch wide.
fn unstretched_width(peak: f64) -> f64 {
    peak + peak.recip()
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

    /// The same shape, at `factor` times its prices.
    fn moved(&self, factor: f64) -> Self {
        let at = |price: f64| significant((price * factor).clamp(PRICES[0], PRICES[1]), 8);
        let stretch = self.stretch * unstretched_width(at(self.peak)) / unstretched_width(self.peak);
        let stretch = significant(stretch.clamp(1.0, MOST_STRETCH), 5);
        Self { range: self.range.map(at), peak: at(self.peak), stretch, ..*self }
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

impl Search<'_> {
    /// The lowest and highest values of the range's two ends, the peak, the stretch and the fee.
    pub fn limits(&self) -> [[f64; 2]; 5] {
        Evidence::in_place(*self).limits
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

    /// The best candidate that the search finds for a pool that stays where it is, on all cores. It calls `progress`
    /// for each that it tries.
    pub fn fit(&self, seed: u64, progress: impl Fn() + Sync) -> Option<Candidate> {
        Some(swarm::best(&Evidence::in_place(*self), seed, &progress).0)
    }
}
