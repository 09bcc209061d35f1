//! The contest format: `N T`, then `value day month hour` for each order.

use super::dates::month_number;
use super::numbers::{self, Mark};
use super::{durations, line_at};
use crate::cells::Cells;
use crate::error::{quoted, reject};
use crate::orders::{Decimal, Scale, Times, Values};
use crate::solve::{Durations, Problem, Shop};
use crate::time::{DAY, HOUR, Micros, Zoning, midnight};
use crate::{Error, Result, parallel};

/// 1 January 2020, 00:00.
pub const START: i64 = 18_262 * DAY;
const YEAR: u32 = 2020;

pub struct Contest {
    pub values: Values,
    pub deadlines: Times,
    pub duration: Micros,
}

impl Contest {
    pub fn into_problem(self) -> Result<Problem> {
        let (durations, shop) = (Durations::Equal(self.duration), Shop::robot(Some(START)));
        Problem::new(self.values.into(), self.deadlines.into(), durations, shop.into())
    }
}

/// Whether `text` is meant as contest text, even if it is faulty.
pub(super) fn is_contest(text: &str, name: &str) -> bool {
    let mut lines = Lines { text, at: 0 };
    let (Some(first), second) = (lines.next(), lines.next()) else { return false };
    let numeric = |word: &&str| word.bytes().all(|byte| b"0123456789+-.".contains(&byte));
    let is_order = |line: Line| line.count == 4 && month_number(line.words[2]).is_some();
    let delimited = lines.text[first.start..first.end].contains([',', ';', '|']);
    (first.count == 2 && first.words[..2].iter().all(numeric))
        || !delimited && name.to_lowercase().ends_with(".in")
        || !delimited && first.count <= 4 && numeric(&first.words[0]) && second.is_none_or(is_order)
}

pub fn parse(text: &str) -> Result<Contest> {
    let at = |line: &Line, cause: String| {
        Error::Input(format!("line {}: {cause}", line_at(text.as_bytes(), line.start)))
    };
    let shown = |line: &Line| quoted(text[line.start..line.end].trim());
    let mut lines = Lines { text, at: 0 };
    let Some(header) = lines.next() else { reject!("the first line must be \"N T\"") };
    let ([count, duration, ..], 2) = (header.words, header.count) else {
        let cause = format!("found {}; the first line must be \"N T\"", shown(&header));
        return Err(at(&header, cause));
    };
    let Ok(count) = count.parse::<u128>() else {
        return Err(at(
            &header,
            format!("N is {}; it must be a whole number, zero or more", quoted(count)),
        ));
    };
    let Some(duration @ 1..) = durations::scalar(duration).ok() else {
        return Err(at(
            &header,
            format!("T is {}; it must be a number of hours above 0", quoted(duration)),
        ));
    };

    // The header is only a claim, so memory grows with the lines that are really there.
    let (mut values, mut deadlines) = (Vec::new(), Vec::new());
    let mut unusual: Vec<(usize, Decimal)> = Vec::new();
    for line in lines {
        let ([value, day, month, hour], 4) = (line.words, line.count) else {
            let cause = format!("found {}; an order is \"value day month hour\"", shown(&line));
            return Err(at(&line, cause));
        };
        if values.len() as u128 == count {
            return Err(at(
                &line,
                format!("the first line announces {count} orders, and this is one more; correct N"),
            ));
        }
        values.push(match small(value) {
            Some(value) => value,
            None => {
                unusual.push((values.len(), amount(value).map_err(|cause| at(&line, cause))?));
                0
            }
        });
        deadlines.push(deadline(YEAR, day, month, hour).map_err(|cause| at(&line, cause))?);
    }
    if values.len() as u128 != count {
        let cause =
            format!("N is {count}, but {} orders follow; correct N or add the rest", values.len());
        return Err(at(&header, cause));
    }
    let value = |row| match unusual.binary_search_by_key(&row, |&(row, _)| row) {
        Ok(at) => unusual[at].1,
        Err(_) => Decimal::whole(values[row].into()),
    };
    Ok(Contest {
        values: Values::from_decimals(values.len(), value)?,
        deadlines: Times::from_micros(&deadlines, Scale::Dates(Zoning::Naive))?,
        duration,
    })
}

