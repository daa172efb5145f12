//! How long the price spent where.

use crate::History;

/// Values in ascending order, each with the share of the time up to and with it.
pub struct Spread(Vec<(f64, f64)>);

impl Spread {
    /// The spread of `value` over the rows of some histories.
    pub fn of(histories: &[History], value: impl Fn(&History, usize) -> f64) -> Self {
        let rows =
            histories.iter().flat_map(|history| (0..history.times.len()).map(move |row| (history, row)));
        let mut values: Vec<(f64, f64)> =
            rows.map(|(history, row)| (value(history, row), history.duration(row))).collect();
        values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (total, mut sum): (f64, f64) = (values.iter().map(|value| value.1).sum(), 0.0);
        for value in &mut values {
            sum += value.1;
            value.1 = sum / total;
        }
        Self(values)
    }

    /// The least value at or below which the price was for this share of the time.
    pub fn quantile(&self, share: f64) -> f64 {
        self.0[self.0.partition_point(|value| value.1 < share).min(self.0.len() - 1)].0
    }

    /// The lowest value and the highest, however short they lasted.
    pub fn ends(&self) -> [f64; 2] {
        [self.0[0].0, self.0[self.0.len() - 1].0]
    }

    /// The share of the time from `low` to `high`.
    pub fn within(&self, [low, high]: [f64; 2]) -> f64 {
        let before = |count: usize| count.checked_sub(1).map_or(0.0, |last| self.0[last].1);
        before(self.0.partition_point(|value| value.0 <= high))
            - before(self.0.partition_point(|value| value.0 < low))
    }
}
