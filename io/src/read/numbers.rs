//! Numbers in text, and the decimal mark of a column.

use std::sync::OnceLock;

use super::blocks::{Form, Reader};
use crate::columns::{Cells, Column, Decimal, Kind};
use crate::error::quoted;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The decimal mark, and the mark that then groups thousands.
    fn signs(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

pub fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// Reads an unsigned number. Digits after the 38th are dropped if they are decimals.
#[inline(always)]
pub fn read(text: &str, mark: Mark) -> Option<Decimal> {
    read_plain(text.as_bytes(), Some(mark)).or_else(|| read_any(text, mark))
}

/// The common case: a few digits, and at most the decimal mark.
#[inline(always)]
fn read_plain(text: &[u8], mark: Option<Mark>) -> Option<Decimal> {
    if text.len() > 19 || !text.last()?.is_ascii_digit() {
        return None;
    }
    let (mut units, mut scale) = (0, 0);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => units = units * 10 + u64::from(byte - b'0'),
            _ if byte == mark?.signs().0 as u8 && scale == 0 => scale = text.len() - at - 1,
            _ => return None,
        }
    }
    while scale > 0 && units % 10 == 0 {
        (units, scale) = (units / 10, scale - 1);
    }
    Some(Decimal { units: units.into(), scale: scale as u32 })
}

fn read_any(text: &str, mark: Mark) -> Option<Decimal> {
    let is_wide = |c: char| ('！'..='～').contains(&c);
    if text.contains(is_wide) {
        let narrow = |c: char| if is_wide(c) { char::from((c as u32 - 0xfee0) as u8) } else { c };
        return read_any(&text.chars().map(narrow).collect::<String>(), mark);
    }
    let (point, thousands) = mark.signs();
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.parse::<i16>().ok().filter(|e| (-400..=400).contains(e))?;
    let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));
    let is_gap = |c: char| c == thousands || c.is_whitespace() || c == '\'' || c == '’';
    if whole.contains(is_gap) {
        let mut groups = whole.split(is_gap);
        let first = groups.next()?;
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        // In India, all groups but the last have two digits.
        let (last, middle) = (groups.next_back()?, groups.map(str::len));
        let is_indian = mark == Mark::Point
            && first.len() < 3
            && middle.clone().all(|len| len == 2)
            && !whole.contains(char::is_whitespace);
        let is_regular = last.len() == 3 && (is_indian || middle.clone().all(|len| len == 3));
        if !leads || !is_regular || digits.len() < text.len() {
            return None;
        }
    }
    let append = |units: u128, digit: u32| units.checked_mul(10)?.checked_add(digit.into());
    let mut units =
        whole.chars().filter(|&c| !is_gap(c)).try_fold(0, |n, c| append(n, c.to_digit(10)?))?;
    let mut scale = -i32::from(exponent);
    for digit in fraction.chars().map(|c| c.to_digit(10)) {
        let digit = digit?;
        if units < 10u128.pow(37) && scale < 800 {
            (units, scale) = (append(units, digit)?, scale + 1);
        }
    }
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    while scale > 0 && units % 10 == 0 {
        (units, scale) = (units / 10, scale - 1);
    }
    let units = Decimal::whole(units).units_at((-scale).max(0) as u32)?;
    Some(Decimal { units, scale: scale.max(0) as u32 })
}

/// The only mark under which `digits` is a number, if there is just one.
pub(super) fn evidence(digits: &str) -> Option<Mark> {
    match (read(digits, Mark::Point), read(digits, Mark::Comma)) {
        (Some(_), None) => Some(Mark::Point),
        (None, Some(_)) => Some(Mark::Comma),
        _ => None,
    }
}

/// The decimal mark that the first rows of a column of text show, if any does.
pub fn usual_mark(cells: &Cells) -> Option<Mark> {
    let texts = (0..cells.len().min(1000)).filter(|&row| cells.kind(row) == Kind::Text);
    texts
        .filter_map(|row| evidence(cells.trimmed(row).trim_matches(|c: char| !c.is_ascii_digit())))
        .next()
}

