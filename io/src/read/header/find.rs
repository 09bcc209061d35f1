//! Finds the header among a table's first rows.

use super::names::{self, Form, Wanted};

/// How many rows that are not empty may come before the header.
pub const PREAMBLE: usize = 100;

/// The likeliest header among the first rows. A greater `fit` is more convincing.
pub struct Header {
    /// Its last row.
    pub row: usize,
    pub names: Vec<String>,
    pub titles: Vec<String>,
    /// How many of the value and the deadline it names, then how many names it has.
    pub fit: (usize, usize),
}

impl Header {
    pub fn find(rows: &[Vec<String>], wanted: &Wanted) -> Option<Self> {
        let found = match &wanted.others {
            Some(forms) => Self::of_other(rows, forms),
            None => Self::of_orders(rows, wanted),
        }?;
        let titles = rows[..found.row].iter().flatten().filter(|text| !text.is_empty());
        Some(Self { titles: titles.cloned().collect(), ..found })
    }

    /// The first row that has the whole of some form, or else the one nearest to that.
    fn of_other(rows: &[Vec<String>], forms: &[Form]) -> Option<Self> {
        let fit = |row: &Vec<String>| {
            let fits = forms.iter().map(|form| match form.matches(row) {
                (found, all) if found == all && (all > 1 || matches!(form, Form::Roles(_))) => {
                    (2, 0)
                }
                (found, _) => (usize::from(found > 0), found * (1 << 16) + row.len().min(2)),
            });
            fits.max().unwrap_or_default()
        };
        let (mut best, mut most) = (None, None);
        for (at, fit) in rows.iter().map(fit).enumerate() {
            if Some(fit) > most {
                (best, most) = (Some(at), Some(fit));
            }
            if fit.0 == 2 {
                break;
            }
        }
        best.zip(most).map(|(row, fit)| Self {
            row,
            names: rows[row].clone(),
            titles: Vec::new(),
            fit,
        })
    }

    fn of_orders(rows: &[Vec<String>], wanted: &Wanted) -> Option<Self> {
        let width = |row: &[String]| row.iter().filter(|name| !name.is_empty()).count();
        let of = |row: usize, names: Vec<String>| Self {
            row,
            fit: (names::recognised(&names, wanted), width(&names)),
            names,
            titles: Vec::new(),
        };
        let single = |row: usize| of(row, rows[row].clone());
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
