//! CSV that spreadsheets open safely and that reads back the same.

use std::io::{self, Write};

use super::table::{Columns, rows, shown};
use crate::columns::{Kind, needs_guard};
use crate::io::read::numbers::{Mark, read};

pub fn csv(columns: &Columns, out: &mut dyn Write) -> io::Result<()> {
    // Without a byte-order mark, Excel garbles accents.
    if columns.iter().any(|(name, cells)| !name.is_ascii() || !cells.buffer.is_ascii()) {
        out.write_all("\u{feff}".as_bytes())?;
    }
    let mut line = String::new();
    columns.iter().for_each(|(name, _)| push(&mut line, Kind::Text, name));
    for row in 0..=rows(columns) {
        line.pop();
        writeln!(out, "{line}")?;
        line.clear();
        for (_, cells) in columns.iter().filter(|(_, cells)| row < cells.len()) {
            push(&mut line, cells.kind(row), &shown(cells, row));
        }
    }
    Ok(())
}

fn push(line: &mut String, kind: Kind, text: &str) {
    let guard = if kind == Kind::Text && needs_guard(text) { "'" } else { "" };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) || text.trim() != text {
        line.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
    } else {
        line.extend([guard, text]);
    }
    // 1.234 could be read as a thousand and more, where 1.2340 cannot.
    if kind == Kind::Number
        && text.contains('.')
        && read(text.trim_start_matches('-'), Mark::Comma).is_some()
    {
        line.push('0');
    }
    line.push(',');
}
