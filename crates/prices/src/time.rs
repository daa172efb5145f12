//! Times, as exports write them.

use anyhow::{Context, Result};
use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone, Timelike};
use chrono_tz::Tz;

use crate::table::short;

/// The zones' usual short names, with their minutes from UTC. `CST`, `IST` and `BST` also have other meanings, but
/// only the time between rows matters.
const ZONES: [(&[&str], i32); 22] = [
    (&["Z", "UT", "UTC", "GMT", "WET"], 0),
    (&["CET", "BST", "WEST", "WAT", "MEZ"], 60),
    (&["CEST", "EET", "SAST", "CAT", "MESZ"], 120),
    (&["EEST", "MSK", "EAT", "TRT"], 180),
    (&["GST"], 240),
    (&["IST"], 330),
    (&["ICT", "WIB"], 420),
    (&["HKT", "SGT", "AWST", "PHT"], 480),
    (&["JST", "KST"], 540),
    (&["ACST"], 570),
    (&["AEST"], 600),
    (&["ACDT"], 630),
    (&["AEDT"], 660),
    (&["NZST"], 720),
    (&["NZDT"], 780),
    (&["BRT", "ART", "ADT"], -180),
    (&["EDT", "AST"], -240),
    (&["EST", "CDT"], -300),
    (&["CST", "MDT"], -360),
    (&["MST", "PDT"], -420),
    (&["PST", "AKDT"], -480),
    (&["HST"], -600),
];

/// Dates that read in one way only.
const DATES: [&str; 15] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%b %d %Y",
    "%b-%d-%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%a, %d %b %Y",
    "%a %b %d %Y",
];
const DAY_FIRST: [&str; 3] = ["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y"];
const MONTH_FIRST: [&str; 3] = ["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y"];

/// Excel's day number of 1970-01-01.
const SERIAL_EPOCH: f64 = 25_569.0;

/// A time in seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub seconds: f64,
    /// In the hour that a change of the clocks repeats, how much later it may be.
    pub or_later_by: f64,
}

/// A time if the day comes before the month, and if it comes after. Most forms read alike both ways.
pub type Readings = [Option<Moment>; 2];

/// Where a clock stands.
#[derive(Clone, Copy, Debug)]
pub enum Zone {
    /// So many seconds from UTC.
    Fixed(i32),
    /// A region, whose clocks may change.
    Region(Tz),
}

impl Zone {
    pub const UTC: Self = Self::Fixed(0);

    /// The zone of `--zone`.
    pub fn named(text: &str) -> Result<Self> {
        Self::read(text).with_context(|| {
            format!("--zone: {:?} is neither an offset nor a zone such as Europe/Berlin", short(text))
        })
    }

    /// From text such as `CEST`, `+01:00`, `GMT+0200 (Summer Time)` or `Europe/Berlin`.
    fn read(text: &str) -> Option<Self> {
        let text = text.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']);
        if let Some(known) =
            ZONES.iter().find(|known| known.0.iter().any(|name| name.eq_ignore_ascii_case(text)))
        {
            return Some(Self::Fixed(60 * known.1));
        }
        let offset = text.trim_start_matches("UTC").trim_start_matches("GMT").trim_start().replace('−', "-");
        if let Some(sign) = offset.chars().next().filter(|sign| "+-".contains(*sign)) {
            let digits = offset[1..].split([' ', '[']).next()?.replace(':', "");
            let number: i32 = digits.parse().ok().filter(|_| digits.len() <= 4)?;
            let minutes = if digits.len() <= 2 { 60 * number } else { 60 * (number / 100) + number % 100 };
            return Some(Self::Fixed(if sign == '-' { -60 * minutes } else { 60 * minutes }));
        }
        let region = [("ET", "America/New_York"), ("CT", "America/Chicago"), ("PT", "America/Los_Angeles")];
        region
            .iter()
            .find(|known| known.0 == text)
            .map_or(text, |known| known.1)
            .parse()
            .ok()
            .map(Self::Region)
    }

    fn moment(self, local: NaiveDateTime) -> Option<Moment> {
        let in_seconds =
            |time: NaiveDateTime| time.and_utc().timestamp() as f64 + f64::from(time.nanosecond()) / 1e9;
        let (first, last) = match self {
            Self::Fixed(offset) => {
                return Some(Moment { seconds: in_seconds(local) - f64::from(offset), or_later_by: 0.0 });
            }
            Self::Region(region) => {
                let times = region.from_local_datetime(&local);
                (in_seconds(times.earliest()?.naive_utc()), in_seconds(times.latest()?.naive_utc()))
            }
        };
        Some(Moment { seconds: first, or_later_by: last - first })
    }
}

