//! Tables, as spreadsheets and scripts save them. They are held whole; price files are streamed.

use anyhow::{Context, Result, bail, ensure};

/// The limit of a file's size.
pub const MAX_FILE_BYTES: u64 = 32 << 20;
const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_CELLS: usize = 2_500_000;

/// A line of cells, without the empty ones at its end.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Its line in the file.
    pub line: u64,
    /// Its cells, trimmed.
    pub cells: Vec<String>,
}

impl Row {
    /// A cell, which is empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// A file's lines, by their kind.
#[derive(Debug)]
pub struct Table {
    /// The lines before the data: titles, comments and headers.
    pub headers: Vec<Row>,
    /// The data.
    pub rows: Vec<Row>,
    /// What was left out or guessed, for a person.
    pub notes: Vec<String>,
    delimiter: u8,
}

/// A spreadsheet's error, such as `#DIV/0!`, must not pass for a comment.
fn is_error(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| {
        rest.len() > 1
            && rest.chars().all(|c| c.is_uppercase() || "/0!?_".contains(c))
            && rest.contains(['/', '!', '?'])
    })
}

pub(super) fn comment(cell: &str) -> Option<&str> {
    cell.strip_prefix('#').or(cell.strip_prefix("//")).filter(|_| !is_error(cell)).map(str::trim)
}

/// Whether a cell is meant as a number, even one that is not valid.
pub fn looks_numeric(cell: &str) -> bool {
    let is_numeral = |c: char| c.is_ascii_digit() || ".,+-−eE% ".contains(c);
    !looks_like_date(cell)
        && (cell.parse::<f64>().is_ok()
            || cell.contains(|c: char| c.is_ascii_digit()) && cell.chars().all(is_numeral))
}

/// Whether a cell is a date or a time of day, in any usual form.
pub fn looks_like_date(cell: &str) -> bool {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let numbers: Vec<&str> =
        cell.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    if cell.parse::<f64>().is_ok() || numbers.is_empty() || numbers.iter().take(3).any(|part| part.len() > 4)
    {
        return false;
    }
    let is_between_digits = |mark: u8| {
        cell.as_bytes()
            .windows(3)
            .filter(|w| w[1] == mark && w[0].is_ascii_digit() && w[2].is_ascii_digit())
            .count()
    };
    let has_month = || MONTHS.iter().any(|month| cell.to_lowercase().contains(month));
    [b'-', b'/', b':'].into_iter().any(|mark| is_between_digits(mark) > 0)
        || is_between_digits(b'.') == 2 && !cell.contains(',')
        || has_month()
}