/// Reads the numbers of one column with one decimal mark.
pub(super) struct Numbers<'a> {
    cells: &'a Cells,
    given: Option<Mark>,
    /// Finds the unsigned number in a cell's text.
    digits: fn(&str) -> &str,
    /// The mark that a cell's text suggests, for a column that no number settles.
    hint: fn(&str) -> Option<Mark>,
    /// The first row that settles the mark. It is looked for only if a cell has a mark.
    witness: OnceLock<Option<(usize, Mark)>>,
}

impl<'a> Numbers<'a> {
    pub fn new(cells: &'a Cells, given: Option<Mark>, digits: fn(&str) -> &str) -> Self {
        Self { cells, given, digits, hint: |_| None, witness: OnceLock::new() }
    }

    pub fn hinted(self, hint: fn(&str) -> Option<Mark>) -> Self {
        Self { hint, ..self }
    }

    fn witness(&self) -> Option<(usize, Mark)> {
        *self.witness.get_or_init(|| {
            let rows = || (0..self.cells.len()).filter(|&row| self.cells.kind(row) == Kind::Text);
            let text = |row| self.cells.trimmed(row);
            let settled = rows().find_map(|row| Some((row, evidence((self.digits)(text(row)))?)));
            settled.or_else(|| rows().find_map(|row| Some((row, (self.hint)(text(row))?))))
        })
    }

    /// The cell in `row`, if it is a plain number that needs no further look at the column.
    #[inline(always)]
    pub fn plain(&self, row: usize) -> Option<Decimal> {
        let mark = match self.cells.kind(row) {
            Kind::Text => self.known_mark(),
            Kind::Number => Some(Mark::Point),
            _ => return None,
        };
        read_plain(self.cells.bytes(row), mark)
    }

    /// What [`Self::plain`] gives for every row, in whole units of `scale` decimals.
    pub fn in_units(&self, scale: u32) -> Option<Column> {
        let mark = self.known_mark().map(|mark| mark.signs().0 as u8);
        let careful = &|row| {
            self.plain(row).filter(|number| number.scale <= scale)?.units_at(scale)?.try_into().ok()
        };
        Reader { cells: self.cells, form: Form::Number { mark, scale }, careful }.column()
    }

    #[inline(always)]
    fn known_mark(&self) -> Option<Mark> {
        self.given.or_else(|| Some(self.witness.get().copied()??.1))
    }

    /// The number `digits` from the cell in `row`, or `None` if it is none under either mark.
    pub fn read(&self, row: usize, digits: &str) -> Result<Option<Decimal>> {
        match self.cells.kind(row) {
            Kind::Text if digits.contains(['.', ',', '．', '，']) => {}
            Kind::Text | Kind::Number => return Ok(read(digits, Mark::Point)),
            _ => return Ok(None),
        }
        let mark = self.given.or_else(|| Some(self.witness()?.1));
        match mark.and_then(|mark| read(digits, mark)) {
            Some(number) => Ok(Some(number)),
            None => self.diagnose(row, digits, mark).map_or(Ok(None), Err),
        }
    }

    #[cold]
    fn diagnose(&self, row: usize, digits: &str, mark: Option<Mark>) -> Option<Error> {
        let text = quoted(self.cells.trimmed(row));
        let (point, comma) = (read(digits, Mark::Point), read(digits, Mark::Comma));
        point.or(comma)?;
        Some(match (self.given, mark) {
            (Some(mark), _) => Error::row(
                row,
                format!(
                    "{text} does not fit `decimal=\"{}\"`; correct one of them",
                    mark.signs().0
                ),
            ),
            (None, Some(_)) => {
                let (first, _) = self.witness()?;
                let other = quoted(self.cells.trimmed(first));
                Error::rows(
                    [first, row],
                    format!("{other} and {text} have different decimal marks; use one"),
                )
            }
            (None, None) => Error::row(
                row,
                format!(
                    "{text} could be {} or {}, and no other row settles it; pass `decimal=\".\"` or \
                 `decimal=\",\"`",
                    point?.to_f64(),
                    comma?.to_f64()
                ),
            ),
        })
    }
}
