//! What the writers of tables share.

use std::borrow::Cow;

use crate::columns::{Cells, Kind};

/// Named columns of one length.
pub type Columns<'a> = [(String, &'a Cells)];

pub fn rows(columns: &Columns) -> usize {
    columns.first().map_or(0, |(_, cells)| cells.len())
}

/// A cell as text. A time span is given as hours, minutes and seconds.
pub fn shown(cells: &Cells, row: usize) -> Cow<'_, str> {
    let text = cells.text(row);
    match (cells.kind(row), text.parse::<i64>()) {
        (Kind::Span, Ok(micros)) => crate::time::format_span(micros).into(),
        _ => text,
    }
}
