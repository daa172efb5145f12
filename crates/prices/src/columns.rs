//! Which columns of a price file hold what.

use anyhow::{Context, Result, bail, ensure};

use crate::{
    Reading,
    number::is_number,
    sample::{Sample, names_time},
    time::{self, is_clock, is_day_number, is_time},
};

/// What exports call the price that counts, in lower case and without a unit.
const PRICE_NAMES: [&str; 14] = [
    "price",
    "close",
    "answer",
    "c",
    "last",
    "close/last",
    "close price",
    "closing price",
    "priceusd",
    "last price",
    "zuletzt",
    "schluss",
    "dernier",
    "último",
];

/// What they call columns that are no such price.
const OTHER_NAMES: [&str; 6] = ["volume", "vol.", "vol", "market cap", "change %", "change"];

/// What they call the time of a row, where they have several times.
const TIME_NAMES: [&str; 8] =
    ["time", "date", "timestamp", "datetime", "t", "open time", "timeopen", "opentime"];

/// Binance's klines have no header, and this many columns.
const KLINE_COLUMNS: usize = 12;

/// The columns to read.
pub struct Columns {
    pub time: usize,
    /// The time of day, if the first has only dates.
    pub time_of_day: Option<usize>,
    pub has_day_numbers: bool,
    /// The price, the third price, the rate and the volume.
    pub values: [Option<usize>; 4],
}

impl Sample {
    pub fn names(&self, columns: impl Iterator<Item = usize>) -> String {
        columns.take(20).map(|column| self.name(column)).collect::<Vec<_>>().join(", ")
    }

    /// Whether a column has one of these names, perhaps with a unit in brackets.
    pub fn is_called(&self, column: usize, names: &[&str]) -> bool {
        let plain = |name: &str| {
            name.trim_matches(['<', '>'])
                .split(['(', '['])
                .next()
                .unwrap_or_default()
                .trim()
                .to_lowercase()
                .replace('_', " ")
        };
        self.names_of(column).any(|name| names.contains(&plain(name).as_str()))
    }

