//! How to read a price file.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::number::Decimal;

/// Which file, and how to read it.
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "The price file"))]
pub struct PriceFile {
    /// A file of times and prices: CSV, JSON or a workbook, also in gzip or zip. At most 6 million rows and 1 GiB
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    pub(crate) prices: PathBuf,
    #[cfg_attr(feature = "clap", command(flatten))]
    pub(crate) reading: Reading,
}

/// How to read a price file. A column is named by its header, or by its number from 1.
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(next_help_heading = "The price file"))]
pub struct Reading {
    /// The column with the price of the pool file's first token in its second, by name or number
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub column: Option<String>,
    /// The column with the times
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub time_column: Option<String>,
    /// Multiply each price by this
    #[cfg_attr(feature = "clap", arg(long, value_name = "X", default_value_t = 1.0, value_parser = positive))]
    pub scale: f64,
    /// The file has the second token's price in the first. This is applied after --scale
    #[cfg_attr(feature = "clap", arg(long))]
    pub invert: bool,
    /// Read 01/02/2024 as the first of February
    #[cfg_attr(feature = "clap", arg(long))]
    pub day_first: bool,
    /// Read 01/02/2024 as the second of January
    #[cfg_attr(feature = "clap", arg(long, conflicts_with = "day_first"))]
    pub month_first: bool,
    /// Which mark is the decimal one, where a number such as 1,012 can be read in two ways
    #[cfg_attr(feature = "clap", arg(long, value_name = "MARK", ignore_case = true))]
    pub decimal: Option<Decimal>,
    /// The zone of times that name none, as in Europe/Berlin or +02:00 [default: UTC]
    #[cfg_attr(feature = "clap", arg(long, value_name = "ZONE", allow_hyphen_values = true))]
    pub zone: Option<String>,
    /// The column with a 3-CLP's third price, in the second token [default: 1]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub third_column: Option<String>,
    /// The column with the first token's rate [default: the pool file's]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub rate_column: Option<String>,
    /// The column with the whole market's volume, in second tokens
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", requires = "market_depth"))]
    pub volume_column: Option<String>,
    /// Multiply each volume by this
    #[cfg_attr(feature = "clap", arg(long, value_name = "X", default_value_t = 1.0, value_parser = positive))]
    pub volume_scale: f64,
}

/// A finite number above zero.
pub fn positive(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .context("it must be a number above zero")
}

/// Zero, or a finite number above it.
pub fn zero_or_positive(text: &str) -> Result<f64> {
    if text.parse() == Ok(0.0) { Ok(0.0) } else { positive(text) }
}
