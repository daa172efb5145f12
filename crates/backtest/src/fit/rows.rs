//! Parts of a history, cut and thinned by time.

use std::ops::Range;

use crate::History;

/// Rows that have been changed, and so cannot be borrowed.
#[derive(Clone, Default)]
pub struct Rows {
    times: Vec<f64>,
    prices: Vec<f64>,
    third_prices: Vec<f64>,
    rates: Vec<f64>,
    volumes: Vec<f64>,
}

impl Rows {
    /// About `most` rows, at even steps of time. Each has the volume since the one before.
    pub fn thinned(history: &History, most: usize) -> Self {
        let (times, mut rows) = (history.times, Self::default());
        let (start, span, mut next) = (times[0], times[times.len() - 1] - times[0], 0);
        let is_short = times.len() <= most;
        for step in 0..times.len().min(most) {
            let time = if is_short { times[step] } else { start + span * (step as f64 / (most - 1) as f64) };
            let row = times.partition_point(|&own| own <= time).max(1) - 1;
            rows.times.push(time);
            rows.prices.push(history.prices[row]);
            rows.third_prices.extend(history.third_prices.map(|prices| prices[row]));
            rows.rates.extend(history.rates.map(|rates| rates[row]));
            rows.volumes
                .extend(history.volumes.map(|volumes| volumes[next.min(row + 1)..=row].iter().sum::<f64>()));
            next = row + 1;
        }
        rows
    }

    /// The same moves from `start`, a price after rates; with `direction` −1, their opposites.
    pub fn restarted(&self, start: f64, direction: i32, own_rates: [f64; 3]) -> Self {
        let (history, first) = (self.history(), price_on_curve(&self.history(), 0, own_rates));
        let price = |row: usize| {
            let now = price_on_curve(&history, row, own_rates);
            history.prices[row] / now * start * (now / first).powi(direction)
        };
        Self { prices: (0..self.times.len()).map(price).collect(), ..self.clone() }
    }

    pub fn history(&self) -> History<'_> {
        let [third_prices, rates, volumes] = [&self.third_prices, &self.rates, &self.volumes]
            .map(|column| Some(&column[..]).filter(|column| !column.is_empty()));
        History { times: &self.times, prices: &self.prices, third_prices, rates, volumes }
    }
}

/// The first token's price in the second, after rates.
pub fn price_on_curve(history: &History, row: usize, own_rates: [f64; 3]) -> f64 {
    let prices = history.curve_prices_at(row, own_rates);
    prices[0] / prices[1]
}

/// The rows from `first` on that span about `length` seconds. They are at least two, if there are two.
pub fn window(times: &[f64], first: usize, length: f64) -> Range<usize> {
    let end = times.partition_point(|&time| time < times[first] + length).max(first + 2);
    // A last row would be no window by itself.
    first..if end + 2 > times.len() { times.len() } else { end }
}

/// All of `rows`, in at most `count` windows of about equal time.
pub fn windows(times: &[f64], rows: Range<usize>, count: usize) -> Vec<Range<usize>> {
    let (times, mut found, mut first) = (&times[..rows.end], Vec::new(), rows.start);
    while first < rows.end {
        let left = count - found.len();
        let length =
            if left == 1 { f64::INFINITY } else { (times[rows.end - 1] - times[first]) / left as f64 };
        found.push(window(times, first, length));
        first = found[found.len() - 1].end;
    }
    found
}

/// Into how many windows of about `horizon` seconds these times are cut.
pub fn window_count(times: &[f64], horizon: f64) -> usize {
    ((times[times.len() - 1] - times[0]) / horizon).round().clamp(1.0, 100.0) as usize
}
