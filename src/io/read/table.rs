//! What delimited text and workbooks have in common: a header to find, and totals to skip.

use super::names::{self, Deadline, Wanted};
use crate::Result;
use crate::columns::Cells;
use crate::parallel::{self, CHUNK};

/// How many rows that are not empty may come before the header.
pub(super) const PREAMBLE: usize = 100;

const TOTALS: &str = "total totals totaluri subtotal grandtotal totalgeneral totalorders \
    totalcomenzi totalvalue totalamount sum suma";

#[derive(Debug, Default)]
pub struct Table {
    pub names: Vec<String>,
    pub columns: Vec<Cells>,
    /// For each row, its line in the file or its row in the sheet.
    pub lines: Vec<u32>,
    pub sheet: Option<String>,
    /// Things that the user should be warned of.
    pub notes: Vec<String>,
}

/// The likeliest header among the first rows. A greater `fit` is more convincing.
pub(super) struct Header {
    pub row: usize,
    /// How many of the value and the deadline it names, then how many names it has.
    pub fit: (usize, usize),
}

impl Header {
    pub fn find(rows: &[Vec<String>], wanted: &Wanted) -> Option<Self> {
        let width = |row: &[String]| row.iter().filter(|name| !name.is_empty()).count();
        let header = |row: usize| Self {
            row,
            fit: (names::recognised(&rows[row], wanted), width(&rows[row])),
        };
        // Failing a full match, the widest row gives the most helpful list of columns.
        let widest = || (0..rows.len()).rev().max_by_key(|&row| width(&rows[row])).map(header);
        if wanted.is_plain {
            return (0..rows.len()).map(header).find(|header| header.fit.1 > 0);
        }
        (0..rows.len()).map(header).find(Self::is_complete).or_else(widest)
    }

    pub fn is_complete(&self) -> bool {
        self.fit.0 == 2
    }
}

impl Table {
    /// Drops empty columns that have no name, and rows of totals. Fails if a role has no column.
    pub(super) fn tidy(mut self, wanted: &Wanted) -> Result<Self> {
        for at in (0..self.names.len()).rev() {
            if !self.names[at].is_empty() {
                continue;
            }
            self.names[at] = format!("column {}", at + 1);
            if self.columns[at].blanks().count() == self.lines.len() {
                self.names.remove(at);
                self.columns.remove(at);
            }
        }
        if wanted.is_plain {
            return Ok(self);
        }
        let (Deadline::Whole(deadline) | Deadline::Parts { day: deadline, .. }) =
            names::roles(&self.names, wanted)?.deadline;

        let is_label = |text: &str| {
            (3..30).contains(&text.len()) && {
                let word = names::fold(text);
                TOTALS.split(' ').any(|total| total == word)
            }
        };
        // "Total for March" might be a customer, unless it leads the last row.
        let ends_table = |row: usize| {
            let mut texts = self.columns.iter().map(|column| column.trimmed(row));
            let first = texts.find(|text| !text.is_empty()).unwrap_or_default();
            row + 1 == self.lines.len()
                && first.split_whitespace().next().is_some_and(is_label)
                && !texts.any(|text| text.starts_with(char::is_alphabetic))
        };
        let is_total = |row| match self.columns[deadline].trimmed(row) {
            "" => {
                self.columns.iter().any(|column| is_label(column.trimmed(row))) || ends_table(row)
            }
            text => is_label(text),
        };
        let deadlines = &self.columns[deadline];
        let totals = parallel::map(parallel::ranges(self.lines.len(), CHUNK), |rows| {
            let mut found = Vec::new();
            for row in rows {
                if !matches!(deadlines.bytes(row), [b'0'..=b'9', ..]) && is_total(row) {
                    found.push(row);
                }
            }
            found
        });
        let totals = totals.concat();
        if !totals.is_empty() {
            self.skip(&totals);
        }
        Ok(self)
    }

    fn skip(&mut self, totals: &[usize]) {
        let place = if self.sheet.is_some() { "row" } else { "line" };
        let more = if totals.len() > 1 {
            format!(", as are {} more", totals.len() - 1)
        } else {
            String::new()
        };
        let line = self.lines[totals[0]];
        self.notes
            .push(format!("{place} {line} is a total with no deadline, and is skipped{more}"));
        let rows = (0..self.lines.len()).filter(|row| totals.binary_search(row).is_err());
        let rows: Vec<_> = rows.map(|row| row as u32).collect();
        self.columns.iter_mut().for_each(|column| *column = column.take(&rows));
        self.lines = rows.iter().map(|&row| self.lines[row as usize]).collect();
    }
}
