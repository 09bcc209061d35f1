//! The parts of a zipped workbook.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::error::quoted;
use crate::read::archive::{self, Zip};
use crate::{Error, Result};

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = quoted(&cause.to_string());
    Error::Input(format!(
        "this is not a workbook that can be read ({cause}); save it again as xlsx or CSV, without a password"
    ))
}

/// It is empty if there is no such part. Names match in any case, and with either kind of slash.
pub fn part(zip: &mut Zip, name: &str) -> Result<Vec<u8>> {
    let is_it =
        |own: &str| own.replace('\\', "/").trim_start_matches('/').eq_ignore_ascii_case(name);
    let found = zip
        .index_for_name(name)
        .or_else(|| zip.file_names().position(|own| own.is_ok_and(|own| is_it(&own))));
    found
        .map_or(Ok(Vec::new()), |at| archive::read_all(zip.by_index(at).map_err(damaged)?, damaged))
}

/// Visits each event. An empty element begins and ends like any other.
pub fn walk(content: &[u8], mut visit: impl FnMut(Event) -> Result<()>) -> Result<()> {
    walk_placed(content, |event, _| visit(event))
}

/// Like [`walk`], with the bytes that each event takes.
pub fn walk_placed(
    content: &[u8],
    mut visit: impl FnMut(Event, Range<usize>) -> Result<()>,
) -> Result<()> {
    let (content, skipped) =
        content.strip_prefix("\u{feff}".as_bytes()).map_or((content, 0), |rest| (rest, 3));
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let begin = skipped + reader.buffer_position() as usize;
        match reader.read_event().map_err(damaged)? {
            Event::Eof => return Ok(()),
            event => visit(event, begin..skipped + reader.buffer_position() as usize)?,
        }
    }
}

/// A name without its prefix.
pub fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

pub fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    tag.try_get_attribute(name).ok()??.normalized_value(XmlVersion::Implicit1_0).ok()
}

/// An attribute with that name after any prefix.
pub fn prefixed(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag
        .attributes()
        .flatten()
        .find(|attribute| attribute.key.0.split_once(':').is_some_and(|key| key.1 == name))?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
