//! Workbooks: xlsx, xls and ods.

use std::io::{Cursor, Read};
use std::sync::Arc;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsx};

use super::limits::{COLUMNS, UNPACKED_BYTES, WORKBOOK_CELLS};
use super::table::{Header, PREAMBLE, Table};
use super::{Options, Wanted, durations, ods};
use crate::columns::{Cell, Cells, Kind};
use crate::error::{quoted, reject};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub enum Sheet {
    Named(String),
    /// Counted from 0.
    At(i64),
}

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND: &[u8] = b"\xd0\xcf\x11\xe0";

pub fn is_workbook(content: &[u8]) -> bool {
    content.starts_with(ZIP) || content.starts_with(COMPOUND)
}

/// Reads the chosen sheet, or else the first visible one that has a value and a deadline column.
pub fn read(content: &[u8], options: &Options) -> Result<Table> {
    // calamine can panic on a damaged file.
    let attempt = std::panic::catch_unwind(|| read_best(&mut open(content)?, options));
    attempt.unwrap_or_else(|_| Err(damaged("its structure is broken")))
}

fn read_best(book: &mut Book, options: &Options) -> Result<Table> {
    let (mut best, mut others) = (None::<(Header, Grid, String)>, Vec::new());
    for name in candidates(book, options.sheet.as_ref())? {
        let grid = Grid::read(book, &name)
            .map_err(|error| error.within(&format!("sheet {}", quoted(&name))))?;
        let Some(header) = grid.header(&options.wanted) else { continue };
        match &best {
            Some((first, ..)) if first.is_complete() => {
                others.extend(header.is_complete().then(|| quoted(&name)))
            }
            Some((first, ..)) if first.fit >= header.fit => {}
            _ => best = Some((header, grid, name)),
        }
    }
    let Some((header, grid, name)) = best else {
        reject!("there are no cells to read; the sheet needs a row of column names");
    };
    let sheet = format!("sheet {}", quoted(&name));
    let mut table = Table { sheet: Some(name), ..grid.into_table(header.row) };
    if !others.is_empty() {
        let others = others.join(", ");
        table.notes.push(format!(
            "read {sheet}, though there are orders in {others} too; choose with `sheet`"
        ));
    }
    table.tidy(&options.wanted).map_err(|error| error.within(&sheet))
}

fn candidates(book: &Book, sheet: Option<&Sheet>) -> Result<Vec<String>> {
    let names = book.sheet_names();
    let (found, shown) = match sheet {
        Some(Sheet::At(at)) => {
            (usize::try_from(*at).ok().and_then(|at| names.get(at)), at.to_string())
        }
        Some(Sheet::Named(name)) => {
            // The command line has only text, so a number that names no sheet is a position.
            let named = names.iter().find(|other| other.to_lowercase() == name.to_lowercase());
            (named.or_else(|| names.get(name.parse::<usize>().ok()?)), quoted(name))
        }
        None => {
            let sheets = book.sheets_metadata().iter();
            let shown = sheets
                .filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible);
            return Ok(shown.map(|sheet| sheet.name.clone()).collect());
        }
    };
    let all: Vec<_> = names.iter().map(|name| quoted(name)).collect();
    match found {
        Some(name) => Ok(vec![name.clone()]),
        None => reject!(
            "`sheet`: there is no sheet {shown}; the sheets, from 0, are {}",
            all.join(", ")
        ),
    }
}

fn open(content: &[u8]) -> Result<Book<'_>> {
    let source = || Cursor::new(content);
    if content.starts_with(COMPOUND) {
        let mut options = XlsOptions::default();
        options.max_cells = WORKBOOK_CELLS as usize;
        return Xls::new_with_options(source(), options).map(Sheets::Xls).map_err(damaged);
    }
    let mut archive = zip::ZipArchive::new(source()).map_err(damaged)?;
    // The declared size refuses most files at once. It can lie, so count the real one too.
    let mut unpacked = 0;
    for at in 0..archive.len() {
        if unpacked > UNPACKED_BYTES
            || archive.decompressed_size() > Some(UNPACKED_BYTES.into()) && at == 0
        {
            return Err(too_large());
        }
        let entry = archive.by_index(at).map_err(damaged)?;
        unpacked += std::io::copy(&mut entry.take(UNPACKED_BYTES + 1), &mut std::io::sink())
            .map_err(damaged)?;
    }
    if unpacked > UNPACKED_BYTES {
        return Err(too_large());
    }
    if let Ok(content) = archive.by_name("content.xml") {
        ods::check_size(content)?;
        return Ods::new(source()).map(Sheets::Ods).map_err(damaged);
    }
    Xlsx::new(source()).map(Sheets::Xlsx).map_err(damaged)
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = quoted(&cause.to_string());
    Error::Input(format!(
        "this is not a workbook that can be read ({cause}); save it again as xlsx or CSV, without a password"
    ))
}

