//! Types for the columns that only come along: ids, customers, quantities.

use super::blocks::{Form, Reader};
use super::numbers::{Mark, Numbers, split_sign};
use crate::columns::{Cells, Kind};
use crate::threads;

pub enum Inferred {
    Whole(Vec<i64>),
    /// Empty cells are NaN.
    Float(Vec<f64>),
    /// Naive microseconds since 1970. Empty cells are `i64::MIN`, as in NumPy.
    Dates(Vec<i64>),
    Spans(Vec<i64>),
    Text,
}

/// Whole numbers, if each would print exactly as it was typed. So `007` stays text.
pub fn identifiers(cells: &Cells) -> Option<Vec<i64>> {
    let careful = &|row| match cells.bytes(row) {
        [] | [b'+', ..] | [b'0', _, ..] | [b'-', b'0', ..] => None,
        _ if cells.kind(row) == Kind::Span => None,
        _ => cells.raw(row).parse().ok(),
    };
    Reader { cells, form: Form::Number { mark: None, scale: 0 }, careful }.list()
}

/// A type that every cell has beyond doubt. Text that merely looks like a date stays text.
pub fn column(cells: &Cells, mark: Option<Mark>) -> Inferred {
    let Some(first) = (0..cells.len()).find(|&row| !cells.trimmed(row).is_empty()) else {
        return Inferred::Text;
    };
    let kind = cells.kind(first);
    let inferred = match kind {
        Kind::Date => fill(cells, i64::MIN, |row| naive_date(cells, row)).map(Inferred::Dates),
        Kind::Span => {
            let span = |row| cells.trimmed(row).parse().ok().filter(|_| cells.kind(row) == kind);
            fill(cells, i64::MIN, span).map(Inferred::Spans)
        }
        _ => identifiers(cells)
            .map(Inferred::Whole)
            .or_else(|| floats(cells, mark).map(Inferred::Float)),
    };
    inferred.unwrap_or(Inferred::Text)
}

fn naive_date(cells: &Cells, row: usize) -> Option<i64> {
    let date = super::dates::date(cells.trimmed(row))?;
    date.wall(true).filter(|_| cells.kind(row) == Kind::Date && date.offset.is_none())
}

fn floats(cells: &Cells, mark: Option<Mark>) -> Option<Vec<f64>> {
    let numbers = Numbers::new(cells, mark, |text| split_sign(text).1);
    fill(cells, f64::NAN, |row| {
        let text = cells.trimmed(row);
        let (negative, digits) = split_sign(text);
        // Leading zeros, plus signs, spaces, letters and long runs of digits mark codes.
        let is_code = matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..])
            || text.contains(['+', ' ', 'e', 'E']) && !text.contains(['.', ','])
            || digits.len() > 15 && !digits.contains(['.', ',']);
        let number = numbers
            .read(row, digits)
            .ok()?
            .filter(|_| !is_code || cells.kind(row) == Kind::Number)?;
        Some(if negative { -number.to_f64() } else { number.to_f64() })
    })
}

fn fill<T: Copy + Default + Send + Sync>(
    cells: &Cells,
    blank: T,
    read: impl Fn(usize) -> Option<T> + Sync,
) -> Option<Vec<T>> {
    let item = |row| if cells.trimmed(row).is_empty() { Ok(blank) } else { read(row).ok_or(()) };
    threads::try_tabulate(cells.len(), item).ok()
}
