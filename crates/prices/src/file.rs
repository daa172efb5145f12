//! Price files, as exchanges and data sites export them. They are read as a stream.

use std::{fs::File, io::Read, path::PathBuf};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{
    history::History,
    table::{Marks, Row, comment, delimiter, looks_numeric, short},
    time,
};

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_ROWS: usize = 6_000_000;

/// How much of the file is looked at to find its columns.
const SAMPLE_BYTES: u64 = 256 << 10;

/// Binance's klines have no header, and this many columns.
const KLINE_COLUMNS: usize = 12;

/// Which file, and how to read it.
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "The price file"))]
pub struct PriceFile {
    /// A CSV file of times and prices, of at most 6 million rows and 1 GiB
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    prices: PathBuf,
    #[cfg_attr(feature = "clap", command(flatten))]
    reading: Reading,
}

/// How to read a price file. A column is named by its header, or by its number from 1.
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "The price file"))]
pub struct Reading {
    /// The column with the price of the pool file's first token in its second, by name or number
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub column: Option<String>,
    /// The column with the times
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub time_column: Option<String>,
    /// Multiply each price by this
    #[cfg_attr(feature = "clap", arg(long, value_name = "X", default_value_t = 1.0, value_parser = positive))]
    pub scale: f64,
    /// The file has the second token's price in the first. This is applied after --scale
    #[cfg_attr(feature = "clap", arg(long))]
    pub invert: bool,
    /// Read 01/02/2024 as the first of February
    #[cfg_attr(feature = "clap", arg(long))]
    pub day_first: bool,
    /// Read 01/02/2024 as the second of January
    #[cfg_attr(feature = "clap", arg(long, conflicts_with = "day_first"))]
    pub month_first: bool,
    /// The column with a 3-CLP's third price, in the second token [default: 1]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub third_column: Option<String>,
    /// The column with the first token's rate [default: the pool file's]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub rate_column: Option<String>,
    /// The column with the whole market's volume, in second tokens
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", requires = "market_depth"))]
    pub volume_column: Option<String>,
    /// Multiply each volume by this
    #[cfg_attr(feature = "clap", arg(long, value_name = "X", default_value_t = 1.0, value_parser = positive))]
    pub volume_scale: f64,
}

/// A finite number above zero.
pub fn positive(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .context("it must be a number above zero")
}

/// Zero, or a finite number above it.
pub fn zero_or_positive(text: &str) -> Result<f64> {
    if text.parse() == Ok(0.0) { Ok(0.0) } else { positive(text) }
}

/// A file's rows, oldest first.
#[derive(Default)]
pub struct Prices {
    times: Vec<f64>,
    /// The price, the third price, the rate and the volume. One that was not asked for is empty.
    columns: [Vec<f64>; 4],
    lines: Vec<u32>,
    /// Which columns were taken, for a person.
    pub reading: String,
    /// What is odd in the file.
    pub warnings: Vec<String>,
}

/// The header and the first rows of data.
struct Sample {
    header: Vec<String>,
    rows: Vec<Row>,
    delimiter: u8,
}

fn reader<R: Read>(source: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(source)
}

fn is_time(cell: &str) -> bool {
    time::read(cell) != [None; 2]
}

fn is_blank(cell: &str) -> bool {
    ["", "null", "nan", "n/a", "na", "-"].iter().any(|blank| cell.eq_ignore_ascii_case(blank))
}

impl Sample {
    fn of(bytes: &[u8]) -> Result<Self> {
        let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n").replace('\r', "\n");
        let whole = if bytes.len() as u64 == SAMPLE_BYTES {
            text.rsplit_once('\n').context("line 1 is longer than the limit of 256 KiB")?.0
        } else {
            &text
        };
        let mut sample = Self { header: Vec::new(), rows: Vec::new(), delimiter: delimiter(whole) };
        for (record, line) in reader(whole.as_bytes(), sample.delimiter).into_records().zip(1..) {
            let mut cells: Vec<String> = record?.iter().map(|cell| cell.trim().to_owned()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            let remark = cells.first().and_then(|cell| comment(cell)).map(str::to_owned);
            if remark.is_none()
                && cells.iter().any(|cell| looks_numeric(cell))
                && (cells.iter().any(|cell| is_time(cell)) || !sample.rows.is_empty())
                && cells.len() > 1
            {
                sample.rows.push(Row { line, cells });
            } else if sample.rows.is_empty()
                && cells.len() > 1
                && cells.len() >= sample.header.len()
                && !cells.iter().any(|cell| is_time(cell))
            {
                cells[0] = remark.unwrap_or(cells[0].clone());
                sample.header = cells;
            }
        }
        ensure!(!sample.rows.is_empty(), "no line has both a time and a price");
        Ok(sample)
    }

    fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    fn name(&self, column: usize) -> String {
        self.header
            .get(column)
            .filter(|name| !name.is_empty())
            .map_or((column + 1).to_string(), |name| short(name))
    }

    fn names(&self, columns: impl Iterator<Item = usize>) -> String {
        columns.take(20).map(|column| self.name(column)).collect::<Vec<_>>().join(", ")
    }

    fn named(&self, name: &str) -> Result<usize> {
        let mut fitting =
            (0..self.header.len()).filter(|&column| self.header[column].eq_ignore_ascii_case(name.trim()));
        let numbered = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < self.width());
        let column = fitting.next().or_else(numbered).with_context(|| {
            format!("there is no column {name:?}; the columns are {}", self.names(0..self.width()))
        })?;
        ensure!(fitting.next().is_none(), "two columns are called {name:?}; give its number");
        Ok(column)
    }