pub(super) fn too_large() -> Error {
    Error::Input("the workbook unpacks to over 1 GB, the limit; save the orders as CSV".to_owned())
}

pub(super) fn check_range(rows: u64, columns: u64) -> Result<()> {
    if columns > COLUMNS as u64 || rows.saturating_mul(columns) > WORKBOOK_CELLS {
        reject!(
            "the used range reaches {rows} rows by {columns} columns, over the limit of {COLUMNS} \
             columns or {WORKBOOK_CELLS} cells; delete stray cells, or save the orders as CSV"
        );
    }
    Ok(())
}

/// The rows of one sheet that are not empty, by their number from 0.
#[derive(Default)]
struct Grid {
    buffer: String,
    rows: std::collections::BTreeMap<u32, Vec<Cell>>,
    height: u64,
    width: u64,
}

impl Grid {
    fn read(book: &mut Book, name: &str) -> Result<Self> {
        let mut grid = Self::default();
        if let Sheets::Xlsx(xlsx) = book {
            // Cell by cell, so that one stray cell does not allocate a whole range.
            let mut cells = xlsx.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                grid.put(cell.get_position(), &cell.get_value().clone().into())?;
            }
        } else {
            let range = book.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                grid.put((top + row as u32, left + column as u32), data)?;
            }
        }
        Ok(grid)
    }

    fn put(&mut self, (row, column): (u32, u32), data: &Data) -> Result<()> {
        let (kind, text) = describe(data);
        if text.trim().is_empty() {
            return Ok(());
        }
        (self.height, self.width) =
            (self.height.max(u64::from(row) + 1), self.width.max(u64::from(column) + 1));
        check_range(self.height, self.width)?;
        if self.buffer.len() as u64 > UNPACKED_BYTES {
            return Err(too_large());
        }
        let cells = self.rows.entry(row).or_default();
        cells.resize(cells.len().max(column as usize + 1), Cell::default());
        cells[column as usize] = Cell::push(&mut self.buffer, kind, &text)?;
        Ok(())
    }

    fn texts(&self, row: &[Cell]) -> Vec<String> {
        row.iter().map(|cell| cell.raw(&self.buffer).trim().to_owned()).collect()
    }

    fn header(&self, wanted: &Wanted) -> Option<Header> {
        let rows: Vec<_> = self.rows.values().take(PREAMBLE).map(|row| self.texts(row)).collect();
        Header::find(&rows, wanted)
    }

    fn into_table(self, header: usize) -> Table {
        let mut names = self.rows.values().nth(header).map_or(Vec::new(), |row| self.texts(row));
        names.resize(self.width as usize, String::new());
        let (buffer, body) = (Arc::new(self.buffer), || self.rows.iter().skip(header + 1));
        let column = |at: usize| {
            let cells = body().map(|(_, row)| row.get(at).copied().unwrap_or_default());
            Cells { buffer: buffer.clone(), cells: cells.collect() }
        };
        let (columns, lines) =
            ((0..names.len()).map(column).collect(), body().map(|(row, _)| row + 1).collect());
        Table { names, columns, lines, ..Table::default() }
    }
}

fn describe(data: &Data) -> (Kind, String) {
    match data {
        Data::Int(_) | Data::Float(_) => (Kind::Number, data.to_string()),
        Data::Bool(_) => (Kind::Flag, data.to_string()),
        // A cell such as 1:30 is stored as a time on day zero.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            (Kind::Span, format!("{:.0}", (time.as_f64() * 86_400_000.0).round() * 1000.0))
        }
        Data::DateTime(time) if time.as_f64() < 3e6 => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let fraction = if milli > 0 { format!(".{milli:03}") } else { String::new() };
            (
                Kind::Date,
                format!(
                    "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{fraction}"
                ),
            )
        }
        Data::DateTimeIso(text) => (Kind::Date, text.clone()),
        Data::DurationIso(text) => match durations::with_units(text) {
            Some(nanos) => (Kind::Span, (nanos / 1000).to_string()),
            None => (Kind::Text, text.clone()),
        },
        _ => (Kind::Text, data.to_string()),
    }
}
