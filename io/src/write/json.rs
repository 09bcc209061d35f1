//! JSON: a summary, and an object for each order.

use std::io::{self, Write};

use super::table::{Columns, each_row};
use crate::columns::Kind;

/// Writes the first row of `summary` as fields, then the rows of `columns` under `"orders"`.
pub fn json(summary: &Columns, columns: &Columns, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let mut head = b"{".to_vec();
    fields(summary, 0, &mut head);
    out.write_all(&head)?;
    write!(out, "\"orders\": [")?;
    each_row(columns, out, |row, line| {
        line.extend(if row > 0 { &b",\n  {"[..] } else { b"\n  {" });
        fields(columns, row, line);
        line.truncate(line.len() - 2);
        line.push(b'}');
    })?;
    writeln!(out, "\n]}}")
}

/// Each is followed by a comma and a space.
fn fields(columns: &Columns, row: usize, out: &mut Vec<u8>) {
    let quote = |text: &str, out: &mut Vec<u8>| {
        serde_json::to_writer(out, text).expect("a vector takes any text");
    };
    for (name, field) in columns {
        quote(name, out);
        out.extend(b": ");
        let (kind, text) = field.cell(row);
        match kind {
            _ if text.is_empty() => out.extend(b"null"),
            Kind::Flag => out.extend(text.as_bytes()),
            Kind::Number if text.parse::<f64>().is_ok_and(f64::is_finite) => {
                out.extend(text.as_bytes())
            }
            Kind::Date => quote(&text.replacen(' ', "T", 1), out),
            _ => quote(&text, out),
        }
        out.extend(b", ");
    }
}
