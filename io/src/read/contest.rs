//! The contest format: `N T`, then `value day month hour` for each order.

use std::sync::LazyLock;

use super::dates::{self, month_number};
use super::durations;
use super::lines::{line_at, stretches};
use super::numbers::{self, Mark};
use crate::columns::Cells;
use crate::columns::{Column, Decimal, Scale, Times, Values};
use crate::error::{quoted, reject};
use crate::model::{Case, Durations, Shop};
use crate::time::{DAY, HOUR, Micros, Zoning, midnight};
use crate::{Error, Result, threads};

/// 1 January 2020, 00:00.
pub const START: i64 = 18_262 * DAY;
const YEAR: u32 = 2020;

pub struct Contest {
    pub values: Values,
    pub deadlines: Times,
    pub duration: Micros,
}

impl Contest {
    pub fn into_case(self) -> Result<Case> {
        let (durations, shop) = (Durations::Equal(self.duration), Shop::robot(Some(START)));
        Case::new(self.values.into(), self.deadlines.into(), durations, shop.into())
    }
}

/// Whether `text` is meant as contest text, even if it is faulty.
pub(super) fn is_contest(text: &str, name: &str) -> bool {
    let mut lines = Lines { text, at: 0 };
    let (Some(first), second) = (lines.next(), lines.next()) else { return false };
    let numeric = |word: &&str| word.bytes().all(|byte| b"0123456789+-.".contains(&byte));
    let is_order = |line: Line| line.count == 4 && month_number(line.words[2]).is_some();
    let delimited = first.text.contains([',', ';', '|']);
    (first.count == 2 && first.words[..2].iter().all(numeric))
        || !delimited && name.to_lowercase().ends_with(".in")
        || !delimited && first.count <= 4 && numeric(&first.words[0]) && second.is_none_or(is_order)
}

