//! Price files, as exchanges and data sites export them. They are read as a stream.

use std::{fs::File, io::Read};

use anyhow::{Context, Result, bail, ensure};
use csv::ByteRecord;

use crate::{
    PriceFile, Prices, Reading,
    columns::Columns,
    container::{self, Unpacked},
    limits::{MAX_BYTES, MAX_ROWS},
    lines::Lines,
    number::{Column, Hints, is_number},
    sample::{SAMPLE_BYTES, Sample, is_blank, is_split_number, reader},
    table::{comment, short},
    time::{self, Zone},
};

/// What the columns of [`Columns::values`] hold.
const KINDS: [&str; 4] = ["price", "price", "rate", "volume"];

impl PriceFile {
    /// Reads and checks the file.
    pub fn load(&self) -> Result<Prices> {
        let read = || {
            let file = File::open(&self.prices)?;
            ensure!(file.metadata()?.len() <= MAX_BYTES, "it is larger than the limit of 1 GiB");
            self.reading.read(file)
        };
        read().with_context(|| self.prices.display().to_string())
    }
}

fn start_of(file: &mut Unpacked) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    file.text.by_ref().take(SAMPLE_BYTES as u64).read_to_end(&mut start)?;
    Ok(start)
}

/// What to call each of a file's columns in the options: its name, or its number if that would be in doubt.
pub fn column_names(file: impl Read) -> Result<Vec<String>> {
    let sample = Sample::of(&start_of(&mut container::unpack(file)?)?)?;
    let name = |column: usize| {
        Some(sample.name(column))
            .filter(|name| sample.named(name).is_ok_and(|found| found == column))
            .unwrap_or((column + 1).to_string())
    };
    Ok((0..sample.width().min(200)).map(name).collect())
}

impl Reading {
    /// Reads and checks a file's bytes.
    pub fn read(&self, file: impl Read) -> Result<Prices> {
        let mut file = container::unpack(file)?;
        let start = start_of(&mut file)?;
        let sample = Sample::of(&start)?;
        let columns = sample.columns(self)?;
        let mut scan = Scan::new(self, &sample, &columns)?;
        let (mut rows, mut record) =
            (reader(Lines::new(start.as_slice().chain(file.text)), sample.delimiter), ByteRecord::new());
        while rows.read_byte_record(&mut record)? {
            scan.add(&record)?;
        }
        let mut prices = scan.finish(file.is_typed)?;
        prices.warnings.splice(..0, [file.warnings, sample.warnings.clone()].concat());
        let times =
            sample.names([columns.time].into_iter().chain(columns.time_of_day)).replace(", ", " and ");
        prices.reading = format!(
            "times from column {times}, prices from column {}",
            sample.names(columns.values[0].into_iter())
        );
        let is_rate = |&column: &usize| {
            !columns.values.contains(&Some(column))
                && sample.names_of(column).any(|name| name.to_lowercase().contains("rate"))
        };
        prices.unused_rate = (0..sample.width()).find(is_rate).map(|column| sample.name(column));
        prices.sort()?;
        prices.note_oddities();
        Ok(prices)
    }
}

/// How often something happened, and the first line on which it did.
#[derive(Default)]
struct Tally(u64, Option<u64>);

impl Tally {
    fn count(&mut self, line: u64) {
        (self.0, self.1) = (self.0 + 1, self.1.or(Some(line)));
    }

    fn warning(&self, what: &str) -> Option<String> {
        self.1.map(|line| format!("{} rows {what}; the first is line {line}", self.0))
    }
}

/// A file as far as it has been read. Each column keeps every reading that is still possible.
struct Scan<'a> {
    options: &'a Reading,
    sample: &'a Sample,
    columns: &'a Columns,
    form: time::Form,
    /// How many cells a row may have.
    width: usize,
    /// The times if the day comes first, and if the month does, each with its rows in a repeated hour.
    times: [Option<Times>; 2],
    values: [Column; 4],
    lines: Vec<u32>,
    left_out: Tally,
    too_wide: Tally,
}

type Times = (Vec<f64>, Vec<(usize, f64)>);

fn cell(record: &ByteRecord, column: usize) -> &str {
    std::str::from_utf8(record.get(column).unwrap_or_default()).unwrap_or("\u{fffd}").trim()
}

impl<'a> Scan<'a> {
    fn new(options: &'a Reading, sample: &'a Sample, columns: &'a Columns) -> Result<Self> {
        let zone = options.zone.as_deref().map_or(Ok(Zone::UTC), Zone::named)?;
        let narrowest = sample.rows.iter().map(|row| row.cells.len()).min().unwrap_or(0);
        Ok(Self {
            options,
            sample,
            columns,
            form: time::Form { zone, has_day_numbers: columns.has_day_numbers },
            width: sample.header_width().unwrap_or(narrowest),
            times: [!options.month_first, !options.day_first]
                .map(|is_possible| is_possible.then(Times::default)),
            values: std::array::from_fn(|_| Column::new(options.decimal)),
            lines: Vec::new(),
            left_out: Tally::default(),
            too_wide: Tally::default(),
        })
    }

