//! What the formats have in common: named columns of cells, and a header to find.

use super::names::{self, Wanted};
use crate::columns::Cells;

/// How many rows that are not empty may come before the header.
pub(crate) const PREAMBLE: usize = 100;

#[derive(Debug, Default)]
pub struct Table {
    pub names: Vec<String>,
    pub columns: Vec<Cells>,
    /// For each column, what a row of units under the header says. It is empty without one.
    pub units: Vec<String>,
    /// For each row, its line in the file, its row in the sheet or its place in the list.
    pub lines: Vec<u32>,
    pub sheet: Option<String>,
    /// Whether the rows are items of a list, which has no layout.
    pub is_listed: bool,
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

/// The likeliest header among the first rows. A greater `fit` is more convincing.
pub(crate) struct Header {
    /// Its last row.
    pub row: usize,
    pub names: Vec<String>,
    /// How many of the value and the deadline it names, then how many names it has.
    pub fit: (usize, usize),
}

impl Header {
    pub fn find(rows: &[Vec<String>], wanted: &Wanted) -> Option<Self> {
        let width = |row: &[String]| row.iter().filter(|name| !name.is_empty()).count();
        let of = |row: usize, names: Vec<String>| Self {
            row,
            fit: (names::recognised(&names, wanted), width(&names)),
            names,
        };
        let single = |row: usize| of(row, rows[row].clone());
        if wanted.is_plain {
            return (0..rows.len()).map(single).find(|header| header.fit.1 > 0);
        }
        let has_figures = |names: &[String]| {
            names.iter().any(|name| name.starts_with(|c: char| c.is_ascii_digit()))
        };
        let mut complete = (0..rows.len()).map(single).filter(Self::is_complete);
        if let Some(first) = complete.next() {
            // A summary above the table has its figures beside its labels, or is narrower and brief.
            let is_better = |later: &Self| {
                !has_figures(&later.names)
                    && (has_figures(&first.names)
                        || later.fit > first.fit && later.row <= first.row + 2)
            };
            let is_doubtful = has_figures(&first.names)
                || rows.iter().skip(first.row + 1).take(2).any(|row| width(row) > first.fit.1);
            return is_doubtful.then(|| complete.find(is_better)).flatten().or(Some(first));
        }
        let wordy =
            (1..rows.len()).filter(|&row| !has_figures(&rows[row]) && !has_figures(&rows[row - 1]));
        let doubles = wordy.flat_map(|row| {
            [false, true].map(|both| of(row, stacked(&rows[row - 1], &rows[row], both)))
        });
        // Failing a full match, the widest row gives the most helpful list of columns.
        let widest = || (0..rows.len()).rev().max_by_key(|&row| width(&rows[row])).map(single);
        doubles.into_iter().find(Self::is_complete).or_else(widest)
    }

    pub fn is_complete(&self) -> bool {
        self.fit.0 == 2
    }
}

/// The names of a header of two rows: the lower where there is one, or `both`.
fn stacked(upper: &[String], lower: &[String], both: bool) -> Vec<String> {
    let name = |at: usize| match [upper, lower].map(|row| row.get(at).map_or("", String::as_str)) {
        [upper, ""] => upper.to_owned(),
        [upper, lower] if both && !upper.is_empty() && upper != lower => format!("{upper} {lower}"),
        [_, lower] => lower.to_owned(),
    };
    (0..upper.len().max(lower.len())).map(name).collect()
}
