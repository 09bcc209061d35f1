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
#[inline(always)]
pub fn midnight(year: u32, month: u32, day: u32) -> Option<i64> {
    /// The days that each month has in any year.
    const SURE: [u32; 13] = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    if year > 9999 || day.wrapping_sub(1) >= *SURE.get(month as usize)? {
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    }
    // Years that begin in March have their leap day last. Counted here, a date takes half as long.
    let is_early = u32::from(month < 3);
    let (year, month) = (year + 400 - is_early, month + 12 * is_early - 3);
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    Some((i64::from(days) - 865_566) * DAY)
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
    let (at, cycles) = civil(wall);
    let year = i64::from(at.year()) + 400 * cycles;
    if !(0..10_000).contains(&year) || wall % SECOND != 0 {
        let text = format!("{year:04}-{:02}-{:02} {}", at.month(), at.day(), at.time());
        return out.extend(text.as_bytes());
    }
    // Whole words, since bytes that are stored one by one are slow to copy.
    let two = |part: i8| u64::from(part as u8 / 10) | u64::from(part as u8 % 10) << 8;
    let word = |marks: &[u8; 8], digits: u64| (u64::from_le_bytes(*marks) + digits).to_le_bytes();
    let month = two((year / 100) as i8) | two((year % 100) as i8) << 16 | two(at.month()) << 40;
    out.extend(word(b"0000-00-", month));
    out.extend(&word(b"00      ", two(at.day()))[..3]);
    out.extend(word(b"00:00:00", two(at.hour()) | two(at.minute()) << 24 | two(at.second()) << 48));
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