    fn add(&mut self, record: &ByteRecord) -> Result<()> {
        let (line, columns) = (record.position().map_or(0, csv::Position::line), self.columns);
        let (date, price) = (cell(record, columns.time), cell(record, columns.values[0].unwrap_or_default()));
        if date.is_empty() && price.is_empty() || comment(cell(record, 0)).is_some() {
            return Ok(());
        }
        let time_of_day = columns.time_of_day.map_or("", |column| cell(record, column));
        let times = self.form.read(date, time_of_day);
        let is_text = times == [None; 2]
            && (!is_number(price) || self.lines.is_empty() && !date.contains(|c: char| c.is_ascii_digit()));
        if is_text && (self.lines.is_empty() || is_blank(price) && is_blank(date)) {
            return Ok(());
        }
        if is_text || is_blank(price) {
            self.left_out.count(line);
            return Ok(());
        }
        ensure!(
            self.lines.len() < MAX_ROWS,
            "line {line}: the file has more than the limit of 6 million rows"
        );
        self.check_width(record, line)?;
        for (reading, time) in self.times.iter_mut().zip(times) {
            match (reading.as_mut(), time) {
                (Some((times, folds)), Some(time)) => {
                    folds.extend((time.or_later_by > 0.0).then_some((times.len(), time.or_later_by)));
                    times.push(time.seconds);
                }
                _ => *reading = None,
            }
        }
        ensure!(
            self.times.iter().any(Option::is_some),
            "line {line}: {:?} is not a time, or not in the form of the lines before",
            short(format!("{date} {time_of_day}").trim())
        );
        for (values, column) in self.values.iter_mut().zip(columns.values) {
            if let Some(column) = column {
                values
                    .push(cell(record, column))
                    .with_context(|| format!("line {line}, column {}", self.sample.name(column)))?;
            }
        }
        self.lines.push(line as u32);
        Ok(())
    }

    /// A row with more cells than the header may have a number that its separator has split.
    fn check_width(&mut self, record: &ByteRecord, line: u64) -> Result<()> {
        let Some(last) = (self.width..record.len()).rfind(|&column| !cell(record, column).is_empty()) else {
            return Ok(());
        };
        let has_header = self.sample.header_width().is_some();
        let is_whole = |text: &str| {
            !text.is_empty()
                && text
                    .trim_start_matches(|c: char| !c.is_alphanumeric())
                    .bytes()
                    .all(|byte| byte.is_ascii_digit())
        };
        let is_split = |&column: &usize| {
            let (first, second) = (cell(record, column), cell(record, column + 1));
            column != self.columns.time
                && (is_split_number(first, second) || has_header && is_whole(first) && is_whole(second))
        };
        let rightmost = self.columns.values.into_iter().flatten().max().unwrap_or(0);
        if let Some(column) = (0..=rightmost).find(is_split).filter(|_| self.sample.delimiter == b',') {
            bail!(
                "line {line} has {} cells where the file has {} columns, and \"{},{}\" looks like one number. Remove its thousands separator or decimal comma, or put it in quotes",
                last + 1,
                self.width,
                short(cell(record, column)),
                short(cell(record, column + 1))
            );
        }
        self.too_wide.count(line);
        Ok(())
    }

    fn finish(self, is_typed: bool) -> Result<Prices> {
        let (options, lines) = (self.options, self.lines);
        let (times, folds) = match self.times {
            [Some((day_first, _)), Some((month_first, _))] if day_first != month_first => {
                let row = day_first.iter().zip(&month_first).position(|(a, b)| a != b).unwrap_or(0);
                bail!("line {}: the dates are ambiguous; give --day-first or --month-first", lines[row])
            }
            [day_first, month_first] => day_first.or(month_first).unwrap_or_default(),
        };
        let mut prices = Prices { times, lines, ..Prices::default() };
        prices.unfold(&folds);
        let hints = Hints { others: self.sample.mark(), delimiter: self.sample.delimiter, is_typed };
        let scales = [options.scale, options.scale, 1.0, options.volume_scale];
        for (index, (column, place)) in self.values.into_iter().zip(self.columns.values).enumerate() {
            let name = || format!("column {}", self.sample.names(place.into_iter()));
            let (mut values, warning) = column.finish(hints).with_context(name)?;
            prices.warnings.extend(warning.map(|warning| format!("in {}, {warning}", name())));
            for (value, line) in values.iter_mut().zip(&prices.lines) {
                let kind = KINDS[index];
                ensure!(
                    *value > 0.0 || kind == "volume" && *value == 0.0,
                    "line {line}: the {kind} is {value}, but must be above zero"
                );
                *value *= scales[index];
                ensure!(
                    *value == 0.0 && kind == "volume" || (1e-30..1e30).contains(value),
                    "line {line}: the {kind} is not between 1e-30 and 1e30"
                );
                if options.invert && index == 0 {
                    *value = value.recip();
                }
            }
            prices.columns[index] = values;
        }
        prices.warnings.extend(self.left_out.warning("have no price, and are left out"));
        prices
            .warnings
            .extend(self.too_wide.warning(
                "have more cells than the header or the other rows, and the last ones are not read",
            ));
        Ok(prices)
    }
}
