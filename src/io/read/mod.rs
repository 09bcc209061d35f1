//! Turns files and text into orders. The format of a file follows from its content.

pub mod amounts;
pub mod calendar;
pub mod contest;
pub mod dates;
mod decode;
mod delimited;
mod disk;
pub mod durations;
pub mod infer;
pub mod names;
pub mod numbers;
mod ods;
mod splitter;
mod table;
#[cfg(test)]
mod tests;
pub mod times;
mod workbook;

use std::ops::Range;
use std::path::Path;

pub use contest::Contest;
pub use names::Wanted;
pub use table::Table;
pub use workbook::Sheet;

use crate::Result;
use crate::error::reject;

const PARQUET: &[u8] = b"PAR1";

/// Limits far above real use, which keep a damaged or hostile file from exhausting memory.
mod limits {
    pub const FILE_BYTES: u64 = 16 << 30;
    pub const LINE_BYTES: usize = 1 << 20;
    pub const COLUMNS: usize = 4096;
    pub const UNPACKED_BYTES: u64 = 1 << 30;
    pub const WORKBOOK_CELLS: u64 = 30_000_000;
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub wanted: Wanted,
    pub sheet: Option<Sheet>,
    pub encoding: Option<String>,
}

pub enum Document {
    Contest(Contest),
    Table(Table),
    /// Left to the caller, which has a Parquet library.
    Parquet,
}

/// Reads a file. Errors begin with its path.
pub fn file(path: &Path, options: &Options) -> Result<Document> {
    let name = path.display().to_string();
    let content = disk::load(path).map_err(|error| error.within(&name))?;
    bytes(content, &name, options)
}

/// Reads the content of a file. Errors begin with `name`.
pub fn bytes(content: Vec<u8>, name: &str, options: &Options) -> Result<Document> {
    let read = || {
        if content.starts_with(PARQUET) {
            return Ok(Document::Parquet);
        }
        if workbook::is_workbook(&content) {
            return workbook::read(&content, options).map(Document::Table);
        }
        if options.sheet.is_some() {
            reject!("`sheet` is for workbooks, and this is text; leave it out");
        }
        let (text, note) = decode::text(content, options.encoding.as_deref())?;
        if text.trim_start().is_empty() {
            reject!("the file is empty; it needs a first line \"N T\", or a row of column names");
        }
        if contest::is_contest(&text, name) {
            return contest::parse(&text).map(Document::Contest);
        }
        let mut table = delimited::read(text, &options.wanted)?;
        table.notes.extend(note);
        Ok(Document::Table(table))
    };
    read().map_err(|error| error.within(name))
}

/// Cuts `bytes` from `start` on into stretches for the cores, each ending with a line.
fn stretches(bytes: &[u8], mut start: usize) -> Vec<Range<usize>> {
    const SIZE: usize = if cfg!(any(test, fuzzing)) { 16 } else { 1 << 20 };
    let mut stretches = Vec::new();
    while start < bytes.len() {
        let middle = bytes.len().min(start + SIZE);
        let rest = memchr::memchr2(b'\n', b'\r', &bytes[middle..]);
        let end = rest.map_or(bytes.len(), |at| middle + at + 1);
        let end = end + usize::from(bytes[end - 1..].starts_with(b"\r\n"));
        stretches.push(start..end);
        start = end;
    }
    stretches
}

/// The number of the line that holds the byte at `offset`, whatever the line ends are.
fn line_at(text: &[u8], offset: usize) -> usize {
    let ends = memchr::memchr2_iter(b'\n', b'\r', &text[..offset]);
    1 + ends.filter(|&at| !text[at..].starts_with(b"\r\n")).count()
}
