//! A workbook with typed cells. Text is written as text, so it is never a formula.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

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

/// Beyond so many cells, rows go to a temporary file as they are made, to save memory.
const MOST_HELD: usize = 500_000;

/// A sheet to print, with a line of text above its table.
pub struct List<'a> {
    pub name: String,
    pub heading: String,
    pub columns: Vec<(String, Field<'a>)>,
}

pub fn xlsx(
    columns: &Columns,
    lists: &[List],
    monitor: &Monitor,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    // The library panics if it cannot write its temporary file, and so never gets `out` either.
    let made = catch_unwind(AssertUnwindSafe(|| workbook(columns, lists, monitor)));
    let full = || {
        io::Error::new(
            io::ErrorKind::StorageFull,
            "the folder for temporary files is full; make room there",
        )
    };
    out.write_all(&made.map_err(|_| full())??)
}

fn refuse(cause: String) -> io::Error {
    io::Error::other(Error::Input(format!("{cause}; write a .csv file instead")))
}

fn workbook(columns: &Columns, lists: &[List], monitor: &Monitor) -> io::Result<Vec<u8>> {
    if rows(columns) > MOST_ROWS {
        return Err(refuse(format!(
            "a worksheet holds {MOST_ROWS} orders, and there are {}",
            rows(columns)
        )));
    }
    let (mut book, cells) = (Workbook::new(), rows(columns) * columns.len());
    book.use_zip_large_file(cells > 20_000_000);
    let sheet = if cells > MOST_HELD {
        book.add_worksheet_with_constant_memory().map_err(failure)?
    } else {
        book.add_worksheet()
    };
    fill(sheet.set_name("Schedule").map_err(failure)?, columns, (0, "yyyy-mm-dd hh:mm"), monitor)?;
    for list in lists {
        let sheet = book.add_worksheet();
        for_printing(sheet, list).map_err(failure)?;
        fill(sheet, &list.columns, (1, "ddd d mmm hh:mm"), monitor)?;
    }
    book.save_to_buffer().map_err(failure)
}

fn for_printing(sheet: &mut Worksheet, list: &List) -> Result<(), XlsxError> {
    sheet
        .set_name(&list.name)?
        .set_landscape()
        .set_print_fit_to_pages(1, 0)
        .set_print_gridlines(true)
        .set_repeat_rows(0, 1)?;
    sheet.write_string_with_format(0, 0, &list.heading, &Format::new().set_bold()).map(drop)
}

/// The header goes in row `top`.
fn fill(
    sheet: &mut Worksheet,
    columns: &Columns,
    (top, dates): (u32, &str),
    monitor: &Monitor,
) -> io::Result<()> {
    head(sheet, columns, top).map_err(|error| refuse(error.to_string()))?;
    let date = Format::new().set_num_format(dates);
    for row in 0..rows(columns) {
        monitor.check().map_err(io::Error::other)?;
        for (at, (name, field)) in (0..).zip(columns) {
            let written = write_cell(sheet, field.cell(row), (top + 1 + row as u32, at), &date);
            written.map_err(|error| {
                refuse(format!("row {}, column {}: {error}", row + 2, quoted(name)))
            })?;
        }
    }
    Ok(())
}

fn failure(error: XlsxError) -> io::Error {
    match error {
        XlsxError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

fn head(sheet: &mut Worksheet, columns: &Columns, top: u32) -> Result<(), XlsxError> {
    sheet.set_freeze_panes(top + 1, 0)?;
    for (at, (name, field)) in (0..).zip(columns) {
        let sample = (0..field.rows().min(200)).map(|row| field.cell(row).1.chars().count());
        let width = sample.fold(name.chars().count(), usize::max).min(50) + 2;
        sheet.set_column_width(at, width as f64)?;
        sheet.write_string_with_format(top, at, name, &Format::new().set_bold())?;
    }
    Ok(())
}

fn write_cell(
    sheet: &mut Worksheet,
    (kind, text): (Kind, String),
    (line, at): (u32, u16),
    date: &Format,
) -> Result<(), XlsxError> {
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
