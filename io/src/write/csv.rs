//! CSV that spreadsheets open safely and that reads back the same.

use std::io::{self, Write};
use std::sync::Arc;

use super::table::{Columns, each_row};
use crate::columns::{Cells, Field, Kind, needs_guard};
use crate::read::numbers::{Mark, read};

pub fn csv(columns: &Columns, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let mut head = Vec::new();
    // Without a byte-order mark, Excel garbles accents.
    let mut texts: Vec<_> = columns.iter().filter_map(|(_, field)| field.text()).collect();
    texts.dedup_by_key(|cells| Arc::as_ptr(&cells.buffer));
    if !(columns.iter().all(|(name, _)| name.is_ascii()) && texts.into_iter().all(Cells::is_ascii))
    {
        head.extend("\u{feff}".as_bytes());
    }
    for (name, _) in columns {
        head.extend(escaped(Kind::Text, name).bytes().chain([b',']));
    }
    head.pop();
    head.push(b'\n');
    out.write_all(&head)?;
    each_row(columns, out, |row, line| {
        columns.iter().for_each(|(_, field)| push(field, row, line));
        line.pop();
        line.push(b'\n');
    })
}

#[inline(always)]
fn push(field: &Field, row: usize, line: &mut Vec<u8>) {
    let first = line.len();
    let kind = field.show(row, line);
    if field.text().is_some() && !is_plain(&line[first..]) {
        let text = escaped(kind, &String::from_utf8_lossy(&line[first..]));
        line.truncate(first);
        line.extend(text.as_bytes());
    }
    // 1.234 could be read as a thousand and more, where 1.2340 cannot.
    if let (Kind::Number, text @ [.., b'.', _, _, _]) = (kind, &line[first..])
        && read(String::from_utf8_lossy(text).trim_start_matches('-'), Mark::Comma).is_some()
    {
        line.push(b'0');
    }
    line.push(b',');
}

/// A quick look that passes most texts that need no escaping.
#[inline(always)]
fn is_plain(text: &[u8]) -> bool {
    let is_odd = |byte: u8| byte < b' ' || matches!(byte, b',' | b';' | b'"');
    text.first().is_none_or(u8::is_ascii_alphanumeric)
        && text.last().is_none_or(u8::is_ascii_graphic)
        && !text.iter().fold(false, |odd, &byte| odd | is_odd(byte))
}

fn escaped(kind: Kind, text: &str) -> String {
    let guard = if kind == Kind::Text && needs_guard(text) { "'" } else { "" };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) || text.trim() != text {
        ["\"", guard, &text.replace('"', "\"\""), "\""].concat()
    } else {
        [guard, text].concat()
    }
}
