//! What a search knows of a history, in a form that is quick to judge a candidate by.

use clp_math::CurveKind;

use super::{
    Aim, Candidate, MOST_STRETCH, PRICES, Search,
    rows::{Rows, price_on_curve, window, window_count, windows},
    spread::Spread,
    unstretched_width,
};
use crate::{History, replay::worth};

/// How far a range may reach past the prices, in multiples of their own span.
const REACH: f64 = 3.0;

/// The least ratio of prices that the search tells apart, less one.
const GRAIN: f64 = 1e-5;

/// How many prices, each for an equal time, stand for a history's depth.
const BINS: usize = 128;

/// How many rows stand for it in a replay, and in each window of a spread.
const REPLAYED_ROWS: usize = 1200;

/// For a pair that drifts, a launch is tried this often in each window's time.
const LAUNCHES: f64 = 4.0;

/// A pool holds a price if each token makes this part of its value there.
pub const LEAST_SHARE: f64 = 0.01;

/// A price is unusual if it is this many times further from the median than the quartiles are.
const UNUSUAL: f64 = 6.0;

/// The limits of a searched fee.
const FEES: [f64; 2] = [1e-5, 1e-2];

pub struct Evidence<'a> {
    search: Search<'a>,
    /// The lowest and highest values of the range's two ends, the peak, the stretch and the fee.
    pub limits: [[f64; 2]; 5],
    /// The prices after rates that the pool must hold, if any.
    launch: Option<[f64; 3]>,
    /// Whether the price is as likely to leave by either end, so that each end gets half of the time out of range.
    is_even: bool,
    /// The range must cover enough of each. The first sets the limits.
    spreads: Vec<Spread>,
    /// The median price, and half the ratio of its quartiles as a logarithm.
    middle: (f64, f64),
    bins: Vec<f64>,
    /// Each starts with a new pool.
    parts: Vec<Rows>,
}

/// What the range must contain: the price, or for a 3-CLP the lowest of any pair's.
fn tested_price(search: &Search, history: &History, row: usize) -> f64 {
    let prices = history.curve_prices_at(row, search.rates);
    if search.kind != CurveKind::Clp3 {
        return prices[0] / prices[1];
    }
    prices.into_iter().fold(f64::INFINITY, f64::min) / prices.into_iter().fold(0.0, f64::max)
}

impl<'a> Evidence<'a> {
    /// For one pool that stays where it is.
    pub fn in_place(search: Search<'a>) -> Self {
        let spread = Spread::of(&[search.history], |history, row| tested_price(&search, history, row));
        Self::new(search, vec![spread], vec![Rows::thinned(&search.history, REPLAYED_ROWS)])
    }

    /// For a pool that is launched at the last price and lasts `horizon` seconds. The history is cut into such times,
    /// and each is moved to start at that price. Each also counts upside down, since a past trend says little of the next.
    pub fn from_launches(search: Search<'a>, horizon: f64) -> Self {
        let (history, rates) = (&search.history, search.rates);
        let (times, last) = (history.times, history.times.len() - 1);
        let (start, count) = (price_on_curve(history, last, rates), window_count(times, horizon) as f64);
        let both_ways = |rows: Rows| [1, -1].map(|direction| rows.restarted(start, direction, rates));
        let launch = |step: usize| {
            let time = times[0] + (times[last] - times[0]) * step as f64 / (count * LAUNCHES);
            let first = (times.partition_point(|&own| own <= time) - 1).min(last - 1);
            both_ways(Rows::thinned(&history.part(window(times, first, horizon)), REPLAYED_ROWS))
        };
        let launches: Vec<Rows> = (0..=((count - 1.0) * LAUNCHES) as usize).flat_map(launch).collect();
        let launches: Vec<History> = launches.iter().map(Rows::history).collect();
        let in_turn: Vec<History> =
            windows(times, 0..last + 1, count as usize).into_iter().map(|rows| history.part(rows)).collect();
        let moved = |history: &History, row: usize| {
            start * price_on_curve(history, row, rates) / price_on_curve(history, 0, rates)
        };
        let most = (REPLAYED_ROWS / (2 * in_turn.len())).max(2);
        let parts = in_turn.iter().flat_map(|history| both_ways(Rows::thinned(history, most))).collect();
        let spreads = vec![Spread::of(&launches, moved), Spread::of(&in_turn, moved)];
        Self { is_even: true, ..Self::new(search, spreads, parts) }
    }

    fn new(search: Search<'a>, spreads: Vec<Spread>, parts: Vec<Rows>) -> Self {
        let spread = &spreads[0];
        let (median, width) =
            (spread.quantile(0.5), (spread.quantile(0.75) / spread.quantile(0.25)).ln() / 2.0);
        let [lowest, highest] =
            spreads.iter().map(Spread::ends).fold(spread.ends(), |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let reach = (highest / lowest).max(1.0 + 10.0 * GRAIN).powf(REACH);
        // A peak much narrower than the prices' own spread would only hit single rows.
        let stretch = (unstretched_width(median) / width.max(GRAIN)).clamp(1.0, MOST_STRETCH);
        let prices = [
            [lowest / reach, median * (1.0 - GRAIN)],
            [median * (1.0 + GRAIN), highest * reach],
            [lowest, highest],
        ];
        let [mut low, high, peak] = prices.map(|ends| ends.map(|price| price.clamp(PRICES[0], PRICES[1])));
        if search.kind == CurveKind::Clp3 {
            low = [lowest.min(0.9999).powf(1.0 + REACH).max(0.004), 0.9999];
        }
        Self {
            search,
            limits: [low, high, peak, [1.0, stretch], search.fee.map_or(FEES, |fee| [fee; 2])],
            launch: None,
            is_even: false,
            middle: (median.clamp(peak[0], peak[1]), width.max(GRAIN)),
            bins: (0..BINS).map(|bin| spread.quantile((bin as f64 + 0.5) / BINS as f64)).collect(),
            spreads,
            parts,
        }
    }

    /// The same, for a pool that must hold the history's last price.
    pub fn holding_last_price(self) -> Self {
        let history = &self.search.history;
        Self { launch: Some(history.curve_prices_at(history.times.len() - 1, self.search.rates)), ..self }
    }

    pub fn search(&self) -> &Search<'a> {
        &self.search
    }