impl Table {
    /// Reads a file's text. The separator is a semicolon, tab, bar or comma.
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(
            text.lines().all(|line| line.len() <= MAX_LINE_BYTES),
            "a line is longer than the limit of 1 MiB"
        );
        let delimiter = delimiter(text);
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let (mut table, mut count) =
            (Self { headers: Vec::new(), rows: Vec::new(), notes: Vec::new(), delimiter }, 0);
        for record in reader.records() {
            let record = record?;
            count += record.len() + 2;
            ensure!(count <= MAX_CELLS, "the table is too large: the limit is {MAX_CELLS} cells");
            let mut cells: Vec<String> =
                record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            // The reader gives the place of any blank lines before a record as the record's.
            let start =
                record.position().map_or((0, 0), |position| (position.line(), position.byte() as usize));
            let blank = text.as_bytes().iter().skip(start.1).take_while(|&&byte| byte == b'\n').count();
            table.add(Row { line: start.0 + blank as u64, cells });
        }
        ensure!(!table.rows.is_empty(), "the file has no rows of numbers");
        table.find_numeric_header()?;
        Ok(table)
    }

    fn add(&mut self, mut row: Row) {
        let Some(first) = row.cells.iter().position(|cell| !cell.is_empty()) else { return };
        let has_data = row.cells.iter().any(|cell| looks_numeric(cell) || is_error(cell));
        if let Some(text) = comment(&row.cells[first]) {
            // NumPy writes the header as a comment.
            row.cells[first] = text.to_owned();
            self.headers.extend(self.rows.is_empty().then_some(row));
        } else if !has_data && self.rows.is_empty() {
            self.headers.push(row);
        } else if !has_data
            && (first + 1 == row.cells.len() && self.rows[0].cells.len() > 1
                || self.headers.iter().any(|header| header.cells == row.cells))
        {
            if self.notes.len() < 5 {
                self.notes.push(format!("line {} has no numbers, and is left out", row.line));
            }
        } else {
            self.rows.push(row);
        }
    }

    /// Takes a first row that numbers the columns, as pandas writes it, for the header that it is.
    fn find_numeric_header(&mut self) -> Result<()> {
        let [first, rest @ ..] = &self.rows[..] else { return Ok(()) };
        let is_indexed = rest.first().is_some_and(|next| first.cell(0) == "0" && next.cell(0) == "1");
        let numbers: Option<Vec<u64>> =
            first.cells.iter().filter(|cell| looks_numeric(cell)).map(|cell| cell.parse().ok()).collect();
        let is_labelled = |row: &Row| row.cells.iter().any(|cell| looks_like_date(cell));
        let Some(mut numbers) =
            numbers.filter(|numbers| numbers.len() > 1 && !rest.is_empty() && !is_labelled(first))
        else {
            return Ok(());
        };
        numbers.sort_unstable();
        let counts = numbers[0] <= 1 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1);
        let values = || rest.iter().flat_map(|row| &row.cells).filter(|cell| looks_numeric(cell));
        let has_header = self.headers.last().is_some_and(|header| header.cells.len() >= first.cells.len());
        if has_header || is_indexed && !counts {
            return Ok(());
        }
        let (line, has_fractions) = (first.line, values().any(|cell| cell.parse::<i64>().is_err()));
        if counts && has_fractions {
            self.notes.push(format!(
                "line {line} is taken for a header that numbers the columns; if it is data, write 1.0 for 1"
            ));
            self.headers.push(self.rows.remove(0));
        } else if counts {
            self.notes.push(format!("line {line} could be a header, but is taken for data"));
        } else {
            let largest = values().filter_map(|cell| cell.replace(',', ".").parse().ok()).fold(0.0, f64::max);
            ensure!(
                !has_fractions || numbers[0] as f64 <= 100.0 * largest,
                "line {line} looks like a header of numbers; name the columns with letters, or remove the line"
            );
        }
        Ok(())
    }

    /// The most cells in a row of data.
    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    /// Whether a column holds dates. It fails if only some of its cells do, as beside a row of totals.
    pub fn is_dates(&self, column: usize) -> Result<bool> {
        let dates = self.rows.iter().filter(|row| looks_like_date(row.cell(column))).count();
        let odd = self
            .rows
            .iter()
            .find(|row| !looks_like_date(row.cell(column)))
            .filter(|_| 2 * dates > self.rows.len());
        if let Some(row) = odd {
            bail!(
                "line {}: {:?} is not a date, as the other rows have there; remove the row if it is not data",
                row.line,
                short(row.cell(column))
            );
        }
        Ok(dates == self.rows.len())
    }

    /// Whether a column has no numbers at all: it is empty, or holds labels or comments.
    pub fn is_text(&self, column: usize) -> bool {
        !self.rows.iter().any(|row| looks_numeric(row.cell(column)) || is_error(row.cell(column)))
    }

    /// Whether a column counts the rows, or holds times as whole numbers.
    pub fn is_index(&self, column: usize) -> bool {
        let numbers: Option<Vec<i64>> = self.rows.iter().map(|row| row.cell(column).parse().ok()).collect();
        numbers.is_some_and(|numbers| {
            numbers.len() > 1 && (numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b))
        })
    }

    /// The numbers in these columns. Decimals have a point or, where the separator or quotes allow it, a comma.
    pub fn numbers(&self, columns: &[usize]) -> Result<Vec<Vec<f64>>> {
        let mut marks = Marks::default();
        let mut read = |row: &Row| {
            let (line, count, usual) = (row.line, row.cells.len(), self.rows[0].cells.len());
            let is_short = columns.iter().any(|&column| column >= count);
            ensure!(
                !is_short || count >= usual,
                "mismatched lengths: line {line} has {count} cells, and the first row has {usual}"
            );
            columns
                .iter()
                .map(|&column| marks.number(row.cell(column)))
                .collect::<Result<Vec<_>>>()
                .with_context(|| format!("line {line}"))
        };
        let rows = self.rows.iter().map(&mut read).collect::<Result<_>>()?;
        marks.check(self.delimiter)?;
        Ok(rows)
    }
}

/// The separator that most of the last lines of numbers have outside quotes.
pub(super) fn delimiter(text: &str) -> u8 {
    let is_data =
        |line: &&str| comment(line.trim_start()).is_none() && line.contains(|c: char| c.is_ascii_digit());
    let lines: Vec<&str> = text.lines().rev().filter(is_data).take(9).collect();
    let has =
        |line: &str, byte: u8| line.trim().split('"').step_by(2).any(|part| part.contains(char::from(byte)));
    [b';', b'\t', b'|']
        .into_iter()
        .find(|&byte| 2 * lines.iter().filter(|line| has(line, byte)).count() > lines.len())
        .unwrap_or(b',')
}

pub(super) fn short(cell: &str) -> String {
    cell.chars().take(40).collect()
}

/// What the numbers so far have shown of the file's conventions.
#[derive(Default)]
struct Marks {
    point: bool,
    comma: bool,
    /// Some comma cannot be a thousands separator.
    sure_comma: bool,
}

impl Marks {
    /// Fails if the numbers so far can be read in two ways.
    fn check(&self, delimiter: u8) -> Result<()> {
        ensure!(
            !self.comma || !self.point,
            "the file has both decimal points and commas in its numbers; remove any thousands separators"
        );
        ensure!(
            !self.comma || self.sure_comma || delimiter != b',',
            "a number such as \"1,234\" could have a decimal comma or a thousands separator; write decimal points"
        );
        Ok(())
    }

    fn number(&mut self, cell: &str) -> Result<f64> {
        let (digits, scale) = cell.strip_suffix('%').map_or((cell, 1.0), |digits| (digits.trim_end(), 100.0));
        self.point |= digits.contains('.');
        if let Some((whole, fraction)) = digits.split_once(',') {
            self.comma = true;
            self.sure_comma |= fraction.len() != 3 || whole.trim_start_matches('-') == "0";
        }
        match digits.replace(',', ".").replace('−', "-").parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(value / scale),
            Ok(_) => bail!("{cell:?} is NaN or infinite"),
            Err(_) if cell.is_empty() => bail!("a cell is empty"),
            Err(_) => bail!("{:?} is not a number", short(cell)),
        }
    }
}
