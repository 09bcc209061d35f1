//! Columns of deadlines and of durations.

use std::sync::LazyLock;

use foldhash::HashSet;

use super::blocks::{Form, Reader};
use super::dates::{self, Order, Written};
use super::numbers::{self, Mark, Numbers};
use super::{amounts, durations};
use crate::columns::{Cells, Kind};
use crate::columns::{Column, Scale, Times};
use crate::error::quoted;
use crate::time::{DAY, HOUR, Zone, Zoning, midnight};
use crate::{Error, Result, threads};

/// How to read a number that has no unit: its decimal mark, and the microseconds in one.
#[derive(Clone, Copy)]
pub struct Plain {
    pub mark: Option<Mark>,
    pub unit: i64,
}

impl From<Option<Mark>> for Plain {
    fn from(mark: Option<Mark>) -> Self {
        Self { mark, unit: HOUR }
    }
}

/// Hours or dates, as the first cell has it.
pub fn deadlines(cells: &Cells, day_first: Option<bool>, plain: Plain) -> Result<Times> {
    if !cells.is_empty() && written(cells, 0).is_some() {
        return plain_dates(cells).map_or_else(|| dated(cells, day_first), Ok);
    }
    if let Some(row) = (0..cells.len()).find(|&row| cells.exact_kind(row) == Kind::Clock) {
        return Err(Error::row(
            row,
            "this is a time of day, with no date; give the date too, or a number of hours",
        ));
    }
    // A bare "17:00" is more likely a time of day than 17 hours after the start.
    let read = |text: &str| durations::with_units(text).filter(|_| !text.contains(':'));
    Ok(hours(cells, plain, read, not_a_deadline)?.0)
}

/// Durations, and the first row that had to be rounded to a microsecond.
pub fn durations(cells: &Cells, plain: Plain) -> Result<(Times, Option<usize>)> {
    hours(cells, plain, durations::with_units, |cells, row| {
        format!("{} is not a duration; {}", quoted(cells.trimmed(row)), durations::EXAMPLES)
    })
}

/// The first row of each way of writing a cell. Any part of the column that is read together with
/// these rows gets the date order, decimal mark, zone and type that the whole column would.
pub fn witnesses(cells: &Cells) -> Vec<usize> {
    let mut seen = HashSet::default();
    let date = |row| {
        let date = written(cells, row)?;
        Some((date.order, date.evidence(), date.wall(true) == date.wall(false), date.offset))
    };
    let shape = |row| (cells.kind(row) as u8, date(row), amounts::shape(cells, row));
    (0..cells.len()).filter(|&row| seen.insert(shape(row))).collect()
}

/// Whether the day comes first, if the dates leave that open and some row settles it.
pub fn day_order(cells: &Cells) -> Option<bool> {
    let mut open = (0..cells.len())
        .map_while(|row| written(cells, row).filter(|date| date.order == Order::Open));
    open.find_map(|date| date.evidence())
}

#[inline(always)]
fn written(cells: &Cells, row: usize) -> Option<Written> {
    dates::date(cells.trimmed(row)).filter(|_| matches!(cells.kind(row), Kind::Text | Kind::Date))
}

fn unreadable(cells: &Cells, row: usize, cause: fn(&Cells, usize) -> String) -> Error {
    match cells.trimmed(row) {
        "" => Error::rows(cells.blanks(), Times::MISSING),
        _ => Error::row(row, cause(cells, row)),
    }
}

fn not_a_deadline(cells: &Cells, row: usize) -> String {
    let (text, first) = (quoted(cells.trimmed(row)), quoted(cells.trimmed(0)));
    match (row, written(cells, 0).is_some()) {
        (0, _) => format!(
            "{text} is not a deadline; write a date like 2026-03-10 17:00, or a number of hours"
        ),
        (_, true) => format!("{text} is not a date; write it like the first deadline, {first}"),
        (_, false) => {
            format!("{text} is not a number of hours; write it like the first deadline, {first}")
        }
    }
}

fn hours(
    cells: &Cells,
    Plain { mark, unit }: Plain,
    with_units: fn(&str) -> Option<i128>,
    cause: fn(&Cells, usize) -> String,
) -> Result<(Times, Option<usize>)> {
    let typed = |row| matches!(cells.kind(row), Kind::Text | Kind::Number).then_some(()).ok_or(());
    let whole = |row| typed(row).and_then(|()| cells.trimmed(row).parse().map_err(drop));
    if unit == HOUR
        && let Ok(hours) = threads::try_tabulate(cells.len(), whole)
    {
        return Ok((Times::from_whole_hours(&hours), None));
    }
    let numbers = Numbers::new(cells, mark, |text| numbers::split_sign(text).1);
    let keys = threads::try_tabulate(cells.len(), |row| {
        let text = cells.trimmed(row);
        let (negative, digits) = numbers::split_sign(text);
        if let Some(hours) = numbers.read(row, digits)? {
            let number = if negative { -hours.to_f64() } else { hours.to_f64() };
            let hours = if unit == HOUR { number } else { number * unit as f64 / HOUR as f64 };
            return Ok((Times::key_of_hours(hours), Times::is_rounded(hours)));
        }
        let nanos = match cells.kind(row) {
            Kind::Span => text.parse().ok().and_then(|micros: i128| micros.checked_mul(1000)),
            Kind::Date => overflowed_clock(cells, row),
            _ => with_units(text),
        };
        match nanos.filter(|nanos| nanos.unsigned_abs() < 1000 << 61) {
            Some(nanos) => Ok((nanos.div_euclid(1000) as i64, nanos % 1000 != 0)),
            None => Err(unreadable(cells, row, cause)),
        }
    })?;
    let times = Times::checked(Column::new(&keys, |(key, _)| key), Scale::Hours)?;
    Ok((times, keys.iter().position(|&(_, rounded)| rounded)))
}

