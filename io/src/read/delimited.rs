//! Text with a comma, semicolon, tab or bar between fields.

use std::ops::Range;
use std::sync::Arc;

use super::header::names::{self, Wanted};
use super::header::{Header, PREAMBLE};
use super::limits::COLUMNS;
use super::splitter::Splitter;
use super::table::Table;
use super::{lines, regular};
use crate::columns::{Cell, Cells};
use crate::error::reject;
use crate::{Result, memory, threads};

pub fn read(text: String, wanted: &Wanted) -> Result<Table> {
    let (mut splitter, Header { mut names, titles, .. }, padded) = find_header(&text, wanted)?;
    let fields = names.len().max(padded);
    while names.last().is_some_and(String::is_empty) {
        names.pop();
    }
    let shape = Shape { columns: names.len(), fields };
    let (mut columns, lines) = split_body(&mut splitter, shape)?;
    if names::is_own(&names) {
        columns.iter_mut().flatten().for_each(|cell| *cell = cell.unguarded(&text));
        names.iter_mut().for_each(|name| *name = crate::columns::unguard(name).to_owned());
    }
    let buffer = Arc::new(text);
    let columns =
        columns.into_iter().map(|cells| Cells { buffer: buffer.clone(), cells }).collect();
    Ok(Table { names, titles, columns, lines, ..Table::default() })
}

/// A splitter that stands after the header, the header, and the fields that the next rows all have
/// if they end with an empty one.
fn find_header<'a>(text: &'a str, wanted: &Wanted) -> Result<(Splitter<'a>, Header, usize)> {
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
        while rows.len() <= PREAMBLE && splitter.at < text.len() {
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
        // Looking for names is slow, and a single column cannot beat a whole header.
        if matches!(best, Some(((2, _), _))) && rows.iter().all(|row| row.len() < 2) {
            continue;
        }
        let Some(header @ Header { row, fit, .. }) = Header::find(&rows, wanted) else { continue };
        if best.as_ref().is_none_or(|(best, _)| fit > *best) {
            let padded = |row: &Vec<String>| {
                if row.last().is_some_and(String::is_empty) { row.len() } else { 0 }
            };
            let padded = rows[row + 1..].iter().map(padded).min().unwrap_or(0);
            best = Some((fit, (ends[row], header, padded)));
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

/// The room in the table for the rows that begin in one stretch of the text.
struct Part<'a> {
    columns: Vec<&'a mut [Cell]>,
    lines: &'a mut [u32],
}

impl Part<'_> {
    /// The most cells that `bytes` of text may stand for, where rows are shorter than the header.
    fn most_cells(bytes: usize) -> usize {
        8 * bytes + 16 * COLUMNS
    }

    /// Takes in the records that begin before `end`, and counts them.
    fn read(&mut self, splitter: &mut Splitter, end: usize, fields: usize) -> Result<usize> {
        let (start, text, columns) = (splitter.at, splitter.text, self.columns.len());
        let mut rows = regular::split(splitter, end, &mut self.columns);
        let before = splitter.line - rows as u32..splitter.line;
        self.lines[..rows].iter_mut().zip(before).for_each(|(out, line)| *out = line);
        // A copy can stay in registers.
        let (mut own, mut record) = (*splitter, Vec::new());
        while own.at < end {
            let line = own.line;
            record.clear();
            own.record(&mut record)?;
            if is_blank(&record, text) {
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
                if rows * columns > Self::most_cells(own.at - start) {
                    reject!(
                        "line {line} and those before it lack most of the header's {columns} \
                         fields; check the header"
                    );
                }
                record.resize(columns, Cell::default());
            }
            self.columns.iter_mut().zip(&record).for_each(|(column, &cell)| column[rows] = cell);
            self.lines[rows] = line;
            rows += 1;
        }
        *splitter = own;
        Ok(rows)
    }
}

/// The columns, and the line of each row.
///
/// Stretches that begin after a line end are split in parallel, on a bet that none begins inside
/// quotes. A lost bet, or an error, sends that stretch through the splitter again in its turn.
fn split_body(splitter: &mut Splitter, shape: Shape) -> Result<(Vec<Vec<Cell>>, Vec<u32>)> {
    let bytes = splitter.text.as_bytes();
    let stretches = lines::stretches(bytes, splitter.at);
    let counts = threads::map(stretches.iter(), |stretch| lines::count(&bytes[stretch.clone()]));
    let rooms: Vec<_> = (stretches.iter().zip(&counts))
        .map(|(stretch, &count)| {
            count.min(Part::most_cells(stretch.len()) / shape.columns.max(1) + 2)
        })
        .collect();
    let room: usize = rooms.iter().sum();
    // The columns that are read from the cells take about as much again.
    memory::ensure(room.saturating_mul(18 * shape.columns + 24))?;
    let mut columns: Vec<_> = (0..shape.columns).map(|_| Cell::empty(room)).collect();
    let mut lines = memory::zeroed(room);

    let mut parts: Vec<_> = (threads::pieces(&mut lines, rooms.iter().copied()).into_iter())
        .map(|lines| Part { columns: Vec::new(), lines })
        .collect();
    for column in &mut columns {
        let pieces = threads::pieces(column, rooms.iter().copied());
        parts.iter_mut().zip(pieces).for_each(|(part, piece)| part.columns.push(piece));
    }
    let mut line = splitter.line;
    let tasks = stretches.iter().zip(counts).zip(&mut parts).map(|((stretch, count), part)| {
        let ahead = Splitter { at: stretch.start, line, ..*splitter };
        line = line.saturating_add(count as u32);
        (part, ahead, stretch.end)
    });
    let bets = threads::map(tasks, |(part, mut ahead, end)| {
        part.read(&mut ahead, end, shape.fields).ok().map(|rows| (rows, ahead))
    });
    let (mut filled, mut first) = (Vec::new(), 0);
    for ((stretch, bet), mut part) in stretches.into_iter().zip(bets).zip(parts) {
        let rows = match bet.filter(|_| splitter.at == stretch.start) {
            Some((rows, ahead)) => {
                *splitter = ahead;
                rows
            }
            None => part.read(splitter, stretch.end, shape.fields)?,
        };
        filled.push(first..first + rows);
        first += part.lines.len();
    }
    columns.iter_mut().for_each(|column| close_gaps(column, &filled));
    close_gaps(&mut lines, &filled);
    Ok((columns, lines))
}

/// Keeps only the `filled` places. Blank lines, and line ends within quotes, leave the others.
fn close_gaps<T: Copy>(items: &mut Vec<T>, filled: &[Range<usize>]) {
    let mut len = 0;
    for part in filled {
        if part.start > len {
            items.copy_within(part.clone(), len);
        }
        len += part.len();
    }
    items.truncate(len);
}

#[inline(always)]
fn is_blank(cells: &[Cell], text: &str) -> bool {
    let begins_with_ink = |cell: &Cell| matches!(text.as_bytes()[cell.span()], [b'!'..=b'~', ..]);
    !cells.first().is_some_and(begins_with_ink)
        && cells.iter().all(|cell| cell.raw(text).trim_start().is_empty())
}
