//! xls. calamine reads the values, and this reads the records that it leaves out: hidden rows,
//! formulas without results, and number formats. Their layout is in Microsoft's [MS-XLS].

use std::io::{Cursor, Seek, SeekFrom, Write};

use calamine::{Reader, Xls, XlsOptions};
use foldhash::HashMap;

use super::cell::Epoch;
use super::format::Format;
use super::grid::{Grid, Position};
use super::xml::damaged;
use crate::Result;
use crate::read::archive;
use crate::read::limits::{UNPACKED_BYTES, WORKBOOK_CELLS, check_range, too_large};

const BOF: u16 = 0x0809;
const EOF: u16 = 0x000A;
const BOUND_SHEET: u16 = 0x0085;
const FORMAT: u16 = 0x041E;
const XF: u16 = 0x00E0;
const ROW: u16 = 0x0208;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027E;
const MUL_RK: u16 = 0x00BD;
const FORMULA: u16 = 0x0006;
const SST: u16 = 0x00FC;
const CONTINUE: u16 = 0x003C;
const LABEL_SST: u16 = 0x00FD;
/// The records that calamine makes a cell of, and that give a sheet's extent.
const CELLS: [u16; 7] = [NUMBER, RK, MUL_RK, FORMULA, LABEL_SST, 0x0204, 0x0205];
const DIMENSIONS: u16 = 0x0200;

pub struct Workbook {
    pub values: Xls<Cursor<Vec<u8>>>,
    stream: Vec<u8>,
    /// Where each sheet's records begin.
    starts: HashMap<String, usize>,
    /// By the number that cells refer to.
    formats: Vec<Format>,
}

impl Workbook {
    pub fn open(content: &[u8]) -> Result<Self> {
        let mut file = cfb::CompoundFile::open(Cursor::new(content.to_vec())).map_err(damaged)?;
        let name = if file.is_stream("Workbook") { "Workbook" } else { "Book" };
        let stream = archive::read_all(file.open_stream(name).map_err(damaged)?, damaged)?;
        let (mut own, mut ids, mut starts, mut is_unicode) =
            (HashMap::default(), Vec::new(), Vec::new(), true);
        for (kind, data) in records(&stream) {
            match kind {
                BOF => is_unicode = word(data, 0) >= 0x0600,
                FORMAT => _ = own.insert(word(data, 0), Format::of(&format_code(data, is_unicode))),
                XF => ids.push(word(data, 2)),
                BOUND_SHEET => starts.push((word(data, 0) | word(data, 2) << 16) as usize),
                _ => {}
            }
        }
        // calamine reads every sheet at once, and copies a shared text for each cell that has it.
        let (lengths, sheet) = (shared_lengths(&stream), |start: usize| {
            records(stream.get(start..).unwrap_or_default())
        });
        let shared =
            starts.iter().flat_map(|&start| sheet(start)).filter(|record| record.0 == LABEL_SST);
        let length = |(_, data)| {
            lengths.get((word(data, 6) | word(data, 8) << 16) as usize).copied().unwrap_or(0)
        };
        if shared.map(length).sum::<u64>() > UNPACKED_BYTES / 8 {
            return Err(too_large());
        }
        for &start in starts.iter().filter(|&&start| check_extent(&stream, start).is_err()) {
            // The sheet's cells become records of no known kind, so that the others can be read.
            let mut own = file.open_stream(name).map_err(damaged)?;
            for (_, data) in
                sheet(start).filter(|record| CELLS.contains(&record.0) || record.0 == DIMENSIONS)
            {
                let place = data.as_ptr().addr() - stream.as_ptr().addr() - 4;
                own.seek(SeekFrom::Start(place as u64))
                    .and_then(|_| own.write_all(&[0xFF; 2]))
                    .map_err(damaged)?;
            }
            own.flush().map_err(damaged)?;
        }
        let mut options = XlsOptions::default();
        options.max_cells = WORKBOOK_CELLS as usize;
        let values = Xls::new_with_options(Cursor::new(file.into_inner().into_inner()), options)
            .map_err(damaged)?;
        let format = |id| own.get(&id).cloned().unwrap_or_else(|| Format::built_in(id));
        let starts = values.sheet_names().into_iter().zip(starts).collect();
        Ok(Self { formats: ids.into_iter().map(format).collect(), values, stream, starts })
    }