pub fn parse(text: &str) -> Result<Contest> {
    let at = |line: &Line, cause: String| {
        Error::Input(format!("line {}: {cause}", line_at(text.as_bytes(), line.start)))
    };
    let mut lines = Lines { text, at: 0 };
    let Some(header) = lines.next() else { reject!("the first line must be \"N T\"") };
    let ([count, duration, ..], 2) = (header.words, header.count) else {
        let cause = format!("found {}; the first line must be \"N T\"", quoted(header.text));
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
    crate::memory::ensure(4 * text.len())?;
    let parts = threads::map(stretches(text.as_bytes(), lines.at).into_iter(), |stretch| {
        Part::read(Lines { text: &text[..stretch.end], at: stretch.start })
    });
    let parts = parts.into_iter().collect::<std::result::Result<Vec<_>, _>>();
    let parts = parts.map_err(|(line, cause)| at(&line, cause))?;
    let found: usize = parts.iter().map(|part| part.values.len()).sum();
    if found as u128 > count
        && let Some(line) = lines.nth(count as usize)
    {
        let cause =
            format!("the first line announces {count} orders, and this is one more; correct N");
        return Err(at(&line, cause));
    }
    if found as u128 != count {
        let cause = format!("N is {count}, but {found} orders follow; correct N or add the rest");
        return Err(at(&header, cause));
    }
    let (mut values, mut unusual) = (Vec::with_capacity(found), Vec::new());
    let mut hours = Vec::with_capacity(found);
    for part in parts {
        unusual.extend(part.unusual.iter().map(|&(row, value)| (values.len() + row, value)));
        values.extend(part.values);
        hours.extend(part.hours);
    }
    let value = |row| match unusual.binary_search_by_key(&row, |&(row, _)| row) {
        Ok(at) => unusual[at].1,
        Err(_) => Decimal::whole(values[row].into()),
    };
    let deadlines = Column::new(&hours, |hours| START + i64::from(hours) * HOUR);
    Ok(Contest {
        values: Values::from_decimals(found, value)?,
        deadlines: Times::checked(deadlines, Scale::Dates(Zoning::Naive))?,
        duration,
    })
}

/// The orders in one stretch of the text.
#[derive(Default)]
struct Part {
    values: Vec<u32>,
    /// The rows whose value is not a small whole number.
    unusual: Vec<(usize, Decimal)>,
    hours: Vec<u16>,
}

impl Part {
    fn read(mut lines: Lines<'_>) -> std::result::Result<Self, (Line<'_>, String)> {
        let mut part = Self::default();
        loop {
            while let Some((value, hours, rest)) = tidy_order(&lines.text.as_bytes()[lines.at..]) {
                part.values.push(value);
                part.hours.push(hours);
                lines.at = lines.text.len() - rest.len();
            }
            let Some(line) = lines.next() else { return Ok(part) };
            part.push(&line).map_err(|cause| (line, cause))?;
        }
    }

    fn push(&mut self, line: &Line) -> std::result::Result<(), String> {
        let ([value, day, month, hour], 4) = (line.words, line.count) else {
            return Err(format!(
                "found {}; an order is \"value day month hour\"",
                quoted(line.text)
            ));
        };
        if small(value).is_none() {
            self.unusual.push((self.values.len(), amount(value)?));
        }
        self.values.push(small(value).unwrap_or(0));
        self.hours.push(((deadline(YEAR, day, month, hour)? - START) / HOUR) as u16);
        Ok(())
    }
}

/// An order as a program writes it: its value, its hours after the start, and the text after it.
#[inline(always)]
fn tidy_order(text: &[u8]) -> Option<(u32, u16, &[u8])> {
    /// Each month's name, the hours before it and its days.
    static MONTHS: LazyLock<[(&[u8], u32, u32); 12]> = LazyLock::new(|| {
        let hours = |month: usize| {
            let first = midnight(YEAR + month as u32 / 12, month as u32 % 12 + 1, 1);
            first.map_or(0, |first| ((first - START) / HOUR) as u32)
        };
        let name = |at: usize| dates::MONTHS[at][0].as_bytes();
        std::array::from_fn(|at| (name(at), hours(at), (hours(at + 1) - hours(at)) / 24))
    });
    let text = text.strip_prefix(b"\r").unwrap_or(text);
    let (value, text) = digits(text.strip_prefix(b"\n").unwrap_or(text))?;
    let (day, text) = digits(text.strip_prefix(b" ")?)?;
    let text = text.strip_prefix(b" ")?;
    let &(name, before, days) = MONTHS.get(dates::month_by_stem(text)?)?;
    let (hour, rest) = digits(text.strip_prefix(name)?.strip_prefix(b" ")?)?;
    let is_valid = (1..=days).contains(&day) && hour < 24 && matches!(rest, [b'\n' | b'\r', ..]);
    is_valid.then(|| (value, (before + (day - 1) * 24 + hour) as u16, rest))
}

/// A number of up to seven digits, read eight bytes at once, and the text after it.
#[inline(always)]
fn digits(text: &[u8]) -> Option<(u32, &[u8])> {
    const ONES: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*text.first_chunk()?) ^ (ONES * u64::from(b'0'));
    let others = (word | word.wrapping_add(ONES * (128 - 10))) & (ONES << 7);
    let count @ 1..8 = others.trailing_zeros() as usize / 8 else { return None };
    // Neighbours merge into pairs, fours and the whole, the earlier weighing more.
    let word = word << (64 - 8 * count);
    let pairs = (word.wrapping_mul(10) + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000) + (fours >> 32)) as u32, &text[count..]))
}

/// Deadlines from separate columns. Without a year it is 2020, and without an hour 00:00.
pub fn deadlines(
    day: &Cells,
    month: &Cells,
    hour: Option<&Cells>,
    year: Option<&Cells>,
) -> Result<Times> {
    let keys = threads::try_tabulate(day.len(), |row| {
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

/// A line that is not blank: up to four words, and how many it has.
struct Line<'a> {
    words: [&'a str; 4],
    count: usize,
    start: usize,
    text: &'a str,
}

struct Lines<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        let is_gap = |c: char| c.is_whitespace() || c.is_ascii_control();
        let rest = self.text[self.at..].trim_start_matches(is_gap);
        let len = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let start = self.text.len() - rest.len();
        let mut line = Line { words: [""; 4], count: 0, start, text: rest[..len].trim_end() };
        for word in line.text.split(is_gap).filter(|word| !word.is_empty()) {
            line.words[line.count.min(3)] = word;
            line.count += 1;
        }
        self.at = start + len;
        (line.count > 0).then_some(line)
    }
}
