//! Samples of returns from a CSV file, as spreadsheets save it: a row for each sample, a column for each asset.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::text;

const MAX_FILE_BYTES: u64 = 32 << 20;

/// A file's contents.
#[derive(Debug)]
pub struct Samples {
    /// The last line before the numbers, if there is one.
    pub header: Vec<String>,
    /// The numbers.
    pub rows: Vec<Vec<f64>>,
}

/// Reads a file.
pub fn load(path: &Path) -> Result<Samples> {
    parse(&text::read(path, MAX_FILE_BYTES)?).with_context(|| path.display().to_string())
}

/// A spreadsheet's error, such as `#DIV/0!`, has no space, and must not pass for a comment.
fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with("# ")
}

fn is_filler(line: &str) -> bool {
    is_comment(line) || line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c))
}

/// Reads a file's text. The separator is a semicolon, tab, bar or comma. Decimals have a point or,
/// where the separator or quotes allow it, a comma. Lines before the first row of numbers are headers.
pub fn parse(text: &str) -> Result<Samples> {
    let last = text.lines().rfind(|line| !is_filler(line)).context("the file has no rows")?;
    let delimiter =
        [b';', b'\t', b'|'].into_iter().find(|&byte| last.trim().contains(char::from(byte))).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());

    let (mut rows, mut marks): (Vec<Vec<f64>>, _) = (Vec::new(), Marks::default());
    let mut header = Vec::new();
    for record in reader.records() {
        let record = record?;
        let line = record.position().map_or(0, csv::Position::line);
        let mut cells: Vec<&str> = record
            .iter()
            .map(|cell| cell.trim().trim_matches('"'))
            .skip_while(|cell| cell.is_empty() && rows.is_empty())
            .collect();
        let indent = record.len() - cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.first().is_none_or(|cell| is_comment(cell)) {
            continue;
        }
        if rows.is_empty() && !cells.iter().any(|cell| looks_numeric(cell)) {
            header = cells.into_iter().map(str::to_owned).collect();
            continue;
        }
        // Empty columns on the left are as many in each row as in the first.
        if rows.is_empty() {
            marks.indent = indent;
        } else if cells.iter().take(marks.indent).all(|cell| cell.is_empty()) {
            cells.drain(..marks.indent);
        }
        let row = cells
            .iter()
            .map(|cell| marks.number(cell))
            .collect::<Result<Vec<_>>>()
            .with_context(|| format!("line {line}"))?;
        let width = rows.first().map_or(row.len(), Vec::len);
        ensure!(
            row.len() == width,
            "mismatched lengths: line {line} has {} numbers, and the first row has {width}",
            row.len()
        );
        rows.push(row);
    }
    ensure!(!rows.is_empty(), "the file has no rows of numbers");
    ensure!(
        !marks.comma || !marks.point,
        "the file has both decimal points and commas in its numbers; remove any thousands separators"
    );
    ensure!(
        !marks.comma || marks.sure_comma || delimiter != b',',
        "a number such as \"1,234\" could have a decimal comma or a thousands separator; write decimal points"
    );
    Ok(Samples { header, rows })
}

/// Whether a cell is meant as a number, even one that is not valid.
fn looks_numeric(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || cell.contains(|c: char| c.is_ascii_digit())
            && cell.chars().all(|c| c.is_ascii_digit() || ".,+-−eE% ".contains(c))
}

/// What the numbers so far have shown of the file's conventions.
#[derive(Default)]
struct Marks {
    indent: usize,
    point: bool,
    comma: bool,
    /// Some comma cannot be a thousands separator.
    sure_comma: bool,
}

impl Marks {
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
            Err(_) => bail!(
                "{:?} is not a number; the file may hold only a column of plain numbers for each asset",
                cell.chars().take(40).collect::<String>()
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spreadsheet_dialects_read_alike() {
        let texts = [
            "1.5,0.25\n2,-0.5",
            "A,B\n1.5, 0.25\n\n2,-0.5\n,\n",
            "sep=;\nReturns;;\nA;B;\n1,5;0,25;\n2;−0,5;\n",
            "A\tB\n\"1,5\"\t25 %\n2\t-5E-1\n",
            "\"A\",\"B\"\n\"1,5\",\"0,25\"\n\"2\",\"-0,5\"\n",
            ",A,B\n,1.5,0.25\n,2,-0.5\n",
        ];
        for text in texts {
            assert_eq!(parse(text).unwrap().rows, [[1.5, 0.25], [2.0, -0.5]], "{text}");
        }
    }

    #[test]
    fn doubtful_files_are_refused_by_name() {
        let cases = [
            ("A,B\n", "no rows"),
            ("1,2\n3\n", "line 2 has 1"),
            ("1,NaN\n", "NaN"),
            ("1,2\n#DIV/0!,4\n", "#DIV/0!"),
            ("1,2\n,4\n", "empty"),
            ("1,x\n3,4\n", "\"x\""),
            ("1.5;2,5\n", "both"),
            ("\"1,234\",2\n", "thousands"),
        ];
        for (text, cause) in cases {
            assert!(format!("{:#}", parse(text).unwrap_err()).contains(cause), "{text}");
        }
    }
}
