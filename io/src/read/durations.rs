//! Lengths of time in text.

use jiff::{Span, SpanRelativeTo};

use super::numbers::{self, Mark};
use crate::Result;
use crate::columns::Times;
use crate::error::{quoted, reject};
use crate::time::Micros;

pub(super) const EXAMPLES: &str = "write hours as a number, or text like 90min, 1h 30m or 1:30";

/// One duration: a number of hours with either decimal mark, or text with units.
pub fn scalar(text: &str) -> Result<Micros> {
    let (negative, digits) = numbers::split_sign(text.trim());
    let hours = numbers::read(digits, numbers::evidence(digits).unwrap_or(Mark::Point));
    match (hours.filter(|_| !is_unclear(digits)), with_units(text.trim())) {
        (Some(hours), _) => {
            Ok(Times::from_hours(&[hours.to_f64()])?.get(0) * if negative { -1 } else { 1 })
        }
        (None, Some(nanos)) => Ok(nanos / 1000),
        (None, None) => reject!("{} is not a duration; {EXAMPLES}", quoted(text)),
    }
}

/// Whether the comma in the leading number could mark decimals or thousands, as in `1,500 min`.
fn is_unclear(text: &str) -> bool {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ',' && c != '.');
    let number = &text[..end.unwrap_or(text.len())];
    number.contains(',') && numbers::evidence(number).is_none()
}

/// Nanoseconds, from text such as `90min`, `1:30`, `2 days 04:00:00` or `PT1H30M`.
pub(crate) fn with_units(text: &str) -> Option<i128> {
    if text.len() > 80 || is_unclear(text) {
        return None;
    }
    let mut text = text.to_lowercase().replace(char::is_whitespace, " ");
    for (romanian, unit) in [("ore", "h"), ("ora", "h"), ("oră", "h"), ("zile", "d"), ("zi", "d")]
    {
        text = text.replace(romanian, unit);
    }
    if text.matches(':').count() == 1 {
        text.push_str(":00");
    }
    // jiff takes fractions of an hour and below, but people also write "1.5 days".
    let days = ["days", "day", "d"].iter().find_map(|unit| text.strip_suffix(unit));
    if let Some(Ok(days @ 0.0..1e7)) = days.map(|days| days.trim().replace(',', ".").parse::<f64>())
    {
        return Some(Times::from_hours(&[days * 24.0]).ok()?.get(0) * 1000);
    }
    let span: Span = text.parse().ok()?;
    Some(span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?.as_nanos())
}
