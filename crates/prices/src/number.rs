//! A column of numbers. Whether its point or its comma is the decimal mark is decided from all of its cells.

use anyhow::{Result, bail, ensure};

use crate::table::{looks_like_date, short};

/// A decimal mark. The other mark may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Decimal {
    /// As in 1,234.5
    Point,
    /// As in 1.234,5
    Comma,
}

/// What separates thousands under either mark.
const SPACES: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];
const CURRENCY_SIGNS: [char; 15] =
    ['$', '€', '£', '¥', '₿', 'Ξ', '₹', '₩', '₽', '₺', '₴', '₪', '￥', '¤', '\u{fffd}'];

/// A cell's value if the point is the decimal mark, and if the comma is.
type Readings = [Option<f64>; 2];

/// The digits and marks of a cell, without its currency, and the factor of its `%`, `K`, `M` or `B`.
fn bare(cell: &str) -> (&str, f64) {
    let is_code = |text: &str| {
        text.is_empty() || (2..=5).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_uppercase())
    };
    let is_sign = |text: &str| {
        let code = text.trim_matches(|c: char| c.is_whitespace() || CURRENCY_SIGNS.contains(&c));
        is_code(code) || code.len() == 1 && code.len() < text.trim().len()
    };
    let start = cell.find(|c: char| c.is_ascii_digit() || "+-−.,".contains(c)).unwrap_or(0);
    let end = cell.rfind(|c: char| c.is_ascii_digit()).map_or(cell.len(), |last| last + 1).max(start);
    let factor = match cell[end..].trim() {
        "%" => 0.01,
        "K" | "k" => 1e3,
        "M" => 1e6,
        "B" => 1e9,
        after if is_sign(after) => 1.0,
        _ => return (cell, 1.0),
    };
    if is_sign(&cell[..start]) { (&cell[start..end], factor) } else { (cell, 1.0) }
}

/// The value of digits and marks, if `decimal` is the decimal mark and any other stands between groups.
fn value(text: &str, decimal: char, separator: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let digits = whole.trim_start_matches(['+', '-', '−']);
    let groups: Vec<&str> = digits.split(|c: char| c == separator || SPACES.contains(&c)).collect();
    // In India, all groups but the last have two digits.
    let is_grouped = |first: &str, inner: &[&str], last: &str| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && last.len() == 3
            && [2, 3].iter().any(|&size| inner.iter().all(|group| group.len() == size))
    };
    if let [first, ref inner @ .., last] = groups[..]
        && !is_grouped(first, inner, last)
    {
        return None;
    }
    let (sign, point) =
        (if whole.starts_with(['-', '−']) { "-" } else { "" }, if fraction.is_empty() { "" } else { "." });
    format!("{sign}{}{point}{fraction}", groups.concat()).parse().ok()
}

fn read(cell: &str) -> Readings {
    let (text, factor) = bare(cell);
    [('.', ','), (',', '.')]
        .map(|(decimal, separator)| value(text, decimal, separator).map(|value| value * factor))
}

/// Whether a cell is meant as a number, even one that is not valid.
pub fn is_number(cell: &str) -> bool {
    crate::table::looks_numeric(cell)
        || read(cell) != [None; 2] && (cell.contains(char::is_alphabetic) || !looks_like_date(cell))
}

/// The only mark with which a cell is a number, if there is just one.
pub fn only_mark(cell: &str) -> Option<Decimal> {
    match read(cell) {
        [Some(_), None] => Some(Decimal::Point),
        [None, Some(_)] => Some(Decimal::Comma),
        _ => None,
    }
}

/// What the rest of a file says of its marks.
#[derive(Clone, Copy)]
pub struct Hints {
    /// The mark of its other columns.
    pub others: Option<Decimal>,
    pub delimiter: u8,
    pub is_typed: bool,
}

/// A column's values under each mark that all its cells so far allow.
pub struct Column {
    readings: [Option<Vec<f64>>; 2],
    /// The first cell that reads in two ways.
    doubtful: Option<String>,
}

/// The largest ratio of neighbours.
fn largest_jump(values: &[f64]) -> f64 {
    values.windows(2).map(|pair| (pair[0] / pair[1]).max(pair[1] / pair[0])).fold(1.0, f64::max)
}

impl Column {
    pub fn new(mark: Option<Decimal>) -> Self {
        let readings = [Decimal::Comma, Decimal::Point].map(|other| (mark != Some(other)).then(Vec::new));
        Self { readings, doubtful: None }
    }

    pub fn push(&mut self, cell: &str) -> Result<()> {
        // Most cells of most files are plain.
        if let ([Some(values), None], Ok(value)) = (&mut self.readings, cell.parse::<f64>())
            && value.is_finite()
        {
            values.push(value);
            return Ok(());
        }
        let values = read(cell);
        ensure!(!cell.is_empty(), "a cell is empty");
        ensure!(values != [None; 2], "{:?} is not a number", short(cell));
        ensure!(
            values.iter().flatten().all(|value| value.is_finite()),
            "{:?} is NaN or infinite",
            short(cell)
        );
        if values[0] != values[1] && self.doubtful.is_none() {
            self.doubtful = Some(short(cell));
        }
        for (reading, value) in self.readings.iter_mut().zip(values) {
            match (reading.as_mut(), value) {
                (Some(reading), Some(value)) => reading.push(value),
                _ => *reading = None,
            }
        }
        ensure!(
            self.readings.iter().any(Option::is_some),
            "{:?} has another decimal mark than --decimal or the lines before: the column has both decimal points and commas",
            short(cell)
        );
        Ok(())
    }

    /// The values, and a warning if two readings remained.
    pub fn finish(self, hints: Hints) -> Result<(Vec<f64>, Option<String>)> {
        let (point, comma, cell) = match (self.readings, self.doubtful) {
            ([Some(point), Some(comma)], Some(cell)) => (point, comma, cell),
            ([point, comma], _) => return Ok((point.or(comma).unwrap_or_default(), None)),
        };
        // The two readings of a doubtful cell differ by a thousand, which its plain neighbours give away.
        let (jumps, has_comma) = ([largest_jump(&point), largest_jump(&comma)], cell.contains(','));
        let smoother = match jumps {
            [point, comma] if point < 10.0 && comma > 100.0 => Some(Decimal::Point),
            [point, comma] if comma < 10.0 && point > 100.0 => Some(Decimal::Comma),
            _ => None,
        };
        let own = if has_comma { Decimal::Comma } else { Decimal::Point };
        let is_usual = !has_comma && (hints.is_typed || hints.delimiter == b',');
        let (mark, is_sure) = match (smoother, hints.others) {
            _ if is_usual && hints.others != Some(Decimal::Comma) && smoother != Some(Decimal::Comma) => {
                (own, true)
            }
            (Some(mark), others) => (mark, others == Some(mark)),
            (None, Some(mark)) => (mark, true),
            (None, None) if has_comma && (hints.is_typed || hints.delimiter == b',') => {
                bail!(
                    "{cell:?} could have a decimal comma or a thousands separator; give --decimal point or --decimal comma"
                )
            }
            (None, None) => (own, false),
        };
        let (taken, other) = if mark == Decimal::Point { (point, "comma") } else { (comma, "point") };
        let reading = if mark == own {
            "a decimal mark, and not a thousands separator"
        } else {
            "a thousands separator, and not a decimal mark"
        };
        Ok((
            taken,
            (!is_sure).then(|| {
                format!("{cell:?} is read with {reading}. For the other reading, give --decimal {other}")
            }),
        ))
    }
}