    /// The candidate at a place of the unit cube. Steps grow with the distance from the median, so that one far price
    /// does not make the search coarse where the market usually is.
    pub fn candidate(&self, place: &[f64]) -> Candidate {
        let (median, width) = self.middle;
        let median = if self.search.kind == CurveKind::Clp3 { 1.0 } else { median };
        let value = |index: usize| {
            let ([low, high], share) = (self.limits[index], place[index]);
            if index > 2 {
                return low * (high / low).powf(share);
            }
            let [low, high] = [low, high].map(|price| ((price / median).ln() / width).asinh());
            median * (width * (low + share * (high - low)).sinh()).exp()
        };
        self.search.candidate(std::array::from_fn(value))
    }

    /// A range round all prices, with the liquidity spread over it. It qualifies if any pool of its curve does.
    pub fn widest(&self) -> Candidate {
        let [[low, _], [_, high], _, [_, most], [_, fee]] = self.limits;
        let peak =
            self.launch.map_or(self.middle.0, |prices| prices[0] / prices[1]).clamp(PRICES[0], PRICES[1]);
        let stretch = unstretched_width(peak) / (high / low).ln().min(2.0);
        self.search.candidate([low, high, peak, stretch.clamp(1.0, most), fee])
    }

    /// The least part of the pool's value that any token makes at the launch.
    pub fn scarcest_share(&self, candidate: &Candidate) -> f64 {
        let Some(prices) = self.launch else { return 1.0 };
        let balances = candidate.shape().unit_balances(prices);
        (0..candidate.kind.token_count())
            .map(|token| balances[token] * prices[token])
            .fold(f64::INFINITY, f64::min)
            / worth(balances, prices)
    }

    /// Whether the launch is at a price far from those at which an E-CLP would gather its money. To hold much of both
    /// tokens there, it would have to give up its depth everywhere else.
    pub fn has_unusual_launch(&self) -> bool {
        let distance = |prices: [f64; 3]| self.distance(prices[0] / prices[1]);
        self.search.kind == CurveKind::Eclp
            && self.launch.is_some_and(|prices| distance(prices) > UNUSUAL * self.middle.1)
    }

    /// How far a price is from the median, as a logarithm.
    pub fn distance(&self, price: f64) -> f64 {
        (price / self.middle.0).ln().abs()
    }

    /// How far a candidate is from what it must meet. It is zero for one that qualifies.
    pub fn shortfall(&self, candidate: &Candidate) -> f64 {
        let [low, high] = candidate.range;
        let mut in_range = self.spreads.iter().map(|spread| spread.within([low, high])).fold(1.0, f64::min);
        if self.is_even {
            let worse = self.spreads[0].within([low, f64::INFINITY]).min(self.spreads[0].within([0.0, high]));
            in_range = in_range.min(2.0 * worse - 1.0);
        }
        let lacking = match self.launch {
            None => 0.0,
            Some(prices) if !candidate.shape().contains(prices) => 1.0,
            Some(prices) if self.has_unusual_launch() => {
                let further = self.middle.0 * (prices[0] / prices[1] / self.middle.0).powf(1.1);
                f64::from(u8::from(!(low..=high).contains(&further.clamp(PRICES[0], PRICES[1]))))
            }
            Some(_) => (LEAST_SHARE - self.scarcest_share(candidate)).max(0.0),
        };
        (self.search.least_in_range - in_range - 1e-12).max(0.0) + lacking
    }

    /// Whether [`Self::score`] leaves the fee out.
    pub fn ignores_fee(&self) -> bool {
        self.search.aim == Aim::Depth && self.search.kind != CurveKind::Clp3
    }

    /// What the aim makes of a candidate. More is better.
    pub fn score(&self, candidate: &Candidate) -> f64 {
        if !self.ignores_fee() {
            return self.replayed_score(candidate);
        }
        // But for its fees, a pool's depth at a price does not depend on the way there.
        let (shape, Search { budget, rates, .. }) = (candidate.shape(), self.search);
        let start = self.parts[0].history().curve_prices_at(0, rates);
        let invariant = budget / worth(shape.unit_balances(start), start);
        let depth = |&price: &f64| shape.depth(shape.unit_balances([price, 1.0, 1.0]), 1.0, price);
        let in_range =
            self.bins.iter().filter(|price| (candidate.range[0]..=candidate.range[1]).contains(price));
        invariant * in_range.map(depth).sum::<f64>() / BINS as f64 / rates[1]
    }

    pub fn replayed_score(&self, candidate: &Candidate) -> f64 {
        let score = |part: &Rows| {
            self.search.score(&Search { history: part.history(), ..self.search }.estimate(candidate))
        };
        self.parts.iter().map(score).sum::<f64>() / self.parts.len() as f64
    }
}
