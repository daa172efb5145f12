//! The start of a price file: its separator, its headers and its first rows.

use std::io::Read;

use anyhow::{Context, Result, bail};

use crate::{
    limits::MAX_LINE_BYTES,
    number::{Decimal, is_number, only_mark},
    table::{Row, comment, delimiter, looks_like_date, short},
    time::{is_day_number, is_time},
};

/// How much of a file is looked at.
pub const SAMPLE_BYTES: usize = MAX_LINE_BYTES;

/// How many rows tell a column's kind.
const TELLING_ROWS: usize = 200;

pub struct Sample {
    /// The lines that name the columns. pandas writes one for each level of its names.
    headers: Vec<Vec<String>>,
    pub rows: Vec<Row>,
    pub delimiter: u8,
    /// What was assumed, for a person.
    pub warnings: Vec<String>,
}

pub fn reader<R: Read>(source: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(source)
}

pub fn is_blank(cell: &str) -> bool {
    ["", "null", "nan", "n/a", "#n/a", "na", "none", "-"].iter().any(|blank| cell.eq_ignore_ascii_case(blank))
}

/// Whether a header's cell has a word for a time.
pub fn names_time(name: &str) -> bool {
    let name = name.to_lowercase();
    ["time", "date", "day", "datum", "zeit", "fecha"].iter().any(|word| name.contains(word))
}

/// Whether two cells look like one number that a comma has split at its thousands.
pub fn is_split_number(first: &str, second: &str) -> bool {
    let leading = first.trim_start_matches(|c: char| !c.is_alphanumeric());
    let group = second.split('.').next().unwrap_or_default();
    (1..=3).contains(&leading.len())
        && group.len() == 3
        && [leading, group].concat().bytes().all(|byte| byte.is_ascii_digit())
}

impl Sample {
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let text = String::from_utf8_lossy(&bytes[..bytes.len().min(SAMPLE_BYTES)])
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let whole = if bytes.len() >= SAMPLE_BYTES {
            text.rsplit_once('\n').context("line 1 is longer than the limit of 256 KiB")?.0
        } else {
            &text
        };
        let mut sample =
            Self { headers: Vec::new(), rows: Vec::new(), delimiter: delimiter(whole), warnings: Vec::new() };
        for (record, line) in reader(whole.as_bytes(), sample.delimiter).into_records().zip(1..) {
            sample.add(line, record?.iter().map(|cell| cell.trim().to_owned()).collect());
        }
        if sample.rows.is_empty() {
            let mut cells = whole.lines().take(20).flat_map(|line| line.split(char::from(sample.delimiter)));
            let unread = cells.find(|cell| looks_like_date(cell) && !is_time(cell.trim().trim_matches('"')));
            let cause =
                unread.map(|cell| format!(": {:?} is not a time in a known form or zone", short(cell)));
            bail!("no line has both a time and a price{}", cause.unwrap_or_default());
        }
        sample.align_header();
        Ok(sample)
    }

    fn add(&mut self, line: u64, mut cells: Vec<String>) {
        let remark = cells.first().and_then(|cell| comment(cell)).map(str::to_owned);
        let count = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let has_time = cells.iter().any(|cell| is_time(cell) || is_day_number(cell));
        if remark.is_none()
            && count > 1
            && cells.iter().any(|cell| is_number(cell))
            && (has_time || !self.rows.is_empty())
        {
            cells.truncate(count);
            self.rows.push(Row { line, cells });
            return;
        }
        let width = self.headers.iter().map(|header| named_count(header)).max().unwrap_or(0);
        if !self.rows.is_empty() || has_time || cells.len() < width || count == 0 {
            return;
        }
        cells[0] = remark.clone().unwrap_or(cells[0].clone());
        // A title has fewer names than the header after it, and only pandas' last level has fewer than the one before.
        if count > width || remark.is_some() && count == width {
            self.headers.clear();
        }
        if count > 1 || width > 1 && remark.is_none() {
            self.headers.push(cells);
        }
    }

    /// R writes no name for its first column, so its names stand one place to the left of their cells.
    fn align_header(&mut self) {
        let [header] = &self.headers[..] else { return };
        let is_one_short = self.rows.iter().all(|row| row.cells.len() <= header.len() + 1)
            && self.width() == header.len() + 1;
        let Some(times) = self.columns_of(is_time).next().filter(|_| is_one_short) else { return };
        let is_split =
            |row: &Row| row.cells.windows(2).skip(1).any(|pair| is_split_number(&pair[0], &pair[1]));
        let is_shifted = match header.iter().position(|name| names_time(name)) {
            Some(named) => named + 1 == times,
            None => {
                let full = self.rows.iter().filter(|row| row.cells.len() > header.len());
                10 * full.clone().count() >= 9 * self.rows.len()
                    && !full.into_iter().all(is_split)
                    && !header[0].is_empty()
            }
        };
        if is_shifted {
            self.headers[0].insert(0, String::new());
            self.warnings.push("the header has one name fewer than the rows have cells, so the first column is taken to have none".to_owned());
        }
    }

    /// The most cells in a row.
    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    /// How many cells the header has room for.
    pub fn header_width(&self) -> Option<usize> {
        self.headers.iter().map(Vec::len).max()
    }

    /// What the headers call a column.
    pub fn names_of(&self, column: usize) -> impl Iterator<Item = &str> {
        self.headers
            .iter()
            .filter_map(move |header| header.get(column))
            .map(String::as_str)
            .filter(|name| !name.is_empty())
    }

    /// A column's name for a person: the last that no other column has, or else all of them, or its number.
    pub fn name(&self, column: usize) -> String {
        let is_own = |name: &&str| {
            (0..self.width()).all(|other| other == column || self.names_of(other).all(|its| its != *name))
        };
        let name = self
            .names_of(column)
            .filter(is_own)
            .last()
            .map_or_else(|| self.names_of(column).collect::<Vec<_>>().join(" "), str::to_owned);
        if name.is_empty() { (column + 1).to_string() } else { short(&name) }
    }

    /// The columns in which at least half of the cells that are not blank pass a test.
    pub fn columns_of(&self, test: fn(&str) -> bool) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(move |&column| {
            let cells = || {
                self.rows
                    .iter()
                    .take(TELLING_ROWS)
                    .map(move |row| row.cell(column))
                    .filter(|cell| !is_blank(cell))
            };
            2 * cells().filter(|cell| test(cell)).count() >= cells().count().max(1)
        })
    }

    pub fn has_times(&self) -> bool {
        self.rows.len() > 1 && self.columns_of(is_time).chain(self.columns_of(is_day_number)).next().is_some()
    }

    /// The decimal mark that the numbers show, if they agree on one.
    pub fn mark(&self) -> Option<Decimal> {
        let cells = self.rows.iter().take(TELLING_ROWS).flat_map(|row| &row.cells);
        let mut marks = cells.filter(|cell| !is_time(cell)).filter_map(|cell| only_mark(cell));
        let first = marks.next()?;
        marks.all(|mark| mark == first).then_some(first)
    }
}

/// How many of a header's cells there are, up to its last name.
fn named_count(header: &[String]) -> usize {
    header.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}
