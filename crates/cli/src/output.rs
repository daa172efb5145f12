//! Tables, numbers and files, as `clp` writes them.

use std::{
    collections::BTreeSet,
    fmt::Display,
    io::{self, Write},
    sync::Mutex,
    time::{Duration, Instant},
};

use anyhow::Result;
use clp_client::node::logs::Searched;
pub use clp_client::{
    input::text::write_atomically,
    show::{decimal, percent, printable, units},
};
pub use clp_pool::figures::{float, rounded, strings};
use comfy_table::{CellAlignment, Table, presets};
use serde_json::Value;

/// As [`printable`], but line ends stay.
pub fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// Prints a line to standard output. Unlike `println!`, a closed pipe is an error and not a panic.
pub fn say(text: impl Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{text}")?)
}

/// Prints to standard error. A closed stream there must not stop a transaction half way.
pub fn note(text: impl Display) {
    _ = writeln!(io::stderr(), "{}", printable_lines(&text.to_string()));
}

/// Prints a warning, unless it has been printed before.
pub fn warn(text: impl Display) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SAID.lock().is_ok_and(|mut said| said.insert(text.to_string())) {
        note(format!("warning: {}", printable(&text.to_string())));
    }
}

/// Progress on standard error, as plain lines: the first after a second, and then one every five.
pub struct Pace {
    next: Instant,
}

impl Default for Pace {
    fn default() -> Self {
        Self { next: Instant::now() + Duration::from_secs(1) }
    }
}

impl Pace {
    /// Prints a line, if one is due.
    pub fn tell(&mut self, text: impl FnOnce() -> String) {
        if Instant::now() >= self.next {
            note(text());
            self.next = Instant::now() + Duration::from_secs(5);
        }
    }

    /// Tells how far a search of logs has come. Its second piece shows that there will be more, so that is always told.
    pub fn logs(&mut self, Searched { pieces, block, .. }: Searched) {
        if pieces == 2 {
            self.next = Instant::now();
        }
        self.tell(|| format!("reading logs: {pieces} pieces so far, back to block {}", grouped(block)));
    }
}

/// A table. Columns of numbers are aligned to the right.
pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING);
    if !header.is_empty() {
        table.set_header(header);
    }
    table.add_rows(rows.iter().map(|row| row.iter().map(|cell| printable(cell))));
    for (index, column) in table.column_iter_mut().enumerate() {
        let numeric = |cell: &String| cell.chars().all(|c| c.is_ascii_digit() || ".,-+%e×".contains(c));
        if !header.is_empty() && rows.iter().all(|row| row.get(index).is_none_or(numeric)) {
            column.set_cell_alignment(CellAlignment::Right);
        }
        column.set_padding((0, 2));
    }
    table.trim_fmt()
}

/// A result with two forms: labelled lines for a person, and a JSON object for a program.
#[derive(Default)]
pub struct Report {
    rows: Vec<Vec<String>>,
    json: serde_json::Map<String, Value>,
}

impl Report {
    /// Adds a line for a person.
    pub fn line(&mut self, label: impl Display, text: impl Display) -> &mut Self {
        self.rows.push(vec![label.to_string(), text.to_string()]);
        self
    }

    /// Adds a field for a program.
    pub fn field(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.json.insert(key.to_owned(), value.into());
        self
    }

    /// The lines for a person.
    pub fn text(&self) -> String {
        table(&[], &self.rows)
    }

    /// Prints one of the forms.
    pub fn print(&self, json: bool) -> Result<()> {
        say(if json { serde_json::to_string(&self.json)? } else { self.text() })
    }
}

/// An integer with its thousands separated.
pub fn grouped(value: u64) -> String {
    clp_pool::figures::grouped(value as f64, 15)
}

#[cfg(test)]
mod tests {
    use alloy::primitives::U256;

    use super::*;

    #[test]
    fn numbers_print_exactly() {
        let cases = [
            (0, 0, "0"),
            (0, 6, "0"),
            (100, 0, "100"),
            (1_000_500, 6, "1.0005"),
            (20_000_000, 6, "20"),
            (7, 3, "0.007"),
        ];
        for (raw, decimals, text) in cases {
            assert_eq!(units(U256::from(raw), decimals), text);
        }
        assert_eq!([grouped(999), grouped(1_234_567)], ["999", "1,234,567"]);
    }

    #[test]
    fn escape_sequences_stay_text() {
        assert_eq!(printable("a\u{1b}[2J\n€"), "a\\u{1b}[2J\\u{a}€");
    }
}
