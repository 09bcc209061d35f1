//! xlsx. calamine reads the values, and this reads what it leaves out: hidden rows, formulas
//! without results, merged cells and number formats.

use std::io::{Cursor, Read};

use calamine::{DataRef, Dimensions, Xlsx};
use foldhash::HashMap;
use memchr::memmem;
use quick_xml::events::Event;

use super::grid::{Grid, Position};
use super::styles::{self, Style};
use super::xml::{attribute, damaged, local, part, walk};
use crate::columns::Kind;
use crate::error::reject;
use crate::io::read::archive::Zip;
use crate::io::read::limits::{UNPACKED_BYTES, WORKBOOK_CELLS, too_large};
use crate::{Result, memory};

pub struct Book<'a> {
    pub values: Xlsx<Cursor<&'a [u8]>>,
    zip: Zip<'a>,
    /// The part that holds each sheet.
    parts: HashMap<String, String>,
    styles: Vec<Style>,
    /// Whether the program that wrote it asks for every formula to be calculated on opening.
    is_stale: bool,
}

impl<'a> Book<'a> {
    pub fn open(content: &'a [u8], mut zip: Zip<'a>) -> Result<Self> {
        check_size(&mut zip)?;
        let (mut targets, mut parts, mut is_stale) =
            (HashMap::default(), HashMap::default(), false);
        for name in ["xl/_rels/workbook.xml.rels", "xl/workbook.xml"] {
            walk(&part(&mut zip, name)?, |event| {
                let Event::Start(tag) = event else { return Ok(()) };
                let text = |name| attribute(&tag, name).unwrap_or_default().into_owned();
                match local(tag.name().0) {
                    "Relationship" => drop(targets.insert(text("Id"), text("Target"))),
                    "sheet" => parts.extend(targets.get(&text("r:id")).map(|target: &String| {
                        (
                            text("name"),
                            target
                                .strip_prefix('/')
                                .map_or_else(|| format!("xl/{target}"), str::to_owned),
                        )
                    })),
                    "calcPr" => is_stale = is_true(&text("fullCalcOnLoad")),
                    _ => {}
                }
                Ok(())
            })?;
        }
        let styles = styles::read(&part(&mut zip, "xl/styles.xml")?)?;
        let values = calamine::Reader::new(Cursor::new(content)).map_err(damaged)?;
        Ok(Self { values, zip, parts, styles, is_stale })
    }

    pub fn sheet(&mut self, name: &str) -> Result<Grid> {
        let mut grid = Grid::default();
        let mut styled = self.survey(name, &mut grid)?.into_iter().peekable();
        // Cell by cell, so that one stray cell does not allocate a whole range.
        let mut cells = self.values.worksheet_cells_reader(name).map_err(damaged)?;
        let mut shared = HashMap::default();
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let position = cell.get_position();
            while styled.next_if(|&(other, _)| other < position).is_some() {}
            let style =
                styled.next_if(|&(other, _)| other == position).map(|(_, at)| &self.styles[at]);
            let number = match (cell.get_value(), style) {
                (DataRef::SharedString(text), _) if text.len() > 32 => {
                    let stored = match shared.get(&text.as_ptr()) {
                        Some(&stored) => stored,
                        None => grid.store(Kind::Text, text)?,
                    };
                    shared.insert(text.as_ptr(), stored);
                    grid.place(position, stored)?;
                    continue;
                }
                (DataRef::DateTime(time), Some(style)) if style.is_lettered_number => time.as_f64(),
                (&DataRef::Float(number), Some(_)) => number,
                (value, _) => {
                    grid.put(position, &value.clone().into())?;
                    continue;
                }
            };
            style
                .iter()
                .flat_map(|style| &style.currency)
                .for_each(|it| grid.note_currency(position, it));
            let kind = if style.is_some_and(|style| style.is_percent) {
                Kind::Percent
            } else {
                Kind::Number
            };
            let stored = grid.store(kind, &number.to_string())?;
            grid.place(position, stored)?;
        }
        Ok(grid)
    }

    /// Notes what calamine leaves out. Returns the cells whose style matters, in their order.
    fn survey(&mut self, name: &str, grid: &mut Grid) -> Result<Vec<(Position, usize)>> {
        let content = part(&mut self.zip, self.parts.get(name).map_or("", String::as_str))?;
        let mut currencies = self.styles.iter().flat_map(|style| &style.currency);
        let is_mixed =
            currencies.next().is_some_and(|first| currencies.any(|other| other != first));
        let matters = |style: &Style| {
            style.is_percent || style.is_lettered_number || is_mixed && style.currency.is_some()
        };
        let marks: [&[u8]; 5] = [b"hidden=\"1", b"hidden=\"t", b"mergeCell", b"</f>", b":f>"];
        let mut styled = Vec::new();
        // Most sheets have none of this, and searching is far quicker than parsing.
        if !self.styles.iter().any(matters)
            && marks.iter().all(|mark| memmem::find(&content, mark).is_none())
        {
            return Ok(styled);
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
                            attribute(&tag, "hidden").filter(|it| is_true(it)).map(|_| row),
                        );
                    }
                    "c" => {
                        at = attribute(&tag, "r")
                            .and_then(|text| position(&text))
                            .unwrap_or((row, at.1.wrapping_add(1)));
                        let style = attribute(&tag, "s").and_then(|text| text.parse().ok());
                        styled.extend(
                            style
                                .filter(|&at| self.styles.get(at).is_some_and(matters))
                                .map(|style: usize| (at, style)),
                        );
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
        Ok(styled)
    }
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
