//! Opening hours in text, such as `Mon-Fri 08:00-12:00,13:00-17:00; Sat 09:00-13:00`.

use std::ops::Range;

use super::dates::{moment, time_of_day, weekday_number};
use crate::Result;
use crate::error::{quoted, reject};
use crate::time::{Calendar, DAY, Moment, WEEK};

const EXAMPLE: &str = "write it like \"Mon-Fri 08:00-12:00,13:00-17:00; Sat 09:00-13:00\"";

/// Each of `closed` is a date, or two joined by `..` for a range that includes both.
pub fn parse(hours: &str, closed: &[String]) -> Result<Calendar> {
    let hours = hours.replace(['–', '—'], "-");
    let mut shifts = Vec::new();
    for rule in hours.split([';', '\n']).map(str::trim).filter(|rule| !rule.is_empty()) {
        let Some(first_digit @ 1..) = rule.find(|c: char| c.is_ascii_digit()) else {
            reject!("calendar: {} needs days and then hours; {EXAMPLE}", quoted(rule));
        };
        let days = weekdays(&rule[..first_digit])?;
        for text in rule[first_digit..].split(',').map(str::trim) {
            let shift = shift(text)?;
            for day in &days {
                // A night shift on Sunday ends at the beginning of the week.
                let (start, end) = (day * DAY + shift.start, day * DAY + shift.end);
                shifts.push((start..end.min(WEEK), text));
                shifts.extend((end > WEEK).then_some((0..end - WEEK, text)));
            }
        }
    }
    if shifts.is_empty() {
        reject!("calendar: it is never open; {EXAMPLE}");
    }
    shifts.sort_by_key(|(span, _)| span.start);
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
    Ok(Calendar::new(shifts.into_iter().map(|(span, _)| span).collect(), closed))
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
