//! Samples of returns from a table: a row for each sample, and a column for each asset.

use anyhow::{Result, bail, ensure};
use clp_client::asset::{Asset, named_asset};
use clp_prices::table::{Row, Table};

/// Headers of columns that hold no asset's returns, even if they hold numbers.
const LABELS: [&str; 20] = [
    "index",
    "idx",
    "id",
    "row",
    "no",
    "sample",
    "scenario",
    "period",
    "year",
    "month",
    "week",
    "day",
    "date",
    "time",
    "timestamp",
    "block",
    "comment",
    "comments",
    "note",
    "notes",
];

/// The samples, with a column for each asset in its order.
#[derive(Debug)]
pub struct Samples {
    /// The numbers.
    pub rows: Vec<Vec<f64>>,
    /// What was left out or guessed, for a person.
    pub notes: Vec<String>,
}

/// The asset that a header cell names: by itself, or as the only one among its words, as in `USDC return`.
fn asset_in(cell: &str, assets: &[Asset]) -> Result<Option<usize>> {
    let words = cell.split(|c: char| c.is_whitespace() || "-_/()[]".contains(c));
    let mut named: Vec<usize> = words.filter_map(|word| named_asset(assets, word).ok()?).collect();
    named.dedup();
    Ok(named_asset(assets, cell)?.or(named.first().copied().filter(|_| named.len() == 1)))
}

/// Each asset's place in a header, if the header names any.
pub fn places(header: &[String], assets: &[Asset]) -> Result<Option<Vec<usize>>> {
    let named = header.iter().map(|cell| asset_in(cell, assets)).collect::<Result<Vec<_>>>()?;
    let place = |(index, asset): (usize, &Asset)| {
        let found: Vec<usize> = (0..header.len()).filter(|&place| named[place] == Some(index)).collect();
        let exact: Vec<usize> = found
            .iter()
            .copied()
            .filter(|&place| matches!(named_asset(assets, &header[place]), Ok(Some(_))))
            .collect();
        match (&found[..], &exact[..]) {
            (&[place], _) | (_, &[place]) => Ok(place),
            ([], _) => bail!("the returns have no column for {}", asset.name()),
            _ => bail!("the returns have several columns for {}", asset.name()),
        }
    };
    named.iter().any(Option::is_some).then(|| assets.iter().enumerate().map(place).collect()).transpose()
}

impl Samples {
    /// Chooses the columns: by the `assets` that a header names, or else those with numbers, in their order.
    /// The problem has at least `count` assets.
    pub fn of(table: &Table, assets: &[Asset], count: usize) -> Result<Self> {
        let (mut notes, width) = (table.notes.clone(), table.width());
        let mut kept = Vec::new();
        for column in 0..width {
            kept.extend((!table.is_dates(column)? && !table.is_text(column)).then_some(column));
        }
        // R and others write no header over the rows' names.
        let aligned = |header: &Row| {
            let lacks_one = header.cells.len() + 1 == width && kept.last() == Some(&(width - 1));
            let has_names = kept.first() != Some(&0) || table.is_index(0);
            [vec![String::new(); usize::from(lacks_one && has_names)], header.cells.clone()].concat()
        };
        let mut headers =
            table.headers.iter().rev().filter(|header| header.cells.len() > 1).map(aligned).peekable();
        let header = headers.peek().cloned().unwrap_or_default();
        let named = headers
            .map(|header| anyhow::Ok(places(&header, assets)?.map(|places| (header, places))))
            .find_map(Result::transpose);

        let (header, columns) = match named.transpose()? {
            Some(named) => named,
            None => {
                let columns = in_order(table, &header, kept.clone(), count, &mut notes);
                (header, columns)
            }
        };
        for column in kept.into_iter().filter(|column| !columns.contains(column)) {
            let name = header.get(column).filter(|name| !name.is_empty());
            ensure!(
                name.is_some() || column < header.len() || column == 0,
                "mismatched lengths: the returns have more columns than their header"
            );
            notes.push(format!(
                "column {}{} is left out",
                column + 1,
                name.map_or(String::new(), |name| format!(", {name:?},"))
            ));
        }
        Ok(Self { rows: table.numbers(&columns)?, notes })
    }
}

/// The assets' columns, where no header names an asset.
fn in_order(
    table: &Table,
    header: &[String],
    mut columns: Vec<usize>,
    count: usize,
    notes: &mut Vec<String>,
) -> Vec<usize> {
    let name = |column: usize| header.get(column).map_or("", String::as_str);
    columns.retain(|&column| !LABELS.contains(&name(column).to_lowercase().as_str()));
    if columns.len() > count && table.is_index(columns[0]) {
        columns.remove(0);
    }
    let numbers: Option<Vec<usize>> = columns.iter().map(|&column| name(column).parse().ok()).collect();
    if numbers.is_some() {
        columns.sort_by_key(|&column| name(column).parse::<usize>().ok());
    } else if columns.iter().any(|&column| !name(column).is_empty()) {
        let names: Vec<String> =
            columns.iter().take(8).map(|&column| format!("{:?}", name(column))).collect();
        notes.push(format!(
            "the header names no token of the pools, so the columns are taken in the assets' order: {}",
            names.join(", ")
        ));
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Vec<f64>>> {
        Ok(Samples::of(&Table::parse(text)?, &[], 2)?.rows)
    }

    #[test]
    fn spreadsheet_dialects_read_alike() {
        let texts = [
            "1.5,0.25\n2,-0.5",
            "A,B\n1.5, 0.25\n\n2,-0.5\n,\n",
            "sep=;\nReturns;;\nA;B;\n1,5;0,25;\n2;−0,5;\n",
            "A\tB\n\"1,5\"\t25 %\n2\t-5E-1\n",
            "\"A\",\"B\"\n\"1,5\",\"0,25\"\n\"2\",\"-0,5\"\n",
            ",A,B\n,1.5,0.25\n,2,-0.5\n",
            "0,1\n1.5,0.25\n2,-0.5\n",
            "1,0\n0.25,1.5\n-0.5,2\n",
            ",0,1\n0,1.5,0.25\n1,2,-0.5\n",
            "A,B\n1,1.5,0.25\n2,2,-0.5\n",
            "#exported 2025-01-03\nDate;A;B;Note\n01.01.2025;1,5;0,25;calm, mostly\n// gap\n02.01.2025;2;-0,5\nSource: ours\n",
            "1735689600,1.5,0.25\n1735776000,2,-0.5\n",
            "A,B,time\n1.5,0.25,2025-01-01T00:00:00Z\nA,B,time\n2,-0.5,2025-01-02T00:00:00Z\n",
            "\"Jan 1, 2025\",1.5,0.25\n\"Jan 2, 2025\",2,-0.5\n",
        ];
        for text in texts {
            assert_eq!(read(text).unwrap(), [[1.5, 0.25], [2.0, -0.5]], "{text}");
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
            ("2023,2024\n1.5,0.25\n", "header"),
            ("2025-01-01,1,2\n2025-01-02,1,2\n\nMean,1,2\n", "line 4: \"Mean\""),
            ("1.5;2,5\n", "both"),
            ("\"1,234\",2\n", "thousands"),
        ];
        for (text, cause) in cases {
            assert!(format!("{:#}", read(text).unwrap_err()).contains(cause), "{text}");
        }
    }
}
