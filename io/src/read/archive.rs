//! Files that hold other files: gzip and zip.

use std::io::{Cursor, Read};

use super::limits::{UNPACKED_BYTES, too_large};
use crate::error::{quoted, reject};
use crate::{Error, Result};

pub const PARQUET: &[u8] = b"PAR1";
pub const COMPOUND: &[u8] = b"\xd0\xcf\x11\xe0";
const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";

pub type Zip<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

/// Whether this is an archive or a workbook, and so has no lines.
pub fn is_container(content: &[u8]) -> bool {
    [ZIP, GZIP, COMPOUND].iter().any(|magic| content.starts_with(magic))
}

/// The one file in an archive, or `content` itself if it is no archive.
pub fn unpack(content: Vec<u8>) -> Result<Vec<u8>> {
    let Some(inner) = unpack_once(&content)? else { return Ok(content) };
    if inner.starts_with(PARQUET) || inner.starts_with(GZIP) || plain_zip(&inner).is_some() {
        reject!("the archive holds Parquet or another archive; unpack it first");
    }
    Ok(inner)
}

/// A zip file that is not a workbook.
fn plain_zip(content: &[u8]) -> Option<Zip<'_>> {
    let zip = Zip::new(Cursor::new(content)).ok().filter(|_| content.starts_with(ZIP))?;
    let is_workbook = zip.file_names().flatten().any(|name| {
        name.to_lowercase().replace('\\', "/").starts_with("xl/") || name == "content.xml"
    });
    (!is_workbook).then_some(zip)
}

fn unpack_once(content: &[u8]) -> Result<Option<Vec<u8>>> {
    if content.starts_with(GZIP) {
        return read_all(flate2::read::MultiGzDecoder::new(content), broken).map(Some);
    }
    let Some(mut zip) = plain_zip(content) else { return Ok(None) };
    // macOS adds hidden files of its own.
    let is_data = |name: &String| {
        !name.ends_with('/')
            && !name.split('/').any(|part| part.starts_with('.') || part == "__MACOSX")
    };
    let names: Vec<_> =
        zip.file_names().flatten().map(|name| name.into_owned()).filter(is_data).collect();
    let [name] = &names[..] else {
        let shown: Vec<_> = names.iter().take(5).map(|name| quoted(name)).collect();
        reject!(
            "the archive holds {} files [{}], and not one; unpack the one with the orders",
            names.len(),
            shown.join(", ")
        );
    };
    read_all(zip.by_name(name).map_err(broken)?, broken).map(Some)
}

/// A declared size can lie, so this counts the real one.
pub fn read_all(mut source: impl Read, damaged: fn(std::io::Error) -> Error) -> Result<Vec<u8>> {
    const STEP: u64 = 1 << 20;
    let mut content = Vec::new();
    loop {
        let room = content.len() / 4 + STEP as usize;
        if content.capacity() - content.len() <= STEP as usize {
            content.try_reserve_exact(room + 1).map_err(|_| Error::Memory(room))?;
        }
        if (&mut source).take(STEP).read_to_end(&mut content).map_err(damaged)? == 0 {
            return Ok(content);
        } else if content.len() as u64 > UNPACKED_BYTES {
            return Err(too_large());
        }
    }
}

fn broken(cause: impl std::fmt::Display) -> Error {
    let cause = quoted(&cause.to_string());
    Error::Input(format!(
        "this is neither text nor a workbook, nor an archive that can be read ({cause}); pack it \
         again, without a password"
    ))
}
