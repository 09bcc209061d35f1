//! A column in the form that it already has, shown as text one cell at a time.

use super::amount::show_float;
use super::{Amount, Cells, CellsBuilder, Kind, Values};
use crate::Result;
use crate::time::{self, Zone};

pub enum Field<'a> {
    Cells(&'a Cells),
    /// A few cells, and for each row the place of its own.
    Coded(&'a Cells, &'a [i64]),
    Values(&'a Values),
    Whole(&'a [i64]),
    /// NaN is an empty cell.
    Float(&'a [f64]),
    Flags(&'a [bool]),
    /// Microseconds since 1970. `i64::MIN` is an empty cell.
    Instants(&'a [i64], Option<Zone>),
}

impl Field<'_> {
    pub fn rows(&self) -> usize {
        match self {
            Self::Cells(cells) => cells.len(),
            Self::Values(values) => values.len(),
            Self::Coded(_, all) | Self::Whole(all) | Self::Instants(all, _) => all.len(),
            Self::Float(all) => all.len(),
            Self::Flags(all) => all.len(),
        }
    }

    /// The cells, if it has text that came from the user.
    #[inline]
    pub fn text(&self) -> Option<&Cells> {
        match self {
            Self::Cells(cells) | Self::Coded(cells, _) => Some(cells),
            _ => None,
        }
    }

    /// Appends a cell as people read it, in UTF-8.
    #[inline(always)]
    pub fn show(&self, row: usize, out: &mut Vec<u8>) -> Kind {
        match self {
            Self::Cells(cells) => return show_cell(cells, row, out),
            Self::Coded(cells, codes) => return show_cell(cells, codes[row] as usize, out),
            Self::Values(values) => match values.get(row) {
                Amount::Exact(decimal) => decimal.show(out),
                Amount::Float(float) => show_float(float, out),
            },
            Self::Whole(all) => out.extend(itoa::Buffer::new().format(all[row]).as_bytes()),
            Self::Float(all) => show_float(all[row], out),
            Self::Flags(all) => {
                out.extend(if all[row] { &b"true"[..] } else { b"false" });
                return Kind::Flag;
            }
            Self::Instants(all, zone) => {
                if all[row] != i64::MIN {
                    time::show(all[row], zone.as_ref(), out);
                }
                return Kind::Date;
            }
        }
        Kind::Number
    }

    pub fn cell(&self, row: usize) -> (Kind, String) {
        let mut text = Vec::new();
        let kind = self.show(row, &mut text);
        (kind, String::from_utf8(text).expect("whole cells are UTF-8"))
    }

    pub fn to_cells(&self) -> Result<Cells> {
        let mut cells = CellsBuilder::default();
        for (kind, text) in (0..self.rows()).map(|row| self.cell(row)) {
            cells.push(kind, &text)?;
        }
        Ok(cells.finish())
    }
}

#[inline(always)]
fn show_cell(cells: &Cells, row: usize, out: &mut Vec<u8>) -> Kind {
    match cells.exact_kind(row) {
        Kind::Quoted => out.extend(cells.text(row).as_bytes()),
        Kind::Span | Kind::Clock => match cells.raw(row).parse() {
            Ok(micros) => out.extend(time::format_span(micros).as_bytes()),
            Err(_) => out.extend(cells.bytes(row)),
        },
        _ => out.extend(cells.bytes(row)),
    }
    cells.kind(row)
}
