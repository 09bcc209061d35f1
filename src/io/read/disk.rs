//! A file's bytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::archive::{self, PARQUET};
use super::limits::{FILE_BYTES, LINE_BYTES};
use super::splitter;
use crate::error::reject;
use crate::{Error, Result, memory, threads};

/// Looks at the head of a file first, so that a huge one of the wrong kind is refused at once.
/// Of Parquet, only the head is read.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    // Room for a first line of the greatest length, in UTF-16.
    const HEAD: usize = 4 * LINE_BYTES;
    const STEP: usize = 64 << 10;
    let io = Error::io(path);
    let mut file = File::open(path).map_err(&io)?;
    let size = file.metadata().map_err(&io)?.len();
    let mut content = Vec::new();
    loop {
        let read = (&mut file).take(STEP as u64).read_to_end(&mut content).map_err(&io)?;
        if read < STEP || content.starts_with(PARQUET) {
            return Ok(content);
        }
        let line_end = memchr::memchr2(b'\n', b'\r', &content[content.len() - read..]);
        if line_end.is_some()
            || archive::is_container(&content)
            || content.starts_with(b"[")
            || content.starts_with(b"{")
        {
            break;
        }
        if content.len() >= HEAD {
            return Err(splitter::too_long(1));
        }
    }
    if size <= FILE_BYTES {
        if size > content.len() as u64 {
            memory::ensure(size as usize + (64 << 20))?;
            content = load_in_parts(path, size as usize).map_err(&io)?;
            file.seek(SeekFrom::Start(size)).map_err(&io)?;
        }
        // A pipe has no size, and a file may have grown.
        file.take(FILE_BYTES).read_to_end(&mut content).map_err(&io)?;
    }
    if size.max(content.len() as u64) > FILE_BYTES {
        reject!("the file is over the limit of 16 GB; split it, or use venus.dask");
    }
    Ok(content)
}

fn load_in_parts(path: &Path, size: usize) -> io::Result<Vec<u8>> {
    const PART: usize = 4 << 20;
    let mut content = memory::zeroed(size);
    let outcomes = threads::map(content.chunks_mut(PART).enumerate(), |(at, part)| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start((at * PART) as u64))?;
        file.read_exact(part)
    });
    outcomes.into_iter().collect::<io::Result<()>>().map(|()| content)
}
