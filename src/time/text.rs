//! Times as text.

use super::units::{HOUR, civil, show_wall};
use super::zone::{self, Zone};

/// Appends ISO text for a time in any year, with the offset of `zone` if there is one.
#[inline]
pub fn show(instant: i64, zone: Option<&Zone>, out: &mut Vec<u8>) {
    let offset = zone.map(|zone| zone.offset_at(instant));
    show_wall(instant.saturating_add(offset.unwrap_or(0)), out);
    if let Some(offset) = offset {
        out.extend(zone::format_offset(offset).as_bytes());
    }
}

pub fn format(instant: i64, zone: Option<&Zone>) -> String {
    let mut text = Vec::new();
    show(instant, zone, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

/// A time span as `26:30:00`.
pub fn format_span(micros: i64) -> String {
    let (hours, rest) = (micros / HOUR, civil((micros % HOUR).abs()).0.time().to_string());
    format!("{}{}{}", if micros < 0 { "-" } else { "" }, hours.abs(), &rest[2..])
}
