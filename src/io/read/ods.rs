//! Measures an ods file before it is opened.
//!
//! A few bytes of it can repeat a cell a billion times, and calamine expands every sheet at once.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};

use super::limits::UNPACKED_BYTES;
use super::workbook::{check_range, damaged, too_large};
use crate::Result;

pub fn check_size(content: impl Read) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut bytes) = (Vec::new(), 0u64);
    // Sheets are measured as if stacked, without the empty rows that end each.
    let (mut rows, mut used_rows, mut used_columns, mut columns) = (0u64, 0, 0, 0u64);
    let (mut row_repeats, mut copies) = (1, 0u64);
    loop {
        buffer.clear();
        let mut text = 0;
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Start(tag) => match tag.name().0 {
                "table:table" => rows = used_rows,
                "table:table-row" => {
                    row_repeats = count(&tag, "table:number-rows-repeated");
                    (rows, columns) = (rows.saturating_add(row_repeats), 0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let repeats = count(&tag, "table:number-columns-repeated");
                    (columns, copies) = (columns.saturating_add(repeats), 0);
                    let attributes = tag.attributes_raw();
                    if attributes.contains("office:") || attributes.contains("table:formula") {
                        (used_rows, used_columns) = (rows, columns.max(used_columns));
                        check_range(used_rows, used_columns)?;
                        (copies, text) =
                            (repeats.saturating_mul(row_repeats), attributes.len() as u64);
                    }
                }
                "text:s" => text = count(&tag, "text:c"),
                _ => {}
            },
            other => text = other.len() as u64,
        }
        bytes = bytes.saturating_add(text.saturating_mul(copies));
        if bytes > UNPACKED_BYTES {
            return Err(too_large());
        }
    }
}

fn count(tag: &BytesStart, attribute: &str) -> u64 {
    let found = tag.try_get_attribute(attribute).ok().flatten();
    found.map_or(1, |found| found.value.parse().unwrap_or(u64::MAX))
}
