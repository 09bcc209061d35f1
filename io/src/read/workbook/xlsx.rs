//! xlsx. calamine reads the values, and this reads what it leaves out: hidden rows, formulas
//! without results, merged cells and number formats.

use std::io::{Cursor, Read};

use calamine::{DataRef, Dimensions, Xlsx};
use foldhash::HashMap;
use memchr::memmem;
use quick_xml::events::Event;

use super::cell::Epoch;
use super::format::Format;
use super::grid::{Grid, Position};
use super::xml::{attribute, damaged, local, part, prefixed, walk};
use crate::columns::Kind;
use crate::error::reject;
use crate::read::archive::Zip;
use crate::read::limits::{UNPACKED_BYTES, WORKBOOK_CELLS, too_large};
use crate::{Result, memory};

pub struct Workbook<'a> {
    pub values: Xlsx<Cursor<&'a [u8]>>,
    zip: Zip<'a>,
    /// The part that holds each sheet.
    parts: HashMap<String, String>,
    /// By the number that cells refer to.
    formats: Vec<Format>,
    /// Whether the program that wrote it asks for every formula to be calculated on opening.
    is_stale: bool,
}

impl<'a> Workbook<'a> {
    pub fn open(content: &'a [u8], mut zip: Zip<'a>) -> Result<Self> {
        check_size(&mut zip)?;
        let main = relationships(&mut zip, "")?
            .into_values()
            .find(|target| target.0.ends_with("/officeDocument"));
        let main = main.map_or("xl/workbook.xml".to_owned(), |target| target.1);
        let (targets, mut parts, mut is_stale) =
            (relationships(&mut zip, &main)?, HashMap::default(), false);
        walk(&part(&mut zip, &main)?, |event| {
            let Event::Start(tag) = event else { return Ok(()) };
            let text = |name| attribute(&tag, name).unwrap_or_default().into_owned();
            match local(tag.name().0) {
                "sheet" => parts.extend(
                    prefixed(&tag, "id")
                        .and_then(|id| Some((text("name"), targets.get(&id)?.1.clone()))),
                ),
                "calcPr" => is_stale = is_true(&text("fullCalcOnLoad")),
                _ => {}
            }
            Ok(())
        })?;
        let styles = targets.values().find(|target| target.0.ends_with("/styles"));
        let formats =
            formats(&part(&mut zip, styles.map_or("xl/styles.xml", |target| &target.1))?)?;
        let values = calamine::Reader::new(Cursor::new(content)).map_err(damaged)?;
        Ok(Self { values, zip, parts, formats, is_stale })
    }

    pub fn sheet(&mut self, name: &str) -> Result<Grid> {
        let (mut grid, epoch) = (Grid::default(), Epoch::new(self.values.has_1904_epoch()));
        self.survey(name, &mut grid)?;
        // Cell by cell, so that one stray cell does not allocate a whole range.
        let mut cells = self.values.worksheet_cells_reader(name).map_err(damaged)?;
        let mut shared = HashMap::default();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            match cell.get_value() {
                DataRef::SharedString(text) if text.len() > 32 => {
                    let stored = match shared.get(&text.as_ptr()) {
                        Some(&stored) => stored,
                        None => grid.store(Kind::Text, text)?,
                    };
                    shared.insert(text.as_ptr(), stored);
                    grid.place(cell.get_position(), stored)?;
                }
                value => grid.put(
                    cell.get_position(),
                    &value.clone().into(),
                    self.formats.get(style),
                    epoch,
                )?,
            }
        }
        Ok(grid)
    }

    /// Notes what calamine leaves out.
    fn survey(&mut self, name: &str, grid: &mut Grid) -> Result<()> {
        let content = part(&mut self.zip, self.parts.get(name).map_or("", String::as_str))?;
        let marks = ["hidden=\"1", "hidden=\"t", "hidden='", "hidden ", "mergeCell", "</f>", ":f>"];
        // Most sheets have none of this, and searching is far quicker than parsing.
        if marks.iter().all(|mark| memmem::find(&content, mark.as_bytes()).is_none()) {
            return Ok(());
        }
        let (mut row, mut at, mut formula) = (u32::MAX, (0, 0), None::<bool>);
        let (mut is_value, mut zeros, mut has_results) = (false, Vec::new(), false);
        walk(&content, |event| {
            match event {
                Event::Start(tag) => match local(tag.name().0) {
                    "row" => {
                        let number = attribute(&tag, "r").and_then(|text| text.parse::<u32>().ok());
                        row = number.map_or(row.wrapping_add(1), |number| number.wrapping_sub(1));
                        at = (row, u32::MAX);
                        grid.hidden.extend(
                            attribute(&tag, "hidden").filter(|flag| is_true(flag)).map(|_| row),
                        );
                    }
                    "c" => {
                        at = attribute(&tag, "r")
                            .and_then(|text| position(&text))
                            .unwrap_or((row, at.1.wrapping_add(1)));
                        // A formula may well give empty text.
                        formula = attribute(&tag, "t").filter(|kind| kind == "str").map(|_| false);
                    }
                    "f" => formula = formula.or(Some(true)),
                    "v" => is_value = true,
                    "mergeCell" => {
                        let range = attribute(&tag, "ref").unwrap_or_default();
                        let ends =
                            range.split_once(':').and_then(|(a, b)| position(a).zip(position(b)));
                        grid.merged.extend(ends.map(|(start, end)| Dimensions { start, end }));
                    }
                    _ => {}
                },
                Event::Text(text) if is_value && formula == Some(true) => {
                    formula = None;
                    if &*text == "0" { zeros.push(at) } else { has_results = true }
                }
                Event::End(tag) => match local(tag.name().0) {
                    "v" => is_value = false,
                    "c" if formula == Some(true) => grid.uncalculated.push(at),
                    _ => {}
                },
                _ => {}
            }
            Ok(())
        })?;
        // Some writers put 0 for every result.
        if self.is_stale && !has_results {
            grid.uncalculated.extend(zeros);
        }
        Ok(())
    }
}