/// The time of day and any zone, from text such as `05:16:35.2+01:00`, `5:16 PM UTC` or `01-PM`.
fn clock(text: &str) -> Option<(TimeDelta, Option<Zone>)> {
    let text = text.trim();
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(text.len()));
    let half = rest.trim_start_matches([' ', '-', '\u{202f}']);
    let is_half = |name: &&str| {
        half.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(name))
            && !half[2..].starts_with(char::is_alphabetic)
    };
    let (half, zone) =
        ["am", "pm"].into_iter().find(is_half).map_or((None, rest), |name| (Some(name), &half[2..]));
    let mut parts = digits.split(':').filter(|_| !digits.is_empty());
    let mut next = |most: f64| {
        parts.next().map_or(Some(0.0), |part| part.parse().ok().filter(|value| (0.0..most).contains(value)))
    };
    let (hour, minute, second) = (next(if half.is_some() { 13.0 } else { 25.0 })?, next(60.0)?, next(61.0)?);
    if parts.next().is_some() || hour.fract() != 0.0 || minute.fract() != 0.0 {
        return None;
    }
    let hour = half.map_or(hour, |half| hour % 12.0 + if half == "pm" { 12.0 } else { 0.0 });
    let since_midnight =
        TimeDelta::microseconds((1e6 * (3600.0 * hour + 60.0 * minute + second)).round() as i64);
    Some((since_midnight, if zone.trim().is_empty() { None } else { Some(Zone::read(zone)?) }))
}

/// Whether a cell is a time of day alone.
pub fn is_clock(cell: &str) -> bool {
    (cell.contains(':') || cell.ends_with(['M', 'm']))
        && cell.starts_with(|c: char| c.is_ascii_digit())
        && clock(cell).is_some()
}

/// Seconds, milliseconds, microseconds or nanoseconds since 1970, from 1998 to 2128.
fn epoch(number: f64) -> Option<f64> {
    [1.0, 1e3, 1e6, 1e9].into_iter().map(|unit| number / unit).find(|seconds| (9e8..5e9).contains(seconds))
}

/// A spreadsheet's day number from 1982 to 2091, or a date such as 20250414. A price can look like either.
fn day_number(number: f64) -> Option<NaiveDateTime> {
    if (30_000.0..70_000.0).contains(&number) {
        // A day's fraction is written with few digits, so it is good to the second at best.
        return chrono::DateTime::from_timestamp(((number - SERIAL_EPOCH) * 86_400.0).round() as i64, 0)
            .map(|time| time.naive_utc());
    }
    let digits = Some(number as u32)
        .filter(|digits| number.fract() == 0.0 && (19_700_101..21_000_000).contains(digits))?;
    Some(
        NaiveDate::from_ymd_opt((digits / 10_000) as i32, digits / 100 % 100, digits % 100)?
            .and_time(NaiveTime::MIN),
    )
}

/// Whether a cell is a time by its form alone.
pub fn is_time(cell: &str) -> bool {
    Form { zone: Zone::UTC, has_day_numbers: false }.read(cell, "") != [None; 2]
}

/// Whether a cell could be a day's number.
pub fn is_day_number(cell: &str) -> bool {
    cell.replace(',', ".").parse().ok().and_then(day_number).is_some()
}

/// How a column's times are read.
#[derive(Clone, Copy)]
pub struct Form {
    /// The zone of those that name none.
    pub zone: Zone,
    /// Whether its small numbers count days.
    pub has_day_numbers: bool,
}

impl Form {
    /// The readings of a cell, with the time of day from another, which may be empty. Neither exists if it is no time.
    pub fn read(self, cell: &str, time_of_day: &str) -> Readings {
        let at = |start: NaiveDateTime, rest: &str| {
            let (since, zone) = clock(if time_of_day.is_empty() { rest } else { time_of_day })?;
            zone.unwrap_or(self.zone).moment(start + since)
        };
        if let Some(seconds) = cell.parse().ok().and_then(epoch) {
            return [Some(Moment { seconds, or_later_by: 0.0 }); 2];
        }
        if self.has_day_numbers {
            return [cell.replace(',', ".").parse().ok().and_then(day_number).and_then(|start| at(start, ""));
                2];
        }
        let by = |forms: &[&str]| {
            forms.iter().find_map(|form| {
                let (date, rest) = NaiveDate::parse_and_remainder(cell, form).ok()?;
                // A year of two digits is not the first century's.
                let start = Some(date.and_time(NaiveTime::MIN))
                    .filter(|start| (-3_000_000_000..9_000_000_000).contains(&start.and_utc().timestamp()))?;
                let is_apart = !rest.starts_with(|c: char| c.is_ascii_digit());
                at(start, rest.trim_start_matches(['T', ',', ' ', '_'])).filter(|_| is_apart)
            })
        };
        match by(&DATES) {
            Some(time) => [Some(time); 2],
            None => [by(&DAY_FIRST), by(&MONTH_FIRST)],
        }
    }
}
