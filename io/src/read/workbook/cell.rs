//! One cell's content, as a kind and a text.

use calamine::Data;

use super::format::Shown;
use crate::columns::Kind;
use crate::read::dates;
use crate::time::{self, DAY};

pub type Content = (Kind, String);

/// The day that serial numbers count from, in days since 1970.
#[derive(Clone, Copy, PartialEq)]
pub struct Epoch(pub i64);

impl Epoch {
    pub const USUAL: Self = Self(-25_569);

    pub fn new(is_1904: bool) -> Self {
        if is_1904 { Self(-24_107) } else { Self::USUAL }
    }
}

pub fn of_number(number: f64, shown: Shown, epoch: Epoch) -> Content {
    // A serial number holds a time to about a millisecond.
    let micros = (number * 86_400_000.0).round() as i64;
    let micros = micros.saturating_mul(1000);
    match shown {
        Shown::Percent => (Kind::Percent, number.to_string()),
        _ if shown == Shown::Number || number.is_nan() || number.abs() >= 3e6 => {
            (Kind::Number, number.to_string())
        }
        Shown::Span => (Kind::Span, micros.to_string()),
        // A clock may have run on past midnight, but not for years.
        _ if number < if shown == Shown::Clock { 366.0 } else { 1.0 } => {
            (Kind::Clock, micros.to_string())
        }
        _ => {
            // Serial numbers count a 29 February 1900.
            let skipped = i64::from(epoch == Epoch::USUAL && number < 60.0);
            (Kind::Date, time::format(micros + (epoch.0 + skipped) * DAY, None))
        }
    }
}

/// A file can call any text a date, and dates are written out without a guard.
pub fn of_iso(text: &str, epoch: Epoch) -> Content {
    let Some(date) = dates::date(text) else { return (Kind::Text, text.to_owned()) };
    match date.wall(true).filter(|_| date.offset.is_none()) {
        Some(wall) if wall.div_euclid(DAY) == epoch.0 => {
            (Kind::Clock, wall.rem_euclid(DAY).to_string())
        }
        Some(wall) => (Kind::Date, time::format((wall + 500).div_euclid(1000) * 1000, None)),
        None => (Kind::Date, text.to_owned()),
    }
}

/// calamine's own guess at which numbers are dates gives way to `shown`, if that is known.
pub fn of_data(data: &Data, shown: Option<Shown>, epoch: Epoch) -> Content {
    let (number, guess) = match data {
        Data::Int(whole) => (*whole as f64, Shown::Number),
        Data::Float(number) => (*number, Shown::Number),
        Data::DateTime(time) => {
            (time.as_f64(), if time.is_duration() { Shown::Span } else { Shown::Date })
        }
        Data::DateTimeIso(text) => return of_iso(text, epoch),
        Data::Bool(_) => return (Kind::Flag, data.to_string()),
        _ => return (Kind::Text, data.to_string()),
    };
    of_number(number, shown.unwrap_or(guess), epoch)
}
