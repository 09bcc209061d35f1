//! A file appears whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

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
