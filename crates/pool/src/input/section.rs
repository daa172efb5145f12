//! A forgiving reader of TOML tables. Keys may be in any letter case, and every value is kept as the
//! text that was typed, so no number passes through a float.

use toml::de::{DeTable, DeValue};

use crate::{
    Error, Result,
    error::{Context, bail},
};

enum Entry {
    Text(String),
    Tables(Vec<Section>),
}

/// A table, with the line of each entry.
#[derive(Default)]
pub struct Section(Vec<(String, usize, Entry)>);

/// Quotes a bare value that starts like a number, so that `fee = 0.01%` reads, and `1,5` gets a message
/// about its comma rather than about TOML.
fn quote_bare_number(line: &str) -> String {
    let Some((key, rest)) = line.split_once('=').filter(|(key, _)| !key.contains(['#', '{'])) else {
        return line.to_owned();
    };
    let value = rest.split('#').next().unwrap_or_default().trim();
    let bare = value.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
        && !value.contains(['"', '\\', '}']);
    if bare { format!("{key}= \"{value}\"") } else { line.to_owned() }
}

impl Section {
    /// The top-level table of a document.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.lines().map(quote_bare_number).collect::<Vec<_>>().join("\n");
        let line_of =
            |offset: usize| text.as_bytes()[..offset.min(text.len())].split(|&byte| byte == b'\n').count();
        let table = DeTable::parse(&text).map_err(|error| {
            Error::invalid(format!(
                "line {}: {}",
                line_of(error.span().map_or(0, |span| span.start)),
                error.message()
            ))
        })?;
        Self::from_table(table.get_ref(), &line_of)
    }

    fn from_table(table: &DeTable, line_of: &dyn Fn(usize) -> usize) -> Result<Self> {
        let mut section = Self::default();
        for (key, value) in table {
            let (name, line) =
                (key.get_ref().trim().to_lowercase().replace(['-', ' '], "_"), line_of(key.span().start));
            let nested = |value: &DeValue| match value {
                DeValue::Table(table) => Self::from_table(table, line_of),
                _ => bail!("line {line}: `{name}` must be a single value or a list of tables"),
            };
            let entry = match value.get_ref() {
                DeValue::String(text) => Entry::Text(text.trim().to_owned()),
                DeValue::Integer(number) => Entry::Text(number.to_string()),
                DeValue::Float(number) => Entry::Text(number.to_string()),
                DeValue::Boolean(flag) => Entry::Text(flag.to_string()),
                DeValue::Array(items) => {
                    Entry::Tables(items.iter().map(|item| nested(item.get_ref())).collect::<Result<_>>()?)
                }
                other => Entry::Tables(vec![nested(other)?]),
            };
            // TOML would have refused these two keys, were they in one letter case.
            if section.0.iter().any(|entry| entry.0 == name) {
                bail!("line {line}: `{name}` is given twice, in different spellings");
            }
            section.0.push((name, line, entry));
        }
        Ok(section)
    }

    /// Refuses a key that is not one of `known`, and suggests the nearest.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        let Some((key, line, _)) = self.0.iter().find(|entry| !known.contains(&entry.0.as_str())) else {
            return Ok(());
        };
        match known.iter().map(|name| (strsim::damerau_levenshtein(key, name), name)).min() {
            Some((0..=2, nearest)) => bail!("line {line}: unknown key `{key}`; did you mean `{nearest}`?"),
            _ => bail!("line {line}: unknown key `{key}`; the keys here are {}", known.join(", ")),
        }
    }

    /// Each key that has a single value, and that value.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|(key, _, entry)| match entry {
            Entry::Text(text) => Some((key.as_str(), text.as_str())),
            Entry::Tables(_) => None,
        })
    }

    /// The value of `key`, if it is there.
    pub fn optional<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        match self.0.iter().find(|entry| entry.0 == key) {
            None => Ok(None),
            Some((_, line, Entry::Text(text))) => {
                parse(text).map(Some).with_context(|| format!("line {line}: `{key}`"))
            }
            Some((_, line, Entry::Tables(_))) => bail!("line {line}: `{key}` must be a single value"),
        }
    }

    /// The value of `key`.
    pub fn required<T>(&self, key: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        self.optional(key, parse)?.with_context(|| format!("`{key}` is missing"))
    }

    /// The tables under `key`.
    pub fn tables(&self, key: &str) -> Result<&[Self]> {
        match self.0.iter().find(|entry| entry.0 == key) {
            None => Ok(&[]),
            Some((_, _, Entry::Tables(tables))) => Ok(tables),
            Some((_, line, Entry::Text(_))) => bail!("line {line}: `{key}` must be a table"),
        }
    }

    /// The one table under `key`, which may be absent.
    pub fn table(&self, key: &str) -> Result<&Self> {
        static EMPTY: Section = Section(Vec::new());
        match self.tables(key)? {
            [] => Ok(&EMPTY),
            [table] => Ok(table),
            _ => bail!("`{key}` is given more than once"),
        }
    }
}
