//! Text with a comma, semicolon, tab or bar between fields.

use std::sync::Arc;

use super::limits::COLUMNS;
use super::names::{self, Wanted};
use super::splitter::Splitter;
use super::table::{Header, PREAMBLE, Table};
use crate::columns::{Cell, Cells};
use crate::error::reject;
use crate::{Result, memory, parallel};

pub fn read(text: String, wanted: &Wanted) -> Result<Table> {
    let (mut splitter, mut names, padded) = find_header(&text, wanted)?;
    let fields = names.len().max(padded);
    while names.last().is_some_and(String::is_empty) {
        names.pop();
    }
    let shape = Shape { columns: names.len(), fields };
    // Each cell is held twice, and the columns that are read from them take about as much again.
    let bytes = |rows: usize| rows.saturating_mul(18 * shape.columns + 24);
    if memory::ensure(bytes(text.len() / 2)).is_err() {
        let ends = |end| memchr::memchr_iter(end, text.as_bytes()).count();
        memory::ensure(bytes(ends(b'\n').max(ends(b'\r'))))?;
    }
    let (mut columns, lines) = transpose(split_body(&mut splitter, shape)?, shape.columns);
    if names::is_own(&names) {
        columns.iter_mut().flatten().for_each(|cell| *cell = cell.unguarded(&text));
        names.iter_mut().for_each(|name| *name = crate::columns::unguard(name).to_owned());
    }
    let buffer = Arc::new(text);
    let columns =
        columns.into_iter().map(|cells| Cells { buffer: buffer.clone(), cells }).collect();
    Ok(Table { names, columns, lines, ..Table::default() })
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
        let Some(Header { row, fit, names }) = Header::find(&rows, wanted) else { continue };
        if best.as_ref().is_none_or(|(best, _)| fit > *best) {
            let padded = |row: &Vec<String>| {
                if row.last().is_some_and(String::is_empty) { row.len() } else { 0 }
            };
            let padded = rows[row + 1..].iter().map(padded).min().unwrap_or(0);
            best = Some((fit, (ends[row], names, padded)));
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

/// Each row becomes `columns` cells. It may have up to `fields` fields, if the extra ones are empty.
#[derive(Clone, Copy)]
struct Shape {
    columns: usize,
    fields: usize,
}

/// The rows that begin in one stretch of the text.
struct Part {
    /// Row after row.
    cells: Vec<Cell>,
    /// Counted from `first_line`.
    lines: Vec<u32>,
    first_line: u32,
}

impl Part {
    /// The records that begin before `end`.
    fn read(splitter: &mut Splitter, end: usize, Shape { columns, fields }: Shape) -> Result<Self> {
        // A copy can stay in registers.
        let (mut own, start, text) = (*splitter, splitter.at, splitter.text);
        let bytes = text.as_bytes().get(start..end).unwrap_or_default();
        // The first lines tell about how many rows to make room for.
        let head = &bytes[..bytes.len().div_ceil(16)];
        let rows =
            (17 * memchr::memchr_iter(b'\n', head).count()).min(bytes.len() / columns.max(1));
        let (mut cells, mut lines) = (Vec::with_capacity(rows * columns), Vec::with_capacity(rows));
        while own.at < end {
            let (line, first) = (own.line, cells.len());
            own.record(&mut cells)?;
            let record = &cells[first..];
            if is_blank(record, text) {
                cells.truncate(first);
                continue;
            }
            if record.len() != columns {
                if record.len() > fields || !is_blank(record.get(columns..).unwrap_or(&[]), text) {
                    reject!(
                        "line {line} has {} fields, but the header has {columns}; put quotes \
                         around a field that contains {:?}",
                        record.len(),
                        char::from(own.delimiter)
                    );
                }
                if first > 8 * (own.at - start) + 16 * COLUMNS {
                    reject!(
                        "line {line} and those before it lack most of the header's {columns} \
                         fields; check the header"
                    );
                }
                cells.resize(first + columns, Cell::default());
            }
            lines.push(line);
        }
        *splitter = own;
        Ok(Self { cells, lines, first_line: 0 })
    }
}

/// Splits stretches that begin after a line end in parallel, betting that none begins inside
/// quotes. A lost bet, or an error, sends that stretch through the splitter again in its turn.
fn split_body(splitter: &mut Splitter, shape: Shape) -> Result<Vec<Part>> {
    let stretches = super::lines::stretches(splitter.text.as_bytes(), splitter.at);
    let origin = *splitter;
    let bets = parallel::map(stretches.iter(), |stretch| {
        let mut ahead = Splitter { at: stretch.start, line: 0, ..origin };
        Part::read(&mut ahead, stretch.end, shape).ok().map(|part| (part, ahead))
    });
    let mut parts = Vec::new();
    for (stretch, bet) in stretches.into_iter().zip(bets) {
        parts.push(match bet.filter(|_| splitter.at == stretch.start) {
            Some((part, ahead)) => {
                let first_line = splitter.line;
                (splitter.at, splitter.line) = (ahead.at, first_line.saturating_add(ahead.line));
                Part { first_line, ..part }
            }
            None => Part::read(splitter, stretch.end, shape)?,
        });
    }
    Ok(parts)
}

/// The columns of all the parts, and the line of each row.
fn transpose(parts: Vec<Part>, width: usize) -> (Vec<Vec<Cell>>, Vec<u32>) {
    let sizes: Vec<_> = parts.iter().map(|part| part.lines.len()).collect();
    let rows = sizes.iter().sum();
    let (mut columns, mut lines) = (vec![Vec::new(); width], memory::zeroed(rows));
    let mut shares: Vec<_> = parts.iter().map(|_| Vec::new()).collect();
    for column in &mut columns {
        *column = Cell::empty(rows);
        let pieces = parallel::pieces(column, sizes.iter().copied());
        shares.iter_mut().zip(pieces).for_each(|(share, piece)| share.push(piece));
    }
    let outputs = shares.into_iter().zip(parallel::pieces(&mut lines, sizes.iter().copied()));
    parallel::map(parts.into_iter().zip(outputs), |(part, (share, lines))| {
        for (at, piece) in share.into_iter().enumerate() {
            piece
                .iter_mut()
                .zip(part.cells.chunks_exact(width))
                .for_each(|(cell, row)| *cell = row[at]);
        }
        lines.iter_mut().zip(part.lines).for_each(|(out, line)| *out = line + part.first_line);
    });
    (columns, lines)
}

#[inline(always)]
fn is_blank(cells: &[Cell], text: &str) -> bool {
    let begins_with_ink = |cell: &Cell| matches!(text.as_bytes()[cell.span()], [b'!'..=b'~', ..]);
    !cells.first().is_some_and(begins_with_ink)
        && cells.iter().all(|cell| cell.raw(text).trim_start().is_empty())
}
