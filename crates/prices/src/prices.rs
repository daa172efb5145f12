//! A price file's rows, and what is odd in them.

use anyhow::{Result, bail, ensure};

use crate::History;

/// A file's rows, oldest first.
#[derive(Default)]
pub struct Prices {
    pub(crate) times: Vec<f64>,
    /// The price, the third price, the rate and the volume. One that was not asked for is empty.
    pub(crate) columns: [Vec<f64>; 4],
    pub(crate) lines: Vec<u32>,
    /// Which columns were taken, for a person.
    pub reading: String,
    /// A column that is called a rate, if none was asked for.
    pub unused_rate: Option<String>,
    /// What is odd in the file.
    pub warnings: Vec<String>,
}

impl Prices {
    /// The rows, for a backtest.
    pub fn history(&self) -> History<'_> {
        let column = |index: usize| Some(&self.columns[index][..]).filter(|column| !column.is_empty());
        History {
            times: &self.times,
            prices: &self.columns[0],
            third_prices: column(1),
            rates: column(2),
            volumes: column(3),
        }
    }

    /// Tells the two passes of an hour that a change of the clocks repeats by the rows' order. `folds` has each row
    /// of such an hour, and how much later its second pass is.
    pub(crate) fn unfold(&mut self, folds: &[(usize, f64)]) {
        let is_newest_first = self.times.first() > self.times.last();
        let mut folds = folds.to_vec();
        if is_newest_first {
            folds.reverse();
        }
        for (row, shift) in folds {
            let before = if is_newest_first { Some(row + 1) } else { row.checked_sub(1) };
            if before
                .and_then(|before| self.times.get(before))
                .is_some_and(|&before| before >= self.times[row])
            {
                self.times[row] += shift;
            }
        }
    }

    /// Puts the oldest row first. Any disorder but a reversed file is reported, and a repeated time is refused.
    pub(crate) fn sort(&mut self) -> Result<()> {
        ensure!(
            self.times.len() > 1,
            "line {} is the only row with a price, and at least two are needed",
            self.lines.first().unwrap_or(&1)
        );
        let rises = self.times.windows(2).filter(|pair| pair[0] < pair[1]).count();
        let is_newest_first = 2 * rises < self.times.len() - 1;
        let lines = &self.lines;
        if let Some(row) = self
            .times
            .windows(2)
            .position(|pair| pair[0] != pair[1] && (pair[0] > pair[1]) != is_newest_first)
        {
            self.warnings.push(format!(
                "line {} is out of order with line {}, so the rows are sorted by time",
                lines[row + 1],
                lines[row]
            ));
        }
        if !self.times.is_sorted() {
            let mut order: Vec<u32> = (0..self.times.len() as u32).collect();
            order.sort_by(|&a, &b| self.times[a as usize].total_cmp(&self.times[b as usize]));
            for column in self.columns.iter_mut().chain([&mut self.times]).filter(|column| !column.is_empty())
            {
                *column = order.iter().map(|&row| column[row as usize]).collect();
            }
            self.lines = order.iter().map(|&row| self.lines[row as usize]).collect();
        }
        let mut repeats = (1..self.times.len()).filter(|&row| self.times[row - 1] == self.times[row]);
        if let Some(row) = repeats.next() {
            let advice = match repeats.count() {
                count if 4 * count > self.times.len() => {
                    "Many rows do. If another column has the time of day, name the one with whole times by --time-column; if the file has several markets, keep one"
                }
                _ => "If the clocks changed then, give --zone; otherwise keep one row for each time",
            };
            bail!("line {} repeats the time of line {}. {advice}", self.lines[row], self.lines[row - 1]);
        }
        Ok(())
    }

    pub(crate) fn note_oddities(&mut self) {
        let mut steps: Vec<f64> = self.times.windows(2).take(100_000).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        let usual = steps[steps.len() / 2];
        let gaps = self.times.windows(2).map(|pair| pair[1] - pair[0] > 10.0 * usual);
        let jumps = self.columns[0].windows(2).map(|pair| pair[0].max(pair[1]) > 1.25 * pair[0].min(pair[1]));
        let tally = |flags: &mut dyn Iterator<Item = bool>| {
            flags
                .zip(&self.lines[1..])
                .filter(|flag| flag.0)
                .fold((0, None), |(count, first), (_, line)| (count + 1, first.or(Some(*line))))
        };
        let ((gaps, first_gap), (jumps, first_jump)) = (tally(&mut { gaps }), tally(&mut { jumps }));
        self.warnings.extend(first_gap.map(|line| {
            format!("{gaps} gaps are over ten times the usual {usual} seconds; the first ends at line {line}")
        }));
        self.warnings.extend(first_jump.map(|line| format!("{jumps} prices jump by over 25%, and may be outliers; the first is at line {line}. They are used as they are")));
    }
}
