//! Text with a comma, semicolon, tab or bar between fields.
//!
//! The splitter is our own because it copies no field, runs on all cores, and reports an unclosed
//! quote, which general CSV readers take as one long field that swallows the rows below.

use std::sync::Arc;

use wide::u8x16;

use super::limits::{COLUMNS, LINE_BYTES};
use super::names::{self, Wanted};
use super::table::{Header, PREAMBLE, Table};
use crate::cells::{Cell, Cells, Kind};
use crate::error::reject;
use crate::{Error, Result, parallel};

pub fn read(text: String, wanted: &Wanted) -> Result<Table> {
    let (mut splitter, mut names, padded) = find_header(&text, wanted)?;
    let fields = names.len().max(padded);
    while names.last().is_some_and(String::is_empty) {
        names.pop();
    }
    let parts = split_body(&mut splitter, names.len(), fields)?;
    let mut lines = Vec::with_capacity(parts.iter().map(|part| part.lines.len()).sum());
    for part in &parts {
        lines.extend(part.lines.iter().map(|line| line + part.first_line));
    }
    let mut columns = parallel::map(0..names.len(), |column| {
        let mut cells = Vec::with_capacity(lines.len());
        crate::memory::prefer_huge_pages(cells.spare_capacity_mut());
        parts.iter().for_each(|part| cells.extend_from_slice(&part.columns[column]));
        cells
    });
    if names::is_own(&names) {
        columns.iter_mut().flatten().for_each(|cell| *cell = cell.unguarded(&text));
        names.iter_mut().for_each(|name| *name = crate::write::unguard(name).to_owned());
    }
    let buffer = Arc::new(text);
    let columns =
        columns.into_iter().map(|cells| Cells { buffer: buffer.clone(), cells }).collect();
    Table { names, columns, lines, ..Table::default() }.tidy(wanted)
}

/// A splitter that stands after the header, the header, and the fields that the next rows all have
/// if they end with an empty one.
fn find_header<'a>(text: &'a str, wanted: &Wanted) -> Result<(Splitter<'a>, Vec<String>, usize)> {
    let (start, delimiters) = match text.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter @ ..128, b'\r' | b'\n', ..] => {
            (5, vec![*delimiter])
        }
        _ => (0, b",;\t|".to_vec()),
    };
    let mut best: Option<(_, _)> = None;
    let mut failure = None;
    for delimiter in delimiters {
        let mut splitter = Splitter { text, delimiter, at: start, line: 1 };
        let (mut rows, mut ends, mut cells) = (Vec::<Vec<String>>::new(), Vec::new(), Vec::new());
        while rows.len() < PREAMBLE && splitter.at < text.len() {
            cells.clear();
            if let Err(error) = splitter.record(&mut cells) {
                failure = failure.or(rows.is_empty().then_some(error));
                break;
            }
            if !is_blank(&cells, text) {
                rows.push(cells.iter().map(|cell| cell.text(text).trim().to_owned()).collect());
                ends.push(splitter);
            }
        }
        let Some(Header { row, fit }) = Header::find(&rows, wanted) else { continue };
        if best.as_ref().is_none_or(|(best, _)| fit > *best) {
            let padded = |row: &Vec<String>| {
                if row.last().is_some_and(String::is_empty) { row.len() } else { 0 }
            };
            let padded = rows[row + 1..].iter().map(padded).min().unwrap_or(0);
            best = Some((fit, (ends[row], rows.swap_remove(row), padded)));
        }
    }
    match (best, failure) {
        (None | Some(((..2, _), _)), Some(error)) => Err(error),
        (Some((_, header)), _) => Ok(header),
        (None, None) => {
            reject!("there is no row of column names; add one, such as id,value,deadline")
        }
    }
}

/// The rows that begin in one stretch of the text.
struct Part {
    columns: Vec<Vec<Cell>>,
    /// Counted from `first_line`.
    lines: Vec<u32>,
    first_line: u32,
}

/// Splits stretches that begin after a line end in parallel, betting that none begins inside
/// quotes. A lost bet, or an error, sends that stretch through the splitter again in its turn.
fn split_body(splitter: &mut Splitter, columns: usize, fields: usize) -> Result<Vec<Part>> {
    let stretches = super::stretches(splitter.text.as_bytes(), splitter.at);
    let origin = *splitter;
    let bets = parallel::map(stretches.iter(), |stretch| {
        let mut ahead = Splitter { at: stretch.start, line: 0, ..origin };
        ahead.part(stretch.end, columns, fields).ok().map(|part| (part, ahead))
    });
    let mut parts = Vec::new();
    for (stretch, bet) in stretches.into_iter().zip(bets) {
        parts.push(match bet.filter(|_| splitter.at == stretch.start) {
            Some((part, ahead)) => {
                let first_line = splitter.line;
                (splitter.at, splitter.line) = (ahead.at, first_line.saturating_add(ahead.line));
                Part { first_line, ..part }
            }
            None => splitter.part(stretch.end, columns, fields)?,
        });
    }
    Ok(parts)
}

