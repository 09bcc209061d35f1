//! Time zones, for any year.

use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::units::{CYCLE, DAY, HOUR, MINUTE, SECOND, civil, show_wall, within_range};
use crate::Result;
use crate::error::{quoted, reject};

#[derive(Clone, Debug, PartialEq)]
pub struct Zone {
    rules: TimeZone,
    name: String,
}

/// What a column of dates says about its zone.
#[derive(Clone, Debug, PartialEq)]
pub enum Zoning {
    Naive,
    In(Zone),
    /// Text with several offsets: the instants are known, the zone is not.
    Offsets,
}

impl Zone {
    /// The zone with a name such as `Europe/Bucharest` or `+02:00`.
    pub fn new(name: &str) -> Result<Self> {
        match jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name) {
            Ok(rules) => Ok(match (rules.iana_name(), rules.to_fixed_offset()) {
                (None, Ok(offset)) => Self::fixed(micros(offset)),
                (known, _) => Self { name: known.unwrap_or(name).to_owned(), rules },
            }),
            Err(_) => reject!(
                "{} is not a known time zone; use a name such as Europe/Bucharest, or an offset",
                quoted(name)
            ),
        }
    }

    /// The zone that is always `offset` microseconds, less than a day, ahead of UTC.
    pub fn fixed(offset: i64) -> Self {
        let seconds = Offset::from_seconds((offset / SECOND) as i32).expect("less than a day");
        let name = if offset == 0 { "UTC".to_owned() } else { format_offset(offset) };
        Self { rules: TimeZone::fixed(seconds), name }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_offset(&self) -> bool {
        self.name.starts_with(['+', '-'])
    }

    /// Wall time minus UTC at `instant`.
    pub fn offset_at(&self, instant: i64) -> i64 {
        micros(self.rules.to_offset(within_range(instant).0))
    }

    /// The instant at which clocks show `wall`. If a clock change skips or repeats that time, the
    /// error holds the instant by the offset before the change.
    pub fn instant(&self, wall: i64) -> std::result::Result<i64, i64> {
        match self.rules.to_ambiguous_timestamp(civil(wall).0).offset() {
            AmbiguousOffset::Unambiguous { offset } => Ok(wall - micros(offset)),
            AmbiguousOffset::Gap { before, .. } | AmbiguousOffset::Fold { before, .. } => {
                Err(wall - micros(before))
            }
        }
    }

    /// Like [`Self::instant`], for a time that the user wrote: an unclear one is refused.
    pub fn localise(&self, wall: i64) -> std::result::Result<i64, String> {
        match self.instant(wall) {
            Ok(instant) => Ok(instant),
            // A bare date means the start of that day, even where clocks change at midnight.
            Err(before) if wall % DAY == 0 => Ok(before),
            Err(_) => Err(format!(
                "a clock change in {} skips or repeats {}; give the time with its UTC offset",
                self.name,
                wall_text(wall)
            )),
        }
    }

    /// The first clock change after `instant`, and the offset that it brings.
    pub(super) fn next_change(&self, instant: i64) -> Option<(i64, i64)> {
        let (timestamp, cycles) = within_range(instant);
        let change = self.rules.following(timestamp).next()?;
        let at = change.timestamp().as_microsecond().checked_add(cycles * CYCLE)?;
        Some((at, micros(change.offset())))
    }
}

fn wall_text(wall: i64) -> String {
    let mut text = Vec::new();
    show_wall(wall, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

fn micros(offset: Offset) -> i64 {
    i64::from(offset.seconds()) * SECOND
}

pub(super) fn format_offset(offset: i64) -> String {
    let (sign, size) = (if offset < 0 { '-' } else { '+' }, offset.abs());
    let text = format!("{sign}{:02}:{:02}", size / HOUR, size % HOUR / MINUTE);
    match size % MINUTE / SECOND {
        0 => text,
        seconds => format!("{text}:{seconds:02}"),
    }
}
