//! Units of time, and dates in any year.

use std::ops::Range;

use jiff::civil::{Date, DateTime};
use jiff::{Timestamp, tz::Offset};

/// A time span. It is wide enough for the finish of any sequence.
pub type Micros = i128;

/// A time or a span, in the largest unit that divides every time of a book.
pub type Tick = i64;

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
#[inline(always)]
pub fn midnight(year: u32, month: u32, day: u32) -> Option<i64> {
    let (days, is_sure) = count_days(year, month, day);
    if !is_sure {
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    }
    Some(days * DAY)
}

/// The days from 1970 to a date, and whether it is sure to exist, as 29 February is not.
///
/// It has no branch, so that many are counted at once.
#[inline(always)]
pub fn count_days(year: u32, month: u32, day: u32) -> (i64, bool) {
    let is_long = (month ^ (month >> 3)) & 1;
    let length = if month == 2 { 28 } else { 30 + is_long };
    let is_sure = (year < 10_000) & (month.wrapping_sub(1) < 12) & (day.wrapping_sub(1) < length);
    // Years that begin in March have their leap day last. The masks only rule out an overflow.
    let (year, month) = (year & 0x3fff, month & 15);
    let is_early = u32::from(month < 3);
    let (year, month) = (year + 400 - is_early, month + 12 * is_early - 3);
    let centuries = (year * 5243) >> 19;
    let days = 1461 * year / 4 - centuries + centuries / 4 + (979 * month + 15) / 32 + (day & 31);
    (i64::from(days) - 865_566, is_sure)
}

/// Moves a time into the years that jiff knows, and counts the cycles that it moved.
#[inline]
pub(super) fn within_range(micros: i64) -> (Timestamp, i64) {
    let cycles = micros / CYCLE - (micros / CYCLE).clamp(-2, 2);
    let moved = Timestamp::from_microsecond(micros - cycles * CYCLE);
    (moved.expect("within 1200 years of 1970"), cycles)
}

#[inline(always)]
pub(super) fn civil(wall: i64) -> (DateTime, i64) {
    let (timestamp, cycles) = within_range(wall);
    (Offset::UTC.to_datetime(timestamp), cycles)
}

/// Appends a wall time as `2026-03-10 17:00:00`, with a fraction if it has one.
#[inline]
pub(super) fn show_wall(wall: i64, out: &mut Vec<u8>) {
    /// From 1 March of the year -400 to 1970.
    const ORIGIN: i64 = 865_565 * DAY;
    /// The years of four digits.
    const USUAL: Range<i64> = -719_528 * DAY..2_932_897 * DAY;
    if !USUAL.contains(&wall) || wall % SECOND != 0 {
        return show_rare(wall, out);
    }
    // The reverse of `midnight`, by Neri and Schneider's method. Here it takes a third as long.
    let seconds = (wall + ORIGIN) as u64 / SECOND as u64;
    let (quarters, time) = (4 * (seconds / 86_400) as u32 + 3, (seconds % 86_400) as u32);
    let (century, quarters) = (quarters / 146_097, (quarters % 146_097) | 3);
    let (year, day) = (quarters / 1461, quarters % 1461 / 4);
    let (is_early, scaled) = (u32::from(day >= 306), 2141 * day + 197_913);
    let year = 100 * century + year + is_early - 400;
    let (month, day) = ((scaled >> 16) - 12 * is_early, (scaled & 0xffff) / 2141 + 1);
    // Whole words, since bytes that are stored one by one are slow to copy.
    let word = |marks: &[u8; 8], parts: [(u32, u32); 3]| {
        let pair = |(part, at): (u32, u32)| u64::from(PAIRS[part as usize % 128]) << (8 * at);
        (u64::from_le_bytes(*marks) + parts.into_iter().map(pair).sum::<u64>()).to_le_bytes()
    };
    let words = [
        word(b"0000-00-", [(year / 100, 0), (year % 100, 2), (month, 5)]),
        word(b"00 00:00", [(day, 0), (time / 3600, 3), (time / 60 % 60, 6)]),
        word(b":00     ", [(time % 60, 1), (0, 0), (0, 0)]),
    ];
    out.extend_from_slice(&words.as_flattened()[..19]);
}

/// The two digits of each number, the first in the low byte.
const PAIRS: [u16; 128] = {
    let (mut pairs, mut number) = ([0; 128], 0);
    while number < 100 {
        pairs[number as usize] = (number / 10) | (number % 10) << 8;
        number += 1;
    }
    pairs
};

#[cold]
fn show_rare(wall: i64, out: &mut Vec<u8>) {
    let (at, cycles) = civil(wall);
    let year = i64::from(at.year()) + 400 * cycles;
    out.extend(format!("{year:04}-{:02}-{:02} {}", at.month(), at.day(), at.time()).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_agree_with_the_library() {
        for date in Date::constant(0, 1, 1).series(jiff::Span::new().days(13)) {
            let wall = midnight(date.year() as u32, date.month() as u32, date.day() as u32);
            let seconds = date.duration_since(Date::constant(1970, 1, 1)).as_secs();
            assert_eq!(wall, Some(seconds * SECOND));
            let time = seconds.rem_euclid(86_399);
            let mut shown = Vec::new();
            show_wall((seconds + time) * SECOND, &mut shown);
            let at = date.at(0, 0, 0, 0) + jiff::SignedDuration::from_secs(time);
            assert_eq!(shown, at.to_string().replace('T', " ").as_bytes());
        }
    }
}