    pub fn sheet(&mut self, name: &str) -> Result<Grid> {
        let (mut grid, epoch) = (Grid::default(), Epoch::new(self.values.has_1904_epoch()));
        self.starts.get(name).map_or(Ok(()), |&start| check_extent(&self.stream, start))?;
        let styles = self.survey(name, &mut grid);
        let range = self.values.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            let format = styles.get(&position).and_then(|&at| self.formats.get(at as usize));
            grid.put(position, data, format, epoch)?;
        }
        grid.merged = self.values.merge_cells_by_sheet_name(name).unwrap_or_default();
        Ok(grid)
    }

    /// Notes what calamine leaves out. Returns the style of each cell that can hold a number.
    fn survey(&self, name: &str, grid: &mut Grid) -> HashMap<Position, u32> {
        let own = self.starts.get(name).and_then(|&start| self.stream.get(start..));
        let (mut styles, mut has_results) = (HashMap::default(), false);
        for (kind, data) in records(own.unwrap_or_default()) {
            let (row, column) = (word(data, 0), word(data, 2));
            match kind {
                ROW if word(data, 12) & 0x20 != 0 => grid.hidden.push(row),
                NUMBER | RK | FORMULA => _ = styles.insert((row, column), word(data, 4)),
                MUL_RK => {
                    let cells = data.get(4..).unwrap_or_default().chunks_exact(6).zip(column..);
                    styles.extend(cells.map(|(cell, column)| ((row, column), word(cell, 0))));
                }
                _ => {}
            }
            match data.get(6..14).filter(|_| kind == FORMULA) {
                Some([3, .., 0xFF, 0xFF]) if !has_empty_text(data) => {
                    grid.uncalculated.push((row, column))
                }
                result => has_results |= result.is_some(),
            }
        }
        // A writer that calculates nothing puts empty text for every result.
        if has_results {
            grid.uncalculated.clear();
        }
        styles
    }
}

fn check_extent(stream: &[u8], start: usize) -> Result<()> {
    let cells =
        records(stream.get(start..).unwrap_or_default()).filter(|record| CELLS.contains(&record.0));
    let (last_row, last_column) = cells
        .fold((0, 0), |last, (_, data)| (word(data, 0).max(last.0), word(data, 2).max(last.1)));
    check_range(u64::from(last_row) + 1, u64::from(last_column) + 1)
}

/// The letters of each shared text. A text may go on in the next record, which repeats its flags.
fn shared_lengths(stream: &[u8]) -> Vec<u64> {
    let all = records(stream).skip_while(|record| record.0 != SST).enumerate();
    let mut parts =
        all.take_while(|(at, record)| *at == 0 || record.0 == CONTINUE).map(|(_, record)| record.1);
    let (mut data, mut lengths) =
        (parts.next().and_then(|first| first.get(8..)).unwrap_or_default(), Vec::new());
    let mut next = || {
        data = if data.is_empty() { parts.next()? } else { data };
        let (mut letters, mut flags) = (word(data, 0) as usize, *data.get(2)?);
        lengths.push(letters as u64);
        let (runs, sounds) = (usize::from(flags & 8 != 0), usize::from(flags & 4 != 0));
        let mut trailing = runs * 4 * word(data, 3) as usize;
        trailing += sounds * (word(data, 3 + 2 * runs) | word(data, 5 + 2 * runs) << 16) as usize;
        data = data.get(3 + 2 * runs + 4 * sounds..)?;
        while data.len() < letters << (flags & 1) {
            letters -= data.len() >> (flags & 1);
            (flags, data) = parts.next()?.split_first().map(|(&flags, rest)| (flags, rest))?;
        }
        trailing += letters << (flags & 1);
        while data.len() < trailing {
            (trailing, data) = (trailing - data.len(), parts.next()?);
        }
        data = &data[trailing..];
        Some(())
    };
    while next().is_some() {}
    lengths
}

/// The kind and the data of each record of one substream, without those of charts within it.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let (kind, end) = (word(stream, 0) as u16, 4 + word(stream, 2) as usize);
            let data = stream.get(4..end)?;
            stream = &stream[end..];
            depth += i32::from(kind == BOF) - i32::from(kind == EOF);
            match depth {
                ..=0 => return None,
                1 => return Some((kind, data)),
                _ => {}
            }
        }
    })
}

/// Whether a formula has `""` in it, and so may really give that.
fn has_empty_text(formula: &[u8]) -> bool {
    formula.get(22..).is_some_and(|tokens| tokens.windows(2).any(|pair| pair == [0x17, 0]))
}

/// Two bytes as a number, or 0 past the end.
fn word(data: &[u8], at: usize) -> u32 {
    data.get(at..)
        .and_then(<[u8]>::first_chunk)
        .map_or(0, |&bytes| u16::from_le_bytes(bytes).into())
}

fn format_code(data: &[u8], is_unicode: bool) -> String {
    let text = data.get(if is_unicode { 5 } else { 3 }..).unwrap_or_default();
    match data.get(4).filter(|_| is_unicode) {
        Some(flags) if flags & 1 == 1 => {
            encoding_rs::UTF_16LE.decode_without_bom_handling(text).0.into_owned()
        }
        _ => encoding_rs::WINDOWS_1252.decode_without_bom_handling(text).0.into_owned(),
    }
}