#[inline(always)]
fn is_blank(cells: &[Cell], text: &str) -> bool {
    let begins_with_ink = |cell: &Cell| matches!(cell.raw(text).as_bytes(), [b'!'..=b'~', ..]);
    !cells.first().is_some_and(begins_with_ink)
        && cells.iter().all(|cell| cell.raw(text).trim_start().is_empty())
}

pub(super) fn too_long(line: u32) -> Error {
    Error::Input(format!(
        "line {line} is over the limit of 1 MB; check that this is a table, and that its quotes close"
    ))
}

#[derive(Clone, Copy)]
struct Splitter<'a> {
    text: &'a str,
    delimiter: u8,
    at: usize,
    line: u32,
}

impl Splitter<'_> {
    /// The records that begin before `end`, each as `columns` cells. One may have up to `fields`
    /// fields, if the extra ones are empty.
    fn part(&mut self, end: usize, columns: usize, fields: usize) -> Result<Part> {
        let start = self.at;
        let text = self.text.as_bytes().get(start..end).unwrap_or_default();
        // The first lines tell about how many rows to make room for.
        let head = &text[..text.len().div_ceil(16)];
        let rows = (17 * memchr::memchr_iter(b'\n', head).count()).min(text.len() / columns.max(1));
        let empty = (0..columns).map(|_| Vec::with_capacity(rows)).collect();
        let mut part = Part { columns: empty, lines: Vec::with_capacity(rows), first_line: 0 };
        let mut record = Vec::new();
        while self.at < end {
            let line = self.line;
            record.clear();
            self.record(&mut record)?;
            if is_blank(&record, self.text) {
                continue;
            }
            if record.len() > columns
                && (record.len() > fields || !is_blank(&record[columns..], self.text))
            {
                reject!(
                    "line {line} has {} fields, but the header has {columns}; put quotes around a \
                     field that contains {:?}",
                    record.len(),
                    char::from(self.delimiter)
                );
            }
            if part.lines.len() * columns > 8 * (self.at - start) + 16 * COLUMNS {
                reject!(
                    "line {line} and those before it lack most of the header's {columns} fields; check the header"
                );
            }
            record.resize(columns, Cell::default());
            part.columns.iter_mut().zip(&record).for_each(|(column, &cell)| column.push(cell));
            part.lines.push(line);
        }
        Ok(part)
    }

    /// Reads the fields of the next record into the empty `cells`.
    #[inline(always)]
    fn record(&mut self, cells: &mut Vec<Cell>) -> Result<()> {
        let line = self.line;
        let all = self.text.as_bytes();
        let bytes = &all[..all.len().min(self.at + LINE_BYTES)];
        let mut start = self.at;
        loop {
            while bytes.get(start) == Some(&b' ') && self.delimiter != b' ' {
                start += 1;
            }
            let mut end = self.field_end(bytes, start);
            if bytes.get(start) == Some(&b'"') {
                let (cell, after) = self.quoted(bytes, start)?;
                end = self.field_end(bytes, after);
                // Text after the closing quote shows that the quotes belong to the field.
                let whole = Cell::new(start, end - start, Kind::Text);
                let closed = bytes[after..end].trim_ascii().is_empty();
                if !closed && self.line > line {
                    return Err(unclosed(line));
                }
                cells.push(if closed { cell } else { whole });
            } else {
                cells.push(Cell::new(start, bytes[start..end].trim_ascii_end().len(), Kind::Text));
            }
            start = end + 1;
            match bytes.get(end) {
                Some(&byte) if byte == self.delimiter && cells.len() < COLUMNS => {}
                Some(&byte) if byte == self.delimiter => {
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

    /// The next delimiter or line end. Fields are too short for a call of `memchr` to pay.
    #[inline(always)]
    fn field_end(&self, bytes: &[u8], mut at: usize) -> usize {
        let stops = [self.delimiter, b'\n', b'\r'];
        while let Some(&block) = bytes[at..].first_chunk() {
            let is = |stop| u8x16::from(block).simd_eq(u8x16::splat(stop));
            match (is(stops[0]) | is(stops[1]) | is(stops[2])).to_bitmask() {
                0 => at += 16,
                found => return at + found.trailing_zeros() as usize,
            }
        }
        at + bytes[at..].iter().take_while(|byte| !stops.contains(byte)).count()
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