    /// The columns in which at least half of the cells that are not blank pass a test.
    fn columns_of(&self, test: fn(&str) -> bool) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(move |&column| {
            let cells =
                || self.rows.iter().take(200).map(move |row| row.cell(column)).filter(|cell| !is_blank(cell));
            2 * cells().filter(|cell| test(cell)).count() >= cells().count().max(1)
        })
    }

    fn is_klines(&self) -> bool {
        self.header.is_empty() && self.width() == KLINE_COLUMNS && self.rows[0].cell(0).parse::<u64>().is_ok()
    }

    /// The only one of `columns`, or else the only one that `is_usual`.
    fn choose(
        &self,
        columns: &[usize],
        is_usual: impl Fn(usize) -> bool,
        what: &str,
        option: &str,
    ) -> Result<usize> {
        let usual: Vec<usize> = columns.iter().copied().filter(|&column| is_usual(column)).collect();
        match (columns, &usual[..]) {
            ([column], _) | (_, [column]) => Ok(*column),
            ([], _) => bail!("no column has {what}"),
            _ => bail!(
                "several columns could have {what}: {}. Name one with {option}",
                self.names(columns.iter().copied())
            ),
        }
    }

    fn time_column(&self, taken: Option<usize>) -> Result<usize> {
        let columns: Vec<usize> = self.columns_of(is_time).filter(|&column| Some(column) != taken).collect();
        // A large volume can look like a time, but is neither written as a date nor called one.
        let is_written = |column: usize| self.rows[0].cell(column).parse::<f64>().is_err();
        let is_called = |column: usize| {
            ["time", "date"].iter().any(|word| self.name(column).to_lowercase().contains(word))
        };
        let has_written = columns.iter().any(|&column| is_written(column));
        let is_usual = |column: usize| {
            if self.is_klines() {
                column == 0
            } else if has_written {
                is_written(column)
            } else {
                is_called(column)
            }
        };
        self.choose(&columns, is_usual, "the times", "--time-column")
    }

    fn price_column(&self, taken: &[Option<usize>]) -> Result<usize> {
        let columns: Vec<usize> =
            self.columns_of(looks_numeric).filter(|&column| !taken.contains(&Some(column))).collect();
        let is_usual = |column: usize| {
            ["price", "close", "answer"].contains(&self.name(column).to_lowercase().as_str())
                || self.is_klines() && column == 4
        };
        self.choose(&columns, is_usual, "the prices", "--column")
    }
}

impl PriceFile {
    /// Reads and checks the file.
    pub fn load(&self) -> Result<Prices> {
        let read = || {
            let file = File::open(&self.prices)?;
            ensure!(file.metadata()?.len() <= MAX_FILE_BYTES, "it is larger than the limit of 1 GiB");
            self.reading.read(file)
        };
        read().with_context(|| self.prices.display().to_string())
    }
}

impl Reading {
    /// Reads and checks a file's bytes.
    pub fn read(&self, file: impl Read) -> Result<Prices> {
        let mut source = DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .strip_bom(true)
            .build(file.take(MAX_FILE_BYTES));
        let mut start = Vec::new();
        source.by_ref().take(SAMPLE_BYTES).read_to_end(&mut start)?;
        let sample = Sample::of(&start)?;
        let named = |name: &Option<String>| name.as_deref().map(|name| sample.named(name)).transpose();
        let mut wanted = [
            named(&self.column)?,
            named(&self.third_column)?,
            named(&self.rate_column)?,
            named(&self.volume_column)?,
        ];
        let clock = named(&self.time_column)?.map_or_else(|| sample.time_column(wanted[0]), Ok)?;
        let price = wanted[0]
            .map_or_else(|| sample.price_column(&[Some(clock), wanted[1], wanted[2], wanted[3]]), Ok)?;
        wanted[0] = Some(price);

        let mut prices = self.rows(
            Lines { source: start.as_slice().chain(source), after_return: false, line_is_empty: true },
            &sample,
            clock,
            wanted,
        )?;
        prices.reading =
            format!("times from column {}, prices from column {}", sample.name(clock), sample.name(price));
        prices.sort()?;
        prices.note_oddities();
        Ok(prices)
    }

