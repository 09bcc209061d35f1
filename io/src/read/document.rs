//! Tells the format of a file, and hands it to its reader.

use std::path::Path;

use super::archive::{self, PARQUET};
use super::{
    Contest, Sheet, Table, Wanted, contest, decode, delimited, disk, json, layout, workbook,
};
use crate::Result;
use crate::error::reject;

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
    /// Unpacked text in an encoding that the caller may know, and the error for if it does not.
    Foreign(Vec<u8>, crate::Error),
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
        let content = archive::unpack(content)?;
        let table = if archive::is_container(&content) {
            workbook::read(&content, options.sheet.as_ref(), &options.wanted)?
        } else if options.sheet.is_some() {
            reject!("`sheet` is for workbooks, and this is text; leave it out");
        } else if let Some(Err(unknown)) = options.encoding.as_deref().map(decode::by_label) {
            return Ok(Document::Foreign(content, unknown.within(name)));
        } else {
            let (text, note) = decode::text(content, options.encoding.as_deref())?;
            check_text(&text)?;
            if contest::is_contest(&text, name) {
                return contest::parse(&text).map(Document::Contest);
            }
            let is_json = json::is_json(&text);
            let mut table = if is_json {
                json::read(&text, &options.wanted)?
            } else {
                delimited::read(text, &options.wanted)?
            };
            table.notes.extend(note);
            table
        };
        Ok(Document::Table(layout::tidy(table, &options.wanted)))
    };
    read().map_err(|error| error.within(name))
}

fn check_text(text: &str) -> Result<()> {
    let head: String = text.trim_start().chars().take(16).flat_map(char::to_lowercase).collect();
    let begins = |starts: &[&str]| starts.iter().any(|start| head.starts_with(start));
    if head.is_empty() {
        reject!("the file is empty; it needs a first line \"N T\", or a row of column names");
    } else if begins(&[
        "<html",
        "<!doctype",
        "<table",
        "<head",
        "<meta",
        "<style",
        "<div",
        "mime-version:",
    ]) {
        reject!(
            "this is a web page, whatever its name; open it in a spreadsheet, and save it as xlsx or CSV"
        );
    } else if begins(&["<?xml"]) {
        reject!(
            "this is XML or a web page, whatever its name; open it in a spreadsheet, and save it as xlsx or CSV"
        );
    } else if begins(&["//", "/*", "#", "```"])
        && text.trim_start().split_once('\n').is_some_and(|(_, rest)| json::has_document(rest))
    {
        reject!("a comment or code fence comes before the JSON, which allows neither; remove it");
    }
    Ok(())
}
