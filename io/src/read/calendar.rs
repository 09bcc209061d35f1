//! Opening hours in text, such as `Mon-Fri 08:00-12:00,13:00-17:00; Sat 09:00-13:00`.

use std::ops::Range;

use super::dates::{moment, time_of_day, weekday_number};
use crate::error::{quoted, reject};
use crate::time::{Calendar, DAY, HOUR, Moment, WEEK};
use crate::{LeanSort, Result};

const EXAMPLE: &str = "write it like \"Mon-Fri 08:00-12:00,13:00-17:00; Sat 09:00-13:00\"";

/// The longest that a night's shifts can span together. Three shifts in a row span more.
const NIGHT: i64 = 13 * HOUR;

/// Each of `closed` is a date, or two joined by `..` for a range that includes both. It comes with
/// the shifts that were read as a clock of 12 hours shows them.
pub fn parse(hours: &str, closed: &[String]) -> Result<(Calendar, Vec<String>)> {
    let hours = hours.replace(['–', '—'], "-");
    let (mut shifts, mut doubts) = (Vec::new(), Vec::new());
    for rule in hours.split([';', '\n']).map(str::trim).filter(|rule| !rule.is_empty()) {
        let Some(first_digit @ 1..) = rule.find(|c: char| c.is_ascii_digit()) else {
            reject!("calendar: {} needs days and then hours; {EXAMPLE}", quoted(rule));
        };
        let days = weekdays(&rule[..first_digit])?;
        // From the start of the rule's first shift to the end of its last so far.
        let mut run = None::<Range<i64>>;
        for text in rule[first_digit..].split(',').map(str::trim) {
            let plain = shift(text)?;
            let night = run.clone().and_then(|run| after_midnight(&plain, run));
            let afternoon = in_afternoon(text, &plain, run.clone()).filter(|_| night.is_none());
            doubts.extend(afternoon.as_ref().map(|_| text.to_owned()));
            let first = run.filter(|_| night.is_some() || afternoon.is_some()).map(|run| run.start);
            let shift = night.or(afternoon).unwrap_or(plain);
            run = Some(first.unwrap_or(shift.start)..shift.end);
            for day in &days {
                // A night shift on Sunday ends at the beginning of the week.
                let start = (day * DAY + shift.start) % WEEK;
                let end = start + shift.end - shift.start;
                shifts.push((start..end.min(WEEK), text));
                shifts.extend((end > WEEK).then_some((0..end - WEEK, text)));
            }
        }
    }
    if shifts.is_empty() {
        reject!("calendar: it is never open; {EXAMPLE}");
    }
    shifts.lean_sort_by_key(|(span, _)| span.start);
    if let Some([(_, a), (span, b)]) =
        shifts.windows(2).find(|pair| pair[1].0.start < pair[0].0.end)
    {
        let day = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
        let day = day[(span.start / DAY) as usize];
        reject!(
            "calendar: the shifts {} and {} overlap on {day}; join them or shorten one",
            quoted(a),
            quoted(b)
        );
    }
    let closed = closed.iter().map(|text| closure(text)).collect::<Result<_>>()?;
    Ok((Calendar::new(shifts.into_iter().map(|(span, _)| span).collect(), closed), doubts))
}

fn weekdays(text: &str) -> Result<Vec<i64>> {
    let text = text.trim().trim_end_matches(':');
    if ["daily", "zilnic"].iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Ok((0..7).collect());
    }
    let day = |word: &str| match weekday_number(word.trim()) {
        Some(day) => Ok(day as i64),
        None => reject!("calendar: {} is not a day of the week; {EXAMPLE}", quoted(word.trim())),
    };
    let mut days = Vec::new();
    for range in text.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let (first, last) = (day(first)?, day(last)?);
        days.extend((0..=(last - first).rem_euclid(7)).map(|step| (first + step) % 7));
    }
    Ok(days)
}

fn shift(text: &str) -> Result<Range<i64>> {
    let times = text.split_once('-').and_then(|(from, to)| time_of_day(from).zip(time_of_day(to)));
    match times {
        Some((start, end)) if start == end => {
            reject!(
                "calendar: the shift {} is never open; for a whole day, write 00:00-24:00",
                quoted(text)
            )
        }
        Some((start @ ..DAY, end)) => Ok(start..if end < start { end + DAY } else { end }),
        _ => reject!("calendar: {} is not a shift; {EXAMPLE}", quoted(text)),
    }
}

/// A shift that goes on with the `night` so far, after a break, is on the next day.
fn after_midnight(shift: &Range<i64>, night: Range<i64>) -> Option<Range<i64>> {
    let next = shift.start + DAY..shift.end + DAY;
    (next.start >= night.end && next.end - night.start <= NIGHT).then_some(next)
}

/// `9-5`, and the second of `8-12,1-5`. An hour of two digits marks a clock of 24 hours.
fn in_afternoon(text: &str, shift: &Range<i64>, before: Option<Range<i64>>) -> Option<Range<i64>> {
    const NOON: i64 = 12 * HOUR;
    let is_open = |end: &str| {
        let hour = end.trim().split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
        hour.len() == 1 && hour != "0" && !end.contains(['m', 'M'])
    };
    let (from, to) = text.split_once('-')?;
    (is_open(to) && shift.start < NOON + HOUR).then_some(())?;
    let follows = |other: Range<i64>| {
        shift.start < other.start && other.end <= shift.start + NOON && other.end < DAY
    };
    if shift.end > DAY {
        Some(shift.start..shift.end - NOON).filter(|early| early.end > early.start)
    } else {
        (is_open(from) && shift.end < NOON && before.is_some_and(follows))
            .then(|| shift.start + NOON..shift.end + NOON)
    }
}

/// A span that is open once: two times joined by `..`. A date with no time counts in full.
pub fn extra(text: &str) -> Result<Range<crate::time::Micros>> {
    let wall = |text: &str| match moment(text, None).map_err(|error| error.within("`extra`"))? {
        Moment::Wall(wall) => Ok(wall),
        _ => {
            reject!("`extra`: {} is not a local time; write it like 2026-03-07 08:00", quoted(text))
        }
    };
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (from, mut to) = (wall(first)?, wall(last)?);
    to += if to % DAY == 0 && !last.contains(':') { DAY } else { 0 };
    if to <= from {
        reject!("`extra`: {} is no span; give a pair of times, the earlier first", quoted(text));
    }
    Ok(from.into()..to.into())
}

fn closure(text: &str) -> Result<Range<i64>> {
    let day = |text: &str| match moment(text, None).map_err(|error| error.within("`closed`"))? {
        Moment::Wall(wall) if wall % DAY == 0 => Ok(wall / DAY),
        _ => reject!("`closed`: {} is not a whole day; give a date with no time", quoted(text)),
    };
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (day(first)?, day(last)?);
    if last < first {
        reject!("`closed`: the range {} ends before it begins; swap the dates", quoted(text));
    }
    Ok(first..last + 1)
}
