//! Units of time, and dates in any year.

use jiff::civil::{Date, DateTime};
use jiff::{Timestamp, tz::Offset};

/// A time span. It is wide enough for the finish of any sequence.
pub type Micros = i128;

pub const SECOND: i64 = 1_000_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
pub const WEEK: i64 = 7 * DAY;
/// 400 years, after which dates, weekdays and clock changes repeat.
pub(super) const CYCLE: i64 = 146_097 * DAY;

pub fn to_hours(span: Micros) -> f64 {
    match i64::try_from(span) {
        Ok(span) if span.unsigned_abs() < 1 << 53 => span as f64 / HOUR as f64,
        _ => {
            let (hours, rest) = div_rem(span, HOUR);
            hours as f64 + rest as f64 / HOUR as f64
        }
    }
}

/// Floor division, without the slow 128-bit routine where 64 bits do.
#[inline(always)]
pub(super) fn div_rem(span: Micros, unit: i64) -> (i128, i64) {
    match i64::try_from(span) {
        Ok(span) => (span.div_euclid(unit).into(), span.rem_euclid(unit)),
        Err(_) => (span.div_euclid(unit.into()), span.rem_euclid(unit.into()) as i64),
    }
}

/// The wall time at which a day begins, if there is such a day.
#[inline]
pub fn midnight(year: u32, month: u32, day: u32) -> Option<i64> {
    const EPOCH: Date = Date::constant(1970, 1, 1);
    let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    Some(date.ok()?.duration_since(EPOCH).as_secs() * SECOND)
}

/// Moves a time into the years that jiff knows, and counts the cycles that it moved.
pub(super) fn within_range(micros: i64) -> (Timestamp, i64) {
    let cycles = micros / CYCLE - (micros / CYCLE).clamp(-2, 2);
    let moved = Timestamp::from_microsecond(micros - cycles * CYCLE);
    (moved.expect("within 1200 years of 1970"), cycles)
}

pub(super) fn civil(wall: i64) -> (DateTime, i64) {
    let (timestamp, cycles) = within_range(wall);
    (Offset::UTC.to_datetime(timestamp), cycles)
}

/// Appends a wall time as `2026-03-10 17:00:00`, with a fraction if it has one.
#[inline]
pub(super) fn show_wall(wall: i64, out: &mut Vec<u8>) {
    let (at, cycles) = civil(wall);
    let year = i64::from(at.year()) + 400 * cycles;
    if !(0..10_000).contains(&year) || wall % SECOND != 0 {
        let text = format!("{year:04}-{:02}-{:02} {}", at.month(), at.day(), at.time());
        return out.extend(text.as_bytes());
    }
    let mut text = *b"0000-00-00 00:00:00";
    let (century, year) = ((year / 100) as i8, (year % 100) as i8);
    let parts = [century, year, at.month(), at.day(), at.hour(), at.minute(), at.second()];
    for (place, part) in [0, 2, 5, 8, 11, 14, 17].into_iter().zip(parts) {
        text[place] += part as u8 / 10;
        text[place + 1] += part as u8 % 10;
    }
    out.extend(text);
}
