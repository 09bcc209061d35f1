//! Times as text.

use super::units::{HOUR, civil, format_wall};
use super::zone::{self, Zone};

/// ISO text for a time in any year, with the offset of `zone` if there is one.
pub fn format(instant: i64, zone: Option<&Zone>) -> String {
    let offset = zone.map(|zone| zone.offset_at(instant));
    let wall = format_wall(instant.saturating_add(offset.unwrap_or(0)));
    wall + &offset.map(zone::format_offset).unwrap_or_default()
}

/// A time span as `26:30:00`.
pub fn format_span(micros: i64) -> String {
    let (hours, rest) = (micros / HOUR, civil((micros % HOUR).abs()).0.time().to_string());
    format!("{}{}{}", if micros < 0 { "-" } else { "" }, hours.abs(), &rest[2..])
}
