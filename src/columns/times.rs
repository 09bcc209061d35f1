//! Deadlines and durations.

use super::Column;
use crate::time::{self, HOUR, Micros, Zoning};
use crate::{Error, Result, threads};

/// Times as integer keys that sort as the times do.
#[derive(Debug)]
pub struct Times {
    pub keys: Column,
    pub scale: Scale,
}

/// How a key stands for a time.
#[derive(Clone, Debug)]
pub enum Scale {
    /// The key is a number of hours.
    WholeHours,
    /// The key is a number of microseconds. Keys past 2^62 count floats instead, so that even
    /// 1e300 hours has one.
    Hours,
    /// The key is microseconds since 1970, in UTC unless the dates are naive.
    Dates(Zoning),
}

/// Times in the form that users get them.
#[derive(Debug, PartialEq)]
pub enum Stamps {
    WholeHours(Vec<i64>),
    Hours(Vec<f64>),
    /// Microseconds since 1970.
    Instants(Vec<i64>),
}

const FAR: i64 = 1 << 62;
const FAR_HOURS: f64 = (FAR / HOUR) as f64;

impl Times {
    /// NumPy's "not a time".
    pub(crate) const ABSENT: i64 = i64::MIN;
    pub const MISSING: &str = "the time is missing; fill it in or remove the order";

    pub fn from_whole_hours(hours: &[i64]) -> Self {
        Self { keys: Column::new(hours, |hours| hours), scale: Scale::WholeHours }
    }

    /// Hours, each taken to the nearest microsecond.
    pub fn from_hours(hours: &[f64]) -> Result<Self> {
        if let Some(row) = hours.iter().position(|hours| hours.is_infinite()) {
            return Err(Error::row(row, "the time is infinite; give a finite number of hours"));
        }
        Self::checked(Column::new(hours, Self::key_of_hours), Scale::Hours)
    }

    /// Dates or time spans in microseconds, as NumPy stores them.
    pub fn from_micros(micros: &[i64], scale: Scale) -> Result<Self> {
        Self::from_ticks(micros, 1, 1, scale)
    }

    /// Dates or time spans whose unit is `multiplier / divisor` microseconds, rounded down.
    pub fn from_ticks(ticks: &[i64], multiplier: i64, divisor: i64, scale: Scale) -> Result<Self> {
        let present = |tick, key| if tick == Self::ABSENT { Self::ABSENT } else { key };
        let scaled =
            |tick: i64| tick.checked_mul(multiplier).map_or(FAR, |m| m.div_euclid(divisor));
        let keys = match (multiplier, divisor) {
            (1, 1) => Column::new(ticks, |tick| tick),
            (1, 1000) => Column::new(ticks, |tick| present(tick, tick.div_euclid(1000))),
            _ => Column::new(ticks, |tick| present(tick, scaled(tick))),
        };
        let times = Self::checked(keys, scale)?;
        if times.keys.min() <= -FAR || times.keys.max() >= FAR {
            let rows = times.keys.rows_where(|key| key.abs() >= FAR);
            return Err(Error::rows(rows, "the time is over 146,000 years away; check its unit"));
        }
        Ok(times)
    }

    pub fn checked(keys: Column, scale: Scale) -> Result<Self> {
        if keys.min() == Self::ABSENT {
            return Err(Error::rows(keys.rows_where(|key| key == Self::ABSENT), Self::MISSING));
        }
        Ok(Self { keys, scale })
    }

    /// The key of a number of hours on [`Scale::Hours`].
    pub fn key_of_hours(hours: f64) -> i64 {
        if hours.abs() < FAR_HOURS {
            // The whole part is exact; only the fraction is rounded.
            let whole = hours as i64;
            let fraction = (hours - whole as f64) * HOUR as f64;
            whole * HOUR + (fraction + 0.5f64.copysign(fraction)) as i64
        } else if hours.is_finite() {
            let beyond = (hours.abs().to_bits() - FAR_HOURS.to_bits()) as i64;
            (FAR + beyond) * hours.signum() as i64
        } else {
            Self::ABSENT
        }
    }

    /// Whether `hours` is further from a whole microsecond than float error explains.
    pub fn is_rounded(hours: f64) -> bool {
        let micros = hours * HOUR as f64;
        (micros - micros.round()).abs() > micros.abs() * 1e-14
    }

    fn far_hours(key: i64) -> f64 {
        f64::from_bits(FAR_HOURS.to_bits() + (key.abs() - FAR) as u64).copysign(key as f64)
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn is_dated(&self) -> bool {
        matches!(self.scale, Scale::Dates(_))
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Micros {
        self.micros(self.keys.get(row))
    }

    #[inline(always)]
    pub fn micros(&self, key: i64) -> Micros {
        match self.scale {
            Scale::WholeHours => key as Micros * HOUR as Micros,
            _ if key.unsigned_abs() < FAR as u64 => key as Micros,
            _ => Self::far_micros(key),
        }
    }

    #[cold]
    fn far_micros(key: i64) -> Micros {
        // The cap is past the end of any schedule, and leaves room to add a start.
        let hours = Self::far_hours(key).clamp(-3e28, 3e28);
        hours as Micros * HOUR as Micros + (hours.fract() * HOUR as f64).round() as Micros
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        Self { keys: self.keys.take(rows), scale: self.scale.clone() }
    }

    /// Times of any size, as dates if `zoning` is given and as hours if not.
    pub(crate) fn tabulate(
        len: usize,
        time: impl Fn(usize) -> Micros + Sync,
        zoning: Option<Zoning>,
    ) -> Result<Self> {
        let keys = threads::tabulate(len, |row| match i64::try_from(time(row)) {
            Ok(key) if key.unsigned_abs() < FAR as u64 => key,
            _ if zoning.is_some() => FAR,
            _ => Self::key_of_hours(time::to_hours(time(row))),
        });
        match zoning {
            Some(zoning) => Self::from_micros(&keys, Scale::Dates(zoning)),
            None => Self::checked(Column::new(&keys, |key| key), Scale::Hours),
        }
    }

    pub fn stamps(&self) -> Stamps {
        let hours = |row| match self.keys.get(row) {
            key if key.abs() < FAR => time::to_hours(key as Micros),
            key => Self::far_hours(key),
        };
        match self.scale {
            Scale::WholeHours => Stamps::WholeHours(self.keys.to_vec()),
            Scale::Hours => Stamps::Hours(threads::tabulate(self.len(), hours)),
            Scale::Dates(_) => Stamps::Instants(self.keys.to_vec()),
        }
    }
}
