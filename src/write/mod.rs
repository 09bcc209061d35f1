//! Writes schedules. A file appears whole or not at all.

mod csv;
mod json;
mod xlsx;

use std::borrow::Cow;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub use csv::csv;
pub(crate) use csv::unguard;
pub use json::json;
pub use xlsx::xlsx;

use crate::cells::{Cells, Kind};
use crate::solve::Schedule;
use crate::{Error, Result};

/// Named columns of one length.
pub type Columns<'a> = [(String, &'a Cells)];

fn rows(columns: &Columns) -> usize {
    columns.first().map_or(0, |(_, cells)| cells.len())
}

/// The loss, then the order numbers from 1 in running sequence.
pub fn contest(schedule: &Schedule, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", schedule.loss)?;
    let mut digits = itoa::Buffer::new();
    for (at, row) in schedule.sequence().iter().enumerate() {
        out.write_all(if at > 0 { b" " } else { b"" })?;
        out.write_all(digits.format(row + 1).as_bytes())?;
    }
    writeln!(out)
}

/// Writes to a temporary file beside `path`, then renames it.
pub fn atomically(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<()> {
    let buffered = |file: &fs::File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.flush()
    };
    let attempt = || {
        // Write through a link, and into a pipe or a device, rather than replace it.
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return buffered(&fs::File::create(path)?);
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let create = |path: &Path| fs::File::create_new(path);
        let folder = target.parent().unwrap_or(&target);
        let draft = tempfile::Builder::new().prefix(".venus-").make_in(folder, create)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        buffered(draft.as_file())?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|error| match error.downcast::<Error>() {
        Ok(ours) => ours.within(&path.display().to_string()),
        Err(error) => Error::io(path)(error),
    })
}

/// A cell as text. A time span is given as hours, minutes and seconds.
fn shown(cells: &Cells, row: usize) -> Cow<'_, str> {
    let text = cells.text(row);
    match (cells.kind(row), text.parse::<i64>()) {
        (Kind::Span, Ok(micros)) => crate::time::format_span(micros).into(),
        _ => text,
    }
}
