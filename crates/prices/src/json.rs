//! JSON with a list of candles or of objects, as CSV. Values stay text until they are needed, so that a long list
//! takes little more memory than its file.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::{
    limits::{MAX_HELD_BYTES, MAX_ROWS},
    table::short,
    time,
};

const MOST_DEPTH: usize = 32;
const MOST_COLUMNS: usize = 200;

/// How many of a list's items are looked at to find its columns, and to find lists inside it.
const SAMPLE_ITEMS: usize = 200;

/// What a list or an object holds, with the keys of an object.
struct Members<'a> {
    keys: Vec<String>,
    values: Vec<&'a RawValue>,
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(value) = items.next_element()? {
            self.push(value)?;
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = entries.next_entry()? {
            self.keys.push(key);
            self.push(value)?;
        }
        Ok(self)
    }
}

impl<'a> Members<'a> {
    /// They are none for a number or a text.
    fn of(value: &'a RawValue) -> Result<Self> {
        let none = Self { keys: Vec::new(), values: Vec::new() };
        if !is_nested(value) {
            return Ok(none);
        }
        Ok(serde_json::Deserializer::from_str(value.get()).deserialize_any(none)?)
    }

    fn push<E: Error>(&mut self, value: &'a RawValue) -> Result<(), E> {
        self.values.push(value);
        if self.values.len() > MAX_ROWS {
            Err(E::custom("a list is longer than the limit of 6 million rows"))
        } else {
            Ok(())
        }
    }
}

fn is_nested(value: &RawValue) -> bool {
    value.get().starts_with(['[', '{'])
}

/// Adds an item's cells, each with its path of keys. Lists inside an object are left out.
fn flatten(item: &RawValue, path: &str, depth: usize, cells: &mut Vec<(String, String)>) -> Result<()> {
    let Members { keys, values } = Members::of(item)?;
    for (index, value) in values.into_iter().enumerate().take(MOST_COLUMNS) {
        let key = keys.get(index).map_or_else(|| index.to_string(), |key| format!("{path}{key}"));
        if !is_nested(value) {
            let text = serde_json::from_str::<String>(value.get()).unwrap_or_else(|_| value.get().to_owned());
            cells.push((key, text.replace(['\r', '\n'], " ")));
        } else if value.get().starts_with('{') && !keys.is_empty() && depth < 3 && cells.len() < MOST_COLUMNS
        {
            flatten(value, &format!("{key}."), depth + 1, cells)?;
        }
    }
    Ok(())
}

fn cells_of(item: &RawValue) -> Result<Vec<(String, String)>> {
    let mut cells = Vec::new();
    flatten(item, "", 0, &mut cells).map(|()| cells)
}

/// Whether a list's items are rows, with a time and something more.
fn are_rows(items: &[&RawValue]) -> Result<bool> {
    let mut timed = 0;
    for item in items.iter().take(5) {
        let cells = cells_of(item)?;
        timed += usize::from(cells.len() > 1 && cells.iter().any(|cell| time::is_time(&cell.1)));
    }
    Ok(timed > 1)
}

/// Collects each list of rows under a value, with its path.
fn find<'a>(
    members: Members<'a>,
    path: &str,
    depth: usize,
    lists: &mut Vec<(String, Vec<&'a RawValue>)>,
) -> Result<()> {
    ensure!(depth < MOST_DEPTH, "the JSON is nested deeper than the limit of {MOST_DEPTH}");
    if members.keys.is_empty() && are_rows(&members.values)? {
        lists.push((path.to_owned(), members.values));
        return Ok(());
    }
    for (index, value) in members.values.iter().enumerate().take(SAMPLE_ITEMS) {
        let key = members.keys.get(index).map_or_else(|| index.to_string(), |key| short(key));
        find(Members::of(value)?, format!("{path}.{key}").trim_start_matches('.'), depth + 1, lists)?;
    }
    Ok(())
}

/// The one list of rows, and a warning if it was chosen among several by its name.
pub fn to_csv(bytes: &[u8]) -> Result<(Vec<u8>, Vec<String>)> {
    // JSON Lines are a list without brackets.
    let values = serde_json::Deserializer::from_slice(bytes).into_iter::<&RawValue>().take(MAX_ROWS + 1);
    let values = values.collect::<Result<Vec<_>, _>>().context("it looks like JSON, but is not valid")?;
    let top = if let [one] = values[..] { Members::of(one)? } else { Members { keys: Vec::new(), values } };
    let (mut lists, mut warnings) = (Vec::new(), Vec::new());
    find(top, "", 0, &mut lists)?;
    if lists.len() > 1 {
        let names = lists.iter().take(8).map(|list| list.0.as_str()).collect::<Vec<_>>().join(", ");
        lists.retain(|list| list.0.rsplit('.').next().is_some_and(|key| key.eq_ignore_ascii_case("prices")));
        ensure!(
            lists.len() == 1,
            "the JSON has several lists with times: {names}. Keep only the one with the prices"
        );
        warnings.push(format!("the JSON has several lists with times, and {} is read: {names}", lists[0].0));
    }
    let Some((_, items)) = lists.pop() else {
        bail!("the JSON has no list of candles, or of objects with a time and a price");
    };
    Ok((table(&items)?, warnings))
}

/// A line for each item. Objects get a header, with only the last key of each path where that is unique.
fn table(items: &[&RawValue]) -> Result<Vec<u8>> {
    let mut paths: Vec<String> = Vec::new();
    for item in items.iter().take(SAMPLE_ITEMS) {
        for (path, _) in cells_of(item)? {
            paths.extend((!paths.contains(&path) && paths.len() < MOST_COLUMNS).then_some(path));
        }
    }
    let mut writer = csv::WriterBuilder::new()
        .delimiter(b'\t')
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(Vec::new());
    if items[0].get().starts_with('{') {
        let last = |path: &str| path.rsplit('.').next().unwrap_or_default().to_owned();
        let is_unique = |path: &str| paths.iter().filter(|other| last(other) == last(path)).count() == 1;
        writer
            .write_record(paths.iter().map(|path| if is_unique(path) { last(path) } else { path.clone() }))?;
    }
    for item in items {
        let cells = cells_of(item)?;
        writer.write_record(
            paths.iter().map(|path| cells.iter().find(|cell| cell.0 == *path).map_or("", |cell| &cell.1)),
        )?;
        ensure!(
            writer.get_ref().len() as u64 <= MAX_HELD_BYTES,
            "its table is larger than the limit of 256 MiB for JSON"
        );
    }
    Ok(writer.into_inner()?)
}
