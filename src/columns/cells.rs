//! A column of text, as files hold it. Readers start from it and writers end with it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::amount::show_float;
use crate::error::reject;
use crate::threads::{self, CHUNK};
use crate::{Result, memory};

/// What is known about a cell's text. Typed cells, from workbooks and Python, are never ambiguous.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// Text in which each quote is doubled.
    Quoted,
    /// A number with a decimal point and no grouping.
    Number,
    /// ISO text.
    Date,
    /// A whole number of microseconds.
    Span,
    /// `true` or `false`.
    Flag,
    /// A span that was given as a time of day.
    Clock,
    /// A number that a workbook shows as a percentage.
    Percent,
}

/// A cell's place in a shared buffer, and its kind. The default is an empty cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell(u64);

impl Cell {
    const LONGEST: usize = (1 << 25) - 1;

    #[inline]
    pub fn new(start: usize, len: usize, kind: Kind) -> Self {
        Self((start as u64) << 28 | (len as u64) << 3 | kind as u64)
    }

    /// Empty cells in untouched pages: see [`memory::zeroed`].
    pub fn empty(len: usize) -> Vec<Self> {
        memory::zeroed(len).into_iter().map(Self).collect()
    }

    /// Appends `text` to `buffer`, and points at it.
    pub fn push(buffer: &mut String, kind: Kind, text: &str) -> Result<Self> {
        if text.len() > Self::LONGEST {
            reject!("a text of {} bytes is over the limit of 32 MB; shorten it", text.len());
        }
        buffer.push_str(text);
        Ok(Self::new(buffer.len() - text.len(), text.len(), kind))
    }

    #[inline]
    pub fn span(self) -> Range<usize> {
        let start = (self.0 >> 28) as usize;
        start..start + self.size()
    }

    #[inline]
    pub fn size(self) -> usize {
        (self.0 >> 3) as usize & Self::LONGEST
    }

    #[inline]
    pub fn raw(self, buffer: &str) -> &str {
        &buffer[self.span()]
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        use Kind::*;
        const KINDS: [Kind; 8] = [Text, Quoted, Number, Date, Span, Flag, Clock, Percent];
        KINDS[self.0 as usize & 7]
    }

    /// Zero for plain text.
    #[inline(always)]
    pub fn other_than_text(self) -> u64 {
        self.0 & 7
    }

    /// The cell without the apostrophe that our CSV writer puts before a formula sign.
    pub fn unguarded(self, buffer: &str) -> Self {
        let len = unguard(self.raw(buffer)).len();
        Self::new(self.span().end - len, len, self.kind())
    }

    /// Puts the text at the start of `out`, perhaps with more after it, and gives its length.
    #[inline(always)]
    fn copy(self, buffer: &str, out: &mut [u8]) -> usize {
        let span = self.span();
        match (buffer.as_bytes()[span.start..].first_chunk::<16>(), out.first_chunk_mut()) {
            // A fixed length takes no call and no branch.
            (Some(text), Some(out)) if span.len() <= 16 && self.kind() != Kind::Quoted => {
                *out = *text;
                span.len()
            }
            _ => {
                let text = self.text(buffer);
                out[..text.len()].copy_from_slice(text.as_bytes());
                text.len()
            }
        }
    }

    #[inline]
    pub fn text(self, buffer: &str) -> Cow<'_, str> {
        match self.kind() {
            Kind::Quoted => self.raw(buffer).replace("\"\"", "\"").into(),
            _ => self.raw(buffer).into(),
        }
    }
}

/// Whether a spreadsheet would run `text` as a formula, or [`unguard`] would shorten it.
pub fn needs_guard(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Text without the apostrophe that our CSV writer put before it.
pub fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}

