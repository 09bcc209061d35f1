//! ods, one sheet at a time.
//!
//! calamine expands every sheet at once, though a few bytes can repeat a cell a billion times, and
//! it stops at 2^20 rows. So this reader is our own.

use std::ops::Range;

use calamine::Dimensions;
use foldhash::{HashMap, HashSet};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::cell::{self, Content, Epoch};
use super::format::Shown;
use super::grid::Grid;
use super::xml::{attribute, part, walk, walk_placed};
use crate::Result;
use crate::columns::{Cell, Kind};
use crate::read::amounts::currency_name;
use crate::read::archive::Zip;
use crate::read::limits::{COLUMNS, LINE_BYTES, check_range, too_large};
use crate::read::{dates, durations};
use crate::time::DAY;

pub struct Workbook {
    content: Vec<u8>,
    /// The name of each sheet, and whether it is visible.
    pub sheets: Vec<(String, bool)>,
    /// Where each is in the content.
    spans: HashMap<String, Range<usize>>,
    styles: Styles,
}

/// What the styles say of sheets and of times.
#[derive(Default)]
struct Styles {
    hidden: HashSet<String>,
    /// For a cell's style, the number style or the parent that it follows.
    follows: HashMap<String, String>,
    times: HashMap<String, Shown>,
    /// The one that is being read.
    name: String,
    epoch: Option<Epoch>,
}

impl Styles {
    fn take(&mut self, tag: &BytesStart) {
        let text = |name| attribute(tag, name).map(|text| text.into_owned());
        match tag.name().0 {
            "style:style" => {
                self.name = text("style:name").unwrap_or_default();
                let other =
                    text("style:data-style-name").or_else(|| text("style:parent-style-name"));
                self.follows.extend(other.map(|other| (self.name.clone(), other)));
            }
            "number:time-style" => {
                let is_span =
                    text("number:truncate-on-overflow").is_some_and(|flag| flag == "false");
                let shown = if is_span { Shown::Span } else { Shown::Clock };
                self.times.extend(text("style:name").map(|name| (name, shown)));
            }
            "style:table-properties"
                if text("table:display").is_some_and(|flag| flag == "false") =>
            {
                self.hidden.insert(self.name.clone());
            }
            "table:null-date" => {
                let day =
                    text("table:date-value").and_then(|value| dates::date(&value)?.wall(true));
                self.epoch = day.map(|wall| Epoch(wall / DAY));
            }
            _ => {}
        }
    }

    fn time_shown(&self, style: &String) -> Option<Shown> {
        const DEEPEST: usize = 8;
        let chain = std::iter::successors(Some(style), |style| self.follows.get(*style));
        chain.take(DEEPEST).find_map(|style| self.times.get(style).copied())
    }
}

