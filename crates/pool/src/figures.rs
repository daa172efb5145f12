//! Numbers for pictures, people and JSON.

use clp_math::U256;

/// An 18-decimal number as a float, for pictures and rough figures.
pub fn float(value: U256) -> f64 {
    f64::from(value) / 1e18
}

/// A float with `digits` significant digits, and without trailing zeros.
pub fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if value == 0.0 || (1e-6..1e15).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}

/// The same, with its thousands separated.
pub fn grouped(value: f64, digits: usize) -> String {
    let text = rounded(value, digits);
    let start = usize::from(text.starts_with('-'));
    let end = text.find(['.', 'e']).unwrap_or(text.len());
    let groups: Vec<_> = text.as_bytes()[start..end].rchunks(3).rev().map(String::from_utf8_lossy).collect();
    [&text[..start], &groups.join(","), &text[end..]].concat()
}

/// Integers as the decimal strings of JSON output.
pub fn strings(values: &[impl ToString]) -> Vec<String> {
    values.iter().map(ToString::to_string).collect()
}
