//! Times, as exports write them.

use chrono::{NaiveDate, NaiveTime, Timelike};

/// A time in seconds, if the day comes before the month, and if it comes after. Most forms read alike both ways.
pub type Readings = [Option<f64>; 2];

/// Seconds, milliseconds, microseconds or nanoseconds since 1970, from 1998 to 2128.
fn epoch(number: f64) -> Option<f64> {
    [1.0, 1e3, 1e6, 1e9].into_iter().map(|unit| number / unit).find(|seconds| (9e8..5e9).contains(seconds))
}

/// The seconds into the day in UTC, from text such as `05:16:35.2+01:00` or `5:16 PM UTC`.
fn clock(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches("UTC").trim_end_matches(['Z', ' ']);
    let (time, zone) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let offset = match zone.replace(':', "").parse::<i32>() {
        _ if zone.is_empty() => 0,
        Ok(hours) if zone.len() <= 3 => 3600 * hours,
        number => number.ok().map(|number| 3600 * (number / 100) + 60 * (number % 100))?,
    };
    let forms = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
    let time = if time.is_empty() {
        NaiveTime::MIN
    } else {
        forms.iter().find_map(|form| NaiveTime::parse_from_str(time.trim(), form).ok())?
    };
    Some(f64::from(time.num_seconds_from_midnight()) + f64::from(time.nanosecond()) / 1e9 - f64::from(offset))
}

/// The readings of a cell. Neither exists if it is no time.
pub fn read(cell: &str) -> Readings {
    if let Ok(number) = cell.parse() {
        return [epoch(number); 2];
    }
    let by = |forms: &[&str]| {
        forms.iter().find_map(|form| {
            let (date, rest) = NaiveDate::parse_and_remainder(cell, form).ok()?;
            let midnight = date.and_time(NaiveTime::MIN).and_utc().timestamp();
            // A year of two digits is not the first century's.
            (midnight > -3_000_000_000)
                .then_some(midnight as f64 + clock(rest.trim_start_matches(['T', ',', ' ']))?)
        })
    };
    match by(&[
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%d.%m.%Y",
        "%d.%m.%y",
        "%b %d, %Y",
        "%B %d, %Y",
        "%d %b %Y",
        "%d %B %Y",
        "%d-%b-%Y",
        "%d-%b-%y",
    ]) {
        Some(time) => [Some(time); 2],
        None => [by(&["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y"]), by(&["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y"])],
    }
}