impl Workbook {
    pub fn open(zip: &mut Zip) -> Result<Self> {
        let (mut styles, mut sheets, mut spans) =
            (Styles::default(), Vec::new(), HashMap::default());
        walk(&part(zip, "styles.xml")?, |event| {
            if let Event::Start(tag) = event {
                styles.take(&tag);
            }
            Ok(())
        })?;
        // A drawing may hold a table of its own.
        let (content, mut begins) = (part(zip, "content.xml")?, Vec::new());
        walk_placed(&content, |event, bytes| {
            match event {
                Event::Start(tag) if tag.name().0 == "table:table" => {
                    let text = |name| attribute(&tag, name).unwrap_or_default().into_owned();
                    begins.push((bytes.start, text("table:name"), text("table:style-name")));
                }
                Event::Start(tag) => styles.take(&tag),
                Event::End(tag) if tag.name().0 == "table:table" => {
                    if let Some((begin, name, style)) = begins.pop().filter(|_| begins.is_empty()) {
                        spans.entry(name.clone()).or_insert(begin..bytes.end);
                        sheets.push((name, !styles.hidden.contains(&style)));
                    }
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self { content, sheets, spans, styles })
    }

    pub fn sheet(&self, name: &str) -> Result<Grid> {
        let is_aside = |name: &str| {
            name.starts_with("draw:") || name.starts_with("dr3d:") || name == "office:annotation"
        };
        let (mut reader, mut asides) = (Reader::default(), 0);
        walk(&self.content[self.spans.get(name).cloned().unwrap_or_default()], |event| {
            match &event {
                Event::Start(tag) if is_aside(tag.name().0) => asides += 1,
                Event::End(tag) if is_aside(tag.name().0) => asides -= 1,
                _ if asides == 0 => reader.take(event, &self.styles)?,
                _ => {}
            }
            Ok(())
        })?;
        Ok(reader.grid)
    }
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
    typed: Option<Content>,
    has_formula: bool,
    /// The styles of cells that have none: the row's, and each column's.
    row_style: Option<String>,
    column_styles: Vec<Option<String>>,
    text: String,
    paragraphs: usize,
    is_in_paragraph: bool,
}

impl Reader {
    fn take(&mut self, event: Event, styles: &Styles) -> Result<()> {
        match event {
            Event::Start(tag) => match tag.name().0 {
                "table:table-column" => {
                    let (style, room) = (default_style(&tag), COLUMNS - self.column_styles.len());
                    let count = count(&tag, "table:number-columns-repeated").min(room as u64);
                    self.column_styles.extend(std::iter::repeat_n(style, count as usize));
                }
                "table:table-row" => {
                    self.row_style = default_style(&tag);
                    (self.row.1, self.column) = (count(&tag, "table:number-rows-repeated"), (0, 0));
                    self.is_hidden = attribute(&tag, "table:visibility")
                        .is_some_and(|visibility| visibility != "visible");
                }
                "table:table-cell" | "table:covered-table-cell" => self.begin_cell(&tag, styles),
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
            Event::CData(text) if self.is_in_paragraph => self.text.push_str(&text.xml10_content()),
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

    fn begin_cell(&mut self, tag: &BytesStart, styles: &Styles) {
        let text = |name| attribute(tag, name).map(|text| text.into_owned());
        let (at, epoch) =
            ((self.row.0 as u32, self.column.0 as u32), styles.epoch.unwrap_or(Epoch::USUAL));
        self.column.1 = count(tag, "table:number-columns-repeated");
        (self.text, self.paragraphs) = (String::new(), 0);
        self.has_formula = text("table:formula").is_some();
        let number = |text: String| {
            let is_share =
                attribute(tag, "office:value-type").is_some_and(|kind| kind == "percentage");
            Some(cell::of_number(
                text.parse().ok()?,
                if is_share { Shown::Percent } else { Shown::Number },
                epoch,
            ))
        };
        let time = |own: String| {
            let days = durations::with_units(&own)? as f64 / (1000 * DAY) as f64;
            let column = || self.column_styles.get(at.1 as usize)?.clone();
            let style = text("table:style-name").or_else(|| self.row_style.clone()).or_else(column);
            let guess = if days < 1.0 { Shown::Clock } else { Shown::Span };
            Some(cell::of_number(
                days,
                style.and_then(|style| styles.time_shown(&style)).unwrap_or(guess),
                epoch,
            ))
        };
        let flag = |text: String| (Kind::Flag, text.eq_ignore_ascii_case("true").to_string());
        self.typed = (text("office:value").and_then(number))
            .or_else(|| text("office:date-value").map(|text| cell::of_iso(&text, epoch)))
            .or_else(|| text("office:time-value").and_then(time))
            .or_else(|| text("office:boolean-value").map(flag))
            .or_else(|| {
                text("office:string-value")
                    .filter(|text| !text.is_empty())
                    .map(|text| (Kind::Text, text))
            })
            .filter(|_| text("calcext:value-type").is_none_or(|kind| kind != "error"));
        text("office:currency")
            .iter()
            .for_each(|code| self.grid.note_currency(at, &currency_name(code)));
        if let rows @ 2..=0xffff_ffff = count(tag, "table:number-rows-spanned") {
            self.grid
                .merged
                .push(Dimensions { start: at, end: (at.0.saturating_add(rows as u32 - 1), at.1) });
        }
    }

    fn end_cell(&mut self) -> Result<()> {
        if self.has_formula && self.typed.is_none() && self.paragraphs == 0 {
            self.grid.uncalculated.push((self.row.0 as u32, self.column.0 as u32));
        }
        // Some writers put 0 for the value of an error, such as #N/A or Err:502.
        let is_error = self.has_formula
            && (self.text.starts_with('#') && !self.text.starts_with("##")
                || self.text.starts_with("Err:"));
        let (kind, text) = self
            .typed
            .take()
            .filter(|typed| !is_error || typed.1 != "0")
            .unwrap_or((Kind::Text, std::mem::take(&mut self.text)));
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

fn default_style(tag: &BytesStart) -> Option<String> {
    attribute(tag, "table:default-cell-style-name").map(|text| text.into_owned())
}

fn count(tag: &BytesStart, name: &str) -> u64 {
    attribute(tag, name).map_or(1, |text| text.parse().unwrap_or(u64::MAX))
}