/// Deadlines from separate columns. Without a year it is 2020, and without an hour 00:00.
pub fn deadlines(
    day: &Cells,
    month: &Cells,
    hour: Option<&Cells>,
    year: Option<&Cells>,
) -> Result<Times> {
    let keys = parallel::try_tabulate(day.len(), |row| {
        let part = |cells: Option<_>, default| {
            cells.map_or(default, |cells: &Cells| cells.trimmed(row).trim_end_matches(".0"))
        };
        let Some(year @ 1000..=9999) = small(part(year, "2020")) else {
            return Err(Error::row(
                row,
                format!("the year is {}; write its four digits", quoted(part(year, ""))),
            ));
        };
        let (day, month, hour) = (part(Some(day), ""), part(Some(month), ""), part(hour, "0"));
        deadline(year, day, month, hour).map_err(|cause| Error::row(row, cause))
    })?;
    Times::from_micros(&keys, Scale::Dates(Zoning::Naive))
}

fn amount(word: &str) -> std::result::Result<Decimal, String> {
    let (negative, digits) = numbers::split_sign(word);
    match numbers::read(digits, Mark::Point).filter(|_| !digits.contains(',')) {
        Some(value) if !negative || value.units == 0 => Ok(value),
        Some(_) => Err(Values::negative_cause(word)),
        None => {
            Err(format!("the value {} is not a number; write it like 90 or 12.5", quoted(word)))
        }
    }
}

#[inline]
fn deadline(year: u32, day: &str, month: &str, hour: &str) -> std::result::Result<i64, String> {
    let Some(number) =
        month_number(month).or_else(|| small(month).filter(|m| (1..=12).contains(m)))
    else {
        return Err(format!(
            "{} is not a month; write ianuarie to decembrie, or January to December",
            quoted(month)
        ));
    };
    let Some(date) = small(day).and_then(|day| midnight(year, number, day)) else {
        return Err(format!("{month} {year} has no day {}; correct the date", quoted(day)));
    };
    match small(hour) {
        Some(hour @ 0..24) => Ok(date + i64::from(hour) * HOUR),
        _ => Err(format!("the hour is {}; it must be from 0 to 23", quoted(hour))),
    }
}

#[inline]
fn small(word: &str) -> Option<u32> {
    word.parse().ok()
}

/// A line that is not blank: its first four words, and how many it has.
struct Line<'a> {
    words: [&'a str; 4],
    count: usize,
    start: usize,
    end: usize,
}

struct Lines<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    #[inline]
    fn next(&mut self) -> Option<Line<'a>> {
        let bytes = self.text.as_bytes();
        let mut line = Line { words: [""; 4], count: 0, start: self.at, end: self.at };
        let mut at = self.at;
        loop {
            let start = at;
            let gap = loop {
                match bytes.get(at) {
                    Some(b'!'..=b'~') => at += 1,
                    Some(0..=127) => break 1,
                    Some(_) => match self.text[at..].chars().next() {
                        Some(wide) if wide.is_whitespace() => break wide.len_utf8(),
                        wide => at += wide.map_or(1, char::len_utf8),
                    },
                    None => break 0,
                }
            };
            if at > start {
                if line.count == 0 {
                    line.start = start;
                }
                if let Some(word) = line.words.get_mut(line.count) {
                    *word = &self.text[start..at];
                }
                line.count += 1;
            }
            if gap == 0 || line.count > 0 && matches!(bytes[at], b'\n' | b'\r') {
                (line.end, self.at) = (at, at);
                return (line.count > 0).then_some(line);
            }
            at += gap;
        }
    }
}
