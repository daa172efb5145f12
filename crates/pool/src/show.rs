//! Numbers and untrusted text, as a person reads them.

use alloy_primitives::U256;

/// Text from a file or the chain, with control and direction characters escaped so that it cannot
/// steer a terminal.
pub fn printable(text: &str) -> String {
    let unsafe_char = |c: char| {
        c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars()
        .map(|c| if unsafe_char(c) { c.escape_unicode().to_string() } else { c.to_string() })
        .collect()
}

/// A raw amount in whole units, exactly and without trailing zeros.
pub fn units(raw: U256, decimals: u8) -> String {
    let digits = format!("{:0>width$}", raw.to_string(), width = usize::from(decimals) + 1);
    let (whole, fraction) = digits.split_at(digits.len() - usize::from(decimals));
    format!("{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// An 18-decimal number.
pub fn decimal(value: U256) -> String {
    units(value, 18)
}

/// An 18-decimal fraction, as a percentage.
pub fn percent(value: U256) -> String {
    format!("{}%", units(value, 16))
}
