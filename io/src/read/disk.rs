//! A file's bytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::archive::{self, PARQUET};
use super::limits::{FILE_BYTES, LINE_BYTES};
use super::splitter;
use crate::error::reject;
use crate::{Error, Result, memory};

/// Whether a file begins as one that can be read does, or else more of it is needed to tell. So a
/// huge one of the wrong kind is refused at once.
pub fn is_head_enough(head: &[u8]) -> Result<bool> {
    // Room for a first line of the greatest length, in UTF-16.
    const HEAD: usize = 4 * LINE_BYTES;
    // JSON needs no line ends. Byte-order marks and the zeros of UTF-16 may come before it.
    let is_json =
        head.iter().find(|byte| byte.is_ascii_graphic()).is_some_and(|byte| b"[{".contains(byte));
    let has_line = || memchr::memchr2(b'\n', b'\r', head).is_some();
    match is_json || archive::is_container(head) || head.starts_with(PARQUET) || has_line() {
        false if head.len() >= HEAD => Err(splitter::too_long(1)),
        is_enough => Ok(is_enough),
    }
}

/// Through one handle, so that it is one file even if another takes its name. Of Parquet, only the
/// head is read.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    const STEP: usize = 64 << 10;
    let io = Error::io(path);
    let mut file = File::open(path).map_err(&io)?;
    let size = file.metadata().map_err(&io)?.len();
    let mut content = Vec::new();
    while !is_head_enough(&content)? {
        let read = (&mut file).take(STEP as u64).read_to_end(&mut content).map_err(&io)?;
        if read < STEP || content.starts_with(PARQUET) {
            return Ok(content);
        }
    }
    if size <= FILE_BYTES {
        if size > content.len() as u64 {
            memory::ensure(size as usize + (64 << 20))?;
            content = load_in_parts(&file, size as usize).map_err(&io)?;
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

#[cfg(unix)]
fn load_in_parts(file: &File, size: usize) -> io::Result<Vec<u8>> {
    use std::os::unix::fs::FileExt;
    const PART: usize = 4 << 20;
    let mut content = memory::zeroed(size);
    let parts = content.chunks_mut(PART).enumerate();
    let outcomes =
        crate::threads::map(parts, |(at, part)| file.read_exact_at(part, (at * PART) as u64));
    outcomes.into_iter().collect::<io::Result<()>>().map(|()| content)
}

#[cfg(not(unix))]
fn load_in_parts(mut file: &File, size: usize) -> io::Result<Vec<u8>> {
    let mut content = memory::zeroed(size);
    file.rewind()?;
    file.read_exact(&mut content).map(|()| content)
}