/// Nanoseconds, for an `h:mm` cell past 24 hours, which a workbook holds as a day early in 1900.
fn overflowed_clock(cells: &Cells, row: usize) -> Option<i128> {
    let span = written(cells, row)?.wall(true)? - midnight(1899, 12, 31)?;
    // Workbooks count a 29 February 1900.
    let span = if span >= 60 * DAY { span + DAY } else { span };
    (0..366 * DAY).contains(&span).then_some(i128::from(span) * 1000)
}

/// Dates at 00:00, each moved on by the time of day in its row. `None` if some cell is not one.
pub fn with_times_of_day(dates: &Times, cells: &Cells) -> Option<Times> {
    let joined = threads::try_tabulate(dates.len(), |row| {
        let time = match (cells.kind(row), cells.trimmed(row)) {
            (_, "") => Some(0),
            (Kind::Span, text) => text.parse().ok().filter(|time| (0..=DAY).contains(time)),
            (Kind::Date, _) => written(cells, row)
                .and_then(|date| date.wall(true))
                .map(|wall| wall.rem_euclid(DAY)),
            (_, text) => dates::time_of_day(text.trim_end_matches(".0")),
        };
        let date = dates.keys.get(row);
        time.filter(|_| date % DAY == 0).map(|time| date + time).ok_or(())
    });
    Times::from_micros(&joined.ok()?, dates.scale.clone()).ok()
}

/// The column, if it is all in plain ISO form, which leaves nothing to decide.
fn plain_dates(cells: &Cells) -> Option<Times> {
    dates::plain_iso(cells.bytes(0))?;
    let careful = &|row| dates::plain_iso(cells.bytes(row))?.wall(true);
    let keys = Reader { cells, form: Form::Date, careful }.column()?;
    Times::checked(keys, Scale::Dates(Zoning::Naive)).ok()
}

fn dated(cells: &Cells, day_first: Option<bool>) -> Result<Times> {
    let shown = |row| quoted(cells.trimmed(row));
    let clash = |first, row, what: &str| {
        Error::rows([first, row], format!("{} and {} {what}", shown(first), shown(row)))
    };
    let witness = LazyLock::new(|| {
        (0..cells.len()).find_map(|row| Some((row, written(cells, row)?.evidence()?)))
    });
    let first_offset = written(cells, 0).and_then(|date| date.offset);
    let mixed = std::sync::atomic::AtomicBool::new(false);

    let instant = |row| {
        let date = written(cells, row).ok_or_else(|| unreadable(cells, row, not_a_deadline))?;
        if date.offset != first_offset {
            if date.offset.is_none() || first_offset.is_none() {
                return Err(clash(
                    0,
                    row,
                    "mix times with and without a UTC offset; give all or none",
                ));
            }
            mixed.store(true, std::sync::atomic::Ordering::Relaxed);
        }
        let order = match (day_first, date.order) {
            (None, Order::Open) => witness.map(|(_, day_first)| day_first),
            _ => day_first.or(Some(true)),
        };
        match (date.wall(order.unwrap_or(true)), order) {
            (Some(wall), None) if Some(wall) != date.wall(false) => Err(Error::row(
                row,
                format!(
                    "{} could have the day or the month first, and no other row settles it; pass \
                 `dayfirst=True` or `dayfirst=False`",
                    shown(row)
                ),
            )),
            (Some(wall), _) => Ok(wall - date.offset.unwrap_or(0)),
            (None, _) => Err(match (date.evidence(), day_first, *witness) {
                (Some(_), None, Some((first, _))) => {
                    clash(first, row, "put day and month in different orders; use one")
                }
                (Some(_), Some(given), _) => Error::row(
                    row,
                    format!(
                        "{} does not fit `dayfirst={}`; correct one of them",
                        shown(row),
                        if given { "True" } else { "False" }
                    ),
                ),
                _ => Error::row(
                    row,
                    format!("there is no such day as {}; correct the date", shown(row)),
                ),
            }),
        }
    };
    let keys = threads::try_tabulate(cells.len(), instant)?;
    let zoning = match first_offset {
        None => Zoning::Naive,
        Some(_) if mixed.into_inner() => Zoning::Offsets,
        Some(offset) => Zoning::In(Zone::fixed(offset)),
    };
    Times::from_micros(&keys, Scale::Dates(zoning))
}
