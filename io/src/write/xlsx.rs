//! One worksheet, with typed cells. Text is written as text, so it is never a formula.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::table::{Columns, rows};
use crate::columns::{Field, Kind};
use crate::error::quoted;
use crate::read::dates;
use crate::read::numbers::{self, Mark};
use crate::time::DAY;
use crate::{Error, Monitor};

const MOST_ROWS: usize = (1 << 20) - 1;
/// The serial number of 1 January 1970.
const EPOCH: f64 = 25_569.0;

/// Rows go to a temporary file as they are made, so its memory does not grow with them.
pub fn xlsx(columns: &Columns, monitor: &Monitor, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let refuse = |cause: String| {
        io::Error::other(Error::Input(format!("{cause}; write a .csv file instead")))
    };
    if rows(columns) > MOST_ROWS {
        return Err(refuse(format!(
            "a worksheet holds {MOST_ROWS} orders, and there are {}",
            rows(columns)
        )));
    }
    let mut book = Workbook::new();
    book.use_zip_large_file(rows(columns) * columns.len() > 20_000_000);
    let sheet = book.add_worksheet_with_constant_memory().map_err(failure)?;
    head(sheet, columns).map_err(|error| refuse(error.to_string()))?;
    let date = Format::new().set_num_format("yyyy-mm-dd hh:mm");
    for row in 0..rows(columns) {
        monitor.check().map_err(io::Error::other)?;
        for (at, (name, field)) in (0..).zip(columns) {
            let written = write_cell(sheet, field, row, at, &date);
            written.map_err(|error| {
                refuse(format!("row {}, column {}: {error}", row + 2, quoted(name)))
            })?;
        }
    }
    book.save_to_writer(out).map_err(failure)
}

fn failure(error: XlsxError) -> io::Error {
    match error {
        XlsxError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

fn head(sheet: &mut Worksheet, columns: &Columns) -> Result<(), XlsxError> {
    sheet.set_name("Schedule")?.set_freeze_panes(1, 0)?;
    for (at, (name, field)) in (0..).zip(columns) {
        let sample = (0..field.rows().min(200)).map(|row| field.cell(row).1.chars().count());
        let width = sample.fold(name.chars().count(), usize::max).min(50) + 2;
        sheet.set_column_width(at, width as f64)?;
        sheet.write_string_with_format(0, at, name, &Format::new().set_bold())?;
    }
    Ok(())
}

fn write_cell(
    sheet: &mut Worksheet,
    field: &Field,
    row: usize,
    at: u16,
    date: &Format,
) -> Result<(), XlsxError> {
    let ((kind, text), line) = (field.cell(row), row as u32 + 1);
    let written = match kind {
        _ if text.is_empty() => return Ok(()),
        Kind::Flag => sheet.write_boolean(line, at, text == "true"),
        Kind::Number => match number(&text) {
            Some(number) => sheet.write_number(line, at, number),
            None => sheet.write_string(line, at, text),
        },
        Kind::Date => match serial(&text) {
            Some(serial) => sheet.write_number_with_format(line, at, serial, date),
            None => sheet.write_string(line, at, text),
        },
        _ => sheet.write_string(line, at, text),
    };
    written.map(drop)
}

/// The number, unless a spreadsheet would round away some of its digits.
fn number(text: &str) -> Option<f64> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite())?;
    let exact = |text: &str| numbers::read(text.trim_start_matches('-'), Mark::Point);
    let is_kept = || match text.contains(['.', 'e', 'E']) {
        true => exact(text).is_none() || exact(text) == exact(&format!("{number:e}")),
        false => number.abs() < 1e15,
    };
    (text.len() < 16 || is_kept()).then_some(number)
}

/// The date as a serial number, which has no zone, no microseconds and few centuries.
fn serial(text: &str) -> Option<f64> {
    let wall = dates::date(text).filter(|date| date.offset.is_none())?.wall(true)?;
    Some(wall as f64 / DAY as f64 + EPOCH).filter(|&serial| serial >= 61.0 && wall % 1000 == 0)
}