/// By id: the type and the name of each part that the part `owner` refers to.
fn relationships(zip: &mut Zip, owner: &str) -> Result<HashMap<String, (String, String)>> {
    let (folder, name) = owner.split_at(owner.rfind('/').map_or(0, |at| at + 1));
    let mut found = HashMap::default();
    walk(&part(zip, &format!("{folder}_rels/{name}.rels"))?, |event| {
        let Event::Start(tag) = event else { return Ok(()) };
        let text = |name| attribute(&tag, name).unwrap_or_default().into_owned();
        let target = text("Target");
        let (base, mut path) = (if target.starts_with('/') { "" } else { folder }, Vec::new());
        for step in base.split('/').chain(target.split(['/', '\\'])) {
            match step {
                "" | "." => {}
                ".." => _ = path.pop(),
                _ => path.push(step),
            }
        }
        found.insert(text("Id"), (text("Type"), path.join("/")));
        Ok(())
    })?;
    Ok(found)
}

fn formats(styles: &[u8]) -> Result<Vec<Format>> {
    let (mut own, mut formats, mut is_listing) = (HashMap::default(), Vec::new(), false);
    walk(styles, |event| {
        match event {
            Event::Start(tag) => {
                let id = attribute(&tag, "numFmtId").and_then(|id| id.parse().ok()).unwrap_or(0);
                match local(tag.name().0) {
                    "numFmt" => {
                        _ = own.insert(
                            id,
                            Format::of(&attribute(&tag, "formatCode").unwrap_or_default()),
                        )
                    }
                    "cellXfs" => is_listing = true,
                    "xf" if is_listing && formats.len() < 1 << 20 => {
                        formats.push(own.get(&id).cloned().unwrap_or_else(|| Format::built_in(id)));
                    }
                    _ => {}
                }
            }
            Event::End(tag) if local(tag.name().0) == "cellXfs" => is_listing = false,
            _ => {}
        }
        Ok(())
    })?;
    Ok(formats)
}

fn is_true(text: &str) -> bool {
    matches!(text, "1" | "true")
}

/// From a reference such as `C7`.
fn position(text: &str) -> Option<Position> {
    let (letters, digits) =
        text.split_at(text.find(|c: char| !c.is_ascii_uppercase()).filter(|&at| at < 5)?);
    let column =
        letters.bytes().fold(0u32, |column, letter| column * 26 + u32::from(letter - b'A') + 1);
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

/// The declared size refuses most files at once. It can lie, so this counts the real one too.
fn check_size(zip: &mut Zip) -> Result<()> {
    if zip.decompressed_size() > Some(UNPACKED_BYTES.into()) {
        return Err(too_large());
    }
    let (mut unpacked, mut block) = (0, vec![0; 1 << 16]);
    for at in 0..zip.len() {
        let mut entry = zip.by_index(at).map_err(damaged)?;
        let is_strings =
            entry.name().is_ok_and(|name| name.to_lowercase().ends_with("sharedstrings.xml"));
        let (before, mut strings) = (unpacked, 0);
        while let read @ 1.. = entry.read(&mut block).map_err(damaged)? {
            unpacked += read as u64;
            if unpacked > UNPACKED_BYTES {
                return Err(too_large());
            } else if is_strings {
                let count = |end: &[u8]| memmem::find_iter(&block[..read], end).count();
                strings += count(b"/si>") + count(b"si/>") + count(b"si />") + count(b":si>");
            }
        }
        if strings as u64 > WORKBOOK_CELLS {
            reject!(
                "the workbook has over the limit of {WORKBOOK_CELLS} shared strings; save the orders as CSV"
            );
        } else if is_strings {
            // calamine holds them all, in a list that doubles as it grows.
            memory::ensure(100 * strings + 2 * (unpacked - before) as usize)?;
        }
    }
    Ok(())
}