    pub fn named(&self, name: &str) -> Result<usize> {
        let (name, width) = (name.trim(), self.width().max(self.header_width().unwrap_or(0)));
        let fits = |&column: &usize| {
            self.names_of(column)
                .chain([self.name(column).as_str()])
                .any(|own| own.to_lowercase() == name.to_lowercase())
        };
        let mut fitting = (0..width).filter(|column| self.names_of(*column).next().is_some() && fits(column));
        let numbered = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < width);
        let column = fitting.next().or_else(numbered).with_context(|| {
            format!("there is no column {name:?}; the columns are {}", self.names(0..self.width()))
        })?;
        ensure!(fitting.next().is_none(), "two columns are called {name:?}; give its number");
        Ok(column)
    }

    /// The only one of `columns`, or else the only one that passes the first test that any passes.
    fn choose(
        &self,
        columns: &[usize],
        tests: &[&dyn Fn(usize) -> bool],
        what: &str,
        option: &str,
    ) -> Result<usize> {
        let mut left = columns.to_vec();
        for test in tests {
            if left.iter().any(|&column| test(column)) {
                left.retain(|&column| test(column));
            }
        }
        match left[..] {
            [column] => Ok(column),
            [] => bail!("no column has {what}"),
            _ => bail!(
                "several columns could have {what}: {}. Name one with {option}",
                self.names(columns.iter().copied())
            ),
        }
    }

    fn time_column(&self, taken: Option<usize>) -> Result<usize> {
        let is_named = |column: usize| self.names_of(column).any(names_time);
        let mut columns: Vec<usize> = self.columns_of(is_time).collect();
        // A price can look like a day's number, so that must be called a time, or stand first and move one way.
        let counts_days = |&column: &usize| {
            let days: Vec<f64> =
                self.rows.iter().filter_map(|row| row.cell(column).replace(',', ".").parse().ok()).collect();
            is_named(column)
                || column == 0
                    && !self.is_called(0, &PRICE_NAMES)
                    && (days.is_sorted() || days.iter().rev().is_sorted())
        };
        columns.extend(self.columns_of(is_day_number).filter(counts_days));
        columns.retain(|&column| Some(column) != taken);
        // A large volume can look like a time, but is neither written as a date nor called one.
        let is_written = |column: usize| !is_number(self.rows[0].cell(column));
        let is_first = |column: usize| column == 0 && self.header_width().is_none();
        let is_usual = |column: usize| self.is_called(column, &TIME_NAMES);
        self.choose(&columns, &[&is_written, &is_named, &is_usual, &is_first], "the times", "--time-column")
    }

    /// A column of times of day, if `dates` has none of its own.
    fn time_of_day(&self, dates: usize, has_day_numbers: bool) -> Option<usize> {
        let form = time::Form { zone: time::Zone::UTC, has_day_numbers };
        let is_midnight =
            |cell: &str| form.read(cell, "").iter().flatten().all(|time| time.seconds % 86_400.0 == 0.0);
        let is_hour = |column: &usize| self.is_called(*column, &["hour"]);
        let clock = self
            .columns_of(is_clock)
            .chain((0..self.width()).filter(is_hour))
            .find(|&column| column != dates);
        clock.filter(|_| self.rows.iter().all(|row| is_midnight(row.cell(dates))))
    }

    /// A candle without names has its four prices after its time. The close is the later of the two that are not
    /// always the highest and the lowest, since exchanges differ in their order.
    fn close_of_candles(&self) -> Option<usize> {
        if self.header_width().is_some() || self.width() < 5 {
            return None;
        }
        let prices = |row: &crate::table::Row| {
            (1..=4).map(|column| row.cell(column).parse().ok()).collect::<Option<Vec<f64>>>()
        };
        let candles: Vec<Vec<f64>> = self.rows.iter().filter_map(prices).collect();
        let encloses = |high: usize, low: usize| {
            candles
                .iter()
                .all(|candle| candle.iter().all(|price| (candle[low - 1]..=candle[high - 1]).contains(price)))
        };
        let orders = [(2, 3, 4), (2, 1, 4), (3, 4, 2)];
        let close = orders
            .into_iter()
            .find(|&(high, low, _)| !candles.is_empty() && encloses(high, low))
            .map(|order| order.2);
        close.or((self.width() == KLINE_COLUMNS && self.rows[0].cell(0).parse::<u64>().is_ok()).then_some(4))
    }

    fn price_column(&self, taken: &[Option<usize>]) -> Result<usize> {
        // A column that is called the price counts even if it does not read, so that no other is taken in its place.
        let (numeric, close) = (self.columns_of(is_number).collect::<Vec<_>>(), self.close_of_candles());
        let is_usual = |column: usize| self.is_called(column, &PRICE_NAMES) || close == Some(column);
        let is_candidate = |column: &usize| {
            (numeric.contains(column) || is_usual(*column)) && !taken.contains(&Some(*column))
        };
        let columns: Vec<usize> = (0..self.width()).filter(is_candidate).collect();
        let column = self.choose(&columns, &[&is_usual], "the prices", "--column")?;
        ensure!(
            !self.is_called(column, &OTHER_NAMES),
            "the only column of numbers is {}. If that has the prices, name it with --column",
            self.name(column)
        );
        Ok(column)
    }

    /// The columns that the options name, and those that only one reading makes sensible.
    pub fn columns(&self, reading: &Reading) -> Result<Columns> {
        let named = |name: &Option<String>| name.as_deref().map(|name| self.named(name)).transpose();
        let mut values = [
            named(&reading.column)?,
            named(&reading.third_column)?,
            named(&reading.rate_column)?,
            named(&reading.volume_column)?,
        ];
        let mut time = named(&reading.time_column)?.map_or_else(|| self.time_column(values[0]), Ok)?;
        if self.columns_of(is_clock).any(|column| column == time) {
            time = self.time_column(values[0])?;
        }
        let has_day_numbers = self.columns_of(is_day_number).any(|column| column == time);
        let time_of_day = self.time_of_day(time, has_day_numbers);
        let taken = [Some(time), time_of_day, values[1], values[2], values[3]];
        values[0] = Some(values[0].map_or_else(|| self.price_column(&taken), Ok)?);
        Ok(Columns { time, time_of_day, has_day_numbers, values })
    }
}
