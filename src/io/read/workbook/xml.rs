//! The parts of a zipped workbook.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::error::quoted;
use crate::io::read::archive::{self, Zip};
use crate::{Error, Result};

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = quoted(&cause.to_string());
    Error::Input(format!(
        "this is not a workbook that can be read ({cause}); save it again as xlsx or CSV, without a password"
    ))
}

/// It is empty if there is no such part.
pub fn part(zip: &mut Zip, name: &str) -> Result<Vec<u8>> {
    zip.by_name(name).map_or(Ok(Vec::new()), |entry| archive::read_all(entry, damaged))
}

/// Visits each event. An empty element begins and ends like any other.
pub fn walk(content: &[u8], mut visit: impl FnMut(Event) -> Result<()>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Eof => return Ok(()),
            event => visit(event)?,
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
