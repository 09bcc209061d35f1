//! One sheet's cells, and what else the user can see in it.

use std::collections::BTreeMap;
use std::sync::Arc;

use calamine::{Data, Dimensions};

use super::cell::{self, Epoch};
use super::format::Format;
use crate::columns::{Cell, Cells, Kind};
use crate::error::quoted;
use crate::read::Wanted;
use crate::read::header::{Header, PREAMBLE, names};
use crate::read::limits::{UNPACKED_BYTES, WORKBOOK_CELLS, check_range, too_large};
use crate::read::table::Table;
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
    /// Whether its serial numbers count from 1904.
    pub is_1904: bool,
    pub hidden: Vec<u32>,
    /// Formulas whose results the file does not hold.
    pub uncalculated: Vec<Position>,
    pub merged: Vec<Dimensions>,
    /// The cells that repeat a merged one above them.
    repeats: Vec<Position>,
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

    pub fn put(
        &mut self,
        position: Position,
        data: &Data,
        format: Option<&Format>,
        epoch: Epoch,
    ) -> Result<()> {
        self.is_1904 = epoch != Epoch::USUAL;
        let (kind, text) = cell::of_data(data, format.map(|format| format.shown), epoch);
        if let Some(currency) =
            format.and_then(|format| format.currency.as_ref()).filter(|_| kind == Kind::Number)
        {
            self.note_currency(position, currency);
        }
        let cell = self.store(kind, &text)?;
        self.place(position, cell)
    }

    pub fn note_currency(&mut self, (row, column): Position, currency: &str) {
        let known = self.currencies.entry(column).or_default();
        if known.len() < 2 && known.iter().all(|(other, _)| other != currency) {
            known.push((currency.to_owned(), row));
        }
    }

    /// Repeats a merged cell down its rows.
    pub fn unmerge(&mut self) -> Result<()> {
        let mut spare = WORKBOOK_CELLS as usize;
        for Dimensions { start: (top, column), end: (bottom, _) } in
            std::mem::take(&mut self.merged)
        {
            let cell = self.rows.get(&top).and_then(|row| row.get(column as usize)).copied();
            let cell = cell.filter(|cell| !cell.span().is_empty() && top < bottom);
            let below = cell.iter().flat_map(|_| self.rows.range(top + 1..=bottom));
            let rows: Vec<_> = below.map(|(&row, _)| row).take(spare).collect();
            spare -= rows.len();
            self.repeats.extend(rows.iter().map(|&row| (row, column)));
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
        mut self,
        Header { row: header, mut names, titles, .. }: Header,
        wanted: &Wanted,
    ) -> Table {
        names.resize(self.width as usize, String::new());
        let top = self.rows.keys().nth(header).copied().unwrap_or(0);
        let value = names::roles(&names, wanted).ok().map(|roles| roles.value as u32);
        let mut notes = self.notes(&names, top, value);
        // A price or a quantity that is merged holds for each row.
        let is_whole = |&at: &u32| {
            !wanted
                .value
                .as_ref()
                .is_some_and(|title| title.contains(['*', '×']) && *title != names[at as usize])
        };
        notes.extend(
            value
                .filter(is_whole)
                .and_then(|column| self.count_once(column, top, wanted.step.is_some())),
        );
        let body = || self.rows.iter().skip(header + 1);
        let lines: Vec<_> = body().map(|(row, _)| row + 1).collect();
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
            is_1904: self.is_1904,
            ..Table::default()
        }
    }

    /// Leaves a merged amount to its first row. An order's later steps need none, and other rows are
    /// worth 0, with a note of that.
    fn count_once(&mut self, column: u32, header: u32, has_steps: bool) -> Option<String> {
        let rows: Vec<_> = self
            .repeats
            .iter()
            .filter(|repeat| repeat.1 == column && repeat.0 > header)
            .map(|repeat| repeat.0)
            .collect();
        if has_steps {
            rows.into_iter()
                .try_for_each(|row| self.place((row, column), Some(Cell::default())))
                .ok()?;
            return None;
        }
        let (first, zero) = (rows.first()? + 1, self.store(Kind::Number, "0").ok()?);
        rows.into_iter().try_for_each(|row| self.place((row, column), zero)).ok()?;
        Some(format!(
            "row {first} shares a merged value with the row above, which counts once, so this row is \
             worth 0; give each order its own value"
        ))
    }

    fn notes(&self, names: &[String], header: u32, value: Option<u32>) -> Vec<String> {
        let is_read = |row: u32| row > header && self.rows.contains_key(&row);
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
        if let Some(&(row, column)) = self.uncalculated.iter().filter(|cell| cell.0 > header).min()
        {
            notes.push(format!(
                "row {}, column {}: the formula was never calculated, so the file lacks its result; open the file in a spreadsheet, and save it",
                row + 1,
                name(column)
            ));
        }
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
