//! One sheet's cells, and what else the user can see in it.

use std::collections::BTreeMap;
use std::sync::Arc;

use calamine::{Data, Dimensions};

use crate::columns::{Cell, Cells, Kind};
use crate::error::quoted;
use crate::io::read::header::{Header, PREAMBLE, names};
use crate::io::read::limits::{UNPACKED_BYTES, WORKBOOK_CELLS, check_range, too_large};
use crate::io::read::table::Table;
use crate::io::read::{Wanted, dates, durations};
use crate::{Result, memory};

/// A row and a column, from 0.
pub type Position = (u32, u32);

#[derive(Default)]
pub struct Grid {
    buffer: String,
    /// The length of all cells' text, though cells can share theirs.
    length: u64,
    /// The rows that are not empty.
    rows: BTreeMap<u32, Vec<Cell>>,
    height: u64,
    width: u64,
    pub hidden: Vec<u32>,
    /// Formulas whose results the file does not hold.
    pub uncalculated: Vec<Position>,
    pub merged: Vec<Dimensions>,
    /// For each column, the currencies of its cells' formats, and where each is first.
    currencies: BTreeMap<u32, Vec<(String, u32)>>,
}

impl Grid {
    /// Stores text, which any number of cells can then hold.
    pub fn store(&mut self, kind: Kind, text: &str) -> Result<Option<Cell>> {
        if self.buffer.capacity() - self.buffer.len() < text.len() {
            memory::ensure(3 * self.buffer.len())?;
        }
        (!text.trim().is_empty()).then(|| Cell::push(&mut self.buffer, kind, text)).transpose()
    }

    pub fn place(&mut self, (row, column): Position, cell: Option<Cell>) -> Result<()> {
        let Some(cell) = cell else { return Ok(()) };
        (self.height, self.width) =
            (self.height.max(u64::from(row) + 1), self.width.max(u64::from(column) + 1));
        check_range(self.height, self.width)?;
        self.length += cell.span().len() as u64;
        if self.length > UNPACKED_BYTES {
            return Err(too_large());
        }
        if self.rows.len() % (1 << 16) == 1 << 15 && !self.rows.contains_key(&row) {
            memory::ensure((self.rows.len() + (1 << 16)) * (80 + 16 * self.width as usize))?;
        }
        let cells = self.rows.entry(row).or_default();
        cells.resize(cells.len().max(column as usize + 1), Cell::default());
        cells[column as usize] = cell;
        Ok(())
    }

    pub fn put(&mut self, position: Position, data: &Data) -> Result<()> {
        let (kind, text) = describe(data);
        let cell = self.store(kind, &text)?;
        self.place(position, cell)
    }

    pub fn note_currency(&mut self, (row, column): Position, currency: &str) {
        let known = self.currencies.entry(column).or_default();
        if known.len() < 2 && known.iter().all(|(other, _)| other != currency) {
            known.push((currency.to_owned(), row));
        }
    }

    /// Repeats a merged cell down its rows. A number stays single, or it would count many times.
    pub fn unmerge(&mut self) -> Result<()> {
        let mut spare = WORKBOOK_CELLS as usize;
        for Dimensions { start: (top, column), end: (bottom, _) } in
            std::mem::take(&mut self.merged)
        {
            let cell = self.rows.get(&top).and_then(|row| row.get(column as usize)).copied();
            let cell = cell.filter(|cell| {
                cell.kind() != Kind::Number && !cell.span().is_empty() && top < bottom
            });
            let below = cell.iter().flat_map(|_| self.rows.range(top + 1..=bottom));
            let rows: Vec<_> = below.map(|(&row, _)| row).take(spare).collect();
            spare -= rows.len();
            rows.into_iter().try_for_each(|row| self.place((row, column), cell))?;
        }
        Ok(())
    }

    pub fn header(&self, wanted: &Wanted) -> Option<Header> {
        let text = |cell: &Cell| cell.raw(&self.buffer).trim().chars().take(1000).collect();
        let rows: Vec<_> = self
            .rows
            .values()
            .take(PREAMBLE + 1)
            .map(|row| row.iter().map(text).collect())
            .collect();
        Header::find(&rows, wanted)
    }

    pub fn into_table(
        self,
        Header { row: header, mut names, titles, .. }: Header,
        wanted: &Wanted,
    ) -> Table {
        names.resize(self.width as usize, String::new());
        let body = || self.rows.iter().skip(header + 1);
        let lines: Vec<_> = body().map(|(row, _)| row + 1).collect();
        let notes = self.notes(&names, &lines, wanted);
        let buffer = Arc::new(self.buffer);
        let column = |at: usize| {
            let cells = body().map(|(_, row)| row.get(at).copied().unwrap_or_default());
            Cells { buffer: buffer.clone(), cells: cells.collect() }
        };
        Table {
            columns: (0..names.len()).map(column).collect(),
            names,
            titles,
            lines,
            notes,
            ..Table::default()
        }
    }

    fn notes(&self, names: &[String], lines: &[u32], wanted: &Wanted) -> Vec<String> {
        let is_read = |row: u32| lines.binary_search(&(row + 1)).is_ok();
        let name = |column: u32| quoted(names.get(column as usize).map_or("", String::as_str));
        let mut notes = Vec::new();
        let mut hidden = self.hidden.iter().filter(|&&row| is_read(row));
        if let Some(first) = hidden.next() {
            let more = match hidden.count() {
                0 => String::new(),
                count => format!(", as are {count} more"),
            };
            notes.push(format!("row {} is hidden or filtered out, but is read{more}; delete rows that are not to be planned", first + 1));
        }
        if let Some(&(row, column)) = self.uncalculated.iter().find(|cell| is_read(cell.0)) {
            notes.push(format!(
                "row {}, column {}: the formula was never calculated, so the file lacks its result; open the file in a spreadsheet, and save it",
                row + 1,
                name(column)
            ));
        }
        let value = names::roles(names, wanted).ok().map(|roles| roles.value as u32);
        if let Some(column) = value
            && let Some([(a, first), (b, second)]) =
                self.currencies.get(&column).map(|all| &all[..])
        {
            notes.push(format!(
                "rows {} and {}, column {}: the cells are formatted in different currencies, {} and {}, and are read as one; convert them",
                first + 1, second + 1, name(column), quoted(a), quoted(b)
            ));
        }
        notes
    }
}

pub fn describe(data: &Data) -> (Kind, String) {
    match data {
        Data::Int(_) | Data::Float(_) => (Kind::Number, data.to_string()),
        Data::Bool(_) => (Kind::Flag, data.to_string()),
        // A cell such as 1:30 is stored as a time on day zero.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let kind = if time.is_duration() { Kind::Span } else { Kind::Clock };
            (kind, format!("{:.0}", (time.as_f64() * 86_400_000.0).round() * 1000.0))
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
        // A file can call any text a date, and dates are written out without a guard.
        Data::DateTimeIso(text) if dates::date(text).is_some() => (Kind::Date, text.clone()),
        Data::DurationIso(text) => match durations::with_units(text) {
            Some(nanos) => (Kind::Span, (nanos / 1000).to_string()),
            None => (Kind::Text, text.clone()),
        },
        _ => (Kind::Text, data.to_string()),
    }
}
