//! ods, one sheet at a time.
//!
//! calamine expands every sheet at once, though a few bytes can repeat a cell a billion times, and
//! it stops at 2^20 rows. So this reader is our own.

use calamine::{Data, Dimensions};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::grid::{Grid, describe};
use super::xml::{attribute, walk};
use crate::Result;
use crate::columns::{Cell, Kind};
use crate::io::read::limits::{COLUMNS, LINE_BYTES, check_range, too_large};

/// The name of each sheet, and whether it is visible.
pub fn sheets(content: &[u8]) -> Result<Vec<(String, bool)>> {
    let (mut sheets, mut hidden, mut style) = (Vec::new(), Vec::new(), String::new());
    walk(content, |event| {
        let Event::Start(tag) = event else { return Ok(()) };
        let text = |name| attribute(&tag, name).unwrap_or_default().into_owned();
        match tag.name().0 {
            "style:style" => style = text("style:name"),
            "style:table-properties" if text("table:display") == "false" => {
                hidden.push(style.clone())
            }
            "table:table" => {
                sheets.push((text("table:name"), !hidden.contains(&text("table:style-name"))))
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(sheets)
}

pub fn sheet(content: &[u8], name: &str) -> Result<Grid> {
    let (mut reader, mut is_inside, mut notes) = (Reader::default(), false, 0);
    walk(content, |event| {
        match &event {
            Event::Start(tag) if tag.name().0 == "table:table" => {
                is_inside = attribute(tag, "table:name").unwrap_or_default() == name;
            }
            Event::Start(tag) if tag.name().0 == "office:annotation" => notes += 1,
            Event::End(tag) if tag.name().0 == "office:annotation" => notes -= 1,
            _ if is_inside && notes == 0 => reader.take(event)?,
            _ => {}
        }
        Ok(())
    })?;
    Ok(reader.grid)
}

#[derive(Default)]
struct Reader {
    grid: Grid,
    /// The row and the column, and how many times each repeats.
    row: (u64, u64),
    column: (u64, u64),
    is_hidden: bool,
    /// The row's cells, by column.
    cells: Vec<(u32, Option<Cell>)>,
    /// The cell's content, unless that is its text.
    typed: Option<(Kind, String)>,
    text: String,
    paragraphs: usize,
    is_in_paragraph: bool,
}

impl Reader {
    fn take(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(tag) => match tag.name().0 {
                "table:table-row" => {
                    (self.row.1, self.column) = (count(&tag, "table:number-rows-repeated"), (0, 0));
                    self.is_hidden =
                        attribute(&tag, "table:visibility").is_some_and(|it| it != "visible");
                }
                "table:table-cell" | "table:covered-table-cell" => self.begin_cell(&tag),
                "text:p" => {
                    self.text.extend((self.paragraphs > 0).then_some('\n'));
                    (self.paragraphs, self.is_in_paragraph) = (self.paragraphs + 1, true);
                }
                "text:s" => match count(&tag, "text:c").saturating_add(self.text.len() as u64) {
                    length if length > 32 * LINE_BYTES as u64 => return Err(too_large()),
                    length => self.text.push_str(&" ".repeat(length as usize - self.text.len())),
                },
                "text:tab" => self.text.push('\t'),
                "text:line-break" => self.text.push('\n'),
                _ => {}
            },
            Event::Text(text) if self.is_in_paragraph => self.text.push_str(&text.xml10_content()),
            Event::GeneralRef(name) if self.is_in_paragraph => match name.resolve_char_ref() {
                Ok(Some(sign)) => self.text.push(sign),
                _ => self.text.extend(resolve_predefined_entity(&name)),
            },
            Event::End(tag) => match tag.name().0 {
                "text:p" => self.is_in_paragraph = false,
                "table:table-cell" | "table:covered-table-cell" => self.end_cell()?,
                "table:table-row" => self.end_row()?,
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn begin_cell(&mut self, tag: &BytesStart) {
        let text = |name| attribute(tag, name).map(|text| text.into_owned());
        let (at, kind) = ((self.row.0 as u32, self.column.0 as u32), text("office:value-type"));
        self.column.1 = count(tag, "table:number-columns-repeated");
        (self.text, self.paragraphs) = (String::new(), 0);
        let number = text("office:value").and_then(|text| text.parse().ok()).map(Data::Float);
        let data = number
            .or_else(|| text("office:date-value").map(Data::DateTimeIso))
            .or_else(|| text("office:time-value").map(Data::DurationIso))
            .or_else(|| {
                text("office:boolean-value")
                    .map(|text| Data::Bool(text.eq_ignore_ascii_case("true")))
            })
            .or_else(|| text("office:string-value").map(Data::String));
        self.typed = data.as_ref().map(describe);
        if let (Some((own @ Kind::Number, _)), Some("percentage")) =
            (&mut self.typed, kind.as_deref())
        {
            *own = Kind::Percent;
        }
        text("office:currency").iter().for_each(|currency| self.grid.note_currency(at, currency));
        if kind.is_none() && text("table:formula").is_some() {
            self.grid.uncalculated.push(at);
        }
        if let rows @ 2..=0xffff_ffff = count(tag, "table:number-rows-spanned") {
            self.grid
                .merged
                .push(Dimensions { start: at, end: (at.0.saturating_add(rows as u32 - 1), at.1) });
        }
    }

    fn end_cell(&mut self) -> Result<()> {
        let (kind, text) =
            self.typed.take().unwrap_or((Kind::Text, std::mem::take(&mut self.text)));
        let (first, end) = (self.column.0, self.column.0.saturating_add(self.column.1));
        if let Some(cell) = self.grid.store(kind, &text)? {
            check_range(self.row.0.saturating_add(self.row.1), end)?;
            self.cells
                .extend((first..end.min(COLUMNS as u64)).map(|column| (column as u32, Some(cell))));
        }
        self.column.0 = end;
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        let (first, end) = (self.row.0, self.row.0.saturating_add(self.row.1));
        for row in (first..end).take(if self.cells.is_empty() { 0 } else { usize::MAX }) {
            self.grid.hidden.extend(self.is_hidden.then_some(row as u32));
            self.cells
                .iter()
                .try_for_each(|&(column, cell)| self.grid.place((row as u32, column), cell))?;
        }
        self.cells.clear();
        self.row.0 = end;
        Ok(())
    }
}

fn count(tag: &BytesStart, name: &str) -> u64 {
    attribute(tag, name).map_or(1, |text| text.parse().unwrap_or(u64::MAX))
}
