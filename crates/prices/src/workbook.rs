//! Excel's workbooks, as CSV.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use crate::{limits::MAX_HELD_BYTES, sample::Sample, table::short};

/// Cells further to the right are left out. A sheet is sparse, so one far cell would make every line long.
const MOST_COLUMNS: usize = 200;

fn text_of(cell: &DataRef) -> String {
    match cell {
        DataRef::Int(value) => value.to_string(),
        DataRef::Float(value) => value.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.replace(['\r', '\n'], " ")
        }
        DataRef::SharedString(text) => text.replace(['\r', '\n'], " "),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            // A time of day is a date of less than one day.
            if time.as_f64() < 1.0 { clock } else { format!("{year}-{month:02}-{day:02} {clock}") }
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A sheet, with a line for each of its rows. Its cells are read one by one, so its stated size does not matter.
fn sheet(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Vec<u8>> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    let (mut text, mut row, mut column) = (String::new(), 0, 0);
    while let Some(cell) = cells.next_cell()? {
        let (place, value) = (cell.get_position(), text_of(cell.get_value()));
        if value.is_empty() || place.1 as usize >= MOST_COLUMNS {
            continue;
        }
        ensure!(place >= (row, column) && place.0 <= 1 << 20, "the sheet's cells are out of order");
        if place.0 > row {
            (text, column) = (text + &"\n".repeat((place.0 - row) as usize), 0);
        }
        text += &format!("{}\"{}\"", "\t".repeat((place.1 - column) as usize), value.replace('"', "\"\""));
        (row, column) = place;
        // Many cells can name one long string.
        ensure!(
            text.len() as u64 <= MAX_HELD_BYTES,
            "it unpacks to more than the limit of 256 MiB for a workbook"
        );
    }
    Ok((text + "\n").into_bytes())
}

/// The first visible sheet that has times and prices, and a warning if it is not the only sheet.
pub fn to_csv(bytes: &[u8]) -> Result<(Vec<u8>, Vec<String>)> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).context("the workbook is damaged")?;
    let visible = workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let mut found: Option<(Vec<u8>, &str)> = None;
    for name in names.iter().take(20) {
        let text = match sheet(&mut workbook, name) {
            // A sheet may be a chart.
            Err(error) if matches!(error.downcast_ref(), Some(calamine::XlsxError::NotAWorksheet(_))) => {
                continue;
            }
            text => text.with_context(|| format!("the sheet {:?}", short(name)))?,
        };
        if !Sample::of(&text).is_ok_and(|sample| sample.has_times()) {
            continue;
        }
        if let Some((first, read)) = found {
            let (read, other) = (short(read), short(name));
            return Ok((
                first,
                vec![format!("the sheet {read:?} is read, but {other:?} has times and numbers too")],
            ));
        }
        found = Some((text, name));
    }
    Ok((found.context("no sheet of the workbook has both times and prices")?.0, Vec::new()))
}
