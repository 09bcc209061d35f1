//! Cuts delimited text into records and fields.
//!
//! The splitter is our own because it copies no field, can start anywhere, and reports an unclosed
//! quote, which general CSV readers take as one long field that swallows the rows below.

use super::limits::{COLUMNS, LINE_BYTES};
use super::stops::Stops;
use crate::columns::{Cell, Kind};
use crate::error::reject;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Splitter<'a> {
    pub text: &'a str,
    pub delimiter: u8,
    /// Where the next record begins.
    pub at: usize,
    pub line: u32,
}

impl Splitter<'_> {
    /// Appends the fields of the next record to `cells`.
    #[inline(always)]
    pub fn record(&mut self, cells: &mut Vec<Cell>) -> Result<()> {
        let (line, delimiter, most) = (self.line, self.delimiter, cells.len() + COLUMNS);
        let all = self.text.as_bytes();
        let bytes = &all[..all.len().min(self.at + LINE_BYTES)];
        let (mut start, mut stops) = (self.at, Stops::new(bytes, self.at, delimiter));
        loop {
            let mut end = stops.pop();
            if let [b'#'..=0xff, .., b'!'..=0xff] = bytes[start..end] {
                cells.push(Cell::new(start, end - start, Kind::Text));
            } else {
                let field = bytes[start..end].trim_ascii_end();
                start += field.iter().take_while(|&&byte| byte == b' ').count();
                let mut cell =
                    Cell::new(start, bytes[start..end].trim_ascii_end().len(), Kind::Text);
                if bytes[start..end].starts_with(b"\"") {
                    let (inner, after) = self.quoted(bytes, start)?;
                    while end < after {
                        end = stops.pop();
                    }
                    // Text after the closing quote shows that the quotes belong to the field.
                    let closed = bytes[after..end].trim_ascii().is_empty();
                    if !closed && self.line > line {
                        return Err(unclosed(line));
                    }
                    cell = if closed { inner } else { Cell::new(start, end - start, Kind::Text) };
                }
                cells.push(cell);
            }
            start = end + 1;
            match bytes.get(end) {
                Some(&byte) if byte == delimiter && cells.len() < most => {}
                Some(&byte) if byte == delimiter => {
                    reject!("line {line} has over {COLUMNS} fields, the limit; remove some columns")
                }
                None if end < all.len() => return Err(too_long(line)),
                _ => {
                    self.at = start + usize::from(all[end..].starts_with(b"\r\n"));
                    self.line = self.line.saturating_add(1);
                    return Ok(());
                }
            }
        }
    }

    /// The field that opens with the quote at `start`, and the place after its closing quote.
    fn quoted(&mut self, bytes: &[u8], start: usize) -> Result<(Cell, usize)> {
        let (mut at, mut kind, line) = (start + 1, Kind::Text, self.line);
        loop {
            at +=
                memchr::memchr3(b'"', b'\n', b'\r', &bytes[at..]).ok_or_else(|| unclosed(line))?;
            match bytes[at..] {
                [b'"', b'"', ..] => (at, kind) = (at + 2, Kind::Quoted),
                [b'"', ..] => return Ok((Cell::new(start + 1, at - start - 1, kind), at + 1)),
                [b'\r', b'\n', ..] => at += 1,
                _ => (at, self.line) = (at + 1, self.line.saturating_add(1)),
            }
        }
    }
}

fn unclosed(line: u32) -> Error {
    Error::Input(format!(
        "line {line} opens a quote that is not closed within the limit of 1 MB; close or remove it"
    ))
}

pub fn too_long(line: u32) -> Error {
    Error::Input(format!(
        "line {line} is over the limit of 1 MB; check that this is a table, and that its quotes close"
    ))
}
