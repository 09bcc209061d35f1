//! A file appears whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;

use crate::{Error, Monitor, Result};

/// Writes to a temporary file beside `path`, then renames it, unless the `monitor` interrupts.
pub fn atomically(
    path: &Path,
    monitor: &Monitor,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<()> {
    let buffered = |file: &mut (dyn Write + Send)| {
        let mut out = BufWriter::with_capacity(1 << 16, Watched(file, monitor));
        write(&mut out)?;
        out.flush()
    };
    let attempt = || {
        let (target, is_descriptor) = follow(path)?;
        let existing = fs::metadata(path).ok();
        // A pipe, a device or an open descriptor is written into, and not replaced.
        if is_descriptor || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return buffered(&mut fs::File::options().append(true).open(path)?);
        }
        if let Some(existing) = &existing {
            // A rename would go ahead where writing is not allowed.
            fs::File::options().write(true).open(&target)?;
            if existing.permissions().readonly() {
                let cause = "the file is read-only; allow writing, or choose another name";
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, cause));
            }
        }
        let create = |path: &Path| fs::File::create_new(path);
        let folder = target.parent().unwrap_or(&target);
        let draft = tempfile::Builder::new().prefix(".venus-").make_in(folder, create)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        synced(draft.as_file(), buffered)?;
        monitor.check().map_err(io::Error::other)?;
        draft.persist(&target).map_err(|failure| failure.error)?;
        // The new name is on the disk only once its folder is. Some systems cannot sync a folder.
        fs::File::open(folder).and_then(|folder| folder.sync_all()).or_else(|error| {
            use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
            matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
                .then_some(())
                .ok_or(error)
        })
    };
    attempt().map_err(|error| match error.downcast::<Error>() {
        Ok(ours) => ours.within(&path.display().to_string()),
        Err(error) => Error::io(path)(error),
    })
}

/// Fails once the monitor interrupts.
struct Watched<'a>(&'a mut (dyn Write + Send), &'a Monitor);

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Has all that `write` gives on the disk. A long file goes there while the rest is being made.
fn synced(
    file: &fs::File,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<()> {
    struct Counted<'a> {
        file: &'a fs::File,
        waiting: usize,
        nudge: SyncSender<()>,
    }
    impl Write for Counted<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            const LOT: usize = 4 << 20;
            if self.waiting >= LOT && self.nudge.try_send(()).is_ok() {
                self.waiting = 0;
            }
            self.file.write(&bytes[..bytes.len().min(LOT)]).inspect(|count| self.waiting += count)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let (nudge, nudges) = sync_channel(0);
    thread::scope(|scope| {
        let sync = move || nudges.iter().try_for_each(|()| file.sync_data());
        let helper = thread::Builder::new().spawn_scoped(scope, sync);
        let written = write(&mut Counted { file, waiting: 0, nudge });
        // The system reports a failure once, perhaps to the helper.
        helper.ok().and_then(|helper| helper.join().ok()).unwrap_or(Ok(())).and(written)
    })?;
    file.sync_all()
}

/// Where links lead, even to a file that is yet to be made, and whether that is an open descriptor.
fn follow(path: &Path) -> io::Result<(PathBuf, bool)> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok((path, true));
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok((path, false)),
        }
    }
    Err(io::Error::other("the links form a loop; remove one"))
}
