//! What the formats have in common: named columns of cells.

use crate::columns::Cells;

#[derive(Debug, Default)]
pub struct Table {
    pub names: Vec<String>,
    pub columns: Vec<Cells>,
    /// The texts above the header.
    pub titles: Vec<String>,
    /// For each column, what a row of units under the header says. It is empty without one.
    pub units: Vec<String>,
    /// For each row, its line in the file, its row in the sheet or its place in the list.
    pub lines: Vec<u32>,
    pub sheet: Option<String>,
    /// Whether the rows are items of a list, which has no layout.
    pub is_listed: bool,
    /// Whether it is from a workbook whose serial numbers count from 1904.
    pub is_1904: bool,
    /// Things that the user should be warned of.
    pub notes: Vec<String>,
}

impl Table {
    /// What [`Self::lines`] counts.
    pub fn noun(&self) -> &'static str {
        match (self.is_listed, &self.sheet) {
            (true, _) => "item",
            (_, Some(_)) => "row",
            _ => "line",
        }
    }
}
