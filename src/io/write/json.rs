//! JSON: a summary, and an object for each order.

use std::io::{self, Write};

use super::table::{Columns, rows, shown};
use crate::columns::{Cells, Kind};

/// Writes the first row of `summary` as fields, then the rows of `columns` under `"orders"`.
pub fn json(summary: &Columns, columns: &Columns, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{")?;
    for (name, cells) in summary {
        field(name, cells, 0, out)?;
        write!(out, ", ")?;
    }
    write!(out, "\"orders\": [")?;
    for row in 0..rows(columns) {
        write!(out, "{}\n  {{", if row > 0 { "," } else { "" })?;
        for (at, (name, cells)) in columns.iter().enumerate() {
            write!(out, "{}", if at > 0 { ", " } else { "" })?;
            field(name, cells, row, out)?;
        }
        write!(out, "}}")?;
    }
    writeln!(out, "\n]}}")
}

fn field(name: &str, cells: &Cells, row: usize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, name)?;
    let text = shown(cells, row);
    match cells.kind(row) {
        _ if text.is_empty() => write!(out, ": null"),
        Kind::Flag => write!(out, ": {text}"),
        Kind::Number if text.parse::<f64>().is_ok_and(f64::is_finite) => write!(out, ": {text}"),
        Kind::Date => write!(out, ": {}", serde_json::to_string(&text.replacen(' ', "T", 1))?),
        _ => write!(out, ": {}", serde_json::to_string(&text)?),
    }
}
