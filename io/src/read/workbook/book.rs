//! Opens a workbook of any kind, and chooses its sheet.

use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible};

use super::grid::Grid;
use super::xml::damaged;
use super::{ods, xls, xlsx};
use crate::Result;
use crate::error::{quoted, reject};
use crate::read::archive::{COMPOUND, Zip};
use crate::read::header::Header;
use crate::read::header::names::Wanted;
use crate::read::table::Table;

#[derive(Clone, Debug)]
pub enum Sheet {
    Named(String),
    /// Counted from 0.
    At(i64),
}

enum Workbook<'a> {
    Xls(Box<xls::Workbook>),
    Xlsx(Box<xlsx::Workbook<'a>>),
    Ods(Box<ods::Workbook>),
}

/// Reads the chosen sheet, or else the first visible one that has a value and a deadline column.
pub fn read(content: &[u8], sheet: Option<&Sheet>, wanted: &Wanted) -> Result<Table> {
    // calamine can panic on a damaged file.
    let attempt =
        std::panic::catch_unwind(|| read_best(&mut Workbook::open(content)?, sheet, wanted));
    attempt.unwrap_or_else(|_| Err(damaged("its structure is broken")))
}

fn read_best(book: &mut Workbook, sheet: Option<&Sheet>, wanted: &Wanted) -> Result<Table> {
    let (mut best, mut others, mut failure) = (None::<(Header, Grid, String)>, Vec::new(), None);
    for name in candidates(book.sheets(), sheet)? {
        let is_settled = best.as_ref().is_some_and(|best| best.0.is_complete());
        let grid = match book.sheet(&name) {
            Ok(grid) => grid,
            Err(error) => {
                let error = error.within(&format!("sheet {}", quoted(&name)));
                failure = failure.or((!is_settled).then_some(error));
                continue;
            }
        };
        let Some(header) = grid.header(wanted) else { continue };
        match &best {
            _ if is_settled => others.extend(header.is_complete().then(|| quoted(&name))),
            Some((first, ..)) if first.fit >= header.fit => {}
            _ => best = Some((header, grid, name)),
        }
    }
    let (header, grid, name) = match best {
        Some(best) if best.0.is_complete() || failure.is_none() => best,
        _ => {
            return failure.map_or_else(
                || reject!("there are no cells to read; the sheet needs a row of column names"),
                Err,
            );
        }
    };
    let sheet = format!("sheet {}", quoted(&name));
    let mut table = Table { sheet: Some(name), ..grid.into_table(header, wanted) };
    if !others.is_empty() {
        let (others, what) =
            (others.join(", "), if wanted.others.is_some() { "such tables" } else { "orders" });
        let remedy =
            if wanted.others.is_some() { "put the right one first" } else { "choose with `sheet`" };
        table
            .notes
            .push(format!("read {sheet}, though there are {what} in {others} too; {remedy}"));
    }
    table.notes.extend(failure.map(|error| format!("read {sheet}, and passed over {error}")));
    Ok(table)
}

fn candidates(sheets: Vec<(String, bool)>, sheet: Option<&Sheet>) -> Result<Vec<String>> {
    let (found, shown) = match sheet {
        Some(Sheet::At(at)) => {
            (usize::try_from(*at).ok().and_then(|at| sheets.get(at)), at.to_string())
        }
        Some(Sheet::Named(name)) => {
            // The command line has only text, so a number that names no sheet is a position.
            let named = sheets.iter().find(|other| other.0.to_lowercase() == name.to_lowercase());
            (named.or_else(|| sheets.get(name.parse::<usize>().ok()?)), quoted(name))
        }
        None => {
            return Ok(sheets.into_iter().filter(|sheet| sheet.1).map(|sheet| sheet.0).collect());
        }
    };
    let all: Vec<_> = sheets.iter().map(|sheet| quoted(&sheet.0)).collect();
    match found {
        Some((name, _)) => Ok(vec![name.clone()]),
        None => reject!(
            "`sheet`: there is no sheet {shown}; the sheets, from 0, are {}",
            all.join(", ")
        ),
    }
}

impl<'a> Workbook<'a> {
    fn open(content: &'a [u8]) -> Result<Self> {
        if content.starts_with(COMPOUND) {
            return Ok(Self::Xls(xls::Workbook::open(content)?.into()));
        }
        let mut zip = Zip::new(Cursor::new(content)).map_err(damaged)?;
        match zip.index_for_name("content.xml") {
            Some(_) => ods::Workbook::open(&mut zip).map(|book| Self::Ods(book.into())),
            None => Ok(Self::Xlsx(xlsx::Workbook::open(content, zip)?.into())),
        }
    }

    /// The name of each sheet, and whether it is a visible one of cells.
    fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = match self {
            Self::Xls(book) => book.values.sheets_metadata(),
            Self::Xlsx(book) => book.values.sheets_metadata(),
            Self::Ods(book) => return book.sheets.clone(),
        };
        let is_shown = |sheet: &calamine::Sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        };
        sheets.iter().map(|sheet| (sheet.name.clone(), is_shown(sheet))).collect()
    }

    fn sheet(&mut self, name: &str) -> Result<Grid> {
        let mut grid = match self {
            Self::Xlsx(book) => book.sheet(name)?,
            Self::Ods(book) => book.sheet(name)?,
            Self::Xls(book) => book.sheet(name)?,
        };
        grid.unmerge()?;
        Ok(grid)
    }
}