/// The columns of one file share its text, so reading copies no field.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    pub buffer: Arc<String>,
    pub cells: Vec<Cell>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    #[inline]
    pub fn text(&self, row: usize) -> Cow<'_, str> {
        self.cells[row].text(&self.buffer)
    }

    /// The text with any doubled quotes left in.
    #[inline(always)]
    pub fn raw(&self, row: usize) -> &str {
        self.cells[row].raw(&self.buffer)
    }

    /// Like [`Self::raw`], without the cost of checking that it is whole characters.
    #[inline(always)]
    pub fn bytes(&self, row: usize) -> &[u8] {
        &self.buffer.as_bytes()[self.cells[row].span()]
    }

    /// The text to read a number or a date from.
    #[inline(always)]
    pub fn trimmed(&self, row: usize) -> &str {
        let text = self.raw(row);
        match text.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] => text,
            _ => text.trim(),
        }
    }

    /// The kind, with how the cell was written or shown.
    #[inline]
    pub fn exact_kind(&self, row: usize) -> Kind {
        self.cells[row].kind()
    }

    /// The kind of its content: text, a number, a date, a span or a flag.
    #[inline]
    pub fn kind(&self, row: usize) -> Kind {
        match self.cells[row].kind() {
            Kind::Quoted => Kind::Text,
            Kind::Clock => Kind::Span,
            Kind::Percent => Kind::Number,
            kind => kind,
        }
    }

    /// What makes two cells one group: 1 and 1.0 are the same, and 1 and "1" are not.
    pub fn key(&self, row: usize) -> Option<(u8, Cow<'_, str>)> {
        let text = match self.kind(row) {
            Kind::Number => self.trimmed(row).strip_suffix(".0").map_or(self.text(row), Cow::from),
            _ => self.text(row),
        };
        (!text.is_empty()).then_some((self.kind(row) as u8, text))
    }

    /// The rows that hold nothing but white space.
    pub fn blanks(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&row| self.trimmed(row).is_empty())
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        let all = &self.cells[..];
        let cells = threads::convert(rows, move |row| all[row as usize].0);
        Self { buffer: self.buffer.clone(), cells: cells.into_iter().map(Cell).collect() }
    }

    /// The texts end to end as Arrow holds them, after where each begins and the last ends.
    /// `None` if they are too long for that.
    pub fn packed(&self) -> Result<Option<(Vec<i32>, Vec<u8>)>> {
        let (text, all) = (&self.buffer[..], &self.cells[..]);
        let size = |cell: &Cell| match cell.kind() {
            Kind::Quoted => cell.text(text).len(),
            _ => cell.span().len(),
        };
        let sizes = threads::map(all.chunks(CHUNK), |cells| cells.iter().map(size).sum::<usize>());
        let Ok(total) = i32::try_from(sizes.iter().sum::<usize>()) else { return Ok(None) };
        memory::ensure(total as usize)?;
        let (mut offsets, mut bytes) =
            (memory::zeroed(all.len() + 1), memory::zeroed(total as usize));
        let mut end = 0;
        let outputs = threads::pieces(&mut bytes, sizes.into_iter()).into_iter().map(|out| {
            end += out.len();
            (end - out.len(), out)
        });
        threads::map(
            threads::chunks(&mut offsets[1..]).zip(outputs),
            |((rows, ends), (first, out))| {
                let mut at = 0;
                for (block, ends) in rows.step_by(256).zip(ends.chunks_mut(256)) {
                    self.warm(block..block + ends.len());
                    for (cell, end) in all[block..].iter().zip(ends) {
                        at += cell.copy(text, &mut out[at..]);
                        *end = (first + at) as i32;
                    }
                }
            },
        );
        Ok(Some((offsets, bytes)))
    }

    /// Brings scattered texts into the cache. A loop that does nothing else waits for many at once.
    pub fn warm(&self, rows: Range<usize>) {
        let byte = |at: usize| self.buffer.as_bytes().get(at).copied().unwrap_or(0);
        let ends =
            self.cells[rows].iter().map(|cell| byte(cell.span().start) ^ byte(cell.span().end));
        std::hint::black_box(ends.fold(0, |a, b| a ^ b));
    }

    pub fn is_ascii(&self) -> bool {
        self.buffer.is_ascii()
    }
}

#[derive(Default)]
pub struct CellsBuilder {
    buffer: String,
    cells: Vec<Cell>,
}

impl CellsBuilder {
    pub fn push(&mut self, kind: Kind, text: &str) -> Result<()> {
        self.cells.push(Cell::push(&mut self.buffer, kind, text)?);
        Ok(())
    }

    /// Adds the shortest text for `number`. NaN is an empty cell.
    pub fn push_float(&mut self, number: f64) -> Result<()> {
        let mut text = Vec::new();
        show_float(number, &mut text);
        self.push(Kind::Number, &String::from_utf8_lossy(&text))
    }

    pub fn finish(self) -> Cells {
        Cells { buffer: Arc::new(self.buffer), cells: self.cells }
    }
}