    fn rows(
        &self,
        source: impl Read,
        sample: &Sample,
        clock: usize,
        wanted: [Option<usize>; 4],
    ) -> Result<Prices> {
        let (mut prices, mut marks, mut record, mut rows) =
            (Prices::default(), Marks::default(), csv::ByteRecord::new(), reader(source, sample.delimiter));
        // The times if the day comes first, and if the month does, for as long as each reading is possible.
        let mut readings = [!self.month_first, !self.day_first].map(|is_possible| is_possible.then(Vec::new));
        let mut left_out: (u64, Option<u64>) = (0, None);
        while rows.read_byte_record(&mut record)? {
            let line = record.position().map_or(0, csv::Position::line);
            let cell = |column: usize| {
                std::str::from_utf8(record.get(column).unwrap_or_default()).unwrap_or("\u{fffd}").trim()
            };
            let (times, price) = (time::read(cell(clock)), cell(wanted[0].unwrap_or_default()));
            if comment(cell(0)).is_some()
                || times == [None; 2]
                    && !looks_numeric(price)
                    && (prices.lines.is_empty() || is_blank(price) && is_blank(cell(clock)))
            {
                continue;
            }
            if is_blank(price) || times == [None; 2] && !looks_numeric(price) {
                left_out = (left_out.0 + 1, left_out.1.or(Some(line)));
                continue;
            }
            ensure!(
                prices.lines.len() < MAX_ROWS,
                "line {line}: the file has more than the limit of 6 million rows"
            );
            for (reading, time) in readings.iter_mut().zip(times) {
                match (reading.as_mut(), time) {
                    (Some(reading), Some(time)) => reading.push(time),
                    _ => *reading = None,
                }
            }
            ensure!(
                readings != [None, None],
                "line {line}: {:?} is not a time, or not in the form of the lines before",
                short(cell(clock))
            );
            for (index, column) in
                wanted.into_iter().enumerate().filter_map(|(index, column)| Some((index, column?)))
            {
                let value = marks
                    .number(cell(column))
                    .with_context(|| format!("line {line}, column {}", sample.name(column)))?;
                let (scale, what) = [
                    (self.scale, "price"),
                    (self.scale, "price"),
                    (1.0, "rate"),
                    (self.volume_scale, "volume"),
                ][index];
                ensure!(
                    value > 0.0 || index == 3 && value == 0.0,
                    "line {line}: the {what} is {value}, but must be above zero"
                );
                ensure!(
                    value == 0.0 || (1e-30..1e30).contains(&(value * scale)),
                    "line {line}: the {what} is not between 1e-30 and 1e30"
                );
                prices.columns[index].push(if self.invert && index == 0 {
                    (value * scale).recip()
                } else {
                    value * scale
                });
            }
            prices.lines.push(line as u32);
        }
        marks.check(sample.delimiter)?;
        prices.times = match readings {
            [Some(day_first), Some(month_first)] if day_first != month_first => {
                let row = day_first.iter().zip(&month_first).position(|(a, b)| a != b).unwrap_or(0);
                bail!(
                    "line {}: the dates are ambiguous; give --day-first or --month-first",
                    prices.lines[row]
                )
            }
            [day_first, month_first] => day_first.or(month_first).unwrap_or_default(),
        };
        prices.warnings.extend(left_out.1.map(|line| {
            format!("{} rows have no price, and are left out; the first is line {line}", left_out.0)
        }));
        Ok(prices)
    }
}

/// Gives every line a Unix end, and no line is left empty. The CSV reader's line numbers are then the file's.
struct Lines<R> {
    source: R,
    after_return: bool,
    line_is_empty: bool,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        let (mut bytes, mut length) = ([0; 2048], 0);
        while length == 0 {
            let most = bytes.len().min(into.len() / 2);
            let count = self.source.read(&mut bytes[..most])?;
            if count == 0 {
                break;
            }
            for &byte in &bytes[..count] {
                let is_end = matches!(byte, b'\r' | b'\n');
                if !(std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n') {
                    let written: &[u8] = if !is_end {
                        &[byte]
                    } else if self.line_is_empty {
                        b" \n"
                    } else {
                        b"\n"
                    };
                    into[length..length + written.len()].copy_from_slice(written);
                    (length, self.line_is_empty) = (length + written.len(), is_end);
                }
            }
        }
        Ok(length)
    }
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

    /// Puts the oldest row first. Any disorder but a reversed file is reported, and a repeated time is refused.
    fn sort(&mut self) -> Result<()> {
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
        if let Some(row) = self.times.windows(2).position(|pair| pair[0] == pair[1]) {
            bail!(
                "line {} repeats the time of line {}; keep one row for each time",
                self.lines[row + 1],
                self.lines[row]
            );
        }
        Ok(())
    }

    fn note_oddities(&mut self) {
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
